"""Rotor analysis against CCBlade, and blade design.

The NREL 5 MW rotor at 1,000 operating points, on one thread, in CPU time. meltemi's time includes tabulating the
airfoils, and is the best of three after a first call that compiles. CCBlade (WISDEM 4.2.9) is timed with its own
splines and with linear polars, and the faster counts. The designs are scenario 2 of `examples/ntk500`: 22 variables and
88 elements.
"""

import json
import subprocess
import time
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.timing import best_time, in_fresh_process
from meltemi.rotor import analyse
from validation.harness import Row
from validation.nrel_rotors import five_megawatt
from validation.ntk500_design import designed
from validation.peers import absent, peer_python


def ccblade(rotor, points, **settings):
    blade = {"r": rotor.radius, "chord": rotor.chord, "theta": rotor.twist}
    case = {
        "rotor": {**blade, "Rhub": rotor.hub_radius, "Rtip": rotor.tip_radius, "shearExp": 0.0, **settings},
        "polars": [(one.polars[0].alpha, one.polars[0].cl, one.polars[0].cd) for one in rotor.airfoils],
        "points": [np.ravel(part) for part in (points.wind, points.rpm, points.pitch)],
    }
    command = peer_python("ccblade"), "-I", Path(__file__).with_name("ccblade_peer.py")
    done = subprocess.run(command, input=json.dumps(case, default=list), stdout=subprocess.PIPE, text=True, check=True)
    return json.loads(done.stdout.splitlines()[-1])


def compare():
    rotor = five_megawatt()
    ours = partial(analyse, rotor, 10, tsr=np.linspace(2, 14, 40)[:, None], pitch=np.arange(25.0))
    seconds, beside = best_time(ours, clock=time.process_time), [absent("ccblade", "Times faster")]
    if peer_python("ccblade"):
        theirs = ccblade(rotor, ours())
        peer = min(run["seconds"] for run in theirs.values())
        difference = np.abs(ours().cp.ravel() - theirs["linear"]["cp"]).max()
        beside = [
            Row("CCBlade (s)", peer),
            Row("Largest difference in Cp", difference, ".0e", at_most=1e-4),
            Row("Times faster", peer / seconds, ".0f", at_least=30),
        ]
    gradient = best_time(partial(designed, "scenario2"), 1, time.process_time)
    start = time.process_time()
    genetic = designed("scenario2", "genetic").design
    return [
        Row("1,000 points: meltemi (s)", seconds, ".4f"),
        *beside,
        Row(
            f"Genetic design, {genetic.history['evaluations'].max():,} evaluations (s)",
            time.process_time() - start,
            ".1f",
            at_most=20,
        ),
        Row("Gradient design (s)", gradient, ".2f"),
    ]


def run():
    return in_fresh_process(compare, threads=1)[0]
