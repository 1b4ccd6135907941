"""Synthetic mountainous regions, and measures of how a map made in tiles differs from one made whole."""

import shutil
from pathlib import Path

import numpy as np
import yaml
from scipy import fft

from meltemi.io import write_geotiff
from meltemi.study import run_study
from meltemi.terrain import Grid, Raster

MAST = Path(__file__).parent / "fixtures/v1/synthetic_mast.tab"


def rough_field(shape, cell, longest, random):
    """Noise of unit variance with the spectrum of natural ground, up to waves of `longest` metres."""
    wavenumber = np.hypot(fft.fftfreq(shape[0], cell)[:, None], fft.rfftfreq(shape[1], cell)).astype(np.float32)
    amplitude = np.hypot(wavenumber, 1 / longest) ** -2.0 * np.exp(-((2 * cell * wavenumber) ** 2))
    field = fft.irfft2(fft.rfft2(random.standard_normal(shape, np.float32)) * amplitude, shape)
    return (field - field.mean()) / field.std()


def write_region(folder, rows, columns, cell=50.0, relief=500.0, seed=1):
    """Write mountains with a coast and four kinds of cover, and return a study of them with a mast in the middle."""
    random, grid = np.random.default_rng(seed), Grid(300_000.0, 4_400_000.0, cell, rows, columns, "EPSG:32635")
    heights = np.maximum(relief * (rough_field(grid.shape, cell, 40_000, random) + 0.6), 0)
    cover = np.array([0.03, 0.1, 0.4], np.float32)[
        np.digitize(rough_field(grid.shape, cell, 4000, random), [-0.3, 0.8])
    ]
    write_geotiff(folder / "synthetic_elevation.tif", Raster(grid, heights))
    write_geotiff(folder / "synthetic_roughness.tif", Raster(grid, np.where(heights > 0, cover, 0)))
    shutil.copy(MAST, folder)
    return {
        "version": 1,
        "synthetic": True,
        "masts": [{"file": MAST.name, "x": grid.centre[0], "y": grid.centre[1]}],
        "terrain": {"elevation": "synthetic_elevation.tif", "roughness": "synthetic_roughness.tif"},
        "map": {"height_m": 100},
    }


def write_study(folder, study, tile_cells=None):
    path = folder / "study.yaml"
    tiling = {"tile_cells": tile_cells} if tile_cells else {}
    path.write_text(yaml.safe_dump(study | {"terrain": study["terrain"] | tiling}))
    return path


def run_in_tiles(folder, study, tile_cells):
    return run_study(write_study(folder, study, tile_cells))


def joined(result, name="mean_speed_ms"):
    """A layer of a result's map, with every cell."""
    values = np.empty(result.resource.plan.grid.shape)
    for cells, tile in result.resource.tiles(name):
        values[cells] = tile
    return values


def seams(tiled, whole):
    """The tiled mean speed over the whole one, less 1; and the steps in that across the edges of the tiles."""
    error, plan = joined(tiled) / joined(whole) - 1, tiled.resource.plan
    rows, columns = (np.array(edges[1:-1], int) for edges in plan.grid.edges(plan.side))
    steps = np.concatenate(
        [(error[rows] - error[rows - 1]).ravel(), (error[:, columns] - error[:, columns - 1]).ravel()]
    )
    return error, steps
