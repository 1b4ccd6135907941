import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meltemi.flow.rans import continuity, transport
from meltemi.flow.rans.domain import RESOLUTIONS, Domain, Frame
from meltemi.flow.rans.geometry import Geometry
from meltemi.flow.rans.lines import System, residual
from meltemi.flow.rans.mesh import Mesh, centres
from meltemi.flow.rans.multigrid import Multigrid
from meltemi.flow.rans.storage import INSIDE, StorageLayout
from meltemi.terrain import Points
from tests.shapes import skew_hill, terrain_of

TERRAIN = terrain_of(skew_hill, rows=80, columns=80)
DEEP = np.s_[3:-3, 3:-2, 2:-2]


def meshed(bearing, cell=120):
    mesh = Domain.of(TERRAIN, (-500, -300, 500, 300), None, RESOLUTIONS["draft"], cell).mesh(bearing, 0.03)
    layout = StorageLayout(*mesh.shape)
    return mesh, layout, Geometry.of(mesh, layout, 20.0)


@settings(max_examples=8)
@given(st.floats(0, 360))
def test_every_cell_is_closed_so_a_uniform_wind_gains_no_mass(bearing):
    _, layout, geometry = meshed(bearing)
    fields = layout.fields(8)
    velocity, flux, pressure, gain = fields[:3], fields[3:6], fields[6], fields[7]
    for component, value in zip(velocity, (3, -2, 1), strict=True):
        component[:] = value
    layout.run(continuity.face_fluxes, geometry.faces, geometry.pressure, velocity, pressure, flux)
    layout.run(continuity.net_inflow, flux, gain)
    assert np.abs(layout.box(gain)[DEEP] / layout.box(geometry.faces.top_z)[DEEP]).max() < 1e-4


@settings(max_examples=8)
@given(st.floats(0, 360), st.integers(0, 99))
def test_multigrid_finds_a_known_potential_on_a_stretched_mesh(bearing, seed):
    mesh, layout, geometry = meshed(bearing)
    multigrid = Multigrid.of(layout, geometry.pressure, mesh.x, mesh.y, np.arange(mesh.x.size, dtype=float), mesh.cell)
    wanted, zero, image = layout.fields(3)
    layout.box(wanted)[INSIDE] = 1 + np.random.default_rng(seed).normal(size=(layout.along, 1, layout.across))
    start, stop = layout.spans[0]
    residual(start, stop, layout.strides, multigrid.system, zero, wanted, image[int(start) :])
    multigrid.source[:] = -image
    for _ in range(12):
        multigrid.cycle()
    assert np.abs(multigrid.solution - wanted).max() < 0.02


@pytest.mark.parametrize(("slope_x", "slope_y"), [(1, 0), (-0.6, 0.8)])
def test_diffusion_on_sloping_layers_gives_the_laplacian(slope_x, slope_y):
    edges = np.linspace(-20, 20, 21)
    mesh = Mesh(edges, edges, 1.15 ** np.arange(70), slope_x * edges[:, None] + slope_y * edges, np.ones((20, 20)), 0.1)
    layout = StorageLayout(*mesh.shape)
    geometry = Geometry.of(mesh, layout, 1e4)
    fields = layout.fields(15)
    system, still, (viscosity, field, skewed, total) = System(*fields[:8]), fields[8:11], fields[11:]
    x, y = centres(edges)[:, None, None], centres(edges)
    z = mesh.floor[:, None] + mesh.nodes[:, None] * mesh.squeeze[:, None]
    viscosity[:] = 1
    layout.box(field)[INSIDE] = z**2 + x * z + 2 * y * z
    layout.run(transport.link_cells, system, geometry.diffusion, still, viscosity, np.float32(1))
    layout.run(transport.skew_diffusion, geometry.skew, field, skewed)
    start, stop = layout.spans[0]
    residual(start, stop, layout.strides, system, skewed, field, total[int(start) :])
    low = np.s_[4:-4, 8:25, 3:-3]
    assert layout.box(total)[low] / layout.box(geometry.volume)[low] == pytest.approx(2, abs=0.1)


@given(st.floats(0, 360), st.floats(-1e4, 1e4), st.floats(-1e4, 1e4))
def test_the_wind_frame_is_a_rotation_with_x_downwind(bearing, x, y):
    frame = Frame(100, -50, bearing)
    assert frame.to_map(*frame.from_map(x, y)) == pytest.approx((x, y), abs=1e-6)
    upwind = 100 + np.sin(np.radians(bearing)), -50 + np.cos(np.radians(bearing))
    assert frame.from_map(*upwind) == pytest.approx((-1, 0), abs=1e-9)


@given(st.floats(0, 360), st.floats(-1900, 1900), st.floats(-1900, 1900))
def test_cells_are_narrowest_at_the_focus_widen_smoothly_and_end_on_flat_ground(bearing, x, y):
    domain = Domain.of(TERRAIN, TERRAIN.grid.bounds, Points(x, y, 80), RESOLUTIONS["draft"], 60)
    mesh = domain.mesh(bearing, 0.03)
    for edges, place in zip((mesh.x, mesh.y), domain.frame(bearing).from_map(x, y), strict=True):
        widths = np.diff(edges)
        assert widths[np.searchsorted(edges, place) - 1] == pytest.approx(60, rel=0.05)
        assert np.abs(np.diff(np.log(widths))).max() < 0.25
    assert max(np.abs(mesh.ground[[0, -1]]).max(), np.abs(mesh.ground[:, [0, -1]]).max()) < 1
