"""Each mast's climate: read, cleaned, carried to a height and corrected to the long term."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from meltemi.climate.extremes import ExtremeFit
from meltemi.climate.observed import ObservedClimate
from meltemi.climate.wind_climate import WindClimate
from meltemi.core.arrays import floats
from meltemi.core.errors import InputError, located
from meltemi.io.climate import ReadyClimate, read_wind_source, ready_climate
from meltemi.io.flags import read_flags
from meltemi.io.loggers.raw import Overrides
from meltemi.io.timestamps import ORDERS
from meltemi.measurements.binning import series_climate
from meltemi.measurements.cautions import LONG_STEP, NO_DIRECTION, period_warnings
from meltemi.measurements.cleaning import REASONS
from meltemi.measurements.clock import HOUR
from meltemi.measurements.long_term import LongTerm, correct_to_long_term
from meltemi.measurements.record import Record
from meltemi.measurements.shear import Shear
from meltemi.measurements.statistics import extreme_fits, with_variation_within
from meltemi.measurements.wind import MastWind, Step, mast_wind
from meltemi.study.schema import Study
from meltemi.study.schema.mast import CleaningSettings, ColumnSettings, MastSettings, SourceSettings
from meltemi.study.stages.mast_height import Carried, carry_climate, carry_series

_SERIES_ONLY = (
    "speed",
    "direction",
    "std",
    "date_format",
    "time_zone",
    "select",
    "columns",
    "cleaning",
    "reference",
    "statistics",
)


@dataclass(frozen=True, eq=False)
class MastResult:
    """A mast's climate, its Weibull fit, and how it was reached.

    Attributes
    ----------
    observed : the histogram after every step, or the same as `fitted` for a file of Weibull sectors.
    wind : for a time series, the cleaned wind of the measured period, at the climate's height.
    shear : measured, if the mast has several heights.
    """

    name: str
    settings: MastSettings
    observed: ObservedClimate | WindClimate
    fitted: WindClimate
    wind: MastWind | None = None
    shear: Shear | None = None
    carried: Carried | None = None
    long_term: LongTerm | None = None

    @property
    def series(self) -> pd.DataFrame | None:
        """`MastWind.series`; None for a ready-made climate."""
        return None if self.wind is None else self.wind.series

    @property
    def step(self) -> pd.Timedelta | None:
        """The series' time step."""
        return None if self.wind is None else self.wind.cleaning.raw.step

    @cached_property
    def extremes(self) -> list[ExtremeFit]:
        """Fits to the highest measured mean speeds, the one to prefer first. A short record has none."""
        return [] if self.series is None or self.step is None else extreme_fits(self.series["speed"], self.step)

    @property
    def extreme(self) -> ExtremeFit | None:
        """The first of `extremes`."""
        return next(iter(self.extremes), None)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The climate's warnings, each with the mast's name."""
        return tuple(f"{self.name}: {text}" for text in self.fitted.warnings)

    def to_dict(self, air_density: float) -> dict[str, Any]:
        """The climate's figures, with power density at `air_density`."""
        from meltemi.study.stages.mast_figures import mast_figures

        return mast_figures(self, air_density)


def observe(study: Study) -> tuple[MastResult, ...]:
    """Work out the climate of every mast of a study."""
    return tuple(_observe(study, mast) for mast in study.masts)


def overrides_of(columns: list[ColumnSettings]) -> Overrides:
    """Column settings as `read_record` takes them."""
    keys, overrides = {"height_m": "height", "boom_deg": "boom"}, dict[str, dict[str, Any]]()
    for column in columns:
        given = column.model_dump(exclude_none=True, exclude={"name"})
        overrides.setdefault(column.name, {}).update({keys.get(key, key): value for key, value in given.items()})
    return overrides


def read_mast_source(
    study: Study, settings: SourceSettings, near: tuple[float, float] | None = None
) -> Record | ReadyClimate:
    """What a mast's or a reference's files hold."""
    paths = [study.resolve(path) for path in settings.files]
    source = read_wind_source(paths, settings.date_format, settings.time_zone, overrides_of(settings.columns), near)
    with located(paths[0]):
        return source.select(settings.select) if settings.select and isinstance(source, Record) else source


