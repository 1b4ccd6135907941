"""The cups at each height as one speed, and the vanes as one direction."""

from collections.abc import Sequence

import numpy as np

from meltemi.core.arrays import FloatArray, IntArray
from meltemi.core.sectors import mean_angle, sector_index
from meltemi.measurements.channel import Channel
from meltemi.measurements.record import Record

SAME_HEIGHT = 1.0
"""Metres by which the sensors of one level may differ."""


def speed_levels(record: Record) -> dict[float, list[Channel]]:
    """The anemometers by height, highest first. Those of unknown height are left out."""
    levels: dict[float, list[Channel]] = {}
    for cup in sorted(record.means("speed"), key=lambda one: -(one.height or 0)):
        if cup.height:
            level = next((height for height in levels if height - cup.height <= SAME_HEIGHT), cup.height)
            levels.setdefault(level, []).append(cup)
    return levels


def is_sparse(record: Record, channel: Channel, peers: Sequence[Channel], share: float = 0.9) -> bool:
    """Whether a channel has under `share` as many values as the fullest of its peers."""
    return bool(record.data[channel.name].count() < share * max(record.data[one.name].count() for one in peers))


def agreeing_cups(record: Record, cups: list[Channel]) -> list[Channel]:
    """The main cup of a level, and then those within 10% of it. It is the fullest, unless that one reads far lower."""

    def excess(cup: Channel, main: Channel) -> float:
        difference = record.values(cup) - record.values(main)
        return float(np.nansum(difference) / max(record.values(main)[~np.isnan(difference)].sum(), 1e-9))

    main = min(cups, key=lambda one: is_sparse(record, one, cups, 0.99))
    # A failing cup reads low, not high.
    main = next((one for one in cups if excess(one, main) > 0.1 and not is_sparse(record, one, cups, 0.5)), main)
    return [main, *(one for one in cups if one is not main and abs(excess(one, main)) <= 0.1)]


def join_speeds(columns: list[FloatArray]) -> FloatArray:
    """At each time, the mean of the columns that have a value."""
    count = np.sum(np.isfinite(columns), axis=0)
    return np.asarray(np.nansum(columns, axis=0) / np.where(count > 0, count, np.nan))


def join_directions(record: Record, height: float | None) -> tuple[FloatArray, list[Channel]]:
    """The nearest vane's direction, and the vanes used. Its gaps take the next vane's, less their mean difference."""
    vanes = sorted(record.means("direction"), key=lambda one: abs((one.height or 0) - (height or 1000)))
    joined, used = np.full(len(record.data), np.nan), list[Channel]()
    for vane in vanes:
        values = record.values(vane)
        gaps = np.isnan(joined) & ~np.isnan(values)
        if gaps.any():
            joined[gaps] = (values[gaps] + mean_angle(joined - values)) % 360 if used else values[gaps]
            used.append(vane)
    return joined, used


def sector_or_none(direction: FloatArray, count: int) -> IntArray:
    """Each direction's sector, or -1 where it is missing."""
    return np.where(np.isnan(direction), -1, sector_index(np.nan_to_num(direction), count))
