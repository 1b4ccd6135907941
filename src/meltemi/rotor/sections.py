"""A blade's airfoils, blended along its span."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from meltemi.core.arrays import FloatArray, IntArray, floats
from meltemi.rotor.airfoil import Airfoil, Polar
from meltemi.rotor.rotor import Rotor
from meltemi.rotor.shape import resample_shape
from meltemi.rotor.viterna import LONGEST_ASPECT_RATIO, extend_airfoil

_BINS = 1440


@dataclass(frozen=True, eq=False)
class SectionTables:
    """Every node's lift and drag on one grid, which holds each row of each polar, so that nothing is smoothed.

    Attributes
    ----------
    angles : radians.
    bins : for each equal part of the circle, the last of `angles` at or before its start.
    values : by (node, Reynolds number, angle, column). The columns are lift and drag at an aspect ratio of 1, and
        what each unit more adds to them; so blades of any planform share the tables.
    lifting : each node's share of airfoils that have lift, and `zero_lift` their zero-lift angle in radians.
    """

    angles: FloatArray
    bins: IntArray
    log_reynolds: FloatArray
    values: FloatArray
    lifting: FloatArray
    zero_lift: FloatArray

    @classmethod
    def of(cls, rotor: Rotor, radius: FloatArray) -> SectionTables:
        """The tables at radii of a rotor."""
        shares = rotor.airfoil_shares(radius)
        short, long = ([extend_airfoil(airfoil, ratio) for airfoil in shares] for ratio in (1, LONGEST_ASPECT_RATIO))
        alpha, numbers = _grid(short)
        low, high = (
            floats([[airfoil.coefficients(alpha, number) for number in numbers] for airfoil in airfoils])
            for airfoils in (short, long)
        )
        columns = np.concatenate([low, (high - low) / (LONGEST_ASPECT_RATIO - 1)], axis=2).swapaxes(2, 3)
        weights = np.column_stack(list(shares.values()))
        zero_lift = np.array([airfoil.polars[-1].zero_lift_angle for airfoil in short], dtype=float)
        lifting = weights @ np.isfinite(zero_lift)
        return cls(
            np.radians(alpha),
            np.searchsorted(alpha, np.linspace(-180, 180, _BINS, endpoint=False), side="right") - 1,
            np.log(floats([number or 1 for number in numbers])),
            np.ascontiguousarray(np.tensordot(weights, columns, 1)),
            lifting,
            np.radians(weights @ np.nan_to_num(zero_lift) / np.maximum(lifting, 1e-12)),
        )


def airfoil_at(rotor: Rotor, radius: float, aspect_ratio: float) -> Airfoil:
    """The section at a radius: one of the rotor's own airfoils, or the blend of two over the full circle."""
    return blend({airfoil: float(share) for airfoil, share in rotor.airfoil_shares(radius).items()}, aspect_ratio)


def blend(shares: dict[Airfoil, float], aspect_ratio: float) -> Airfoil:
    """Airfoils mixed in shares that sum to 1. One alone is returned as it is."""
    shares = {airfoil: share for airfoil, share in shares.items() if share > 1e-9}
    if len(shares) == 1:
        return next(iter(shares))
    whole = {extend_airfoil(airfoil, aspect_ratio): share for airfoil, share in shares.items()}
    alpha, numbers = _grid(whole)
    polars = []
    for number in numbers:
        lift, drag = floats([floats(one.coefficients(alpha, number)) * share for one, share in whole.items()]).sum(0)
        polars.append(Polar(alpha, lift, drag, reynolds=number))
    outlines = [share * resample_shape(one.shape) for one, share in shares.items() if one.shape is not None]
    return Airfoil(
        " + ".join(f"{share:.0%} {airfoil.name}" for airfoil, share in shares.items()),
        tuple(polars),
        floats(outlines).sum(0) if len(outlines) == len(shares) else None,
        tuple(dict.fromkeys(text for airfoil in shares for text in airfoil.warnings)),
    )


def _grid(airfoils: Iterable[Airfoil]) -> tuple[FloatArray, list[float | None]]:
    """Every angle of any polar, and every Reynolds number that lift and drag depend on."""
    groups = [airfoil.polars for airfoil in airfoils]
    alpha = np.unique(np.concatenate([polar.alpha for group in groups for polar in group]).round(9))
    numbers = {polar.reynolds for group in groups if len(group) > 1 for polar in group if polar.reynolds}
    return alpha, [*sorted(numbers)] if numbers else [None]
