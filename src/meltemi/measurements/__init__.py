"""Measured time series: cleaning, shear and the long-term correction."""

from meltemi.measurements.channel import Channel
from meltemi.measurements.cleaning import FlaggedPeriod, clean
from meltemi.measurements.long_term import correct_to_long_term
from meltemi.measurements.record import Record
from meltemi.measurements.wind import mast_wind

__all__ = ["Channel", "FlaggedPeriod", "Record", "clean", "correct_to_long_term", "mast_wind"]
