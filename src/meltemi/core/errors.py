"""The one error that bad input raises, and help in wording it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from numbers import Real


class InputError(ValueError):
    """Input that cannot be used. The message names the place, the cause and the remedy."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a file or a setting in front of any `InputError` raised inside that does not already start with it."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(str(place)):
            raise
        raise InputError(f"{place}: {error}") from error


def refuse_later(path: object, version: object, known: int) -> None:
    """Raise `InputError` if a file in one of our own formats has a version above the highest that is `known`."""
    if isinstance(version, Real) and float(version) > known:
        raise InputError(
            f"{path}: it is version {version} of its format, from a later meltemi; this one reads up to version "
            f"{known}. Upgrade meltemi."
        )


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest of `choices`, or lists them where none is near.

    Examples
    --------
    >>> suggest("jenson", ["jensen", "gaussian"])
    'Did you mean "jensen"?'
    """
    by_fold = {choice.casefold(): choice for choice in choices}
    near = get_close_matches(word.casefold(), by_fold, n=1)
    if near:
        return f'Did you mean "{by_fold[near[0]]}"?'
    return f"Choose from: {', '.join(by_fold.values())}."
