"""The layout of a windIO system, or of a study, with settings from outside the file."""

from pathlib import Path
from typing import Any

from meltemi.core.errors import InputError
from meltemi.core.file_sets import together
from meltemi.core.files import PathLike, protect_inputs
from meltemi.core.tasks import Progress
from meltemi.farm.energy import annual_energy
from meltemi.farm.layout.optimise import DEFAULT_SECONDS, optimise_layout
from meltemi.farm.wakes import DEFAULT_WAKE, wake_model
from meltemi.io.windio.document import is_yaml
from meltemi.io.windio.output import rewrite_windio
from meltemi.io.windio.system import read_windio
from meltemi.study.digests import protected_files
from meltemi.study.farm_files import write_layout, write_study_layout
from meltemi.study.load import checked, load_study
from meltemi.study.run import run_study
from meltemi.study.schema.farm import OptimiseSettings, WakeSettings
from meltemi.study.stages.energy import energy_dict
from meltemi.study.stages.layout import DEFAULT_SPACING, layout_dict


def system_layout(
    path: PathLike, wake: dict[str, Any], search: dict[str, Any] | None, outputs: list[Path], progress: Progress
) -> dict[str, Any]:
    """Search for a windIO system's layout, write it to `outputs`, and return its figures.

    Parameters
    ----------
    wake, search : keys of a study's ``wake`` and ``optimise`` that replace the file's settings. With no `search`, the
        layout stays as it is.
    """
    system = read_windio(path)
    protect_inputs(outputs, system.files)
    farm, warnings = system.farm, system.warnings
    if "model" in wake:
        model = checked(WakeSettings, wake).to_model()
    else:
        name, own = system.wake.get("name", DEFAULT_WAKE), {k: v for k, v in system.wake.items() if k != "name"}
        model = wake_model(name, **own | ({"k": wake["k"]} if "k" in wake else {}))
        warnings += system.wake_warnings
        if "turbulence" in wake and not (model and model.uses_turbulence):
            raise InputError(f'the wake model "{name}" does not use the turbulence. Leave it out, or use "niayifar".')
    air: dict[str, Any] = {"air_density": system.air_density, "turbulence": wake.get("turbulence", system.turbulence)}
    layout = None
    if search is not None:
        settings = checked(OptimiseSettings, search)
        if settings.boundary or settings.count:
            raise InputError("a windIO system has its own boundary and turbines. Change them in the file.")
        spacing = settings.min_spacing_m or system.spacing or DEFAULT_SPACING * farm.diameters.max()
        layout = optimise_layout(
            farm, system.climate, system.boundary, spacing=spacing, wake=model, **air, seconds=settings.seconds,
            rounds=settings.rounds, seed=settings.seed, progress=progress,
        )  # fmt: skip
        warnings += layout.warnings
    energy = layout.energy if layout else annual_energy(farm, system.climate, wake=model, **air)
    with together():
        for output in outputs:
            if is_yaml(output):
                rewrite_windio(output, system, energy.farm)
            else:
                write_layout(output, energy, system.crs)
    figures = {"layout": layout_dict(layout) if layout else None, "warnings": warnings + energy.warnings}
    return energy_dict(energy, None) | figures


def study_layout(
    path: PathLike, wake: dict[str, Any], search: dict[str, Any] | None, outputs: list[Path], progress: Progress
) -> dict[str, Any]:
    """`system_layout`, for a study."""
    study = load_study(path)
    farm = study.farm
    if farm is None or (search is None and farm.layout is None):
        raise InputError(f"{path}: it has no {'layout' if farm else 'farm'}. Add one.")
    own_wake = farm.wake.model_dump(exclude_unset=True) if wake.get("model", farm.wake.model) == farm.wake.model else {}
    changes: dict[str, Any] = {"wake": own_wake | wake, "optimise": None, "candidates": []}
    # An island's limit is among the losses; otherwise the output in time is not shown.
    if farm.series and farm.series.load is None:
        changes["series"] = None
    notes = []
    if search is not None:
        own = farm.optimise.model_dump(exclude_unset=True) if farm.optimise else {"seconds": DEFAULT_SECONDS}
        for rivals in ({"seconds", "rounds"}, {"min_spacing_m", "min_spacing_diameters"}):
            own = {key: value for key, value in own.items() if not (key in rivals and rivals & set(search))}
        changes |= {"optimise": own | search, "stops": []}
        if farm.stops:
            notes.append("The stopped sectors are for the old places, so these figures leave them out.")
    settings = checked(type(farm), farm.model_dump(exclude_unset=True) | changes, lambda _: f"{path}: in farm, ")
    study = study.model_copy(update={"farm": settings})
    protect_inputs(outputs, protected_files(study))
    result = run_study(study, progress=progress)
    with together():
        for output in outputs:
            write_study_layout(output, result)
    content = result.to_dict()
    return {**content["energy"], "warnings": [*content["warnings"], *notes]}