def _observe(study: Study, mast: MastSettings) -> MastResult:
    name, path = mast.name or mast.file.name.split(".")[0], study.resolve(mast.file)
    place = None if mast.lon is None or mast.lat is None else (mast.lon, mast.lat)
    source = read_mast_source(study, mast, place)
    if not isinstance(source, Record):
        with located(path):
            return _ready_made(name, mast, source)

    cleaning, sectors = mast.cleaning or CleaningSettings(), mast.sectors or 12
    order = mast.date_format if mast.date_format in ORDERS else None
    periods = [period for file in cleaning.flags for period in read_flags(study.resolve(file), order)]
    with located(path):
        wind = mast_wind(
            source,
            mast.speed,
            mast.direction,
            std=mast.std,
            height=mast.height_m,
            near=mast.to_height_m,
            periods=periods,
            checks=[one for one in REASONS if cleaning.automatic and one not in cleaning.skip],
            combine=cleaning.combine,
        )
        shear, carried = wind.shear(mast.to_height_m, sectors), None
        if mast.to_height_m is not None:
            wind, carried = carry_series(wind, shear, mast)
        observed = wind.climate(sectors)
    long_term = None
    if mast.reference is not None:
        if place is None and source.longitude is not None and source.latitude is not None:
            place = source.longitude, source.latitude
        wind, long_term, observed = _correct(study, mast, wind, place)
    observed = replace(observed, latitude=source.latitude, longitude=source.longitude)
    result = MastResult(name, mast, observed, observed.fit(), wind, shear, carried, long_term)
    asked = mast.statistics.model_fields_set if mast.statistics else set()
    if asked and result.step is None:
        raise InputError(f"{path}: the record has no dates, so it has no spells or extremes. Leave out their settings.")
    if asked - {"calm_ms"} and not result.extremes:
        note = "No extreme speed is given, because that takes eleven months of data."
        return replace(result, fitted=replace(result.fitted, warnings=(*result.fitted.warnings, note)))
    return result


def _ready_made(name: str, mast: MastSettings, source: ReadyClimate) -> MastResult:
    if idle := [key for key in _SERIES_ONLY if getattr(mast, key)]:
        raise InputError(f"this is a ready-made climate, not a time series. Leave out {' and '.join(idle)}.")
    climate, carried = ready_climate(source, mast.height_m, mast.sectors), None
    if mast.to_height_m is not None:
        climate, carried = carry_climate(climate, mast)
    fitted = climate.fit() if isinstance(climate, ObservedClimate) else climate
    return MastResult(name, mast, climate, fitted, carried=carried)


def _correct(
    study: Study, mast: MastSettings, wind: MastWind, place: tuple[float, float] | None
) -> tuple[MastWind, LongTerm, ObservedClimate]:
    settings = mast.reference
    assert settings is not None
    source = read_mast_source(study, settings, place)
    with located(study.resolve(settings.file)):
        if not isinstance(source, Record):
            raise InputError("this is a ready-made climate. A reference must be a time series.")
        reference = mast_wind(source, settings.speed, settings.direction, near=wind.height)
        long_term = correct_to_long_term(
            wind.series,
            reference.series,
            method=settings.method,
            sectors=settings.sectors,
            clock_offset=settings.clock_offset_h,
        )
    series, notes = long_term.series, list[str]()
    past = period_warnings(wind.series, wind.cleaning.raw.step)
    if long_term.period > 3 * HOUR or reference.series["direction"].isna().all():
        # Such a reference tells the long-term mean, but not the spread of speeds or the rose.
        series = wind.series.assign(
            speed=wind.series["speed"] * long_term.mean_speed / np.nanmean(wind.series["speed"])
        )
        notes.append(
            "The reference has no direction, or a step of over three hours, so it corrects the mean speed only. "
            "The rose and the spread of speeds are those of the measured period."
        )
    else:
        if long_term.period > HOUR:
            series = series.assign(speed=with_variation_within(series["speed"], wind.series["speed"], long_term.period))
        if NO_DIRECTION in wind.warnings:
            past.append(NO_DIRECTION)
            notes.append("The record has no wind direction, so the rose is the reference's, and may not be the site's.")
    warnings = (
        *(text for text in wind.warnings if text not in past),
        *(f"Reference: {text}" for text in reference.warnings if text not in (NO_DIRECTION, LONG_STEP)),
        *notes,
        *long_term.warnings,
    )
    wind = replace(wind, steps=(*wind.steps, Step.of("corrected to the long term", floats(series["speed"]))))
    return wind, long_term, replace(series_climate(series, mast.sectors or 12, wind.height), warnings=warnings)
