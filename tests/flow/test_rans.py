import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meltemi import InputError
from meltemi.flow import LinearModel, RansModel
from meltemi.flow.rans import model as model_module
from meltemi.flow.rans import steady, storage
from meltemi.terrain import Points
from tests.shapes import flat, skew_hill, terrain_of

LINE = Points([-600, -300, 0, 300, 600], 0, 30)


def solve(terrain, directions, points=LINE, cell=150, progress=lambda step, share: None, **options):
    model = RansModel("draft", points, cell, **{"cache": False, **options})
    return model.solve(terrain, directions, progress=progress)


def small(height, roughness=0.03):
    return terrain_of(height, roughness, rows=80, columns=80)


def cone(height, radius):
    return lambda x, y: height * np.cos(np.pi / 2 * np.minimum(np.hypot(x, y) / radius, 1)) ** 2


@pytest.fixture(scope="module")
def hill():
    return small(skew_hill)


@pytest.fixture(scope="module")
def steep():
    """Slopes of 45 degrees."""
    return solve(small(cone(400, 630)), 270, cell=60)


@settings(max_examples=6)
@given(st.floats(0, 360), st.sampled_from([0.0002, 0.03, 1.0]))
def test_flat_ground_keeps_the_log_law_and_its_turbulence(direction, roughness):
    points = Points(1500, 0, [3, 10, 50, 200])
    field = solve(small(flat, roughness), direction, points, cell=400).at(points)
    assert field.speed_factor == pytest.approx(1, abs=0.01)
    assert np.abs([field.turn, field.inclination]).max() < 0.1
    # The surface layer's standard deviation is about 2.5 friction velocities.
    assert field.turbulence[:, 0] == pytest.approx(1 / np.log(points.height / roughness), rel=0.04)
    assert not field.separated.any()


def test_a_gentle_hill_agrees_with_linear_theory():
    terrain = small(lambda x, y: 0.3 * skew_hill(x, y))
    points = Points([-500, -250, 0, 0], [0, 0, 0, 300], 60)
    rans, linear = solve(terrain, 240, points, cell=90).at(points), LinearModel().solve(terrain, 240).at(points)
    assert linear.speed_factor.max() > 1.08
    assert rans.speed_factor == pytest.approx(linear.speed_factor, abs=0.02)
    assert rans.inclination == pytest.approx(linear.inclination, abs=0.5)
    oblique = (
        solve(terrain, 290, points, cell=90).at(points).turn[2],
        LinearModel().solve(terrain, 290).at(points).turn[2],
    )
    assert abs(oblique[1]) > 1.5
    assert oblique[0] == pytest.approx(oblique[1], rel=0.3)


def test_the_flow_separates_behind_a_steep_hill_and_conserves_mass(steep):
    field, (run,) = steep.at(LINE), steep.convergence()
    assert run["converged"]
    assert run["mass_imbalance"] < 1e-4
    assert field.separated[:, 0].tolist() == [False, False, False, True, True]
    assert field.speed_factor[2, 0] > 1.4
    assert field.turbulence[3, 0] > 3 * field.turbulence[2, 0]
    # Close to the ground the wind follows it.
    assert steep.at(Points(-315, 0, 2)).inclination[0, 0] == pytest.approx(45, abs=3)


def test_a_round_hill_gives_a_mirrored_flow(steep):
    field = steep.at(Points(-200, [-300, 300], 40))
    assert field.speed_factor[0] == pytest.approx(field.speed_factor[1], abs=0.01)
    # The wind is pushed to its right, clockwise, on the southern flank.
    assert field.turn[0, 0] > 10
    assert field.turn[1, 0] == pytest.approx(-field.turn[0, 0], abs=0.5)


def test_turning_the_terrain_with_the_wind_changes_nothing(hill):
    turned, points = small(lambda x, y: skew_hill(y, -x)), Points(-LINE.y, LINE.x, 30)
    expected = solve(hill, 250).at(LINE).speed_factor
    assert solve(turned, 160, points).at(points).speed_factor == pytest.approx(expected, abs=2e-3)


def test_a_rougher_surface_slows_the_wind_as_an_internal_boundary_layer_does():
    terrain, points = small(flat, lambda x, y: np.where(x < 0, 0.003, 0.1)), Points(1000, 0, [10, 300])
    rans, linear = solve(terrain, 270, points).at(points), LinearModel().solve(terrain, 270).at(points)

    def speed(field):
        return field.speed_factor[:, 0] * np.log(points.height / field.upstream_roughness[:, 0])

    assert speed(rans)[0] / speed(rans)[1] == pytest.approx(speed(linear)[0] / speed(linear)[1], rel=0.07)
    assert rans.speed_factor[0, 0] < 0.87


def test_an_interrupted_run_resumes_from_the_cache(hill, tmp_path, monkeypatch):
    monkeypatch.setenv("MELTEMI_THREADS", "1")
    calls = []

    def counted(*arguments):
        calls.append(arguments[1].bearing)
        if len(calls) == 2:
            raise KeyboardInterrupt
        return steady.solve_steady(*arguments)

    monkeypatch.setattr(model_module, "solve_steady", counted)
    with pytest.raises(KeyboardInterrupt):
        solve(hill, [0, 90], cache=tmp_path)
    first = solve(hill, [0, 90], cache=tmp_path)
    again = solve(hill, [0, 90], cache=tmp_path)
    assert calls == [0, 90, 90]
    assert again.convergence() == first.convergence()
    assert np.array_equal(again.at(LINE).speed_factor, first.at(LINE).speed_factor)
    solve(small(lambda x, y: 1.01 * skew_hill(x, y)), 0, cache=tmp_path)
    solve(small(skew_hill, 0.05), 0, cache=tmp_path)
    assert len(calls) == 5


