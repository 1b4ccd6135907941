"""Part of a study by itself: a mast carried to points or to a map."""

from pathlib import Path
from typing import Any

from meltemi.core.file_sets import result_folder
from meltemi.core.files import PathLike
from meltemi.core.tasks import Progress
from meltemi.io.points import read_points
from meltemi.study.map_outputs import map_writers
from meltemi.study.outputs import write_all
from meltemi.study.schema import Study
from meltemi.study.stages.air import site_density
from meltemi.study.stages.resource import map_resource, plan_map
from meltemi.study.stages.site import point_table, read_site
from meltemi.study.stages.sources import wind_sources
from meltemi.study.stages.wind import model_wind
from meltemi.terrain.points import enclosing_bounds


def predict_points(study: Study, path: PathLike, progress: Progress) -> dict[str, Any]:
    """The climate at each point of a table, in its order."""
    masts = wind_sources(study)
    site = read_site(study, masts, tiled=study.flow.model == "linear", progress=progress)
    assert site is not None
    points = read_points(path, site.terrain)
    wind = model_wind(study, site, masts, enclosing_bounds([site.masts, points]), progress, [points])
    conditions = wind.conditions(points)
    climate, table = conditions.climate, point_table(points, site.terrain)
    density = site_density(study.air, table["elevation_m"] + points.height)
    a, k = climate.weibull()
    table = table.assign(
        mean_speed_ms=climate.mean_speed,
        weibull_a_ms=a,
        weibull_k=k,
        air_density_kgm3=density,
        power_density_wm2=climate.power_density(density),
        **conditions.to_frame(),
        sectors=[climate[index].to_frame().assign(**conditions.by_sector(index)) for index in range(len(points))],
    )
    warnings = masts[0].warnings + site.terrain.warnings + wind.warnings + conditions.warnings
    return {"points": table, "warnings": list(dict.fromkeys(warnings))}


def predict_map(study: Study, folder: Path, progress: Progress) -> dict[str, Any]:
    """Map the whole terrain, and write the files to a folder."""
    masts = wind_sources(study)
    site = read_site(study, masts, tiled=study.flow.model == "linear", progress=progress)
    assert site is not None
    wind = model_wind(study, site, masts, None, progress)
    resource = map_resource(study, wind, plan_map(study, site.terrain), float(site.masts.height[0]), progress)
    with result_folder(folder, "predict"):
        files = write_all(map_writers(resource, wind, study.map), folder, study)
    return {
        "resource_map": resource.summary,
        "files": [str(path) for path in files],
        "warnings": list(dict.fromkeys(masts[0].warnings + site.terrain.warnings + wind.warnings + resource.warnings)),
    }
