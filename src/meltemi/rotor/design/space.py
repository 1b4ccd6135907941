"""The blades that a search may choose from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import BSpline

from meltemi.core.arrays import FloatArray, floats
from meltemi.core.errors import InputError
from meltemi.rotor.design.goal import DesignLimits
from meltemi.rotor.rotor import Rotor

_SPLINE_STATIONS = 41
_MOST_STATIONS = 50


def interpolation_matrix(at: FloatArray, known: FloatArray) -> FloatArray:
    """The matrix that values at `known` are multiplied by to interpolate them linearly."""
    return floats([np.interp(at, known, row) for row in np.eye(known.size)])


@dataclass(frozen=True, eq=False)
class Space:
    """Blades as genes from 0 to 1: chord and twist in turn, at each design station or control point.

    Attributes
    ----------
    template : the old blade on the new one's stations.
    low, high : the chord and twist of genes of 0 and 1.
    basis, kept : chord and twist on the template are ``values @ basis + kept``; `kept` is what stays of the old.
    start : the genes nearest to the old blade.
    shape_matrix, shape_offset : ``genes @ shape_matrix + shape_offset`` is at least 0 where the shape is allowed.
    taper_start : the design station from which chord and twist must fall.
    """

    template: Rotor
    low: FloatArray
    high: FloatArray
    basis: FloatArray
    kept: FloatArray
    start: FloatArray
    shape_matrix: FloatArray
    shape_offset: FloatArray
    taper_start: int

    @classmethod
    def of(cls, rotor: Rotor, stations: int | Sequence[float], spline: bool, limits: DesignLimits) -> Space:
        """The space round a rotor; see `design_blade`."""
        places = _design_radii(rotor, stations)
        if spline and places.size < 4:
            raise InputError("a spline needs four or more stations. Give more, or use straight lines.")
        free = _towards_tip(places[0], places[-1], _SPLINE_STATIONS) if spline else places
        gap = 1e-3 * rotor.tip_radius
        inner, outer = rotor.radius[rotor.radius < free[0] - gap], rotor.radius[rotor.radius > free[-1] + gap]
        radius = np.concatenate([inner, free, outer])
        old = floats([np.interp(radius, rotor.radius, part) for part in (rotor.chord, rotor.twist)])
        changed = (radius >= free[0]) & (radius <= free[-1])
        basis = np.zeros((places.size, radius.size))
        basis[:, changed] = _spline_basis(places, free) if spline else np.eye(places.size)
        # Control points act at these radii, and the curve is no steeper than the line through them.
        acting = floats(np.linalg.lstsq(basis[:, changed].T, free)[0]) if spline else places

        low, high = _bounds(rotor, limits)
        values = floats([np.interp(acting, rotor.radius, part) for part in (rotor.chord, rotor.twist)])
        start = np.clip((values.T - low) / (high - low), 0, 1).ravel()
        template = replace(rotor, radius=radius, chord=old[0], twist=old[1])
        taper_start = max(int(np.sum(acting <= limits.taper_from * rotor.tip_radius * (1 + 1e-9))) - 1, 0)
        shape = _shape_limits(acting, high - low, limits, taper_start)
        # The parts that are kept turn with the design station next to them, so that the twist has no step.
        turning, kept = basis.copy(), old * ~changed
        for end, part in ((0, radius < free[0]), (-1, radius > free[-1])):
            turning[end, part] = 1
            kept[1, part] -= old[1, changed][end]
        return cls(template, low, high, np.stack([basis, turning]), kept[:, None], start, *shape, taper_start)

    def values(self, genes: FloatArray) -> FloatArray:
        """Chord and twist at the design stations, by (quantity, blade, station), from rows of genes."""
        return floats((self.low + (self.high - self.low) * genes.reshape(len(genes), -1, 2)).transpose(2, 0, 1))

    def tapered(self, genes: FloatArray) -> FloatArray:
        """Rows of genes with those that must fall outwards sorted so. Few random blades taper by chance."""
        pairs = genes.reshape(len(genes), -1, 2).copy()
        pairs[:, self.taper_start :][:, ::-1].sort(axis=1)
        return pairs.reshape(genes.shape)

    def rotor(self, genes: FloatArray) -> Rotor:
        """The rotor of one row of genes."""
        chord, twist = (self.values(genes[None]) @ self.basis + self.kept)[:, 0]
        return replace(self.template, chord=chord, twist=np.clip(twist, -90, 90))


def _towards_tip(first: float, last: float, count: int) -> FloatArray:
    """Radii that close up towards the tip, where the best chord changes fastest."""
    radius = first + (last - first) * np.sin(np.linspace(0, 1.4, count)) / np.sin(1.4)
    return floats(np.append(radius[:-1], last))


def _design_radii(rotor: Rotor, stations: int | Sequence[float]) -> FloatArray:
    count = stations if isinstance(stations, int) else len(stations)
    if not 2 <= count <= _MOST_STATIONS:
        raise InputError(f"a design needs from 2 to {_MOST_STATIONS} stations, not {count}.")
    if isinstance(stations, int):
        widest = rotor.radius[np.argmax(rotor.chord)]
        return _towards_tip(widest if widest < rotor.tip_radius / 2 else rotor.radius[0], rotor.radius[-1], count)
    radius = floats(stations) * rotor.tip_radius
    if not (np.all(np.diff(radius) > 0) and rotor.hub_radius <= radius[0] and radius[-1] <= rotor.tip_radius):
        raise InputError(
            "the design stations must be rising fractions of the tip radius, from the hub at "
            f"{rotor.hub_radius / rotor.tip_radius:.3g} to 1."
        )
    return radius


def _spline_basis(places: FloatArray, at: FloatArray) -> FloatArray:
    """A clamped cubic B-spline with a control point near each of `places`. It stays within its points' range."""
    inner = np.convolve(places[1:-1], np.ones(3) / 3, "valid") if places.size > 4 else places[:0]
    knots = np.concatenate([places[:1].repeat(4), inner, places[-1:].repeat(4)])
    return floats(BSpline.design_matrix(at, knots, 3).toarray().T)


