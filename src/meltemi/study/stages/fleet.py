"""Turbines at sites that have only a mast: several sites together, or several turbines at one."""

from collections.abc import Sequence
from dataclasses import replace

from meltemi.climate.profiles import power_law
from meltemi.core.arrays import require_between
from meltemi.core.errors import InputError
from meltemi.core.tasks import Progress, no_progress
from meltemi.farm.energy import Yield, annual_energy
from meltemi.farm.farm import Farm
from meltemi.farm.series import PowerSeries, fleet_series
from meltemi.study.schema import Study
from meltemi.study.stages.energy import mast_climate, read_farm, turbulence_for_wakes
from meltemi.study.stages.masts import MastResult, observe
from meltemi.study.stages.series import farm_series
from meltemi.study.stages.turbines import read_main_turbine, with_a_hub
from meltemi.terrain.points import Points
from meltemi.turbine.turbine import Turbine


def lone_turbine(turbine: Turbine, mast: MastResult) -> Farm:
    """One turbine at a mast."""
    turbine = with_a_hub(turbine, mast.fitted.height)
    return Farm(Points(0, 0, turbine.hub_height or 0), turbine)


def energy_at_mast(farm: Farm, mast: MastResult, shear: float | None, air_density: float | None) -> Yield:
    """Energy without wakes in a mast's climate, which is carried to each hub by a power law if `shear` is given."""
    climate = mast_climate(mast)
    if shear is not None:
        climate = replace(mast.fitted, warnings=())
        require_between(-0.2, 0.8, shear_exponent=shear)
        if climate.height is None:
            raise InputError(f"{mast.name}: the shear needs the height of the measurement. Set the height.")
        factors = [[float(power_law(1.0, climate.height, hub, shear))] for hub in farm.points.height]
        climate = replace(climate, a=climate.a * factors, height=None)
    return annual_energy(farm, climate, wake=None, air_density=air_density)


def sites_series(studies: Sequence[Study], shear: float | None, progress: Progress = no_progress) -> PowerSeries:
    """The output of one site by turbine, or of several by site. Each is a study of a mast, with or without a layout."""
    sites: dict[str, PowerSeries] = {}
    for number, study in enumerate(studies, 1):
        assert study.farm is not None
        mast = observe(study)[0]
        farm = read_farm(study, None, mast) or lone_turbine(read_main_turbine(study), mast)
        wake = study.farm.wake.to_model() if len(farm.points) > 1 else None
        energy = energy_at_mast(farm, mast, shear, study.air.density_kgm3)
        energy = replace(energy, wake=wake, turbulence=turbulence_for_wakes(study, mast, None, farm.points))
        series = farm_series(energy, (mast,), None, progress)
        warnings = tuple(dict.fromkeys(mast.warnings + energy.warnings + series.warnings))
        sites[f"{mast.name} {number}" if mast.name in sites else mast.name] = replace(series, warnings=warnings)
    return fleet_series(sites) if len(sites) > 1 else sites.popitem()[1]
