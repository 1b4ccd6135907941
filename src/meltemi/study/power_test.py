"""Running a power curve test from its settings."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from meltemi.climate.profiles import shear_exponent
from meltemi.core.air import STANDARD_DENSITY
from meltemi.core.arrays import floats
from meltemi.core.errors import InputError, located, suggest
from meltemi.core.files import PathLike, protect_inputs, sha256
from meltemi.io.campaign import Campaign, read_campaign
from meltemi.io.headings import words
from meltemi.io.output import write_csv
from meltemi.io.pcwg import is_pcwg_curve, read_pcwg_curve
from meltemi.io.turbine import read_turbine
from meltemi.io.wtg import write_wtg
from meltemi.io.yaml import read_yaml
from meltemi.performance.calibration import SiteCalibration
from meltemi.performance.campaign import INCOMPLETE, MeasuredCurve, measure_power_curve, pool
from meltemi.performance.normalise import rotor_equivalent_speed
from meltemi.performance.procedure import Procedure
from meltemi.performance.uncertainty import Budget
from meltemi.study.load import checked_file
from meltemi.study.power_test_site import survey_site
from meltemi.study.schema.power_test import PowerTest
from meltemi.turbine.curve import PowerCurve
from meltemi.turbine.density import curve_at_density
from meltemi.turbine.turbine import Turbine

NO_STANDARD_TEST = (
    "This is no standard test: the speed is taken to be from the nacelle, behind the rotor. The curve can compare "
    "turbines and periods, not settle a warranty. If the speed is from a mast or a lidar, set the source to mast."
)

POWER_TEST_VERSION = 1


@dataclass(frozen=True, eq=False)
class PowerTestResult:
    """A test's curve, of all its turbines together and of each.

    Attributes
    ----------
    turbines : by name; empty unless the file holds several.
    terrain : the zones of the terrain test.
    inputs : the SHA-256 digest of each file that was read.
    """

    test: PowerTest
    curve: MeasuredCurve
    turbines: dict[str, MeasuredCurve]
    terrain: pd.DataFrame | None
    inputs: dict[Path, str]
    warnings: tuple[str, ...]

    @property
    def name(self) -> str:
        """The test's own, or else the turbine's or the file's."""
        return self.test.name or self.test.select or self.test.file.name.split(".")[0]

    def to_dict(self) -> dict[str, Any]:
        """The result, with tables as data frames."""
        how = self.curve.procedure
        return {
            "name": self.name,
            "source": how.source,
            "reference_density_kgm3": how.reference_density if "density" in self.curve.records else None,
            **self.curve.to_dict(),
            "turbines": [{"name": name, **curve.to_dict()} for name, curve in self.turbines.items()],
            "valid_sectors_deg": how.sectors,
            "terrain_test": self.terrain,
            "calibration": how.calibration.sectors if how.calibration else None,
            "warnings": self.warnings,
        }

    def save_turbine(self, path: PathLike) -> tuple[str, ...]:
        """Write the curve as a .wtg, or as a .csv at 1.225 kg/m3, for use in a study. Returns what was assumed."""
        target, how = Path(path), self.curve.procedure
        protect_inputs([target], list(self.inputs))
        if target.suffix.lower() not in (".wtg", ".csv"):
            raise InputError(f"{target}: a turbine is saved as .wtg or .csv. Give one of those endings.")
        curve = self.curve.power_curve()
        last = self.curve.bins.loc[self.curve.bins["complete"], "speed_ms"].max()
        notes = (
            [f"The saved curve holds its power at {last:.1f} m/s up to {how.stop:g} m/s."] if last < how.stop else []
        )
        if curve.thrust_coefficient is None:
            notes.append("The saved curve has no thrust, so it cannot be used with wakes. Give the diameter.")
        elif how.warranted is None or how.warranted.thrust_coefficient is None:
            notes.append("The saved thrust is a rough estimate from the power. Give a warranted curve that has thrust.")
        if target.suffix.lower() == ".csv":
            curve = curve_at_density((curve,), STANDARD_DENSITY, how.stall)
            columns = {"wind_speed_ms": curve.speed, "power_kw": curve.power / 1e3, "ct": curve.thrust_coefficient}
            write_csv(target, pd.DataFrame({name: values for name, values in columns.items() if values is not None}))
        elif how.diameter is None:
            raise InputError(f"{target}: a .wtg needs the rotor's diameter. Give it.")
        else:
            write_wtg(target, Turbine(f"{self.name}, measured", how.diameter, (curve,), self.test.turbine.hub_height_m))
        if how.stall:
            notes.append("The file does not say that the turbine is stall-controlled. Say so in the study.")
        return tuple(notes)


