"""Fitting the search's model to a wake model, a turbine and a wind resource."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator
from scipy.ndimage import distance_transform_edt

from meltemi.climate.wind_climate import WindClimate
from meltemi.core.arrays import FloatArray, IntArray, floats
from meltemi.core.errors import InputError
from meltemi.core.sectors import sector_index
from meltemi.farm.energy import Climate, bin_probability, speed_bins
from meltemi.farm.farm import Farm
from meltemi.farm.layout.objective import LOSS_STEP, PROFILE_STEP, Surrogate
from meltemi.farm.layout.region import BuildArea
from meltemi.farm.solver import Solver
from meltemi.farm.wakes import WakeModel
from meltemi.farm.wind_table import WindTable
from meltemi.terrain.points import Points

Resource = Climate | Callable[[Points], WindClimate]
Density = float | Callable[[Points], ArrayLike] | None

_DIRECTIONS = 120
_REACH = 4.5
_TYPICAL_DEFICIT = 0.1
_FINEST_CELL, _MOST_NODES, _MOST_CELLS_A_SIDE = 0.25, 12_000, 500


def fit_surrogate(
    farm: Farm,
    resource: Resource,
    region: BuildArea,
    wake: WakeModel | None,
    density: Density,
    turbulence: float | None,
) -> Surrogate:
    """The model of a farm of the commonest turbine, at the median hub height. A turbine without wakes gives about 1."""
    height = float(np.median(farm.points.height))
    nodes, like, corner, cell = _nodes(region, height, callable(resource) or callable(density))
    densities = floats(density(nodes) if callable(density) else density or farm.turbine.curve().air_density)
    thin, usual, dense = (farm.turbine.curve(float(pick(densities))) for pick in (np.min, np.mean, np.max))
    blend = np.reshape((densities - thin.air_density) / max(dense.air_density - thin.air_density, 1e-9), (-1, 1))
    climate = resource(nodes) if callable(resource) else resource
    speeds, probability, directions, sector = _flow_cases(climate, usual.speed[0], usual.speed[-1])

    def energy(at: FloatArray) -> FloatArray:
        low, high = probability @ thin.power_at(at), probability @ dense.power_at(at)
        return floats(np.broadcast_to(low + blend * (high - low), (len(nodes), low.shape[1])))

    gross = energy(speeds)
    scale = float(gross[:, sector].sum(axis=1).mean())
    if not scale > 0:
        raise InputError("the turbine gives no energy inside the boundary. Check the wind climate and the power curve.")
    lone = Farm(Points(0, 0, max(height, farm.turbine.diameter / 2)), farm.turbine)
    solver = Solver.of(lone, wake, usual.air_density, turbulence)
    # One profile serves all speeds, scaled by the depth of the wake at each. It is that of the speed that loses most.
    depth = _deficits(solver, floats([6.0]), floats([0.0]), speeds)[0]
    mean = probability.mean(axis=0)
    main = np.argmax(mean.sum(axis=0) * (usual.power_at(speeds) - usual.power_at(speeds * (1 - depth))) + 1e-9 * depth)
    strength = depth / max(depth[main], 1e-9)
    deficits = np.arange(0, 1 + 1.5 * LOSS_STEP, LOSS_STEP)
    loss = mean @ (usual.power_at(speeds) - usual.power_at(speeds * (1 - np.outer(deficits, strength)))).T
    typical = gross - energy(speeds * (1 - _TYPICAL_DEFICIT * strength))
    factor = np.divide(typical, typical.mean(axis=0), out=np.ones(typical.shape), where=typical.mean(axis=0) > 0)

    # Added turbulence makes wakes that overlap add more nearly as squares than in a line.
    squares = wake is None or wake.superposition != "linear" or wake.added_turbulence != "none"
    blur = 0.0 if isinstance(climate, WindTable) else 0.4 * 360 / directions.size
    blur = np.radians(max(blur, wake.direction_sigma if wake else 0.0))
    span = np.ptp(np.vstack([np.reshape(region.shape.bounds, (2, 2)), region.fixed]), axis=0)
    profile = _profile(solver, speeds[main], min(float(np.hypot(*span)) + 5, 2000.0), blur, 2 if squares else 1)
    bearings = np.radians(directions + farm.north)
    return Surrogate(
        np.column_stack([-np.sin(bearings), -np.cos(bearings)]), float(bearings[0] % (2 * np.pi)), sector, profile,
        squares, loss / scale, np.stack([gross / scale, factor], axis=-1)[like], *corner, cell,
    )  # fmt: skip


def _nodes(region: BuildArea, height: float, varies: bool) -> tuple[Points, IntArray, tuple[float, float], float]:
    """The nodes of a grid that lie in or by the boundary; for every node, the nearest of them; its corner and cell."""
    west, south, east, north = region.shape.bounds
    extent = max(east - west, north - south)
    if not varies:
        return Points(region.origin[0], region.origin[1], height), np.zeros((2, 2), np.intp), (west, south), extent
    cell = float(max(_FINEST_CELL, np.sqrt(region.shape.area / _MOST_NODES), extent / _MOST_CELLS_A_SIDE))
    x, y = np.meshgrid(np.arange(west - cell, east + 2 * cell, cell), np.arange(south - cell, north + 2 * cell, cell))
    found = region.outside(np.column_stack([x.ravel(), y.ravel()]))
    near = (found[:, 0] < 1.5 * cell).reshape(x.shape)
    rows, columns = distance_transform_edt(~near, return_distances=False, return_indices=True)
    number = (np.cumsum(near) - 1).reshape(x.shape)
    # A node just outside takes the wind on the boundary, where there is sure to be one.
    inside = region.metres(found[near.ravel(), 1:])
    points = Points(inside[:, 0], inside[:, 1], height)
    return points, number[rows, columns], (west - cell, south - cell), cell


def _flow_cases(climate: Climate, cut_in: float, cut_out: float) -> tuple[FloatArray, FloatArray, FloatArray, IntArray]:
    """Speeds; the probability of one direction by (node, sector, speed); directions; and the sector of each."""
    if isinstance(climate, WindTable):
        probability = climate.probability
        if len(probability) % 2:
            probability = np.stack([probability, 0 * probability], axis=1).reshape(-1, climate.speed.size)
        directions = replace(climate, probability=probability).directions
        return climate.speed, probability[None], directions, np.arange(directions.size)
    fitted = climate if isinstance(climate, WindClimate) else climate.fit()
    count = 2 * fitted.sectors * max(round(_DIRECTIONS / 2 / fitted.sectors), 1)
    directions = floats(fitted.offset - 180 / fitted.sectors + (np.arange(count) + 0.5) * 360 / count)
    speeds = speed_bins(cut_in, cut_out, 0.5)
    frequency, a, k = (part.reshape(-1, fitted.sectors) for part in (fitted.frequency, fitted.a, fitted.k))
    probability = np.nan_to_num(frequency[..., None] * bin_probability(speeds, 0.5, a, k)) * fitted.sectors / count
    return speeds, probability, directions, sector_index(directions, fitted.sectors, fitted.offset)


def _deficits(solver: Solver, down: FloatArray, side: FloatArray, speeds: FloatArray) -> FloatArray:
    """A lone turbine's deficit at hub height, by (place, speed), at places given in diameters."""
    diameter = solver.farm.turbine.diameter
    probes = solver.with_probes(Points(down * diameter, side * diameter, solver.farm.points.height[0]))
    waked = probes.state(floats([270.0]), speeds[None])[1, 0, 1:]
    return floats((speeds - waked) / np.maximum(speeds, 1e-9))


