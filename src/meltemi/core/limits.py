"""How much a file or an option may ask for. Each limit is well above real use, and is checked before any work."""

from meltemi.core.errors import InputError

MAX_CELLS = 100_000_000
"""Cells of a grid that is held in memory."""

MAX_REGION_CELLS = 2_000_000_000
"""Cells of a region that is worked through in tiles."""


def require_within(count: float, limit: int, what: str, remedy: str) -> None:
    """Raise `InputError` if `count` is over `limit`, or is no number.

    Examples
    --------
    >>> require_within(5000, 720, "sectors", "Use fewer.")
    Traceback (most recent call last):
    meltemi.core.errors.InputError: 5,000 sectors are over the limit of 720. Use fewer.
    """
    if not count <= limit:
        amount = f"{count:,.0f}" if count < 1e15 else "so many"
        raise InputError(f"{amount} {what} are over the limit of {limit:,}. {remedy}")
