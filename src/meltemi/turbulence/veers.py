"""Fields by Veers's method: each harmonic gets random phases, mixed so that the points have a given coherence."""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.fft import fft, fft2, fftfreq, next_fast_len, rfftfreq
from scipy.linalg import cholesky

from meltemi.core.arrays import FloatArray, floats
from meltemi.core.tasks import Progress, chunks, run_tasks
from meltemi.turbulence.coherence import Coherence
from meltemi.turbulence.field import FieldGrid
from meltemi.turbulence.iec import SIGMA_RATIOS
from meltemi.turbulence.series import Coefficients, generator, random_phases
from meltemi.turbulence.spectra import COMPONENTS, Spectrum, spectrum

_CELLS_PER_TASK = 2**17
_NEGLIGIBLE_COHERENCE = 1e-5


@dataclass(frozen=True)
class VeersModel:
    """Three independent components, each with a spectrum and a coherence, which are the same all over the grid.

    Parameters
    ----------
    components : the spectra of u, v and w. Their shapes and the ratios of their variances count, not their size.
    coherences : None leaves a component's points independent.
    """

    components: tuple[Spectrum, ...]
    coherences: tuple[Coherence | None, ...]
    name: str = "Veers"
    coupled: ClassVar[bool] = False

    @classmethod
    def standard(cls, form: str, hub_height: float) -> "VeersModel":
        """A spectral form with its own lengths and the IEC's sigma ratios. `hub_height` is in metres.

        Frost's has his coherence on every component. The others have the IEC's, which is for u alone.
        """
        spectra = tuple(
            spectrum(form, name, sigma=ratio, height=hub_height, rescale=True)
            for name, ratio in zip(COMPONENTS, SIGMA_RATIOS, strict=True)
        )
        return cls(spectra, (Coherence(),) * 3 if form == "frost" else (Coherence.iec(hub_height), None, None), form)

    @property
    def ratios(self) -> FloatArray:
        """Each component's standard deviation over the first's."""
        return floats(np.sqrt([one.variance / self.components[0].variance for one in self.components]))

    def spectra(self, frequency: ArrayLike, speed: float) -> FloatArray:
        """Each component's spectrum over its variance, in 1/Hz, on the first axis. `speed` is in m/s."""
        return np.stack([one(frequency, speed) / one.variance for one in self.components])

    def coherence(self, frequency: ArrayLike, speed: float, dy: float, dz: float) -> FloatArray:
        """Each component's co-coherence between points `dy` and `dz` metres apart, on the first axis."""
        distance = float(np.hypot(dy, dz))
        alone = np.full(np.shape(frequency), float(distance == 0))
        return np.stack([one(frequency, speed, distance) if one else alone for one in self.coherences])

    def workspace(self, grid: FieldGrid) -> float:
        """Bytes needed beside the field: a coherence matrix, and the table that it is filled from."""
        return 10.0 * (grid.ny * grid.nz) ** 2

    def coefficients(self, grid: FieldGrid, speed: float, seed: int, progress: Progress) -> list[Coefficients]:
        """For each component, Fourier coefficients of unit variance, shape (harmonic from zero, y, z)."""
        frequency = rfftfreq(grid.steps, grid.dt)
        result = []
        for axis, coherence in enumerate(self.coherences):
            rate = coherence.rate(frequency, speed) if coherence else np.full(frequency.size, np.inf)
            mixed = np.zeros((frequency.size, grid.ny, grid.nz), np.complex64)
            parts = chunks(frequency.size - 1, max(_CELLS_PER_TASK // (4 * grid.ny * grid.nz), 1))
            task = partial(_mix, mixed[1:], rate[1:], grid, (seed, axis))
            left = [index for rest in run_tasks(task, parts, progress, f"Mixing {COMPONENTS[axis]}") for index in rest]
            for done, index in enumerate(left, 1):
                mixed[1 + index] = _mix_by_cholesky(rate[1 + index], grid, generator(seed, axis, index, 1))
                progress(f"Mixing the largest eddies of {COMPONENTS[axis]}", done / len(left))
            if coherence:
                _anchor(mixed[1:], rate[1:], grid, generator(seed, axis))
            result.append(mixed)
        return result


def _mix(mixed: Coefficients, rate: FloatArray, grid: FieldGrid, stream: tuple[int, int], part: slice) -> list[int]:
    """Fill some harmonics, and return those that this way cannot do.

    On a periodic grid of twice the size the coherence matrix is circulant, so an FFT gives its square root exactly,
    provided that no eigenvalue is negative. That fails only for eddies about as large as the grid.
    """
    random = generator(*stream, part.start)
    if rate[part.start] * min(grid.dy, grid.dz) > -np.log(_NEGLIGIBLE_COHERENCE):
        mixed[part] = random_phases(random, mixed[part].shape)
        return []
    sizes = next_fast_len(2 * grid.ny - 2), next_fast_len(2 * grid.nz - 2)
    distance = np.hypot(fftfreq(sizes[0])[:, None] * sizes[0] * grid.dy, fftfreq(sizes[1]) * sizes[1] * grid.dz)
    eigenvalues = fft2(np.exp(-rate[part, None, None] * distance), norm="forward").real
    noise = np.sqrt(np.maximum(eigenvalues, 0)).astype(np.float32) * random_phases(random, eigenvalues.shape)
    mixed[part] = fft(fft(noise)[..., : grid.nz], axis=1)[:, : grid.ny]
    return [part.start + int(index) for index in np.flatnonzero(eigenvalues.min(axis=(1, 2)) < 0)]


def _anchor(mixed: Coefficients, rate: FloatArray, grid: FieldGrid, random: np.random.Generator) -> None:
    """Give the hub bare phases, so that it has its spectrum exactly, and move the other points with it.

    Each point is the hub's value times their coherence, plus a part that is uncorrelated with the hub. Exchanging the
    hub's value for another of the same variance so leaves every covariance as it was.
    """
    column, row = grid.ny // 2, grid.nz // 2
    distance = np.hypot((np.arange(grid.ny)[:, None] - column) * grid.dy, (np.arange(grid.nz) - row) * grid.dz)
    change = random_phases(random, rate.shape) - mixed[:, column, row]
    for part in chunks(rate.size, max(_CELLS_PER_TASK // distance.size, 1)):
        mixed[part] += np.exp(-rate[part, None, None] * distance) * change[part, None, None]


def _mix_by_cholesky(rate: float, grid: FieldGrid, random: np.random.Generator) -> NDArray[np.complex128]:
    columns, rows = np.arange(grid.ny), np.arange(grid.nz)
    by_lag = np.exp(-rate * np.hypot(columns[:, None] * grid.dy, rows * grid.dz))
    across, up = np.abs(columns[:, None] - columns), np.abs(rows[:, None] - rows)
    matrix = by_lag[across[:, None, :, None], up[None, :, None, :]].reshape(by_lag.size, by_lag.size)
    factor = cholesky(matrix.T, lower=True, overwrite_a=True, check_finite=False)
    real, imaginary = (factor @ random.normal(0, np.sqrt(0.5), (by_lag.size, 2))).T
    return np.asarray(real + 1j * imaginary).reshape(by_lag.shape)
