"""RANS flow against OpenFOAM.

Askervein at the draft quality, on one thread. simpleFoam (OpenFOAM v1912) gets the same ground, columns and number of
layers, the same closure, second-order convection and a log-law start, with SIMPLEC and GAMG. Each is timed until the
speed factors at the sensors stay within 0.003 of its own final values. meltemi's time also holds meshing and the steps
that its stopping rule adds; simpleFoam's holds neither. Memory is the rise in the peak of a process between the draft
and the standard mesh, over the rise in cells. It needs `simpleFoam` and `blockMesh` on the path.
"""

import shutil
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.openfoam_peer import simple_foam
from benchmarks.timing import in_fresh_process
from meltemi.flow import RansModel
from validation.harness import Row, rms
from validation.rans_askervein import score, site

WITHIN, STEPS, EVERY = 0.003, 160, 5


def ours(quality, **options):
    """The flow, and the CPU seconds that it took, once compiled."""
    terrain, points, _ = site()
    RansModel("draft", points, cell=500, cache=False).solve(terrain, 210)
    start = time.process_time()
    flow = RansModel(quality, points, cache=False, **options).solve(terrain, 210)
    return flow, time.process_time() - start


def timed(quality):
    flow, seconds = ours(quality)
    return flow.convergence()[0]["cells"], seconds, flow.at(site()[1]).speed_factor[:, 0]


def run():
    _, points, readings = site()
    settled, _ = ours("draft", tolerance=1e-4)
    (cells, seconds, factor), memory = in_fresh_process(timed, "draft", threads=1)
    (more_cells, more_seconds, _), more_memory = in_fresh_process(timed, "standard", threads=1)
    distance = np.abs(factor - settled.at(points).speed_factor[:, 0]).max()
    rows = [
        Row(f"meltemi, standard quality, {more_cells:,} cells (CPU s)", more_seconds, ".1f"),
        Row("Memory a cell (bytes)", 1e9 * (more_memory - memory) / (more_cells - cells), ".0f", at_most=1000),
        Row(f"meltemi, draft quality, {cells:,} cells (CPU s)", seconds, ".1f"),
        Row("Its distance from its final speed factors", distance, ".4f", at_most=WITHIN),
    ]
    if not shutil.which("simpleFoam"):
        return [*rows, Row("meltemi's share of simpleFoam's time", None, cause="`simpleFoam` is not on the path")]
    (solution,) = settled.solutions
    with tempfile.TemporaryDirectory() as folder:
        times, factors = simple_foam(Path(folder), solution.mesh, solution.frame, points, STEPS, EVERY)
    reached = np.flatnonzero(np.abs(factors - factors[-1]).max(axis=1) > WITHIN)[-1] + 1
    difference = score(factor, readings)[0] - score(factors[-1], readings)[0]
    return [
        *rows,
        Row(f"simpleFoam, after {EVERY * (reached + 1)} of {STEPS} iterations (CPU s)", times[reached], ".1f"),
        Row("meltemi's share of that", seconds / times[reached], ".1%", at_most=0.1),
        Row("RMS difference of their speed ratios", rms(difference)),
        Row("The same outside the lee", rms(difference[~readings["mast"].str.startswith("ANE")])),
    ]
