"""Linear flow over hills, by FFT: potential flow, amplified in the inner layer after Jackson and Hunt (1975).

The layer depths are those of Troen's (1990) model. The response to a terrain wave does not depend on the wind's
direction, so five inverse transforms at a height serve every direction.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from meltemi.core.arrays import FloatArray
from meltemi.core.tasks import thread_count
from meltemi.terrain.grid import Raster

_PADDING = 0.25


@dataclass(frozen=True, eq=False)
class TerrainSpectrum:
    """The Fourier transform of an elevation map, padded so that its edges do not wrap round."""

    amplitude: np.typing.NDArray[np.complex128]
    padded_shape: tuple[int, int]
    window: tuple[slice, slice]
    cell: float

    @classmethod
    def of(cls, elevation: Raster, *, rim: int = 0, level: float | None = None) -> "TerrainSpectrum":
        """Transform a map, padded by `pad_heights`."""
        padded, shape, window = pad_heights(elevation.values, rim, level)
        return cls(fft.rfft2(padded, shape, workers=thread_count()), shape, window, elevation.grid.cell)

    def response(self, height: float, roughness: float) -> FloatArray:
        """Five maps at one height: the perturbation tensor's xx, xy and yy parts, and the streamlines' two slopes."""
        kx, ky, odd_x, odd_y = wavenumbers(self.padded_shape, self.cell)
        wavenumber = np.sqrt(kx**2 + ky**2)
        wavenumber[0, 0] = 1  # any value: kx and ky, which multiply it, are zero there
        outer = np.maximum(1 / wavenumber, 3 * roughness)
        inner = np.maximum(0.3 * roughness * (outer / roughness) ** 0.67, np.e * roughness)
        shear = np.log(np.maximum(outer, height) / roughness) / np.log(np.maximum(inner, height) / roughness)
        lifted = self.amplitude * np.exp(-wavenumber * height)
        pressure = lifted * (shear**2 / wavenumber)
        terms = (
            (pressure, kx**2),
            (pressure, odd_x * odd_y),
            (pressure, ky**2),
            (lifted, 1j * odd_x),
            (lifted, 1j * odd_y),
        )
        maps = np.empty((len(terms), *(part.stop - part.start for part in self.window)))
        for layer, (source, factor) in zip(maps, terms, strict=True):
            layer[:] = fft.irfft2(source * factor, self.padded_shape, workers=thread_count())[self.window]
        return maps


def pad_heights(
    heights: FloatArray, rim: int = 0, level: float | None = None
) -> tuple[FloatArray, tuple[int, int], tuple[slice, slice]]:
    """A map continued by its edge heights, fading to a `level`; the shape to transform it in; and its own place.

    The level is by default the edge's mean. The outer `rim` cells are the start of the continuation.
    """
    if level is None:
        level = float(np.concatenate([heights[0], heights[-1], heights[1:-1, 0], heights[1:-1, -1]]).mean())
    sizes = [size - 2 * rim for size in heights.shape]
    pads = [max(min(int(np.ceil(_PADDING * max(sizes))), 2 * size), rim) for size in sizes]
    padded = np.pad(heights - level, [(pad - rim, pad - rim) for pad in pads], mode="edge")
    for axis, pad in enumerate(pads):
        ramp = np.sin(np.pi / 2 * (np.arange(pad) + 0.5) / pad) ** 2
        taper = np.concatenate([ramp, np.ones(sizes[axis]), ramp[::-1]])
        padded *= np.expand_dims(taper, 1 - axis)
    rows, columns = (int(fft.next_fast_len(size, real=True)) for size in padded.shape)
    window = slice(pads[0] - rim, pads[0] + sizes[0] + rim), slice(pads[1] - rim, pads[1] + sizes[1] + rim)
    return padded, (rows, columns), window


def wavenumbers(shape: tuple[int, int], cell: float) -> tuple[FloatArray, ...]:
    """Those of a half spectrum, east and north in rad/m; then the same for terms that are odd in them.

    The shortest wave has no sign, so it takes no part in odd terms.
    """
    kx = 2 * np.pi * fft.rfftfreq(shape[1], cell)[None, :]
    ky = -2 * np.pi * fft.fftfreq(shape[0], cell)[:, None]
    return kx, ky, *(np.where(np.isclose(np.abs(k) * cell, np.pi), 0, k) for k in (kx, ky))
