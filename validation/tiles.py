"""Maps made in tiles, against the same maps made whole.

The mean speed at 100 m, in 12 sectors. A seam is a step, across the edge of two tiles, in the ratio of the tiled map
to the whole one. The regions are Lesbos on 50 m cells in tiles of 256, and synthetic mountains with a coast and four
kinds of cover, 90 km wide on 50 m cells, in the usual tiles of 512. The overlap was chosen on other synthetic ground.
"""

import tempfile
from pathlib import Path

import numpy as np

from tests.regions import MAST, run_in_tiles, seams, write_region
from validation.harness import DATA, Row, rms

SLOW = True


def lesbos():
    terrain = {"elevation": str(DATA / "lesbos/dem_utm35n_200m.tif"), "roughness": 0.1, "sea_level_m": 0, "cell_m": 50}
    masts = [{"file": str(MAST), "x": 440_000, "y": 4_335_000}]
    return {"version": 1, "masts": masts, "terrain": terrain, "map": {"height_m": 100}}


def run():
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for label, study, side in (
            ("Lesbos", lesbos(), 256),
            ("Mountains", write_region(folder, 1800, 1800, seed=7), 512),
        ):
            tiled, whole = (run_in_tiles(folder, study, cells) for cells in (side, 4096))
            error, steps = (values[~np.isnan(values)] for values in seams(tiled, whole))
            rows += [
                Row(f"{label}: tiles", len(tiled.resource.plan.tiles), "d"),
                Row("Worst seam", np.abs(steps).max(), ".2%", at_most=0.005),
                Row("Difference from the whole map, RMS", rms(error), ".2%"),
                Row("In the worst cell", np.abs(error).max(), ".2%"),
            ]
    return rows