def test_a_cache_that_cannot_be_written_costs_only_a_warning(hill, write, caplog):
    assert solve(hill, 0, cache=write("file", "")).convergence()[0]["converged"]
    assert "cannot be written" in caplog.text


def test_a_run_that_has_not_converged_says_so_even_from_the_cache(hill, tmp_path):
    for _ in range(2):
        flow = solve(hill, 270, max_steps=20, tolerance=1e-6, cache=tmp_path)
        assert not flow.convergence()[0]["converged"]
        assert "not converged for wind from 270°" in flow.at(LINE).warnings[0]


def test_a_run_that_blows_up_is_retried_and_then_refused(hill, monkeypatch):
    expected = solve(hill, 270).at(LINE).speed_factor
    monkeypatch.setattr(steady, "_COURANT_NUMBERS", (-1.0, 3.0))
    assert solve(hill, 270).at(LINE).speed_factor == pytest.approx(expected, abs=0.005)
    monkeypatch.setattr(steady, "_COURANT_NUMBERS", (-1.0,))
    with pytest.raises(InputError, match="wind from 270°: the RANS solver diverged"):
        solve(hill, 270)


def test_damping_leaves_the_steady_solution_as_it_is(hill, monkeypatch):
    expected = solve(hill, 270, tolerance=2e-4).at(LINE).speed_factor
    monkeypatch.setattr(steady, "_UNDAMPED_WINDOWS", 0)
    assert solve(hill, 270, tolerance=2e-4).at(LINE).speed_factor == pytest.approx(expected, abs=1e-3)


def test_threads_give_the_same_answer_and_progress_only_rises(hill, monkeypatch):
    monkeypatch.setenv("MELTEMI_THREADS", "1")
    expected, heard = solve(hill, [10, 200]).at(LINE).speed_factor, []
    monkeypatch.setenv("MELTEMI_THREADS", "4")
    monkeypatch.setattr(storage, "_FEWEST_CELLS_TO_SHARE", 0)
    flow = solve(hill, [10, 200], progress=lambda step, share: heard.append((step, share)))
    assert np.array_equal(flow.at(LINE).speed_factor, expected)
    shares = [share for _, share in heard]
    assert (shares[0], shares[-1], shares) == (0, 1, sorted(shares))
    assert "2 directions" in heard[0][0]


def test_the_estimate_counts_the_cells_and_a_mesh_too_big_is_refused(hill):
    assert RansModel("draft", LINE, 150).estimate(hill, 30).cells == solve(hill, 30).convergence()[0]["cells"]
    sizes = [RansModel(quality).estimate(hill, 0).cells for quality in ("draft", "standard", "fine")]
    assert sizes == sorted(set(sizes))
    with pytest.raises(InputError, match="GB of memory"):
        RansModel(cell=0.01).solve(hill, 0)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda hill: RansModel("drft"), 'Did you mean "draft"'),
        (lambda hill: RansModel(cell=0), "cell must be above zero"),
        (lambda hill: RansModel().solve(hill, np.nan), "finite"),
        (lambda hill: RansModel().solve(hill, []), "no wind direction"),
        (lambda hill: RansModel().solve(hill, 0, area=(9e3, 0, 1e4, 1)), "off the elevation map"),
        (lambda hill: solve(hill, 0).at(Points(0, 0, 0.04)), "among the roughness elements"),
        (lambda hill: solve(terrain_of(flat, cell=200), 0, cell=400).at(Points(15e3, 0, 50)), "not solved at point 1"),
    ],
)
def test_bad_input_is_explained(hill, attempt, message):
    with pytest.raises(InputError, match=message):
        attempt(hill)


def test_the_flow_command(cli, write, tmp_path, monkeypatch, hill):
    monkeypatch.setenv("MELTEMI_CACHE", str(tmp_path / "cache"))
    rows = "\n".join(" ".join(f"{value:.3f}" for value in row) for row in hill.elevation.values)
    elevation = write("hill.asc", f"ncols 80\nnrows 80\nxllcorner -2000\nyllcorner -2000\ncellsize 50\n{rows}\n")
    points = write("points.csv", "x,y,height\n" + "\n".join(f"{x},0,30" for x in LINE.x))
    command = "flow", elevation, "--roughness", 0.03, "--direction", 270, "--points", points
    rans = (*command, "--model", "rans", "--quality", "draft", "--mesh-cell", 150)
    estimate = cli(*rans, "--estimate", "--json").json
    assert not (tmp_path / "cache").exists()
    result = cli(*rans, "--json").json
    expected = solve(hill, 270).at(LINE).speed_factor[:, 0]
    assert [row["speed_factor"] for row in result["points"]] == pytest.approx(expected, abs=2e-3)
    assert result["convergence"]["cells"] == estimate["cells"]
    assert "Converged after" in cli(*rans).out
    for extra in (("--quality", "fine"), ("--estimate",)):
        refused = cli(*command, *extra)
        assert (refused.status, "only the rans model" in refused.err) == (2, True)