def _profile(solver: Solver, speed: float, farthest: float, blur: float, power: int) -> FloatArray:
    """The Gaussian with the area and the width of the solver's own wake, widened by the rotor and `blur` radians."""
    down = np.geomspace(0.5, farthest, 70)
    side = np.outer(3 + 0.6 * down, np.linspace(0, 1, 160))
    deficit = _deficits(solver, np.repeat(down, 160), side.ravel(), floats([speed])).reshape(side.shape)
    area = floats(2 * np.trapezoid(deficit, side))
    variance = np.where(area > 0, 2 * np.trapezoid(deficit * side**2, side) / np.maximum(area, 1e-30), 1e-2)
    if solver.wake and solver.wake.rotor_average == "disc":
        area, variance = area * np.sqrt(variance / (variance + 1 / 16)), variance + 1 / 16
    variance = variance + (blur * down) ** 2
    distance = np.arange(0, farthest, PROFILE_STEP).clip(0.5)
    depth, sigma = PchipInterpolator(down, [area / np.sqrt(2 * np.pi * variance), np.sqrt(variance)], axis=1)(distance)
    half_angle = np.arcsin(np.minimum(_REACH * sigma / distance, 1)) + 0.005
    return np.column_stack([depth**power, power / (2 * sigma**2), half_angle])
