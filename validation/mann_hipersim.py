"""Mann boxes against hipersim.

Twelve boxes from each program: 1024 by 32 by 32 points, 4 m apart, length scale 33.6 m, anisotropy 3.9. hipersim (DTU)
doubles the box sideways and upwards and applies its high-frequency compensation after Mann's paper.
Neither is rescaled. Spectra and coherence are compared in five bands of wavenumber; the largest difference is given.
"""

import numpy as np

from meltemi.turbulence import FieldGrid, FieldInflow, MannModel, simulate
from validation.harness import Row
from validation.wind_fields import cross_spectrum, in_bands

NEEDS_DATA = False
SLOW = True
SEEDS, STARTS = 12, [0, 8, 24, 64, 180]
MODEL, GRID = MannModel(33.6, 3.9), FieldGrid(32, 32, 124, 124, 409.6, 0.4)


def statistics(boxes):
    """Means over the boxes: covariances, spectra in bands, and co-coherence 16 m across and 16 m up."""
    covariances, crosses = [], []
    for box in boxes:
        box = box - box.mean(axis=1, keepdims=True)
        covariances.append(np.cov(box.reshape(3, -1)))
        harmonics = np.fft.rfft(box, axis=1)[:, 1:-1]
        crosses.append([in_bands(cross_spectrum(harmonics, *apart), STARTS) for apart in ((0, 0), (4, 0), (0, 4))])
    power, *cross = np.mean(crosses, axis=0)
    return np.mean(covariances, axis=0), power, cross / power


def run():
    from hipersim import MannSpectralTensor

    inflow = FieldInflow(10, 90, sigma=MODEL.alpha_epsilon(1) ** -0.5)
    tensor = MannSpectralTensor(1, 33.6, 3.9, (1024, 32, 32), (4, 4, 4), HighFreqComp=2)
    ours = statistics(simulate(inflow, GRID, MODEL, seed=seed, scale="none").velocity for seed in range(SEEDS))
    theirs = statistics(tensor.generate(seed + 1).uvw for seed in range(SEEDS))
    waves = np.geomspace(2e-3, 1, 20)
    table = np.array(tensor.spectra_integrated(waves, k23_resolution=200)[1][:3])
    exact = (inflow.sigma * MODEL.ratios[:, None]) ** 2 * MODEL.spectra(waves / (2 * np.pi), 1) / (4 * np.pi)
    sigmas = np.sqrt(np.diag(ours[0]) / np.diag(theirs[0])) - 1
    correlations = [one[0, 2] / np.sqrt(one[0, 0] * one[2, 2]) for one in (ours[0], theirs[0])]
    return [
        Row("The model's spectra, by each program's integration", np.abs(exact / table - 1).max(), ".1%", at_most=0.02),
        *(
            Row(f"Standard deviation of {one}", error, "+.1%", at_most=0.05)
            for one, error in zip("uvw", sigmas, strict=True)
        ),
        Row("Correlation of u and w", correlations[0] - correlations[1], "+.3f", at_most=0.03),
        Row("Spectra of the boxes", np.abs(ours[1] / theirs[1] - 1).max(), ".1%", at_most=0.1),
        Row("Coherence", np.abs(ours[2] - theirs[2]).max(), at_most=0.05),
    ]
