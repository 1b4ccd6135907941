"""A Kaimal field against pyconturb.

15 by 15 points over 120 m, 600 s at 10 Hz, three components, with the IEC spectra and coherence. pyconturb runs at its
best setting, `nf_chunk=20`. Each program has a fresh process and one thread, and is timed once, by CPU time.
"""

import time

import numpy as np

from benchmarks.timing import in_fresh_process
from validation.harness import Row

NEEDS_DATA = False


def ours():
    from meltemi.turbulence import FieldGrid, FieldInflow, simulate

    start = time.process_time()
    simulate(FieldInflow(10, 90, 2.096), FieldGrid(15, 15, 120, 120, 600, 0.1), "kaimal", seed=1)
    return time.process_time() - start


def theirs():
    from pyconturb import gen_spat_grid, gen_turb

    points = gen_spat_grid(np.linspace(-60, 60, 15), np.linspace(30, 150, 15))
    start = time.process_time()
    gen_turb(points, T=600, nt=6000, u_ref=10, z_ref=90, nf_chunk=20, seed=1)
    return time.process_time() - start


def side_by_side(ours, theirs, peer, at_least):
    (own, own_memory), (other, other_memory) = (in_fresh_process(one, threads=1) for one in (ours, theirs))
    return [
        Row("meltemi (s)", own, ".2f"),
        Row(f"{peer} (s)", other, ".2f"),
        Row("Times faster", other / own, ".1f", at_least=at_least),
        Row("meltemi, peak memory (GB)", own_memory, ".2f"),
        Row(f"{peer}, peak memory (GB)", other_memory, ".2f"),
    ]


def run():
    return side_by_side(ours, theirs, "pyconturb", 10)
