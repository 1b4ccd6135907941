"""How much a file or an option may ask for. Each limit is well above real use, and is checked before any work."""

from meltemi.core.errors import InputError

MAX_FILE_BYTES = 2_000_000_000
"""Of a file that is read whole: anything but a raster, a binary map layer or a wind field."""

MAX_UNPACKED_BYTES = 2_000_000_000
"""Of what a compressed file or an archive holds."""

MAX_PACKING = 500
"""Unpacked bytes to each packed one. Measurements and maps pack to a tenth or a twentieth."""

MAX_DOCUMENT_BYTES = 100_000_000
"""Of YAML, XML or JSON that is built into a tree here, which takes many times that in memory."""

MAX_NODES = 2_000_000
"""Values of a YAML file with its aliases and includes written out, or elements of an XML file."""

MAX_NESTING = 100
"""Levels of YAML, XML or JSON."""

MAX_LINK_DEPTH = 10
"""Files in a chain of which each includes the next."""

MAX_MEMBERS = 50_000
"""Files in an archive, or tiles in a mosaic."""

MAX_COLUMNS = 20_000
"""Of a table."""

MAX_HEADING = 2000
"""Letters in the heading of a column."""

MAX_VALUES = 500_000_000
"""Rows times columns of a table, a sheet or a NetCDF series."""

MAX_CELLS = 100_000_000
"""Cells of a grid that is held in memory."""

MAX_REGION_CELLS = 2_000_000_000
"""Cells of a region that is worked through in tiles."""

MAX_SECTORS = 720
"""Of a climate."""

MAX_BINS = 2000
"""Speed bins of a climate."""

MAX_YEARS = 300
"""From the first time stamp of a record to its last."""

MAX_STEPS = 100_000_000
"""Even time steps that a series is laid out on, gaps included."""

MAX_FIELD_POINTS = 1_000_000
"""In the plane of a simulated wind field."""

MAX_TURBINES = 10_000
"""In a farm with its neighbours, or packed into a boundary."""

MAX_MOVED_TURBINES = 2000
"""In a layout that is searched for."""

MAX_ROUNDS = 1_000_000
"""Rounds of a layout search, or steps of a RANS direction."""

MAX_SECONDS = 1_000_000
"""Of a layout search."""

MAX_EVALUATIONS = 20_000_000
"""Population times generations of a genetic search."""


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