def run_power_test(test: PowerTest | PathLike) -> PowerTestResult:
    """Measure the power curve that a test, or a test's YAML file, describes. Nothing is written."""
    folder, inputs = Path(), {}
    if not isinstance(test, PowerTest):
        source, document = Path(test), read_yaml(test)
        if not isinstance(document.content, dict):
            raise InputError(f'{source}: this is not a test file, which has keys such as "version: 1" and "columns:".')
        test = checked_file(PowerTest, source, document, POWER_TEST_VERSION)
        folder, inputs = source.parent, {source: sha256(source)}
    inputs |= {folder / path: sha256(folder / path) for path in test.files()}
    test, warranted = _with_warranted(test, folder)
    campaign = read_campaign(
        folder / test.file,
        test.columns.model_dump(exclude_none=True),
        power_unit=test.power_unit,
        available=test.available,
        date_format=test.date_format,
    )
    sectors, terrain, site_warnings = survey_site(test, folder)
    calibration = _calibration(test, folder)
    how = _procedure(test, campaign.record_hours, warranted)
    how = replace(how, sectors=sectors, calibration=calibration)
    warnings = [NO_STANDARD_TEST] if test.source == "nacelle" else []
    warnings += [*campaign.warnings, *site_warnings, *(calibration.warnings if calibration else ())]
    warnings += _omissions(test, campaign, sectors is not None)
    with located(folder / test.file):
        curves = _measure(_with_profile(campaign, test), test.select, how, warnings)
    curve = pool(list(curves.values())) if len(curves) > 1 else next(iter(curves.values()))
    several = curves if len(curves) > 1 else {}
    warnings += curve.warnings
    warnings += [f"{name}: {text}" for name, one in several.items() for text in one.warnings if INCOMPLETE not in text]
    if short := [name for name, one in several.items() if not one.completeness.complete]:
        warnings.append(f"Taken alone, these turbines have an incomplete database: {', '.join(short)}.")
    return PowerTestResult(test, curve, several, terrain, inputs, tuple(warnings))


def _with_warranted(test: PowerTest, folder: Path) -> tuple[PowerTest, PowerCurve | None]:
    """The test with what the warranted turbine's file adds to it, and that curve at the reference density."""
    if test.warranted is None:
        return test, None
    path, own = folder / test.warranted, test.turbine
    if is_pcwg_curve(path):
        curves: tuple[PowerCurve, ...] = (read_pcwg_curve(path),)
    else:
        turbine = read_turbine(path, diameter=own.diameter_m, hub_height=own.hub_height_m)
        curves = turbine.curves
        found = {"diameter_m": turbine.diameter, "hub_height_m": turbine.hub_height}
        own = own.model_copy(update=found | {"control": own.control or turbine.control})
    curve = curve_at_density(curves, test.normalise.density_kgm3, own.control == "stall")
    return test.model_copy(update={"turbine": own}), curve


def _calibration(test: PowerTest, folder: Path) -> SiteCalibration | None:
    if test.calibration is None:
        return None
    path, columns = folder / test.calibration.file, test.calibration.columns.model_dump(exclude_none=True)
    campaign = read_campaign(path, columns, date_format=test.date_format)
    with located(path):
        fit = SiteCalibration.fit(campaign.records, test.calibration.method, campaign.record_hours)
    return replace(fit, warnings=(*(f"Site calibration: {text}" for text in campaign.warnings), *fit.warnings))


