"""Simulated wind fields: variance, spectra and coherence over many seeds.

Forty unscaled fields of each model: 5 by 5 points over 80 m, 600 s at 1 Hz, 10 m/s, hub at 90 m. Kaimal's targets are
the IEC formulas; Mann's are integrals of the tensor. Each figure is the largest error among the three components, six
frequency bands and, for coherence, three separations. A standard error comes from the scatter between seeds; among so
many figures, chance alone gives up to about 3.5 of them.
"""

import numpy as np

from meltemi.turbulence import FieldGrid, FieldInflow, MannModel, simulate
from validation.harness import Row

NEEDS_DATA = False
SEEDS, SPEED, SIGMA = 40, 10.0, 1.8
GRID = FieldGrid(5, 5, 80, 80, 600, 1)
FREQUENCY = np.arange(1, 300) / 600
STARTS = [0, 3, 8, 20, 50, 120]
SEPARATIONS = [(1, 0), (0, 1), (4, 4)]


def in_bands(values, starts=STARTS):
    return np.add.reduceat(values, starts, axis=-1)


def cross_spectrum(harmonics, columns, rows):
    """The real part, averaged over all pairs of points, from harmonics of shape (component, frequency, y, z)."""
    ny, nz = harmonics.shape[2:]
    return (harmonics[:, :, : ny - columns, : nz - rows].conj() * harmonics[:, :, columns:, rows:]).real.mean(
        axis=(2, 3)
    )


def kaimal_targets():
    sigma, time = SIGMA * np.array([[1], [0.8], [0.5]]), 42 / SPEED * np.array([[8.1], [2.7], [0.66]])
    rate = 12 * np.hypot(FREQUENCY / SPEED, 0.12 / 340.2)
    coherences = [np.exp(-rate * 20 * np.hypot(*apart)) * [[1], [0], [0]] for apart in SEPARATIONS]
    return sigma**2 * 4 * time / (1 + 6 * FREQUENCY * time) ** (5 / 3), coherences


def mann_targets():
    model = MannModel(33.6, 3.9)
    coherences = [model.coherence(FREQUENCY, SPEED, 20 * columns, 20 * rows) for columns, rows in SEPARATIONS]
    return (SIGMA * model.ratios[:, None]) ** 2 * model.spectra(FREQUENCY, SPEED), coherences


def errors(model, spectra, coherences):
    """For each seed, the errors of variance, of spectra and of coherence."""
    for seed in range(SEEDS):
        velocity = simulate(FieldInflow(SPEED, 90, SIGMA), GRID, model, seed=seed, scale="none").velocity
        harmonics = np.fft.rfft(velocity, axis=1)[:, 1:300] * np.sqrt(2 / 600)
        power = cross_spectrum(harmonics, 0, 0)
        yield (
            velocity.var(axis=1, dtype=float).mean(axis=(1, 2)) / (spectra.sum(axis=1) / 600) - 1,
            in_bands(power) / in_bands(spectra) - 1,
            [
                in_bands(cross_spectrum(harmonics, *apart) - coherence * power) / in_bands(spectra)
                for apart, coherence in zip(SEPARATIONS, coherences, strict=True)
            ],
        )


def run():
    rows = []
    for model, targets in (("kaimal", kaimal_targets), ("mann", mann_targets)):
        found = zip(*errors(model, *targets()), strict=True)
        for name, form, by_seed in zip(("variance", "spectra", "coherence"), (".1%", ".1%", ".3f"), found, strict=True):
            error = np.abs(np.mean(by_seed, axis=0))
            # Kaimal's v and w have their spectra exactly, with no scatter but rounding.
            standard = np.maximum(np.std(by_seed, axis=0, ddof=1) / np.sqrt(SEEDS), 5e-4)
            rows += [
                Row(f"{model.title()}, {name}: largest error", error.max(), form),
                Row("In standard errors", (error / standard).max(), ".1f", at_most=4),
            ]
    return rows
