"""A Mann box against hipersim.

2048 by 32 by 32 points, 3 by 4 by 4 m apart, length scale 33.6 m, anisotropy 3.9. Neither box repeats sideways or
upwards. hipersim has its defaults, so it leaves out the eddies finer than the grid, which meltemi includes.
Each program has a fresh process and one thread. The time is CPU time, the best of three, tensor included.
"""

import time

from benchmarks.timing import best_time
from benchmarks.veers import side_by_side

NEEDS_DATA = False


def ours():
    from meltemi.turbulence import FieldGrid, FieldInflow, MannModel, simulate

    inflow, grid = FieldInflow(10, 90, 2), FieldGrid(32, 32, 124, 124, 614.4, 0.3)
    return best_time(lambda: simulate(inflow, grid, MannModel(33.6, 3.9), seed=1), clock=time.process_time)


def theirs():
    from hipersim import MannTurbulenceField

    return best_time(
        lambda: MannTurbulenceField.generate(1, 33.6, 3.9, (2048, 32, 32), (3, 4, 4)), clock=time.process_time
    )


def run():
    return side_by_side(ours, theirs, "hipersim", 2)
