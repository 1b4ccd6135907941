"""Column headings: the words in them, and the units they state."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from meltemi.core.limits import MAX_COLUMNS

_UNIT_SPELLINGS = {
    "m/s": r"(m|met(er|re)s?)( ?/ ?|[ _]per[ _])s(ec(ond)?s?)?|m[ _.]?s((\^|\*\*)?-1)?|mps"
    r"|μ/δ|м/с(ек)?|متر بر ثان[یي]ه",
    "km/h": r"km ?/ ?h(ou)?r?|km[ _]?h(-1)?|kph|kmph|χλμ\.?/[ώω](ρα)?|км/ч|[کك][یي]لومتر (بر|در) ساعت",
    "knots": r"knots?|kts?|kn|kno[tp]en|n(oe|œ)uds|nudos|nodi|nós|κ[όο]μβ(οι|ουσ)|узл(ы|ов)|نات|گره",
    "mph": r"mph|mi(les)?( ?/ ?| per )h(ou)?r?",
    "ft/s": r"ft/s|fps",
    "%": r"%|percent|pct",
    "deg": r"°|deg(rees?)?|grad",
    "MW": r"mw",
    "kW": r"kw",
    "W": r"w|watts?",
    "km": r"km",
    "ft": r"ft|feet",
    "m": r"m|met(er|re)s?",
    "-": r"-",
}
_UNIT_PATTERNS = {
    unit: re.compile(rf"(?:^|[\s_(\[,/])\s*(?:{spellings})\s*[)\]]?$|[(\[]\s*(?:{spellings})\s*[)\]]")
    for unit, spellings in _UNIT_SPELLINGS.items()
}
_PERSIAN_LETTERS = str.maketrans("يك", "یک")
"""Persian in the Windows code page is written with these Arabic letters."""

_OTHER_UNITS = re.compile(
    r"(°|o|deg(rees?)?)?[ _]?[cfk]|cel[cs]ius|kelvin|fahrenheit|[hk]?pa|mb(ars?)?|millibars?|(in|mm) "
    r"?hg|mm?|w|v(olts?)?|hz|db|%rh|bft|beaufort|(kg|w)/m\^?[23]|utc|ts|rn|[dmy/.: -]*(yy|hh:mm)[dmyhs/.: -]*"
)


def is_unit(cell: str) -> bool:
    """Whether a cell holds a unit and nothing else, as in a row of units below the headings."""
    return split_unit(cell.strip())[0] == "" or bool(_OTHER_UNITS.fullmatch(cell.strip(" ()[]").casefold()))


def split_unit(heading: str) -> tuple[str, str | None]:
    """A heading without its unit, in lower case, and the unit that ends it or stands in brackets.

    Examples
    --------
    >>> split_unit("Wind speed [km/h]"), split_unit("power_kw"), split_unit("ct")
    (('wind speed', 'km/h'), ('power', 'kW'), ('ct', None))
    """
    text = unicodedata.normalize("NFKC", heading).replace("−", "-").casefold().strip()
    # Alone, these letters name a column, as the w of a sonic anemometer does.
    for unit, pattern in () if text in ("w", "m") else _UNIT_PATTERNS.items():
        if match := pattern.search(text):
            return (text[: match.start()] + text[match.end() :]).strip(), unit
    return text, None


def words(heading: str) -> list[str]:
    """The words and numbers of a heading, in lower case and without accents.

    Examples
    --------
    >>> words("Spd80mNStd"), words("WS_ms_Avg")
    (['spd', '80', 'm', 'n', 'std'], ['ws', 'ms', 'avg'])
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", heading)
    bare = "".join(char for char in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(char))
    return re.findall(r"\d+(?:\.\d+)?|[^\W\d_]+", bare.casefold().translate(_PERSIAN_LETTERS))


@dataclass(frozen=True)
class Column:
    """A column that a reader looks for.

    Parameters
    ----------
    names : what it may be called, best first. Case, spaces, punctuation and a unit do not matter.
    units : the factor to SI for each unit it may state.
    default_factor : the factor when it states none.
    """

    names: tuple[str, ...]
    units: Mapping[str, float] = field(default_factory=dict)
    default_factor: float = 1.0

    def matches(self, headings: list[str]) -> list[int]:
        """The positions of the headings that bear the best name that any of them bears."""
        keys = list(map(_key, headings))
        for name in self.names:
            wanted = "".join(words(name))
            if found := [index for index, key in enumerate(keys) if key == wanted]:
                return found
        return []


@lru_cache(maxsize=MAX_COLUMNS)
def _key(heading: str) -> str:
    return "".join(words(split_unit(heading)[0]))
