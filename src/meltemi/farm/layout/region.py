"""Where turbines may stand: inside polygons, and apart from each other."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from meltemi.core.arrays import FloatArray, floats, require_finite, require_positive
from meltemi.core.errors import InputError
from meltemi.farm.layout.constraints import MARGIN, Limits, settle, signed_distances

_CELLS = 160
_SAMPLES = 12_000


@dataclass(frozen=True)
class Spacing:
    """An ellipse round each turbine in which no other may stand.

    Parameters
    ----------
    along, across : its half axes, metres.
    direction : the bearing of the axis `along`, degrees from north: usually the prevailing wind's.
    """

    along: float
    across: float
    direction: float = 0.0

    def __post_init__(self) -> None:
        require_positive(spacing=[self.along, self.across])
        require_finite(spacing_direction=self.direction)

    @classmethod
    def of(cls, spacing: float | Spacing) -> Spacing:
        """A circle from a distance; an ellipse as it is."""
        return spacing if isinstance(spacing, Spacing) else cls(spacing, spacing)

    def __str__(self) -> str:
        return f"{self.along:g} m" if self.along == self.across else f"{self.along:g} by {self.across:g} m"


@dataclass(frozen=True, eq=False)
class BuildArea:
    """A boundary and a spacing, in a frame centred on the boundary with `unit` metres to the unit.

    Attributes
    ----------
    shape : the boundary in that frame, drawn in by `MARGIN`.
    fixed : turbines of other farms, by (turbine, axis), which keep the spacing too.
    """

    boundary: shapely.Geometry
    shape: shapely.Geometry
    origin: FloatArray
    unit: float
    limits: Limits
    fixed: FloatArray

    @classmethod
    def of(
        cls,
        boundary: shapely.Geometry,
        spacing: Spacing,
        unit: float,
        north: float = 0.0,
        fixed: FloatArray | None = None,
    ) -> BuildArea:
        """Index a boundary in metres, so that the nearest edge to any place is found at once."""
        pieces = shapely.get_parts(shapely.get_parts(shapely.make_valid(shapely.force_2d(boundary))))
        boundary = shapely.union_all(pieces[shapely.area(pieces) > 0])
        inner = boundary.buffer(-MARGIN * unit, join_style="mitre")
        if not inner.area:
            raise InputError("the boundary has no area. Give one or more polygons, in metres.")
        shapely.prepare(boundary)
        origin = shapely.get_coordinates(boundary.centroid)[0]
        shape = shapely.orient_polygons(shapely.transform(inner, lambda xy: (xy - origin) / unit))
        west, south, east, top = shape.bounds
        cell = max(east - west, top - south) / _CELLS

        edges, links, count = [], [], 0
        for ring in shapely.get_rings(shapely.get_parts(shapely.segmentize(shape, cell / 2))):
            corners = shapely.get_coordinates(ring)
            steps = np.diff(corners, axis=0)
            edges.append(np.hstack([corners[:-1], steps])[np.any(steps != 0, axis=1)])
            own = count + np.arange(len(edges[-1]))
            links.append(np.column_stack([np.roll(own, 1), np.roll(own, -1)]))
            count += own.size
        edge = np.vstack(edges)
        x, y = np.meshgrid(np.arange(west, east + 1.5 * cell, cell), np.arange(south, top + 1.5 * cell, cell))
        distance, nearest = KDTree(edge[:, :2] + edge[:, 2:] / 2).query(np.stack([x, y], axis=-1))
        depth = np.where(shapely.contains_xy(shape, x, y), distance - 2 * cell, 0.0)
        sine, cosine = np.sin(np.radians(spacing.direction + north)), np.cos(np.radians(spacing.direction + north))
        metric = unit * floats([[sine, cosine], [cosine, -sine]]) / [[spacing.along], [spacing.across]]
        limits = Limits(edge, np.vstack(links), nearest.astype(np.intp), depth, west, south, cell, metric)
        others = np.empty((0, 2)) if fixed is None else (fixed - origin) / unit
        return cls(boundary, shape, origin, unit, limits, np.ascontiguousarray(others))

    def metres(self, places: FloatArray) -> FloatArray:
        """Places of this frame in the boundary's."""
        return places * self.unit + self.origin

    def allows(self, places: FloatArray) -> bool:
        """Whether a layout meets both constraints, by a test that shares nothing with the search's."""
        everyone = np.vstack([places, self.fixed]) @ self.limits.metric.T
        apart = KDTree(everyone).query(everyone[: len(places)], k=2)[0][:, 1]
        return bool(np.all(apart >= 1 - 1e-9) and shapely.intersects_xy(self.boundary, self.metres(places)).all())

    def settled(self, places: FloatArray, sweeps: int = 200) -> FloatArray | None:
        """The layout moved a little to meet the constraints; None if that fails."""
        everyone = np.vstack([places, self.fixed])
        own = everyone[: len(places)]
        for _ in range(3):
            if not settle(self.limits, everyone, len(own), sweeps):
                break
            if self.allows(own):
                return own
            # The index can miss the far side of a sliver that is thinner than its cells.
            own[:] = shapely.get_coordinates(shapely.shortest_line(self.shape, shapely.points(own)))[::2]
        return None

    def outside(self, places: FloatArray) -> FloatArray:
        """By place: the distance outside the boundary, and the nearest place that is inside."""
        return signed_distances(self.limits, np.ascontiguousarray(places))

    @cached_property
    def samples(self) -> FloatArray:
        """Places spread evenly over the area, and half as many again along the boundary."""
        random = np.random.default_rng(0)
        triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(self.shape))
        area = shapely.area(triangles)
        corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
        chosen = corners[random.choice(area.size, _SAMPLES, p=area / area.sum())]
        inner = np.einsum("pc,pca->pa", random.dirichlet(np.ones(3), _SAMPLES), chosen)
        length = np.hypot(*self.limits.edges[:, 2:].T)
        edges = self.limits.edges[random.choice(length.size, _SAMPLES // 2, p=length / length.sum())]
        rim = edges[:, :2] + random.random((len(edges), 1)) * edges[:, 2:]
        return np.ascontiguousarray(self.outside(np.vstack([inner, rim]))[:, 1:])
