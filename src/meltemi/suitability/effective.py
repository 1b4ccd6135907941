"""Frandsen's effective turbulence, and the sectors to stop where wakes make it too high."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from meltemi.climate.weibull import weibull_cdf
from meltemi.climate.wind_climate import WindClimate
from meltemi.core.arrays import BoolArray, FloatArray, floats, require_between, require_positive
from meltemi.core.errors import InputError
from meltemi.core.sectors import sector_index, signed_angle
from meltemi.farm.farm import Farm, Stop
from meltemi.farm.formulas import frandsen_turbulence
from meltemi.suitability.ambient import REPRESENTATIVE, SECTORS, SPEEDS, TurbulenceTable

WAKE_REACH = 10.0
"""Rotor diameters within which a neighbour's wake counts."""

WAKE_WIDTH = 21.6
"""Degrees of wind direction for which a turbine is in one neighbour's wake: 6 % of the circle."""

# The small shift keeps the steps off the edges of wakes at round bearings.
_DIRECTIONS = floats((np.arange(900) + 0.37) * 0.4)
_SECTOR_OF = sector_index(_DIRECTIONS, SECTORS)


@dataclass(frozen=True, eq=False)
class Neighbours:
    """The turbines round one turbine.

    Parameters
    ----------
    directions : the wind direction, in degrees, that puts the turbine straight behind each neighbour.
    distances : in each neighbour's rotor diameters.
    thrust : each neighbour's thrust coefficient at 0, 1, ... 40 m/s.
    stops : the turbine's own stops. While it stands, only the ambient turbulence loads it.
    """

    directions: FloatArray
    distances: FloatArray
    thrust: FloatArray
    stops: tuple[Stop, ...] = ()

    def __post_init__(self) -> None:
        require_positive(distance=self.distances)
        require_between(0, np.inf, thrust_coefficient=self.thrust)
        if np.shape(self.thrust) != (len(self.directions), SPEEDS.size) or len(self.distances) != len(self.directions):
            raise InputError(f"each neighbour needs a direction, a distance and {SPEEDS.size} thrust coefficients.")

    @classmethod
    def in_farm(cls, farm: Farm, air_density: float | None = None) -> list[Neighbours]:
        """Those of each turbine of a farm, other farms' turbines included."""
        farms = (farm, *farm.neighbours)
        x, y = (np.concatenate([getattr(one.points, axis) for one in farms]) for axis in "xy")
        turbines = [turbine for one in farms for turbine in one.turbines]
        curves = {turbine: turbine.curve(air_density).thrust_at(SPEEDS) for turbine in set(turbines)}
        thrust, diameters = floats([curves[one] for one in turbines]), floats([one.diameter for one in turbines])
        found = []
        for index in range(len(farm.points)):
            east, north = x - x[index], y - y[index]
            distances = np.hypot(east, north) / diameters
            near = (distances > 0) & (distances <= WAKE_REACH)
            directions = (np.degrees(np.arctan2(east[near], north[near])) - farm.north) % 360
            stops = tuple(stop for stop in farm.stops if stop.turbine == index)
            found.append(cls(directions, distances[near], thrust[near], stops))
        return found

    def added_intensity(self) -> FloatArray:
        """What the wakes add in quadrature, by (direction, speed). Where they overlap, the strongest counts."""
        added = np.zeros((_DIRECTIONS.size, SPEEDS.size))
        for direction, distance, thrust in zip(self.directions, self.distances, self.thrust, strict=True):
            inside = np.abs(signed_angle(_DIRECTIONS - direction)) < WAKE_WIDTH / 2
            added[inside] = np.maximum(added[inside], frandsen_turbulence(float(distance), floats(thrust)))
        for stop in self.stops:
            added[stop.holds(_DIRECTIONS, SPEEDS)] = 0
        return added


def effective_intensity(
    climate: WindClimate,
    turbulence: TurbulenceTable,
    neighbours: Neighbours | None = None,
    correction: float = 1.0,
    woehler: float = 10.0,
) -> FloatArray:
    """The one intensity, at 0, 1, ... 40 m/s, that does the fatigue damage of all directions together.

    Parameters
    ----------
    climate : in 12 sectors; it gives the share of each direction at each speed.
    correction : the turbulence structure correction, which multiplies the representative ambient intensity.
    """
    return floats(_damage(climate, turbulence, neighbours, correction, woehler).sum(axis=0) ** (1 / woehler))


def propose_stops(
    climate: WindClimate,
    turbulence: TurbulenceTable,
    neighbours: Neighbours,
    limit: FloatArray,
    correction: float = 1.0,
    woehler: float = 10.0,
    turbine: int = 0,
) -> tuple[Stop, ...] | None:
    """Stops that bring the effective intensity to `limit` or below; None if the ambient turbulence alone is over it.

    Wakes are stopped for one at a time, the most damaging first, and each only over the speeds that still fail.

    Parameters
    ----------
    limit : the intensity allowed at 0, 1, ... 40 m/s; infinite where it is not checked.
    turbine : the position in the layout that the stops name.
    """
    allowed = limit**woehler
    ambient = _damage(climate, turbulence, None, correction, woehler)
    if np.any(ambient.sum(axis=0) > allowed):
        return None
    damage, stops = _damage(climate, turbulence, neighbours, correction, woehler), []
    edges = [
        (np.floor(one - WAKE_WIDTH / 2) % 360, np.ceil(one + WAKE_WIDTH / 2) % 360) for one in neighbours.directions
    ]
    while edges and np.any(failing := damage.sum(axis=0) > allowed):
        low, high = SPEEDS[failing][[0, -1]] + [-0.5, 0.5]
        options = [Stop(turbine, float(start), float(end), float(low), float(high)) for start, end in edges]
        masks: list[BoolArray] = [option.holds(_DIRECTIONS, SPEEDS) for option in options]
        relief = np.where(failing, (damage - ambient) / allowed, 0)
        best = int(np.argmax([relief[mask].sum() for mask in masks]))
        damage = np.where(masks[best], ambient, damage)
        stops.append(options[best])
        del edges[best]
    return tuple(stops)


def _damage(
    climate: WindClimate, turbulence: TurbulenceTable, neighbours: Neighbours | None, correction: float, woehler: float
) -> FloatArray:
    """Each direction's probability at each speed, times its intensity to the Woehler exponent."""
    intensity = correction * turbulence.by_sector_and_speed(REPRESENTATIVE)[_SECTOR_OF]
    if neighbours is not None:
        intensity = np.hypot(intensity, neighbours.added_intensity())
    edges = np.append(SPEEDS, SPEEDS[-1] + 1) - 0.5
    in_bin = np.diff(weibull_cdf(edges, climate.a[:, None], climate.k[:, None]))
    # Speeds too rare to have a rose of their own take the rose of all speeds.
    time = (climate.frequency[:, None] * (in_bin + 1e-14))[_SECTOR_OF]
    return floats(time / time.sum(axis=0) * intensity**woehler)
