"""From ten-minute records to a measured power curve."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from meltemi.core.arrays import floats
from meltemi.core.errors import InputError
from meltemi.performance.bins import DATABASE_HOURS, Completeness, completeness, method_of_bins
from meltemi.performance.energy import rayleigh_annual_energy
from meltemi.performance.procedure import Procedure
from meltemi.performance.records import KEPT, prepare
from meltemi.turbine.curve import PowerCurve
from meltemi.turbine.disc import actuator_disc, wind_power
from meltemi.turbine.turbine import BETZ_LIMIT

INCOMPLETE = "The database is incomplete"
_ROTOR_EFFICIENCY = 0.8


@dataclass(frozen=True, eq=False)
class MeasuredCurve:
    """A measured power curve.

    Attributes
    ----------
    records : every record, with `speed` and `power` as binned, and `rejected`: its first cause, or "" if it is kept.
    bins : each 0.5 m/s bin's `speed_ms`, `power_kw`, `count`, `hours`, `complete` and `category_a_kw`,
        with `cp`, `category_b_kw`, `uncertainty_kw` and any `warranted_kw`.
        Uncertainties are standard ones. Category B is NaN for a nacelle anemometer, whose error is not known.
    energy : MWh a year, measured and extrapolated, in Rayleigh winds of 4 to 11 m/s, from the complete bins.
    rated_power : W.
    """

    procedure: Procedure
    records: pd.DataFrame
    bins: pd.DataFrame
    energy: pd.DataFrame
    completeness: Completeness
    rated_power: float
    warnings: tuple[str, ...] = ()

    @property
    def rejected(self) -> dict[str, int]:
        """How many records each filter took out, in the order of the filters."""
        counts = self.records["rejected"].value_counts(sort=False)
        return {str(cause): int(count) for cause, count in counts.items() if cause != KEPT}

    def to_dict(self) -> dict[str, Any]:
        """The result, with tables as data frames."""
        return {
            "records": len(self.records),
            "used": int(self.bins["count"].sum()),
            "filters": [{"cause": cause, "count": count} for cause, count in self.rejected.items()],
            "rated_power_kw": self.rated_power / 1e3,
            "database": {
                "complete": self.completeness.complete,
                **dict(
                    zip(("hours", "from_ms", "to_ms", "short_bins_ms"), asdict(self.completeness).values(), strict=True)
                ),
            },
            "bins": self.bins,
            "annual_energy": self.energy,
        }

    def power_curve(self) -> PowerCurve:
        """The complete bins from cut-in, with the last one's power held up to cut-out.

        Thrust is the warranted curve's. Without one it is estimated from the power coefficient by momentum theory,
        which is rough, and needs the diameter.
        """
        how, bins = self.procedure, self.bins[self.bins["complete"] & (self.bins["speed_ms"] < self.procedure.stop)]
        speed, power = floats(bins["speed_ms"]), np.maximum(floats(bins["power_kw"]) * 1e3, 0)
        turning = power > 0.001 * self.rated_power
        if not turning.any():
            raise InputError("no complete bin below cut-out has any power, so there is no curve. Check the cut-out.")
        first = max(int(np.argmax(turning)) - 1, 0)
        beyond = np.append(np.arange(np.floor(speed[-1]) + 1, how.stop), how.stop)
        speed, power = np.append(speed[first:], beyond), np.append(power[first:], np.full(beyond.size, power[-1]))
        thrust = None
        if how.warranted is not None and how.warranted.thrust_coefficient is not None:
            thrust = floats(np.interp(speed, how.warranted.speed, how.warranted.thrust_coefficient))
        elif how.diameter is not None:
            induction = np.linspace(0, 0.3, 200)
            ideal = power / _wind_power(speed, how) / _ROTOR_EFFICIENCY
            # Below the best coefficient it is losses that lower the power, not a lighter load.
            ideal[: np.argmax(ideal)] = ideal.max()
            used = np.interp(ideal, actuator_disc(induction)[0], induction)
            thrust = actuator_disc(used)[1]
        return PowerCurve(speed, power, thrust, how.reference_density)


def measure_power_curve(records: pd.DataFrame, procedure: Procedure | None = None) -> MeasuredCurve:
    """Filter, normalise and bin one turbine's records.

    Parameters
    ----------
    records : in order of time, which may be the index. Columns are `speed` (m/s) and `power` (W), and where measured
        `density`, `direction`, `intensity`, `shear`, `inflow` and `pitch` (degrees), `available` and `rain` (1 or 0),
        and `rotor_factor`, the rotor-equivalent speed over the hub's.
    """
    how = procedure or Procedure()
    prepared, rated, warnings = prepare(records, how)
    return _curve(prepared, how, rated, warnings)


def pool(curves: Sequence[MeasuredCurve]) -> MeasuredCurve:
    """One curve from the kept records of several turbines that were measured in the same way."""
    rated = [curve.rated_power for curve in curves]
    differ = "The turbines' highest powers differ by over 10%, so their common curve describes none of them."
    records = pd.concat([curve.records for curve in curves])
    return _curve(records, curves[0].procedure, max(rated), [differ] if min(rated) < 0.9 * max(rated) else [])


def _wind_power(speed: Any, how: Procedure) -> Any:
    return wind_power(np.where(speed > 0, speed, np.nan), how.diameter or np.nan, how.reference_density)


def _curve(records: pd.DataFrame, how: Procedure, rated: float, warnings: list[str]) -> MeasuredCurve:
    kept = records[records["rejected"] == KEPT]
    bins = method_of_bins(kept["speed"], kept["power"], how.record_hours)
    full = bins["complete"]
    bins = bins.assign(
        cp=bins["power_kw"].where(bins["power_kw"] > 0) * 1e3 / _wind_power(bins["speed_ms"], how), category_b_kw=np.nan
    )
    if how.warranted is not None:
        bins["warranted_kw"] = how.warranted.power_at(bins["speed_ms"]) / 1e3
    if not full.any():
        bins["uncertainty_kw"] = np.nan
        short = Completeness(float(bins["hours"].sum()), np.nan, np.nan, ())
        warnings = [*warnings, "No bin has 30 minutes of records, so there is no annual energy. Use a longer record."]
        return MeasuredCurve(how, records, bins, pd.DataFrame(), short, rated, tuple(warnings))
    components = None
    if how.source == "mast":
        calibration = how.calibration.uncertainty(floats(kept["direction"])) if how.calibration else None
        components = how.budget.components(
            bins[full], rated, calibration=calibration, normalised="density" in records, stall=how.stall
        )
        bins.loc[full, "category_b_kw"] = np.sqrt(sum(part**2 for part in components.values()))
    bins["uncertainty_kw"] = np.hypot(bins["category_a_kw"], bins["category_b_kw"])
    database = completeness(bins, rated)
    warnings = warnings + _coefficient_warnings(bins[full & (bins["power_kw"] > 1e-4 * rated)]) + _gaps(database)
    energy = rayleigh_annual_energy(bins[full], how.stop, components)
    return MeasuredCurve(how, records, bins, energy, database, rated, tuple(warnings))


def _coefficient_warnings(bins: pd.DataFrame) -> list[str]:
    peak = bins["cp"].max()
    if peak > BETZ_LIMIT:
        return [
            f"The power coefficient reaches {peak:.2f}, above the Betz limit of 0.59. Check the diameter, the unit of "
            "power and the anemometer."
        ]
    if peak < 0.05:
        return [f"The power coefficient is at most {peak:.2g}. Check the diameter and the unit of power."]
    return []


def _gaps(database: Completeness) -> list[str]:
    reasons = []
    if database.hours < DATABASE_HOURS:
        reasons.append(f"it has {database.hours:.0f} of the {DATABASE_HOURS:g} hours needed")
    if np.isnan(database.highest):
        reasons.append("it does not reach 85% of rated power")
    if database.short_bins:
        reasons.append(f"bins lack 30 minutes at {', '.join(f'{one:g}' for one in database.short_bins)} m/s")
    return [f"{INCOMPLETE}: {'; '.join(reasons)}."] if reasons else []
