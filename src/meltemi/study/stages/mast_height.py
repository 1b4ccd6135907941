"""A mast's wind carried to another height, by the law that its settings ask for or imply."""

from dataclasses import dataclass, replace

import pandas as pd

from meltemi.climate.observed import ObservedClimate
from meltemi.climate.profiles import power_law
from meltemi.core.arrays import FloatArray, floats
from meltemi.core.errors import InputError
from meltemi.io.climate import ReadyClimate
from meltemi.measurements.heights import HeightLaws
from meltemi.measurements.shear import Shear
from meltemi.measurements.wind import MastWind
from meltemi.study.schema.mast import MastSettings, ShearSettings

_SAFE_REACH = 1.5


@dataclass(frozen=True, eq=False)
class Carried:
    """How a wind was brought to another height.

    Attributes
    ----------
    speed : the series at the measured height; None for a ready-made climate.
    by_shear : the speeds that the mast's own shear gives at the new height, if it has one.
    """

    law: str
    laws: HeightLaws
    factor: float
    speed: pd.Series | None = None
    by_shear: FloatArray | None = None


def _choose_law(
    mast: MastSettings, height: float | None, shear: Shear | None
) -> tuple[str, HeightLaws, tuple[str, ...]]:
    given, target = mast.shear or ShearSettings(), mast.to_height_m
    assert target is not None
    if height is None:
        raise InputError("the height of the measurement is unknown, so the wind cannot be carried from it. Give it.")
    implied = {
        "power": given.exponent is not None,
        "stability": given.stability,
        "log": given.roughness_m,
        "measured": shear,
    }
    law: str = str(given.law or "") or next((law for law, known in implied.items() if known), "one_seventh")
    if law == "measured" and shear is None:
        raise InputError("shear is not measured here, which takes speeds at two heights. Choose another law.")
    measured_roughness = shear.roughness if shear and 1e-6 < shear.roughness < min(height, target) / 5 else None
    classes = {str(name): share for name, share in (given.stability or {}).items()}
    laws = HeightLaws(height, target, given.exponent, given.roughness_m or measured_roughness, classes)
    warnings = []
    if law == "one_seventh" and given.law is None and target != height:
        warnings.append(
            "No shear is measured, so an exponent of 1/7 is assumed. Give an exponent or a roughness length."
        )
    for name, value, users in (
        ("exponent", given.exponent, ("power",)),
        ("roughness length", given.roughness_m, ("log", "roughness", "spera_richards", "stability")),
        ("stability", given.stability, ("stability",)),
    ):
        if value is not None and law not in users:
            warnings.append(f'The law "{law}" does not use the {name} given, which serves only to compare laws.')
    if law == "justus_mikhail":
        warnings.append("The Justus-Mikhail exponent is an average over many sites, and can be far off at any one.")
    if target > _SAFE_REACH * height:
        warnings.append(
            f"The wind is carried from {height:g} m to {target:g} m, over half as high again, which is unsure."
        )
    return law, laws, tuple(warnings)


def carry_series(wind: MastWind, shear: Shear | None, mast: MastSettings) -> tuple[MastWind, Carried]:
    """A time series at the mast's `to_height_m`."""
    law, laws, warnings = _choose_law(mast, wind.height, shear)
    speed = wind.series["speed"]
    by_shear = None if shear is None else power_law(1, laws.from_height, laws.to_height, shear.exponents())
    factor = by_shear if law == "measured" and by_shear is not None else laws.factor(law, speed[speed > 0].mean())
    moved = replace(wind.scaled(factor, laws.to_height), warnings=wind.warnings + warnings)
    ratio = moved.steps[-1].mean_speed / wind.steps[-1].mean_speed
    return moved, Carried(law, laws, ratio, speed, None if by_shear is None else floats(speed) * by_shear)


def carry_climate(climate: ReadyClimate, mast: MastSettings) -> tuple[ReadyClimate, Carried]:
    """A ready-made climate at the mast's `to_height_m`."""
    law, laws, warnings = _choose_law(mast, climate.height, None)
    factor = laws.factor(law, float(climate.mean_speed))
    carried = Carried(law, laws, factor)
    climate = replace(climate, height=mast.to_height_m, warnings=climate.warnings + warnings)
    if isinstance(climate, ObservedClimate):
        climate = replace(climate, edges=climate.edges * factor)
    else:
        climate = replace(climate, a=climate.a * factor)
    return climate, carried
