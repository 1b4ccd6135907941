"""The flow on one mesh, and the step that brings it nearer to steady."""

import numpy as np

from meltemi.core.tasks import chunks
from meltemi.core.units import KAPPA
from meltemi.flow.rans import closure, continuity, transport
from meltemi.flow.rans.geometry import Geometry
from meltemi.flow.rans.lines import System, factorise, sweep
from meltemi.flow.rans.mesh import Mesh, wall_law
from meltemi.flow.rans.multigrid import Multigrid
from meltemi.flow.rans.storage import GROUND, INSIDE, Field, StorageLayout

_FIXED = 1e6
_STARTING_PROJECTIONS = 3
_DAMPING, _MEMORY_STEPS = 0.1, 10


def undisturbed(mesh: Mesh) -> Field:
    """The inflow carried along the layers, as `Equations` takes a start."""
    height, start = mesh.nodes[:, None], np.zeros((6, *mesh.shape), np.float32)
    start[0] = wall_law(height, mesh.inflow_roughness)
    start[4] = closure.INFLOW_ENERGY
    start[5] = 1 / (KAPPA * height)
    return start


class Equations:
    """Momentum, continuity, k and epsilon, stepped in turn through a local pseudo-time (SIMPLEC).

    The inlet and the lid hold the log law, the sides are mirrors, and the outlet is at zero pressure.

    Parameters
    ----------
    start : u, v, w, pressure, k and epsilon in each cell.
    """

    def __init__(self, mesh: Mesh, layout: StorageLayout, start: Field) -> None:
        self.layout, self.wall = layout, closure.Wall.of(mesh)
        speed = float(wall_law(max(2 * mesh.cell, mesh.nodes[5]), mesh.inflow_roughness))
        self.geometry = Geometry.of(mesh, layout, speed)
        self.multigrid = Multigrid.of(
            layout, self.geometry.pressure, mesh.x, mesh.y, np.arange(mesh.x.size, dtype=float), mesh.cell
        )
        fields = layout.fields(26)
        self.state, self.velocity = fields[:6], fields[:3]
        self.pressure, self.energy, self.dissipation, self.viscosity, self.strain, self.inertia = fields[3:9]
        self.flux, self.forces, self.skewed = fields[9:12], fields[12:15], fields[15:17]
        self.system, self.source = System(*fields[17:25]), fields[25]
        self.courant = 0.0
        self.running_mean: list[Field] = []

        height = (mesh.nodes[0] * mesh.growth ** np.arange(-1, layout.up + 1))[:, None]
        layout.box(self.velocity[0])[:] = wall_law(height, mesh.inflow_roughness)
        layout.box(self.dissipation)[:] = 1 / (KAPPA * height)
        layout.box(self.viscosity)[:] = KAPPA * height
        self.energy[:] = closure.INFLOW_ENERGY
        layout.box(self.flux[0])[1] = layout.box(self.geometry.faces.front)[1] * layout.box(self.velocity[0])[1]
        for field, values in zip(self.state, start, strict=True):
            layout.box(field)[INSIDE] = values
        self._update_viscosity()
        self._fill_pressure_ghosts(self.pressure)
        self._fill_velocity_ghosts()
        for _ in range(_STARTING_PROJECTIONS):
            self._project()

    def values(self) -> Field:
        """u, v, w, pressure, k and epsilon in each cell."""
        return np.array([self.layout.box(field)[INSIDE] for field in self.state])

    def wind(self) -> list[Field]:
        """Views of u, v and w in each cell."""
        return [self.layout.box(field)[INSIDE] for field in self.velocity]

    def step(self, courant: float) -> None:
        """Advance by the time in which the wind crosses `courant` cells."""
        layout, geometry = self.layout, self.geometry
        if courant != self.courant:
            self.courant = courant
            np.divide(geometry.volume, courant * geometry.transit, out=self.inertia, where=geometry.volume > 0)
        state = (*self.velocity, self.pressure, self.viscosity)
        layout.run(
            transport.strain_and_forces,
            geometry.metrics,
            geometry.volume,
            geometry.aloft,
            state,
            self.strain,
            self.forces,
        )
        layout.box(self.strain)[GROUND] = self.wall.strain([layout.box(part)[GROUND] for part in self.velocity])
        for skew, skewed in zip(geometry.skew, self.skewed, strict=True):
            np.multiply(skew, self.viscosity, out=skewed)
        self._step_turbulence(self.energy)
        self._step_turbulence(self.dissipation)
        self._update_viscosity()
        self._step_momentum()
        correction = self._project()
        correction /= courant
        self.pressure += correction

    def damp(self) -> None:
        """Draw the velocity towards its running mean (selective frequency damping).

        This stills a wake that sheds vortices, and leaves the steady solution as it is.
        """
        self.running_mean = self.running_mean or [component.copy() for component in self.velocity]
        for component, mean in zip(self.velocity, self.running_mean, strict=True):
            self.layout.run(
                transport.draw_together, component, mean, np.float32(_DAMPING), np.float32(1 / _MEMORY_STEPS)
            )
        self._fill_velocity_ghosts()

    def imbalance(self) -> float:
        """The sum of all cells' gains and losses of mass, without their signs, as a share of the inflow."""
        self.layout.run(continuity.net_inflow, self.flux, self.source)
        inflow = self.layout.box(self.flux[0])[1].sum(dtype=float)
        return float(np.abs(self.layout.box(self.source)[INSIDE]).sum(dtype=float) / inflow)

    def _link(self, prandtl: float) -> None:
        arguments = self.system, self.geometry.diffusion, self.flux, self.viscosity, np.float32(prandtl)
        self.layout.run(transport.link_cells, *arguments)

    def _step_turbulence(self, x: Field) -> None:
        layout, volume, sink, of_energy = self.layout, self.geometry.volume, self.system.sink, x is self.energy
        self._link(1 if of_energy else closure.SIGMA_EPSILON)
        self.source[:] = 0
        layout.run(transport.skew_diffusion, self.skewed, x, self.source)
        layout.run(
            closure.turbulence_sources, of_energy, self.energy, self.dissipation, self.strain, volume, self.inertia,
            self.source, sink,
        )  # fmt: skip
        if not of_energy:
            layout.box(x)[GROUND] = self.wall.dissipation(layout.box(self.energy)[GROUND])
            layout.box(sink)[GROUND] *= _FIXED
            layout.box(self.source)[GROUND] = layout.box(sink)[GROUND] * layout.box(x)[GROUND]
        layout.run(factorise, self.system, volume)
        before = self.multigrid.left_over
        before[:] = x
        sweep(layout.strides, self.system, (self.source,), (x,), True)
        layout.run(closure.bound, before, x)
        self._mirror(x)

    def _update_viscosity(self) -> None:
        self.layout.run(closure.eddy_viscosity, self.energy, self.dissipation, self.viscosity)
        self._mirror(self.viscosity)

    def _step_momentum(self) -> None:
        layout = self.layout
        self._link(1)
        self.system.sink[:] = self.inertia
        layout.box(self.system.sink)[GROUND] += self.wall.friction(layout.box(self.energy)[GROUND])
        layout.run(factorise, self.system, self.geometry.volume)
        for component, force in zip(self.velocity, self.forces, strict=True):
            layout.run(transport.add_product, self.inertia, component, force)
            layout.run(transport.skew_diffusion, self.skewed, component, force)
            layout.run(transport.sharpen_convection, self.flux, component, force)
        layout.each(self._solve_components, chunks(3, 1 if layout.shared else 3))
        self._fill_velocity_ghosts()

    def _solve_components(self, axes: slice) -> None:
        """The sweep against the wind serves the reversed flow in wakes."""
        for downwind in (True, False):
            sweep(self.layout.strides, self.system, self.forces[axes], self.velocity[axes], downwind)

    def _project(self) -> Field:
        """Make the fluxes conserve mass. Returns the pressure correction times the Courant number."""
        layout, geometry, potential = self.layout, self.geometry, self.multigrid.solution
        layout.run(continuity.face_fluxes, geometry.faces, geometry.pressure, self.velocity, self.pressure, self.flux)
        layout.run(continuity.net_inflow, self.flux, self.multigrid.source)
        potential[:] = 0
        self.multigrid.cycle()
        self._fill_pressure_ghosts(potential)
        layout.run(continuity.correct_fluxes, geometry.pressure, potential, self.flux)
        layout.run(transport.accelerate, geometry.metrics, geometry.transit, potential, self.velocity)
        self._fill_velocity_ghosts()
        return potential

    def _mirror(self, field: Field, sign: int = 1) -> None:
        """Fill the ghosts at the sides and beyond the outlet."""
        box = self.layout.box(field)
        box[:, :, 0], box[:, :, -1] = sign * box[:, :, 1], sign * box[:, :, -2]
        box[-2:] = box[-3]

    def _extend_down(self, field: Field) -> None:
        box = self.layout.box(field)
        box[:, 0] = 2 * box[:, 1] - box[:, 2]

    def _fill_velocity_ghosts(self) -> None:
        for component, sign in zip(self.velocity, (1, -1, 1), strict=True):
            self._mirror(component, sign)
            self._extend_down(component)

    def _fill_pressure_ghosts(self, field: Field) -> None:
        self._mirror(field)
        self._extend_down(field)
        box = self.layout.box(field)
        box[:, -1], box[:2], box[-2:] = box[:, -2], box[2], 0
