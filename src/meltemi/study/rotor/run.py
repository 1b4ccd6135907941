"""Running a rotor file."""

from collections.abc import Sequence
from dataclasses import replace

from meltemi.core.air import STANDARD_DENSITY
from meltemi.core.errors import located
from meltemi.core.files import PathLike, sha256
from meltemi.core.tasks import Progress, no_progress
from meltemi.rotor.analysis import RotorPerformance
from meltemi.rotor.control import Control
from meltemi.rotor.curve import operating_curve
from meltemi.rotor.design.design import BladeDesign, design_blade, design_model
from meltemi.rotor.design.genetic import Genetic
from meltemi.rotor.design.goal import DesignWinds
from meltemi.rotor.model import BemModel, RotorInflow
from meltemi.study.rotor.load import in_si, limits_of, load_rotor_study, rotor_of
from meltemi.study.rotor.result import RotorResult
from meltemi.study.rotor.schema import DesignSettings, RotorStudy
from meltemi.study.rotor.wind import SiteWind, site_wind


def run_rotor_study(
    study: RotorStudy | PathLike, *, winds: Sequence[float] = (), progress: Progress = no_progress
) -> RotorResult:
    """Analyse a rotor file's blade, and design a new one if it asks for that. No result is written.

    Parameters
    ----------
    winds : m/s at which to give the operating points, in place of those from cut-in to cut-out.
    """
    if not isinstance(study, RotorStudy):
        study = load_rotor_study(study)
    with located(study.place("control")):
        control = Control(**in_si(study.control))
    with located(study.place("model")):
        model = BemModel(**in_si(study.model))
    with located(study.place("rotor")):
        rotor = rotor_of(study)
    with located(study.place("wind")):
        site, settings = site_wind(study, progress), study.wind
        density = (site and site.air_density) or STANDARD_DENSITY
        density = density if settings.air_density_kgm3 is None else settings.air_density_kgm3
        inflow = RotorInflow(density, settings.yaw_deg, settings.shear_exponent)
    warnings = site.warnings if site else ()
    if site and site.height:
        if rotor.hub_height is None and site.height > rotor.tip_radius:
            rotor = replace(rotor, hub_height=site.height)
        elif rotor.hub_height is None or abs(site.height / rotor.hub_height - 1) > 0.02:
            warnings += (f"The climate is for {site.height:g} m, not the hub's height, and is used as it is.",)

    with located(study.source or ""):
        curve = operating_curve(
            rotor, control, model=design_model(rotor, model) if study.design else model, inflow=inflow
        )
    design = None
    if study.design:
        with located(study.place("design")):
            design = _design(study.design, curve, control, site, progress)
        curve = design.new
    points = operating_curve(curve.rotor, control, winds, model=curve.model, inflow=inflow) if winds else curve
    inputs = {path: sha256(path) for path in (*rotor.files, *(site.files if site else ()))}
    return RotorResult(study, inputs, control, site, curve, points, design, warnings)


def _design(
    settings: DesignSettings, old: RotorPerformance, control: Control, site: SiteWind | None, progress: Progress
) -> BladeDesign:
    return design_blade(
        old.rotor,
        control,
        site.climate
        if site and settings.objective == "energy"
        else DesignWinds(settings.winds_ms or (), settings.weights),
        limits=limits_of(settings.limits, old),
        stations=settings.stations,
        spline=settings.spline,
        method=settings.method,
        genetic=Genetic(**in_si(settings.genetic)) if settings.genetic else None,
        seed=1 if settings.seed is None else settings.seed,
        model=old.model,
        inflow=old.inflow,
        progress=progress,
    )
