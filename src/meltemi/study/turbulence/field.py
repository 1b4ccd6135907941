"""Making the wind field that a request asks for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from meltemi.core.errors import InputError
from meltemi.core.files import protect_inputs
from meltemi.core.tasks import Progress
from meltemi.study.turbulence.record import RecordAnalysis, analyse_record
from meltemi.study.turbulence.request import FieldRequest, Source
from meltemi.turbulence.achieved import achieved_sigmas
from meltemi.turbulence.field import FieldGrid, WindField
from meltemi.turbulence.mann import MannModel
from meltemi.turbulence.simulation import FieldInflow, Model, check_size, resolved_shares, simulate
from meltemi.turbulence.spectra import COMPONENTS


@dataclass(frozen=True, eq=False)
class FieldResult:
    """A field, and all that it was made from. `origin` says where its intensity comes from."""

    request: FieldRequest
    inflow: FieldInflow
    grid: FieldGrid
    model: Model
    field: WindField
    origin: str
    record: RecordAnalysis | None
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The settings, each component's standard deviation as asked and as achieved, and its spectrum's level."""
        inflow, grid, model = self.inflow, self.grid, self.model
        target, shares = inflow.sigmas(model), resolved_shares(inflow, grid, model)
        whole, hub = achieved_sigmas(self.field, inflow)
        figures = target, whole, hub, shares, (whole / target) ** 2 / shares
        keys = "component", "target_sigma_ms", "grid_sigma_ms", "hub_sigma_ms", "resolved_share", "spectrum_ratio"
        mann = None
        if isinstance(model, MannModel):
            mann = {"length_m": model.length, "gamma": model.gamma, "alpha_epsilon": model.alpha_epsilon(inflow.sigma)}
        return {
            "model": model.name,
            "seed": self.request.seed,
            "scale": self.request.scale,
            "speed_ms": inflow.speed,
            "hub_height_m": inflow.hub_height,
            "turbulence_intensity": inflow.sigma / inflow.speed,
            "intensity_from": self.origin,
            "shear_exponent": inflow.shear,
            "inflow_deg": inflow.inflow_angle,
            "ny": grid.ny,
            "nz": grid.nz,
            "width_m": grid.width,
            "height_m": grid.height,
            "steps": grid.steps,
            "dt_s": grid.dt,
            "components": [dict(zip(keys, row, strict=True)) for row in zip(COMPONENTS, *figures, strict=True)],
            "mann": mann,
            "record": self.record.to_dict() if self.record else None,
            "warnings": self.warnings,
        }


def make_field(request: FieldRequest, outputs: Sequence[Path], progress: Progress) -> FieldResult:
    """Read the request's record or study, and simulate. `outputs` are checked first, and not written."""
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise InputError("two outputs have the same name. Give each its own.")
    protect_inputs(list(outputs), [*request.record, *request.paired, *([request.study] if request.study else [])])
    # Reading a study is slow, so a field that could never fit is refused first.
    check_size(request.field_grid(Source(diameter=100)), request.turbulence_model(Source(), 100)[0])
    source, record = Source(), None
    if request.study:
        from meltemi.study.turbulence.turbine import turbine_source

        source = turbine_source(request.study, request, progress)
        protect_inputs(list(outputs), list(source.inputs))
    if request.record:
        height = request.hub_height or source.hub_height
        if height is None:
            raise InputError("an option is missing. Give --hub-height, in metres.")
        progress("Fitting the record", 0.0)
        record = analyse_record(
            request.record, [request.model], height, request.paired, request.separation, request.rate
        )
        progress("Fitting the record", 1.0)
        measured = record.source()
        # A study gives the turbine's own level, shear and angle. The record adds what only it can measure.
        shape = replace(
            source, ratios=measured.ratios, model=measured.model, warnings=source.warnings + measured.warnings
        )
        source = shape if request.study else measured
    inflow, origin = request.inflow(source)
    grid, (model, notes) = request.field_grid(source), request.turbulence_model(source, inflow.hub_height)
    field = simulate(inflow, grid, model, seed=request.seed, scale=request.scale, progress=progress)
    if source.diameter and min(grid.width, grid.height) < source.diameter:
        notes += (f"The grid does not cover the rotor, which is {source.diameter:g} m across.",)
    return FieldResult(request, inflow, grid, model, field, origin, record, source.warnings + notes + field.warnings)
