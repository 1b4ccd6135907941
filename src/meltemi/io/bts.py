"""TurbSim's full-field binary files (.bts): a header, then 16-bit velocities for each step."""

import struct
from typing import BinaryIO

import numpy as np

from meltemi.core.arrays import floats
from meltemi.core.errors import InputError, located
from meltemi.core.files import PathLike, atomic_path, require_file
from meltemi.core.memory import require_memory
from meltemi.core.tasks import chunks
from meltemi.turbulence.field import WindField

_HEADER = struct.Struct("<h4i12fi")
_PLAIN, _PERIODIC = 7, 8
_VALUES_PER_WRITE = 2**20
_LONGEST_DESCRIPTION = 200
_FASTEST = 1e30
"""m/s. A header that can scale a value beyond this would overflow single precision."""


def read_bts(path: PathLike) -> WindField:
    """Read a TurbSim full-field file, with its tower points."""
    file = require_file(path)
    with located(file), file.open("rb") as stream:
        return _read(stream, file.stat().st_size)


def _read(stream: BinaryIO, size: int) -> WindField:
    header = stream.read(_HEADER.size)
    kind, nz, ny, towers, steps, *numbers, letters = _HEADER.unpack(header.ljust(_HEADER.size, b"\0"))
    if size < _HEADER.size or kind not in (_PLAIN, _PERIODIC):
        raise InputError("this is not a TurbSim full-field file. Name the .bts file that TurbSim wrote.")
    dz, dy, dt, hub_speed, hub_height, bottom = (float(str(np.float32(number))) for number in numbers[:6])
    slope, offset = np.array(numbers[6:], np.float32).reshape(3, 2).T
    sized = min(nz, ny, steps) > 0 and min(towers, letters) >= 0 and min(dz, dy, dt) > 0
    if not (
        sized and np.isfinite(numbers).all() and np.all(np.abs(slope) > (2**15 + np.abs(floats(offset))) / _FASTEST)
    ):
        raise InputError("its header is damaged. Copy or generate the file again.")
    count = 3 * steps * (ny * nz + towers)
    if size < (expected := _HEADER.size + letters + 2 * count):
        raise InputError(
            f"it has {size:,} bytes, but {steps:,} steps of {ny} by {nz} points take {expected:,}. "
            "It is cut short: copy or generate it again."
        )
    require_memory(6 * count, "this field", "Read it on a larger machine.")
    description = stream.read(letters).decode("ascii", "replace").strip()
    values = np.fromfile(stream, "<i2", count).reshape(steps, -1, 3).astype(np.float32)
    values -= offset
    values /= slope
    return WindField(
        velocity=values[:, : ny * nz].reshape(steps, nz, ny, 3).transpose(3, 0, 2, 1),
        dt=dt,
        dy=dy,
        dz=dz,
        bottom=bottom,
        hub_height=hub_height,
        hub_speed=hub_speed,
        periodic=kind == _PERIODIC,
        tower=values[:, ny * nz :].transpose(2, 0, 1) if towers else None,
        description=description,
        warnings=(f"{size - expected:,} bytes after the last step are not read.",) if size > expected else (),
    )


def write_bts(path: PathLike, field: WindField) -> None:
    """Write a TurbSim full-field file. Each component is rounded to 1/65,000 of its range."""
    _, steps, ny, nz = field.velocity.shape
    tower = np.empty((3, steps, 0), np.float32) if field.tower is None else field.tower
    low = np.minimum(field.velocity.min(axis=(1, 2, 3)), tower.min(axis=(1, 2), initial=np.inf))
    high = np.maximum(field.velocity.max(axis=(1, 2, 3)), tower.max(axis=(1, 2), initial=-np.inf))
    if not np.isfinite([low, high]).all():
        raise InputError(f"{path}: the field has missing values, which a .bts file cannot hold. Fill them first.")
    # The floor on the range keeps the offset of a steady component within what a 32-bit number holds exactly.
    slope = np.float32(65_000) / np.maximum(high - low, 0.01 * np.maximum(np.abs(high), 1))
    offset = -slope * (low + high) / 2
    text = field.description.encode("ascii", "replace")[:_LONGEST_DESCRIPTION]
    header = _HEADER.pack(
        *(_PERIODIC if field.periodic else _PLAIN, nz, ny, tower.shape[2], steps),
        *(field.dz, field.dy, field.dt, field.hub_speed, field.hub_height, field.bottom),
        *np.column_stack([slope, offset]).flat,
        len(text),
    )
    with atomic_path(path) as temporary, temporary.open("wb") as stream:
        stream.write(header + text)
        for part in chunks(steps, max(_VALUES_PER_WRITE // (3 * ny * nz), 1)):
            grid = field.velocity[:, part].transpose(1, 3, 2, 0).reshape(-1, ny * nz, 3)
            points = np.concatenate([grid, tower[:, part].transpose(1, 2, 0)], axis=1)
            stream.write(np.rint(points * slope + offset).astype("<i2").tobytes())
