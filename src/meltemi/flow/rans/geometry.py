"""The areas, volumes and slopes of a mesh's cells."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from meltemi.core.arrays import FloatArray
from meltemi.core.units import KAPPA
from meltemi.flow.rans.mesh import Mesh, centres
from meltemi.flow.rans.storage import INSIDE, Field, Fields, StorageLayout

# The pressure correction leaves out the skew terms, and would overshoot on steep slopes without this extra stiffness.
_SKEW_STIFFNESS = 0.7
_LATERAL_REACH = 1.0


class Metrics(NamedTuple):
    """What turns the difference between a cell's two neighbours into a gradient, and the slopes of its layer."""

    x: Field
    y: Field
    z: Field
    slope_x: Field
    slope_y: Field


class Faces(NamedTuple):
    """The areas of each cell's front and left faces, and the area vector of its top. Closed faces have none."""

    front: Field
    left: Field
    top_x: Field
    top_y: Field
    top_z: Field


@dataclass(frozen=True, eq=False)
class Geometry:
    """A mesh as the kernels need it.

    Attributes
    ----------
    aloft : the volume, but zero against the ground.
    skew : for unit viscosity, the coefficients of the mixed derivatives that sloping layers add to diffusion.
    transit : the time that the wind takes to cross a cell.
    diffusion, pressure : the conductances of the front, left and top faces.
    """

    metrics: Metrics
    faces: Faces
    volume: Field
    aloft: Field
    transit: Field
    skew: Fields
    diffusion: Fields
    pressure: Fields

    @classmethod
    def of(cls, mesh: Mesh, layout: StorageLayout, speed: float) -> Geometry:
        """Work out a mesh's geometry. `speed` is typical of the wind over it."""
        fields = layout.fields(21)
        metrics, faces = Metrics(*fields[:5]), Faces(*fields[5:10])
        new = cls(metrics, faces, fields[10], fields[11], fields[12], fields[13:15], fields[15:18], fields[18:])

        def put(targets: Fields, *values: FloatArray) -> None:
            for field, value in zip(targets, values, strict=True):
                layout.box(field)[INSIDE] = value

        lid, spacing = mesh.tops[-1], np.log(mesh.growth)
        dx, dy = np.diff(mesh.x)[:, None, None], np.diff(mesh.y)
        tops, nodes, depth = mesh.tops[:, None], mesh.nodes[:, None], np.diff(mesh.tops, prepend=0)[:, None]
        gap_x, gap_y = (np.diff(np.append(centres(edges), edges[-1])) for edges in (mesh.x, mesh.y))
        squeeze, plan = mesh.squeeze[:, None, :], dx * dy
        slope_x, slope_y = (slope[:, None, :] for slope in mesh.slopes)
        volume, per_z = plan * depth * squeeze, 1 / (2 * spacing * nodes * squeeze)
        aloft, lean_x, lean_y = volume * (tops > tops[0]), slope_x * (1 - nodes / lid), slope_y * (1 - nodes / lid)
        # Far up- and downwind the cells are long and narrow. Diffusion across them is held to about a cell's width
        # in a cell's length: more would smooth nothing that they resolve, and it makes convergence slow.
        lateral = np.minimum(1, _LATERAL_REACH * speed * dy**2 / dx / (KAPPA * nodes))
        put(metrics, 0.5 / dx, 0.5 / dy, per_z, lean_x, lean_y)
        put((new.volume, new.aloft, new.transit), volume, aloft, dx / speed)
        put(new.skew, aloft * per_z * lean_x / (2 * dx), lateral * aloft * per_z * lean_y / (2 * dy))

        front = (1 - centres(mesh.ground.T).T / lid)[:, None, :] * depth * dy
        left = (1 - centres(mesh.ground) / lid)[:, None, 1:] * depth * dx * (mesh.y[1:] < mesh.y[-1])
        fade, under_lid = 1 - tops / lid, tops < lid
        put(faces, front[1:], left, -plan * slope_x * fade, -plan * slope_y * fade, plan * under_lid)
        layout.box(new.faces.front)[1, 1:-1, 1:-1] = front[0]

        tilt = 1 + (slope_x**2 + slope_y**2) * fade**2
        rise = nodes * (1 + mesh.growth) / 2 * spacing * squeeze
        along, across, up = front[1:] / gap_x[:, None, None], left / gap_y, plan * tilt / rise
        stiffness = dx / speed * (1 + _SKEW_STIFFNESS * (1 - 1 / tilt))
        put(new.pressure, along * stiffness, across * stiffness, up * under_lid * stiffness)
        along[-1] = 0
        put(new.diffusion, along, lateral * across, up - (1 - lateral) * plan * (slope_y * fade) ** 2 / rise)
        return new