def _procedure(test: PowerTest, record_hours: float, warranted: PowerCurve | None) -> Procedure:
    wanted, turbine = test.normalise, test.turbine
    reference = {"intensity": wanted.intensity, "shear": wanted.shear, "inflow": wanted.inflow_deg}
    budget = test.uncertainty.model_dump(exclude_none=True)
    return Procedure(
        source=test.source,
        filters=test.filters,
        diameter=turbine.diameter_m,
        rated_power=turbine.rated_power_kw and turbine.rated_power_kw * 1e3,
        cut_out=turbine.cut_out_ms,
        stall=turbine.control == "stall",
        reference_density=wanted.density_kgm3,
        record_hours=record_hours,
        cup_response=[(angle, reading) for angle, reading in test.cup_response] or None,
        normalise=wanted.method,
        reference={name: value for name, value in reference.items() if value is not None},
        warranted=warranted,
        budget=Budget(**{name.removesuffix("_ms"): value for name, value in budget.items()}),
    )


def _with_profile(campaign: Campaign, test: PowerTest) -> pd.DataFrame:
    """The records, with the shear and the rotor-equivalent factor that a profile gives."""
    records, profile = campaign.records, campaign.profile_speeds
    if profile is None:
        return records
    heights, speeds = floats(profile.columns), floats(profile.where(profile > 0))
    if "shear" not in records:
        records = records.assign(shear=shear_exponent(heights, speeds))
    if not test.normalise.rotor_equivalent:
        return records
    hub, diameter = test.turbine.hub_height_m, test.turbine.diameter_m
    if hub is None or diameter is None:
        raise InputError("a rotor-equivalent speed needs the hub height and the diameter. Give both.")
    equivalent = rotor_equivalent_speed(speeds, heights, hub, diameter, campaign.profile_directions)
    above = int(np.searchsorted(heights, hub))
    share = (hub - heights[above - 1]) / (heights[above] - heights[above - 1])
    return records.assign(rotor_factor=equivalent / ((1 - share) * speeds[:, above - 1] + share * speeds[:, above]))


def _measure(
    records: pd.DataFrame, select: str | None, how: Procedure, warnings: list[str]
) -> dict[str, MeasuredCurve]:
    if "turbine" not in records:
        if select is not None:
            raise InputError(f'no column of turbine names is found, so "{select}" cannot be picked. Name that column.')
        if records.index.duplicated().mean() > 0.3:
            warnings.append("Many times repeat, as if the file held several turbines. Name the column of their names.")
        return {"": measure_power_curve(records, how)}
    groups = dict(iter(records.groupby("turbine")))
    if select is not None and select not in groups:
        raise InputError(f'there is no turbine "{select}". {suggest(select, groups)}')
    if select is not None or len(groups) == 1:
        return {name: measure_power_curve(group, how) for name, group in groups.items() if select in (None, name)}
    curves, faults = {}, []
    for name, group in groups.items():
        try:
            curves[name] = measure_power_curve(group, how)
        except InputError as error:
            faults.append(error)
            warnings.append(f'Turbine "{name}" and its {len(group):,} records are left out: {error}')
    if not curves:
        raise faults[0]
    return curves


def _omissions(test: PowerTest, campaign: Campaign, sectored: bool) -> list[str]:
    notes = []
    if "density" not in campaign.records:
        likely = [name for name in campaign.headings if {"density", "rho", "dens"} & set(words(name))]
        hint = f'"{likely[0]}" as the density' if likely else "the density, or temperature and pressure"
        notes.append(f"The curve is not normalised for air density. Name {hint}.")
    if not test.filters:
        notes.append("The filters are off, so any stops and curtailment are in the curve.")
    elif test.source == "mast":
        if not (sectored or test.calibration):
            notes.append("No valid sector is given, so directions with the mast or the turbine in a wake are included.")
        if test.columns.status is None:
            notes.append("No status is given. Stops are found from the power, and any curtailment stays in the curve.")
    return notes
