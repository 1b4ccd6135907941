"""Finding the farm's layout."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import shapely

from meltemi.core.arrays import floats
from meltemi.core.errors import InputError, located
from meltemi.core.tasks import Progress, no_progress
from meltemi.farm.farm import Farm
from meltemi.farm.layout.optimise import Layout, optimise_layout
from meltemi.farm.layout.packing import pack_turbines
from meltemi.farm.layout.region import Spacing
from meltemi.farm.layout.surrogate import Resource
from meltemi.io.points import read_positions
from meltemi.io.vector import read_vector
from meltemi.study.schema import Study
from meltemi.study.schema.farm import OptimiseSettings
from meltemi.study.stages.air import density_without_terrain
from meltemi.study.stages.energy import farm_energy, hub_density, turbulence_for_wakes
from meltemi.study.stages.masts import MastResult
from meltemi.study.stages.turbines import in_its_place, read_main_turbine, with_a_hub
from meltemi.study.stages.wind import WindModel
from meltemi.terrain.crs import metric_crs, true_north
from meltemi.terrain.points import Points
from meltemi.terrain.terrain import Terrain

DEFAULT_SPACING = 3.0
"""Rotor diameters."""

_DEFAULT_ROUNDS = 10
_MOST_UNASKED = 300


def layout_frame(study: Study, terrain: Terrain | None) -> str | None:
    """The coordinate system that a study's turbines are placed in."""
    settings = study.farm
    if terrain is not None or settings is None:
        return terrain.grid.crs if terrain else None
    if settings.layout is not None:
        return read_positions(study.resolve(settings.layout), settings.crs).frame
    if settings.optimise is None or settings.optimise.boundary is None:
        return None
    features = read_vector(study.resolve(settings.optimise.boundary))
    crs, centre = features.crs or settings.crs, features.area().centroid
    return metric_crs(crs, centre.x, centre.y) if crs else None


def read_boundary(study: Study, terrain: Terrain | None) -> shapely.Geometry | None:
    """The study's own boundary for the layout, as far as the elevation map reaches; None if it gives none."""
    if study.farm is None or study.farm.optimise is None or study.farm.optimise.boundary is None:
        return None
    path, assumed = study.resolve(study.farm.optimise.boundary), study.farm.crs or (terrain and terrain.source_crs)
    boundary = read_vector(path).to_crs(layout_frame(study, terrain), assumed=assumed or None).area()
    if terrain is not None and not (boundary := boundary.intersection(shapely.box(*terrain.grid.bounds))).area:
        raise InputError(f"{path}: the boundary lies off the elevation map. Check its coordinate system.")
    return boundary


def boundary_corners(study: Study, terrain: Terrain | None) -> list[Points]:
    """The corners of the box round the study's own boundary, if it has one, for the area that the flow must cover."""
    boundary = read_boundary(study, terrain)
    return [] if boundary is None else [Points(boundary.bounds[::2], boundary.bounds[1::2], 1)]


def design_layout(
    study: Study,
    farm: Farm | None,
    masts: tuple[MastResult, ...],
    wind: WindModel | None,
    *,
    boundary: shapely.Geometry | None = None,
    count: int | None = None,
    progress: Progress = no_progress,
) -> Layout | None:
    """The best layout; None if the study asks for none. `boundary` and `count` serve where the study has none."""
    if study.farm is None or (settings := study.farm.optimise) is None:
        return None
    terrain = wind.flow.terrain if wind else None
    boundary = read_boundary(study, terrain) or boundary
    notes: tuple[str, ...] = ()
    if boundary is None:
        hull = shapely.multipoints(np.column_stack([farm.points.x, farm.points.y])).convex_hull if farm else None
        if hull is None or not hull.area:
            raise InputError("the layout search has no area to work in. Give farm.optimise a boundary.")
        boundary = hull
        notes += ("The layout search was given no boundary, so it kept within the convex hull of the given layout.",)

    turbine = farm.turbine if farm else read_main_turbine(study)
    if farm is None and terrain is None:
        turbine = with_a_hub(turbine, masts[0].fitted.height)
    height = float(np.median(farm.points.height)) if farm else turbine.hub_height
    if height is None:
        raise InputError("the turbine has no hub height. Set farm.hub_height_m.")
    inside = boundary.representative_point()
    middle = Points(inside.x, inside.y, height)
    climate = wind.predict(middle) if wind else replace(masts[0].fitted, warnings=())
    prevailing = float(climate.directions[np.argmax(np.nan_to_num(climate.to_frame()["energy_share"]))])
    spacing = _spacing(settings, farm.diameters.max() if farm else turbine.diameter, prevailing)

    count = settings.count or (len(farm.points) if farm else count)
    given = farm is not None and count == len(farm.points)
    if farm is None or not given:
        frame = layout_frame(study, terrain)
        north = terrain.north if terrain else true_north(frame, inside.x, inside.y) if frame else 0.0
        with located("farm.optimise"):
            x, y = pack_turbines(boundary, spacing, count=count, north=north)
        if count is None and x.size > _MOST_UNASKED:
            raise InputError(f"{x.size:,} turbines fit inside the boundary. Set farm.optimise.count to those you want.")
        farm = Farm(Points(x, y, height, tuple(f"T{number + 1}" for number in range(x.size))), turbine)
        farm = in_its_place(study, farm, terrain, frame)

    resource: Resource = wind.predict if wind else climate
    turbulence = turbulence_for_wakes(study, masts[0], wind, middle)
    layout = optimise_layout(
        farm, resource, boundary, spacing=spacing, wake=study.farm.wake.to_model(),
        air_density=partial(hub_density, study, wind) if wind else density_without_terrain(study.air),
        turbulence=None if turbulence is None else float(floats(turbulence).mean()),
        seconds=settings.seconds, rounds=settings.rounds or (None if settings.seconds else _DEFAULT_ROUNDS),
        seed=settings.seed, evaluate=lambda moved: farm_energy(study, moved, masts, wind), progress=progress,
    )  # fmt: skip
    if not given:
        # New turbines are numbered from west to east.
        found = layout.farm.points[np.argsort(layout.farm.points.x)]
        numbered = replace(farm, points=Points(found.x, found.y, height, farm.points.names))
        layout = replace(layout, energy=farm_energy(study, numbered, masts, wind), start=None)
    return replace(layout, warnings=layout.warnings + notes)


def layout_dict(layout: Layout) -> dict[str, Any]:
    """The search's limits, its effort, and its gain over the layout that was given, if that met the limits."""
    before = layout.start.net_gwh if layout.start else None
    return {
        "area_km2": layout.boundary.area / 1e6,
        "spacing_along_m": layout.spacing.along,
        "spacing_across_m": layout.spacing.across,
        "spacing_direction_deg": layout.spacing.direction,
        "rounds": layout.rounds,
        "start_net_gwh": before,
        "gain": layout.energy.net_gwh / before - 1 if before else None,
    }


def _spacing(settings: OptimiseSettings, diameter: float, prevailing: float) -> Spacing:
    along = settings.min_spacing_m or (settings.min_spacing_diameters or DEFAULT_SPACING) * diameter
    if settings.across_ratio == 1:
        return Spacing.of(along)
    direction = prevailing if settings.direction_deg is None else settings.direction_deg
    return Spacing(along, along * settings.across_ratio, direction)
