"""The flow over the terrain and the atlas: together they give the climate anywhere."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from meltemi.atlas.atlas import Atlas
from meltemi.atlas.blend import BlendedAtlas
from meltemi.atlas.conditions import FlowConditions, conditions_at
from meltemi.atlas.stability import Stability
from meltemi.atlas.table import AtlasTable, TableAtlas
from meltemi.climate.wind_climate import WindClimate
from meltemi.core.arrays import FloatArray
from meltemi.core.errors import located
from meltemi.core.sectors import sector_centres
from meltemi.core.tasks import Progress
from meltemi.flow.field import Flow, FlowField
from meltemi.flow.limits import delta_rix_warnings, siting_warnings
from meltemi.study.schema import Study
from meltemi.study.stages.calibration import measured_offsets
from meltemi.study.stages.cross import CrossCheck, cross_check
from meltemi.study.stages.flow import solve_flow
from meltemi.study.stages.masts import MastResult
from meltemi.study.stages.site import Site
from meltemi.study.stages.sources import Unmeasured
from meltemi.terrain.crs import WGS84, transform
from meltemi.terrain.grid import Bounds
from meltemi.terrain.points import Points
from meltemi.terrain.ruggedness import is_flat

_FEWEST_DIRECTIONS = 12


@dataclass(frozen=True, eq=False)
class WindModel:
    """A solved flow and the masts' atlases.

    Attributes
    ----------
    at_masts : the flow at each of `masts`.
    cross : their cross-prediction, if two or more were measured.
    """

    flow: Flow
    atlas: BlendedAtlas
    warnings: tuple[str, ...]
    masts: tuple[MastResult, ...]
    at_masts: FlowField
    cross: CrossCheck | None = None

    @property
    def uncertainty(self) -> float | None:
        """Of the mean speed, as a fraction: from masts in several places, or that of an unmeasured climate."""
        figures = [mast.uncertainty for mast in self.masts if isinstance(mast, Unmeasured)]
        if self.cross and self.cross.uncertainty is not None:
            figures.append(self.cross.uncertainty)
        return max(figures, default=None)

    def predict(self, points: Points) -> WindClimate:
        """The climate at points, with warnings about where they stand."""
        climate = self.atlas.predict(self.flow.at(points))
        return replace(climate, warnings=climate.warnings + self._warnings_at(points))

    def conditions(self, points: Points, diameter: float | FloatArray | None = None) -> FlowConditions:
        """Shear, inflow angle, turbulence and ruggedness at points; with a `diameter`, the shear is across a rotor.

        `diameter` is in metres.
        """
        found = conditions_at(self.atlas, self.flow, points, diameter, *self._offsets)
        return replace(found, warnings=found.warnings + self._warnings_at(points))

    def table(self, index: int) -> AtlasTable:
        """A mast's atlas at the standard heights and roughness lengths."""
        table, masts, terrain = AtlasTable.of(self.atlas.atlases[index]), self.atlas.masts, self.flow.terrain
        if terrain.grid.crs is None:
            return table
        longitude, latitude = transform(masts.x[index], masts.y[index], terrain.grid.crs, WGS84)
        return replace(table, longitude=float(longitude), latitude=float(latitude))

    def mast_dict(self, index: int) -> dict[str, Any]:
        """A mast's place, the flow there, and its atlas at the standard heights and roughness lengths."""
        masts, terrain, table = self.atlas.masts, self.flow.terrain, self.table(index)
        x, y, (a, k) = masts.x[index], masts.y[index], table.climate.weibull()
        roughness, height = np.meshgrid(table.roughness, table.height, indexing="ij")
        columns = {"roughness_m": roughness, "height_m": height, "mean_speed_ms": table.climate.mean_speed}
        columns |= {"weibull_a_ms": a, "weibull_k": k}
        flow = self.at_masts.to_frame()
        return {
            "x": x,
            "y": y,
            "elevation_m": float(terrain.ground(x, y)),
            "rix": self.atlas.rix[index],
            "flat_terrain": is_flat(terrain, x, y, masts.height[index]),
            "flow": flow[flow.pop("point") == index],
            "atlas": pd.DataFrame({name: values.ravel() for name, values in columns.items()}),
        }

    @cached_property
    def _offsets(self) -> tuple[FloatArray, FloatArray]:
        return measured_offsets(self.masts, self.atlas, self.flow, self.at_masts)

    def _warnings_at(self, points: Points) -> tuple[str, ...]:
        attached = self.at_masts.separated is None
        warnings = siting_warnings(self.flow.terrain, points, attached=attached)
        if attached and not self.atlas.rix_coefficient:
            rix = self.atlas.rix_at(points.x, points.y)
            warnings += delta_rix_warnings(points, rix - self.atlas.weights(points, rix) @ self.atlas.rix)
        return warnings


def model_wind(
    study: Study,
    site: Site,
    masts: tuple[MastResult, ...],
    area: Bounds | None,
    progress: Progress,
    focus: Sequence[Points] = (),
) -> WindModel:
    """Solve the flow, and generalise each mast's climate.

    `area` holds every point that will be predicted, and `focus` is where, beside the masts, the flow matters most.
    """
    terrain, first, settings = site.terrain, masts[0].fitted, study.atlas
    directions = sector_centres(max(first.sectors, _FEWEST_DIRECTIONS), first.offset)
    flow = solve_flow(study, terrain, directions, area, progress, [site.masts, *focus])
    stability = Stability(
        settings.land_heat_flux_wm2,
        settings.land_heat_flux_rms_wm2,
        settings.water_heat_flux_wm2,
        settings.water_heat_flux_rms_wm2,
    )
    atlases: list[Atlas | TableAtlas] = []
    for index, mast in enumerate(masts):
        with located(f'mast "{mast.name}"'):
            if isinstance(mast, Unmeasured) and mast.table:
                chosen = None if stability == Stability() else stability
                atlases.append(TableAtlas(mast.table, terrain.latitude, chosen, first.sectors, first.offset))
            else:
                climate, field = replace(mast.fitted, warnings=()), flow.at(site.masts[index : index + 1])
                lifted = Atlas.generalise(climate, field, terrain.latitude, stability)
                atlases.append(lifted.in_sectors(first.sectors, first.offset))
    placed = np.array([isinstance(atlas, Atlas) for atlas in atlases])
    blend = BlendedAtlas.of(tuple(atlases), site.masts, terrain, settings.combine)
    blend = replace(blend, rix=blend.rix * placed)
    at_masts = flow.at(site.masts)
    blend, cross, notes = cross_check(settings, blend, flow, masts)
    warnings = site.warnings + at_masts.warnings + tuple(text for atlas in atlases for text in atlas.warnings) + notes
    if placed.any():
        warnings = siting_warnings(terrain, blend.only(placed).masts, attached=at_masts.separated is None) + warnings
    return WindModel(flow, blend, warnings, masts, at_masts, cross)
