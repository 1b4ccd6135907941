"""Elevation and roughness on metric grids, and points above them."""

from meltemi.terrain.complexity import Complexity, terrain_complexity
from meltemi.terrain.grid import Grid, Raster
from meltemi.terrain.obstacles import Obstacle
from meltemi.terrain.points import Points
from meltemi.terrain.ruggedness import ruggedness
from meltemi.terrain.terrain import Terrain

__all__ = ["Complexity", "Grid", "Obstacle", "Points", "Raster", "Terrain", "ruggedness", "terrain_complexity"]
