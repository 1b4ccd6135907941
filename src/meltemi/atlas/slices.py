"""Narrow slices of direction, which carry a climate between a site and the geostrophic wind.

Each sector is cut into slices. A slice has its own speed factor and roughness, interpolated smoothly between the
directions the flow was solved for, and covers its own arc of geostrophic directions. Going up and coming down use
the same arcs, so a mast gets its own climate back with no smearing between sectors.
"""

from dataclasses import dataclass

import numpy as np

from meltemi.core.arrays import FloatArray, IntArray, floats, kernel
from meltemi.core.errors import InputError
from meltemi.core.sectors import signed_angle
from meltemi.core.units import KAPPA
from meltemi.flow.field import FlowField

WIDEST_TURN = 45.0
_SLICE_WIDTH = 6.0
_LADDER_START, _LADDER_STEP = float(np.log(1e-4)), 0.125
ROUGHNESS_LADDER = floats(np.exp(_LADDER_START + _LADDER_STEP * np.arange(90)))
"""The roughness lengths at which the drag law is tabulated."""


@dataclass(frozen=True, eq=False)
class Slices:
    """The slices of some points. Arrays have a row for each point.

    Attributes
    ----------
    edges : geostrophic directions that bound the slices, degrees; they never fall, and span 360.
    gain : local speed over the upstream friction velocity.
    log_roughness : logarithm of the upstream roughness length.
    sector_log_roughness, sector_land : that logarithm, and the land fraction, of each whole sector.
    """

    edges: FloatArray
    gain: FloatArray
    log_roughness: FloatArray
    sector_log_roughness: FloatArray
    sector_land: FloatArray

    @classmethod
    def of(cls, field: FlowField, rows: slice | IntArray, sectors: int, offset: float, veer: FloatArray) -> "Slices":
        """Slice `sectors` at some rows of a flow field. `veer` is the drag law's angle on `ROUGHNESS_LADDER`."""
        count = field.directions.size
        spacing = signed_angle(np.diff(field.directions) - 360 / count)
        if count < 4 or np.any(np.abs(spacing) > 1e-6):
            raise InputError("an atlas needs the flow for four or more directions, evenly spaced round the compass.")
        per_sector = int(np.ceil(360 / sectors / _SLICE_WIDTH))
        points = field.points.height[rows].size
        edges = np.empty((points, sectors * per_sector + 1))
        gain, log_roughness = np.empty((2, points, sectors * per_sector))
        whole = np.zeros((2, points, sectors))
        # The mean direction in a separation bubble means little, and would fold half the compass into one slice.
        turn = field.turn[rows] if field.separated is None else np.clip(field.turn[rows], -WIDEST_TURN, WIDEST_TURN)
        _cut(
            field.speed_factor[rows], turn, np.log(field.upstream_roughness[rows]),
            field.land_fraction[rows], np.log(field.points.height[rows]), float(field.directions[0]),
            offset - 180 / sectors, veer, edges, gain, log_roughness, whole,
        )  # fmt: skip
        return cls(edges, gain, log_roughness, *whole)

    def gather(self, bounds: FloatArray, frequency: FloatArray, first: FloatArray, third: FloatArray) -> FloatArray:
        """Each sector's frequency, and its parts of the mean speed and of the mean cubed speed, from an atlas.

        The atlas has arcs between `bounds`, each with a `frequency` and, on `ROUGHNESS_LADDER`, the mean (`first`)
        and the mean cube (`third`) of the friction velocity.
        """
        out = np.zeros((3, *self.sector_land.shape))
        _gather(self.edges, self.gain, self.log_roughness, bounds, frequency, first, third, out)
        return out


@kernel
def _rung(log_roughness: float, rungs: int) -> tuple[int, float]:
    place = max((log_roughness - _LADDER_START) / _LADDER_STEP, 0.0)
    index = min(int(place), rungs - 2)
    return index, place - index


