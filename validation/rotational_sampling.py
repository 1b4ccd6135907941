"""Rotational sampling: a simulated field against the analytic spectrum.

The Mod-0A rotor (tip radius 19.05 m, 4.19 rad/s, 8.21 m/s) in isotropic von Karman turbulence of scale 51 m, which is
Mann's model with no shear. Six blades are traced through three fields of 27 by 27 points and 150 turns. The two sides
share no code: one sums waves, the other transforms a correlation. Energy is taken within a quarter of a rotation
frequency of each peak.
"""

import numpy as np
from scipy.signal import periodogram

from meltemi.turbulence import FieldGrid, FieldInflow, IsotropicTurbulence, MannModel, simulate
from validation.harness import Row

NEEDS_DATA = False
SPEED, RADIUS, OMEGA, SCALE = 8.21, 19.05, 4.19, 51.0
TURN = 2 * np.pi / OMEGA


def run():
    grid, traces = FieldGrid(27, 27, 2 * RADIUS, 2 * RADIUS, 150 * TURN, TURN / 24), []
    for seed in range(3):
        field = simulate(FieldInflow(SPEED, 30.5, 1, shear=0), grid, MannModel(SCALE, 0), seed=seed, scale="none")
        traces += [field.rotating(RADIUS, OMEGA, azimuth)[0] for azimuth in range(0, 360, 60)]
    frequency, densities = periodogram(traces, 1 / grid.dt)
    kept = frequency * TURN < 4
    frequency, sampled = frequency[kept], densities.mean(axis=0)[kept]
    eddies = IsotropicTurbulence(SCALE)
    analytic, at_rest = (eddies.rotating_spectrum(frequency, SPEED, radius, OMEGA) for radius in (RADIUS, 0))
    rows = []
    for harmonic in (1, 2, 3):
        peak = np.abs(frequency * TURN - harmonic) < 0.25
        rows += [
            Row(f"{harmonic}P: energy over that at a fixed point", sampled[peak].sum() / at_rest[peak].sum(), ".1f"),
            Row(
                "Difference from the analytic energy",
                sampled[peak].sum() / analytic[peak].sum() - 1,
                "+.1%",
                at_most=0.15,
            ),
        ]
    return rows