def _bounds(rotor: Rotor, limits: DesignLimits) -> tuple[FloatArray, FloatArray]:
    given = np.array([limits.min_chord, limits.min_twist, limits.max_chord, limits.max_twist], dtype=float)
    usual = rotor.chord.min(), max(rotor.twist.min() - 10, -90), rotor.chord.max(), min(rotor.twist.max() + 10, 90)
    low, high = np.where(np.isnan(given), usual, given).reshape(2, 2)
    for name, least, most in zip(("chord", "twist"), low, high, strict=True):
        if least >= most:
            raise InputError(f"the {name} may run from {least:g} to {most:g}, which leaves no choice. Set both limits.")
    if high[0] > rotor.tip_radius:
        raise InputError(f"the largest chord, {high[0]:g} m, is more than the tip radius. Give it in metres.")
    return low, high


def _shape_limits(
    radius: FloatArray, ranges: FloatArray, limits: DesignLimits, first: int
) -> tuple[FloatArray, FloatArray]:
    columns, offsets = [np.zeros((2 * radius.size, 0))], [np.zeros(0)]
    for part, slope in enumerate((limits.chord_slope, limits.twist_slope)):
        rise = np.diff(np.eye(2 * radius.size)[:, part::2], axis=1)
        tapering = np.arange(radius.size - 1) >= first
        columns.append(-rise[:, tapering])
        offsets.append(np.zeros(tapering.sum()))
        if slope is not None:
            allowed = slope * np.diff(radius) / ranges[part]
            columns += [rise, -rise[:, ~tapering]]
            offsets += [allowed, allowed[~tapering]]
    return np.hstack(columns), np.concatenate(offsets)