@kernel
def _cut(
    factor: FloatArray,
    turn: FloatArray,
    roughness: FloatArray,
    land_fraction: FloatArray,
    log_height: FloatArray,
    first_direction: float,
    first_edge: float,
    veer: FloatArray,
    edges: FloatArray,
    gain: FloatArray,
    log_roughness: FloatArray,
    whole: FloatArray,
) -> None:
    count, slices = turn.shape[1], gain.shape[1]
    per_sector = slices // whole.shape[2]
    sector_of = np.arange(slices) // per_sector
    spacing = 360.0 / count
    # Five turns of the compass, so that neighbours need no wrapping and any start lies inside.
    around = np.arange(5 * count) % count
    seen = np.empty(around.size)
    start = (first_edge - first_direction) % 360.0 + 360.0
    for point in range(turn.shape[0]):
        # The direction seen at the point for each solved direction. Where the flow folds back, it stands still.
        seen[0] = turn[point, 0]
        for node in range(1, around.size):
            seen[node] = max(node * spacing + turn[point, around[node]], seen[node - 1])
        node = 1
        for half in range(2 * slices + 1):
            local = start + 360.0 + half * 180.0 / slices
            while seen[node + 1] <= local:
                node += 1
            t = (local - seen[node]) / (seen[node + 1] - seen[node])
            left, right = around[node], around[node + 1]
            length = roughness[point, left] + t * (roughness[point, right] - roughness[point, left])
            if half % 2 == 0:
                index, weight = _rung(length, veer.size)
                angle = first_direction + (node + t) * spacing + veer[index] + weight * (veer[index + 1] - veer[index])
                edges[point, half // 2] = angle if half == 0 else max(angle, edges[point, half // 2 - 1])
            else:
                # A cubic keeps the swing of the speed-up with direction, which straight lines would flatten.
                f0, f1 = factor[point, around[node - 1]], factor[point, left]
                f2, f3 = factor[point, right], factor[point, around[node + 2]]
                cubic = f1 + 0.5 * t * (f2 - f0 + t * (2 * f0 - 5 * f1 + 4 * f2 - f3 + t * (3 * (f1 - f2) + f3 - f0)))
                gain[point, half // 2] = max(cubic, 0.5 * min(f1, f2), 1e-6) * (log_height[point] - length) / KAPPA
                log_roughness[point, half // 2] = length
                land = land_fraction[point, left] + t * (land_fraction[point, right] - land_fraction[point, left])
                whole[0, point, sector_of[half // 2]] += length / per_sector
                whole[1, point, sector_of[half // 2]] += land / per_sector
        end = edges[point, 0] + 360.0
        for index in range(slices):
            edges[point, index] = min(edges[point, index], end)
        edges[point, slices] = end


@kernel
def _gather(
    edges: FloatArray,
    gain: FloatArray,
    log_roughness: FloatArray,
    bounds: FloatArray,
    frequency: FloatArray,
    first: FloatArray,
    third: FloatArray,
    out: FloatArray,
) -> None:
    arcs, slices = frequency.size, gain.shape[1]
    sector_of = np.arange(slices) // (slices // out.shape[2])
    density = frequency / (bounds[1:] - bounds[:-1])
    for point in range(gain.shape[0]):
        shift = 360.0 * np.floor((edges[point, 0] - bounds[0]) / 360.0)
        low = edges[point, 0] - shift
        arc = 0
        while arc < arcs - 1 and bounds[arc + 1] <= low:
            arc += 1
        for piece in range(slices):
            index, weight = _rung(log_roughness[point, piece], first.shape[1])
            time, mean, cube = 0.0, 0.0, 0.0
            while True:
                end = edges[point, piece + 1] - shift
                high = min(end, bounds[arc + 1])
                if high - low > 1e-9:
                    share = density[arc] * (high - low)
                    time += share
                    mean += share * (first[arc, index] + weight * (first[arc, index + 1] - first[arc, index]))
                    cube += share * (third[arc, index] + weight * (third[arc, index + 1] - third[arc, index]))
                low = high
                if not end > bounds[arc + 1]:
                    break
                arc += 1
                if arc == arcs:
                    arc, shift, low = 0, shift + 360.0, bounds[0]
            sector, speed = sector_of[piece], gain[point, piece]
            out[0, point, sector] += time
            out[1, point, sector] += mean * speed
            out[2, point, sector] += cube * speed**3
