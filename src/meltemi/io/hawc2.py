"""HAWC2 turbulence boxes: a file of 32-bit fluctuations for each component, and the settings that go with them."""

from contextlib import ExitStack
from pathlib import Path

import numpy as np

from meltemi.core.file_sets import together
from meltemi.core.files import PathLike, atomic_path
from meltemi.core.tasks import chunks
from meltemi.turbulence.field import WindField, tilt
from meltemi.turbulence.spectra import COMPONENTS

_VALUES_PER_WRITE = 2**20


def hawc2_paths(path: PathLike) -> list[Path]:
    """The files that stand for ``NAME.bin``: ``NAME_u.bin``, ``NAME_v.bin``, ``NAME_w.bin`` and ``NAME_wind.htc``."""
    base = Path(path)
    return [*(base.with_stem(f"{base.stem}_{name}") for name in COMPONENTS), base.with_name(f"{base.stem}_wind.htc")]


def write_hawc2(path: PathLike, field: WindField) -> list[Path]:
    """Write the `hawc2_paths`. The first plane reaches the rotor first; in it y falls, and z rises fastest.

    A load code adds the mean wind and tilts the box, so both are taken out here and given in the settings.
    """
    paths, (shear, angle) = hawc2_paths(path), field.mean_profile()
    _, steps, ny, nz = field.velocity.shape
    mean = field.velocity.mean(axis=1, keepdims=True, dtype=np.float64).astype(np.float32)
    with together(), ExitStack() as stack:
        streams = [stack.enter_context(stack.enter_context(atomic_path(one)).open("wb")) for one in paths]
        for part in chunks(steps, max(_VALUES_PER_WRITE // (3 * ny * nz), 1)):
            fluctuation = field.velocity[:, part] - mean
            tilt(fluctuation[0], fluctuation[2], -angle)
            for stream, values in zip(streams, fluctuation, strict=False):
                stream.write(values[:, ::-1].astype("<f4").tobytes())
        streams[3].write(_settings(field, paths, shear, angle).encode())
    return paths


def _settings(field: WindField, paths: list[Path], shear: float, angle: float) -> str:
    spacings = field.hub_speed * field.dt, field.dy, field.dz
    centre = float(field.z.mean())
    lines = [
        f"; {' '.join(field.description.split())}",
        "; Lines for the wind block of a HAWC2 input file.",
        "; The first plane of the box reaches the rotor first. Say so if your version lets you choose the box's front.",
        f"wsp {field.hub_speed:.6g};",
        f"tint {field.hub[0].std() / field.hub_speed:.4f};",
        f"windfield_rotations 0 {round(angle, 3) + 0:g} 0;",
        f"center_pos0 0 0 {-centre:.6g};",
        f"shear_format 3 {round(shear, 4) + 0:g};",
        "turb_format 1;",
        "begin mann;",
        *(f"  filename_{name} ./{one.name};" for name, one in zip(COMPONENTS, paths, strict=False)),
        *(
            f"  box_dim_{name} {count} {spacing:.7g};"
            for name, count, spacing in zip(COMPONENTS, field.velocity.shape[1:], spacings, strict=True)
        ),
        "  dont_scale 1;",
        "end mann;",
    ]
    return "\n".join(lines) + "\n"
