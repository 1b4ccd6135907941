"""A three-component wind field on a vertical grid, and sampling it at rest or in rotation."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from meltemi.climate.profiles import shear_exponent
from meltemi.core.arrays import FloatArray, floats, require_between, require_finite, require_positive
from meltemi.core.errors import InputError
from meltemi.core.limits import MAX_FIELD_POINTS, require_within
from meltemi.turbulence.events import UniformWind
from meltemi.turbulence.series import step_count
from meltemi.turbulence.spectra import COMPONENTS

if TYPE_CHECKING:
    import xarray as xr

Velocity = NDArray[np.float32]


@dataclass(frozen=True)
class FieldGrid:
    """`ny` by `nz` points over `width` by `height` metres, centred on the hub. `duration` and `dt` are seconds."""

    ny: int
    nz: int
    width: float
    height: float
    duration: float = 600.0
    dt: float = 0.1

    def __post_init__(self) -> None:
        if min(self.ny, self.nz) < 2:
            raise InputError(f"a grid of {self.ny} by {self.nz} points has no area. Use at least 2 each way.")
        require_within(self.ny * self.nz, MAX_FIELD_POINTS, "grid points", "Use fewer.")
        require_positive(width=self.width, height=self.height)
        step_count(self.duration, self.dt)

    @property
    def steps(self) -> int:
        """The number of time steps."""
        return step_count(self.duration, self.dt)

    @property
    def dy(self) -> float:
        """Metres between columns."""
        return self.width / (self.ny - 1)

    @property
    def dz(self) -> float:
        """Metres between rows."""
        return self.height / (self.nz - 1)


@dataclass(frozen=True, eq=False, kw_only=True)
class WindField:
    """The wind through a vertical plane.

    Attributes
    ----------
    velocity : m/s with the mean wind, shape (3, time, y, z). u is downwind, v to the left looking downwind, w up.
    dt, dy, dz : the steps, in seconds and metres. y is centred on the hub.
    bottom : the height of the lowest row.
    periodic : whether the first step follows on from the last.
    tower : shape (3, time, points), on the centre line from the lowest row downwards, `dz` apart.
    """

    velocity: Velocity
    dt: float
    dy: float
    dz: float
    bottom: float
    hub_height: float
    hub_speed: float
    periodic: bool = True
    tower: Velocity | None = None
    description: str = ""
    warnings: tuple[str, ...] = ()

    @property
    def time(self) -> FloatArray:
        """Seconds."""
        return floats(np.arange(self.velocity.shape[1]) * self.dt)

    @property
    def y(self) -> FloatArray:
        """Metres to the left of the hub, looking downwind."""
        count = self.velocity.shape[2]
        return floats((np.arange(count) - (count - 1) / 2) * self.dy)

    @property
    def z(self) -> FloatArray:
        """Metres above ground."""
        return floats(self.bottom + np.arange(self.velocity.shape[3]) * self.dz)

    @property
    def hub(self) -> FloatArray:
        """The velocity, shape (3, time), at the grid point nearest to the hub. Interpolation would lose variance."""
        row = int(np.argmin(np.abs(self.z - self.hub_height - 1e-3 * self.dz)))
        return floats(self.velocity[:, :, self.velocity.shape[2] // 2, row])

    def mean_profile(self) -> tuple[float, float]:
        """The shear exponent that fits the mean speed, and the mean inflow angle in degrees."""
        u, _, w = self.velocity.mean(axis=(1, 2), dtype=np.float64)
        usable = (u > 0) & (self.z > 0)
        shear = shear_exponent(self.z[usable], u[usable]) if usable.sum() > 1 else 0.0
        return float(shear), float(np.degrees(np.arctan2(w.mean(), u.mean())))

    def at(self, y: ArrayLike, z: ArrayLike) -> FloatArray:
        """The velocity, shape (3, time), at a point that is fixed or has a position for each step. It is bilinear."""
        corners = []
        for name, position, axis, step in (("y", y, self.y, self.dy), ("z", z, self.z, self.dz)):
            require_between(axis[0] - 1e-4 * step, axis[-1] + 1e-4 * step, **{f"{name}, to lie on the grid,": position})
            cells = np.clip((floats(position) - axis[0]) / step, 0, axis.size - 1)
            low = cells.astype(np.intp)
            corners.append(((low, 1 - (cells - low)), (np.minimum(low + 1, axis.size - 1), cells - low)))
        steps = np.arange(self.velocity.shape[1])
        return floats(sum(self.velocity[:, steps, j, k] * a * b for j, a in corners[0] for k, b in corners[1]))

    def rotating(self, radius: float, rotor_speed: float, azimuth: float = 0.0) -> FloatArray:
        """The velocity, shape (3, time), at a blade section that turns clockwise seen from upwind.

        `rotor_speed` is in rad/s, and `azimuth` is the blade's angle from upright at time zero, in degrees.
        """
        require_finite(radius=radius, rotor_speed=rotor_speed, azimuth=azimuth)
        angle = np.radians(azimuth) + rotor_speed * self.time
        return self.at(-radius * np.sin(angle), self.hub_height + radius * np.cos(angle))

    def to_uniform(self) -> UniformWind:
        """The wind at the hub, as if it filled the rotor, with the mean shear."""
        u, v, w = self.hub
        return UniformWind(
            time=self.time,
            speed=np.hypot(u, v),
            hub_height=self.hub_height,
            diameter=float(np.ptp(self.y)),
            direction=np.degrees(np.unwrap(np.arctan2(-v, u))),
            vertical_speed=w,
            shear=self.mean_profile()[0],
            description=self.description,
        )

    def to_xarray(self) -> xr.Dataset:
        """u, v and w against time, y and z; and on the tower, if there is one."""
        import xarray as xr

        meanings = ("downwind", "to the left, looking downwind", "upwards")
        data = xr.Dataset(
            {
                name: (("time", "y", "z"), values, {"units": "m s-1", "long_name": f"velocity {meaning}"})
                for name, values, meaning in zip(COMPONENTS, self.velocity, meanings, strict=True)
            },
            {
                "time": ("time", self.time, {"units": "s"}),
                "y": ("y", self.y, {"units": "m", "long_name": "distance to the left of the hub"}),
                "z": ("z", self.z, {"units": "m", "long_name": "height above ground"}),
            },
            {
                "description": self.description,
                "hub_height_m": self.hub_height,
                "hub_speed_ms": self.hub_speed,
                "periodic": int(self.periodic),
            },
        )
        if self.tower is not None:
            data.coords["tower_z"] = ("tower_z", self.bottom - self.dz * np.arange(self.tower.shape[2]), {"units": "m"})
            for name, values in zip(COMPONENTS, self.tower, strict=True):
                data[f"tower_{name}"] = (("time", "tower_z"), values, {"units": "m s-1"})
        return data


def tilt(u: Velocity, w: Velocity, angle: float) -> None:
    """Turn velocities upwards by `angle` degrees, in place."""
    cosine, sine = np.float32(np.cos(np.radians(angle))), np.float32(np.sin(np.radians(angle)))
    lifted = u * sine
    u *= cosine
    u -= w * sine
    w *= cosine
    w += lifted


def sample_ring(records: ArrayLike, dt: float, rotor_speed: float) -> FloatArray:
    """What a blade would see, joined from sensors evenly spaced on a circle. `dt` is in seconds.

    `records` has a row for each sensor, in the order in which the blade passes them; `rotor_speed` is in rad/s.
    """
    require_positive(dt=dt, rotor_speed=rotor_speed)
    values = floats(records)
    if values.ndim != 2:
        raise InputError("the records must be a table with a row for each sensor.")
    sensors, steps = values.shape
    nearest = np.floor(np.arange(steps) * dt * rotor_speed * sensors / (2 * np.pi) + 0.5).astype(np.intp)
    return floats(values[nearest % sensors, np.arange(steps)])
