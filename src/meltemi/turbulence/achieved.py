"""What a simulated field holds, beside what it was meant to."""

from dataclasses import dataclass

import numpy as np
from scipy.fft import rfftfreq

from meltemi.core.arrays import FloatArray, floats
from meltemi.turbulence.estimate import SpectralEstimate, estimate_coherence, estimate_spectrum
from meltemi.turbulence.field import FieldGrid, Velocity, WindField, tilt
from meltemi.turbulence.simulation import FieldInflow, Model, grid_sigmas, target_spectra

_MOST_LINES = 12


@dataclass(frozen=True, eq=False)
class CoherenceCheck:
    """The co-coherence of u, v and w between points `dy` and `dz` metres apart; shape (3, frequency)."""

    dy: float
    dz: float
    frequency: FloatArray
    achieved: FloatArray
    target: FloatArray


def achieved_sigmas(field: WindField, inflow: FieldInflow) -> tuple[FloatArray, FloatArray]:
    """The standard deviations along, across and normal to the mean wind: over the whole grid, and nearest the hub."""
    _, _, ny, nz = field.velocity.shape
    columns = [grid_sigmas(_fluctuation(field, inflow, slice(j, j + 1), slice(None))) for j in range(ny)]
    hub = _fluctuation(field, inflow, slice(ny // 2, ny // 2 + 1), slice(nz // 2, nz // 2 + 1))
    return floats(np.sqrt(np.mean(np.square(columns), axis=0))), grid_sigmas(hub)


def achieved_spectra(
    field: WindField, inflow: FieldInflow, grid: FieldGrid, model: Model
) -> tuple[SpectralEstimate, FloatArray]:
    """The spectra of u, v and w, averaged over points all over the grid, and the model's in the same bands."""
    sample = _fluctuation(field, inflow, _spread(grid.ny), _spread(grid.nz))
    each = estimate_spectrum(np.moveaxis(sample, 1, -1), field.dt)
    mean = SpectralEstimate(each.frequency, each.values.mean(axis=(1, 2)), each.count)
    return mean, mean.band_means(target_spectra(inflow, grid, model))


def achieved_coherence(field: WindField, inflow: FieldInflow, model: Model, columns: int, rows: int) -> CoherenceCheck:
    """The co-coherence between points so many `columns` and `rows` apart, pooled over the grid, and the model's."""
    _, steps, ny, nz = field.velocity.shape
    across, up = _spread(ny - columns), _spread(nz - rows)
    first = np.moveaxis(_fluctuation(field, inflow, across, up), 1, -1)
    second = np.moveaxis(_fluctuation(field, inflow, _shifted(across, columns), _shifted(up, rows)), 1, -1)
    found = [estimate_coherence(one, other, field.dt, least=2) for one, other in zip(first, second, strict=True)]
    bands, dy, dz = found[0], columns * field.dy, rows * field.dz
    # A band's estimate weights its harmonics by their energy, so the target does too.
    harmonics = rfftfreq(steps, field.dt)[1:]
    nodes = floats(np.geomspace(harmonics[0], harmonics[-1], 50))
    energy = model.spectra(harmonics, inflow.speed)
    exact = [np.interp(harmonics, nodes, row) for row in model.coherence(nodes, inflow.speed, dy, dz)]
    target = bands.band_means(energy * exact) / bands.band_means(energy)
    return CoherenceCheck(dy, dz, bands.frequency, np.stack([one.values for one in found]), target)


def _fluctuation(field: WindField, inflow: FieldInflow, across: slice, up: slice) -> Velocity:
    part = field.velocity[:, :, across, up]
    fluctuation: Velocity = part - part.mean(axis=1, keepdims=True, dtype=np.float64).astype(np.float32)
    tilt(fluctuation[0], fluctuation[2], -inflow.inflow_angle)
    return fluctuation


def _spread(count: int) -> slice:
    return slice(0, count, -(-count // _MOST_LINES))


def _shifted(lines: slice, by: int) -> slice:
    return slice(lines.start + by, lines.stop + by, lines.step)
