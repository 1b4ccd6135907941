"""From energy after wakes to the yield that a lender reads: losses, uncertainty, P50 and P90."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator
from scipy.special import ndtri

from meltemi.climate.wind_climate import WindClimate
from meltemi.core.arrays import require_between, require_positive
from meltemi.core.errors import InputError
from meltemi.farm.energy import Climate, Yield, annual_energy, bin_probability, speed_bins
from meltemi.farm.farm import Farm, Stop
from meltemi.farm.wind_table import WindTable

INTERANNUAL = 0.06
WAKES, NEIGHBOURS, STOPS, YAW = "wakes", "neighbours", "sector_stops", "yaw_misalignment"
_LEVELS, _YEARS = (50, 75, 90, 99), (1, 10, 20)
# Exceedance levels lie below the mean, so the sensitivity is measured on that side.
_SLOWER = 0.95
# Below this share of the P50 the normal distribution fails, since energy falls ever more slowly as the wind does.
_LOWEST_NORMAL = 0.6
_SPEED_FACTORS = 0.4, 0.55, 0.7, 0.85
_BECALMED = 0.2


@dataclass(frozen=True, eq=False)
class NetYield:
    """A farm's yearly energy at the meter, as a normal distribution. Uncertainties are independent standard deviations.

    Parameters
    ----------
    losses : fractions by name, each of what the ones before it leave.
    speed_uncertainty, energy_uncertainty : fractions of the mean wind speed, and of the energy, by name.
    sensitivity : the relative change of energy for a relative change of wind speed.
    interannual : the standard deviation of one year's mean speed, as a fraction.
    energy : the farm's. With it, a level below 60 % of the P50 is no lower than what the farm gives in a wind that is
        slower by the level's shortfall over the sensitivity.

    Examples
    --------
    >>> net = NetYield(100, {"wakes": 0.1}, {}, {"all": 0.1}, sensitivity=2, interannual=0)
    >>> net.p50_gwh, round(net.exceeded(0.9), 2)
    (90.0, 78.47)
    """

    gross_gwh: float
    losses: Mapping[str, float]
    speed_uncertainty: Mapping[str, float]
    energy_uncertainty: Mapping[str, float]
    sensitivity: float
    interannual: float = INTERANNUAL
    energy: Yield | None = None

    def __post_init__(self) -> None:
        require_between(-1, 1, **{f"the loss {name}": value for name, value in self.losses.items()})
        for terms in (self.speed_uncertainty, self.energy_uncertainty, {"of a year": self.interannual}):
            require_between(0, 1, **{f"the uncertainty {name}": value for name, value in terms.items()})

    @property
    def p50_gwh(self) -> float:
        """The mean yearly energy after every loss."""
        return self.gross_gwh * float(np.prod([1 - loss for loss in self.losses.values()]))

    @property
    def other_loss(self) -> float:
        """All losses but wakes, as one fraction."""
        return 1 - float(np.prod([1 - loss for name, loss in self.losses.items() if name not in (WAKES, NEIGHBOURS)]))

    @property
    def warnings(self) -> tuple[str, ...]:
        """What a user of these figures should be told."""
        if self.exceeded(0.9) >= _LOWEST_NORMAL * self.p50_gwh:
            return ()
        terms = self.uncertainty_table().set_index("name")["energy"].drop("interannual")
        cause = f", most of all from the {str(terms.idxmax()).replace('_', ' ')} term" if terms.any() else ""
        return (
            f"The yield is uncertain by {self.uncertainty():.0%}{cause}. That is too much for a normal distribution, "
            "so the P90, and any cash flow at it, is only a rough guide. The table of uncertainties shows what to "
            "measure.",
        )

    def uncertainty(self, years: float = 20) -> float:
        """The standard deviation of the mean energy of some years, over the P50."""
        require_positive(years=years)
        speed = sum(value**2 for value in self.speed_uncertainty.values()) + self.interannual**2 / years
        return float(np.sqrt(self.sensitivity**2 * speed + sum(v**2 for v in self.energy_uncertainty.values())))

    def exceeded(self, probability: float, years: float = 20) -> float:
        """The yearly energy in GWh that the mean of some years exceeds with a probability: 0.9 gives the P90."""
        require_between(1e-6, 1 - 1e-6, probability=probability)
        shortfall = float(ndtri(probability)) * self.uncertainty(years)
        share = max(1 - shortfall, 0.0)
        if share < _LOWEST_NORMAL and self.energy and self.sensitivity > 0:
            slower = float(self._in_slower_wind(max(1 - shortfall / self.sensitivity, _BECALMED)))
            share = max(share, min(slower, _LOWEST_NORMAL))
        return self.p50_gwh * share

    @cached_property
    def _in_slower_wind(self) -> PchipInterpolator:
        """The share of the energy that is left, against a factor on the speeds."""
        assert self.energy is not None
        shares = [_net(self.energy, self.energy.farm, factor) / self.energy.net_gwh for factor in _SPEED_FACTORS]
        return PchipInterpolator([_BECALMED, *_SPEED_FACTORS, 1], [0, *shares, 1])

    def loss_table(self) -> pd.DataFrame:
        """A row for each loss, with what it takes and what it leaves."""
        loss = np.array(list(self.losses.values()), dtype=float)
        left = self.gross_gwh * np.cumprod(np.append(1, 1 - loss))
        lost = left[:-1] - left[1:]
        return pd.DataFrame({"name": list(self.losses), "loss": loss, "lost_gwh": lost, "left_gwh": left[1:]})

    def uncertainty_table(self) -> pd.DataFrame:
        """A row for each uncertainty, as a share of the speed where it is one, and of the energy."""
        speeds = {**self.speed_uncertainty, "interannual": self.interannual}
        rows = [(name, value, value * abs(self.sensitivity)) for name, value in speeds.items()]
        rows += [(name, np.nan, value) for name, value in self.energy_uncertainty.items()]
        return pd.DataFrame(rows, columns=["name", "speed", "energy"])

    def to_frame(self) -> pd.DataFrame:
        """P50, P75, P90 and P99, with a row each for 1, 10 and 20 years."""
        return pd.DataFrame(
            {"years": years, "uncertainty": self.uncertainty(years)}
            | {f"p{level}_gwh": self.exceeded(level / 100, years) for level in _LEVELS}
            for years in _YEARS
        )


def net_yield(
    energy: Yield,
    *,
    losses: Mapping[str, float] | None = None,
    yaw_misalignment: float = 0.0,
    stops: Sequence[Stop] = (),
    speed_uncertainty: Mapping[str, float] | None = None,
    energy_uncertainty: Mapping[str, float] | None = None,
    interannual: float = INTERANNUAL,
) -> NetYield:
    """Part the losses in `energy` into own wakes, neighbours and stops, add others, and find the speed sensitivity.

    Parameters
    ----------
    losses : fractions by name, such as ``{"availability": 0.03}``.
    yaw_misalignment : degrees.
    stops : sector management, beyond any that the farm has.
    """
    require_between(0, 45, yaw_misalignment=yaw_misalignment)
    if taken := {WAKES, NEIGHBOURS, STOPS, YAW} & set(losses or ()):
        raise InputError(f'the loss "{taken.pop()}" is computed. Give yours another name.')

    net, farm = partial(_net, energy), energy.farm
    running = net(replace(farm, stops=())) if farm.stops else energy.net_gwh
    alone = net(replace(farm, stops=(), neighbours=())) if farm.neighbours else running
    computed = {WAKES: _loss(alone, energy.gross_gwh)}
    if farm.neighbours:
        computed[NEIGHBOURS] = _loss(running, alone)
    if farm.stops or stops:
        computed[STOPS] = _loss(net(replace(farm, stops=(*farm.stops, *stops))), running)
    if yaw_misalignment:
        computed[YAW] = _yaw_loss(energy, yaw_misalignment)
    sensitivity = _loss(net(farm, _SLOWER), energy.net_gwh) / (1 - _SLOWER)
    return NetYield(
        energy.gross_gwh, computed | dict(losses or {}), speed_uncertainty or {}, energy_uncertainty or {},
        sensitivity, interannual, energy,
    )  # fmt: skip


def _net(energy: Yield, farm: Farm, speed_factor: float = 1.0) -> float:
    return annual_energy(
        farm, _scaled(energy.given_climate, speed_factor), wake=energy.wake, air_density=energy.air_density,
        speed_step=energy.speed_step, turbulence=energy.turbulence, turn=energy.turn,
    ).net_gwh  # fmt: skip


def _scaled(climate: Climate, factor: float) -> Climate:
    if isinstance(climate, WindClimate):
        return replace(climate, a=climate.a * factor)
    if isinstance(climate, WindTable):
        return replace(climate, speed=climate.speed * factor)
    return replace(climate, edges=climate.edges * factor, bin_mean=None, bin_mean_cube=None)


def _yaw_loss(energy: Yield, degrees: float) -> float:
    """The rotor works on the wind along its axis: the cube of the cosine below rated power, and nothing above."""
    climate, step, kept, whole = energy.climate, 0.25, 0.0, 0.0
    for index, (turbine, density) in enumerate(zip(energy.farm.turbines, energy.air_density, strict=True)):
        curve = turbine.curve(float(density))
        speeds = speed_bins(curve.speed[0], curve.speed[-1], step)
        share = climate.frequency[index] @ np.broadcast_to(
            bin_probability(speeds, step, climate.a[index], climate.k[index]), (climate.sectors, speeds.size)
        )
        kept += share @ curve.power_at(speeds * np.cos(np.radians(degrees)))
        whole += share @ curve.power_at(speeds)
    return _loss(kept, whole)


def _loss(after: float, before: float) -> float:
    return float(1 - after / before) if before > 0 else 0.0
