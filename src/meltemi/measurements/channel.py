"""What one column of a record measures."""

from dataclasses import dataclass

SI_UNITS = {
    "speed": "m/s",
    "direction": "deg",
    "temperature": "K",
    "pressure": "Pa",
    "humidity": "%",
    "vertical_speed": "m/s",
    "eastward": "m/s",
    "northward": "m/s",
}
"""The kinds of channel, and the unit that each has in a record. Kind "other" stays as it was written."""

LIMITS = {
    "speed": (0.0, 75.0),
    "direction": (0.0, 360.0),
    "temperature": (203.15, 333.15),
    "pressure": (50_000.0, 110_000.0),
    "humidity": (0.0, 110.0),
}
"""What the mean over a period can be, anywhere on Earth."""


@dataclass(frozen=True)
class Channel:
    """One measured quantity.

    Parameters
    ----------
    name : the column's name in the file.
    kind : "speed", "direction", "temperature", "pressure", "humidity", "vertical_speed", "eastward", "northward"
        or "other".
    statistic : "mean", "std", "max" or "min", over each period.
    height : metres above ground, if known.
    boom : bearing of the boom from the mast, degrees, if known.
    unit : the unit in the file, if known.
    sensor : the same for all the statistics of one instrument.
    """

    name: str
    kind: str
    statistic: str = "mean"
    height: float | None = None
    boom: float | None = None
    unit: str | None = None
    sensor: str = ""
