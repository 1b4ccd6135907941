"""RANS: Bolund.

A 12 m peninsula with a cliff: the four cases of the blind comparison of Bechmann et al. (2011), at the 82 sonic
anemometers of masts M1 to M8. The figure is the mean absolute error in the fractional speed-up of the whole wind
vector. Water has a roughness of 0.0003 m and land 0.015 m. For the easterly case the mainland lies upwind.
"""

import numpy as np
import pandas as pd

from meltemi.flow import LinearModel, RansModel
from meltemi.io import read_terrain
from meltemi.terrain import Grid, Points, Raster, Terrain
from validation.harness import DATA, Row

SLOW = True
FOLDER = DATA / "bolund"
WATER_LEVEL, SHORE = 0.7501, 325


def site():
    """The terrain and the readings."""
    elevation = read_terrain(FOLDER / "elevation_25cm.tif", 0.015).elevation
    grid = Grid(-100, 120, 0.5, 510, 900)
    x, y = np.meshgrid(grid.x, grid.y)
    hill = (elevation.grid.lookup(elevation.values, x, y) > WATER_LEVEL) & (elevation.grid.margin(x, y) > 0)
    terrain = Terrain.build(elevation, Raster(grid, np.where(hill | (x > SHORE), 0.015, 0.0003)), latitude=55.7)
    return terrain, pd.read_csv(FOLDER / "measurements.csv").query("type == 'sonic' and mast not in ['M0', 'M9']")


def errors(model_for, terrain, readings):
    """Absolute errors at one direction's sensors. `model_for` makes a model from their places."""
    points = Points(readings["x_m"], readings["y_m"], readings["height_m"])
    field = model_for(points).solve(terrain, readings["direction_deg"].iloc[0]).at(points)
    assert not any("not converged" in warning for warning in field.warnings)
    return np.abs((field.speed_factor / np.cos(np.radians(field.inclination)))[:, 0] - 1 - readings["speedup"])


def run():
    terrain, readings = site()
    cases = [case for _, case in readings.groupby("direction_deg")]

    def scored(model_for):
        return pd.concat([errors(model_for, terrain, case) for case in cases])

    error = scored(lambda points: RansModel("standard", points, cache=False))
    low = readings["height_m"] < 3
    return [
        Row(f"Standard quality, {error.size} sensors", error.mean(), at_most=0.14, aim=0.1),
        *(Row(f"Wind from {wind}°", part.mean()) for wind, part in error.groupby(readings["direction_deg"])),
        Row(f"The {low.sum()} sensors under 3 m", error[low].mean()),
        Row(f"The {(~low).sum()} above", error[~low].mean()),
        Row("The linear model", scored(lambda points: LinearModel()).mean()),
    ]
