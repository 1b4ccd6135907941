import numpy as np
import shapely

from meltemi.core.tasks import cluster, spread
from meltemi.farm import optimise_layout
from meltemi.flow import RansModel
from meltemi.terrain import Points
from tests.cluster import errands
from tests.cluster.processes import forbid
from tests.farm.farms import row
from tests.shapes import ROSE, skew_hill, terrain_of


def test_results_come_in_order_from_workers_that_unpack_what_is_shared_once(dask):
    squares, taken, found = [number**2 for number in range(40)], [], []
    with cluster(dask.address):
        for result in spread(errands.describe, squares, (taken.append(item) or item for item in range(40)), 40):
            assert len(taken) - len(found) <= 4
            found.append(result)
    values, processes, copies, threads = zip(*found, strict=True)
    assert list(values) == squares
    assert set(processes) <= {worker.pid for worker in dask.workers}
    assert len(set(zip(processes, copies, strict=True))) == len(set(processes))
    # The two workers share a machine that allows four threads.
    assert set(threads) == {2}


def test_a_cluster_that_got_no_work_says_so(dask, caplog):
    with cluster(dask.address):
        pass
    assert "was not used" in caplog.text


def test_rans_directions_equal_the_local_ones_though_a_worker_is_killed_and_are_cached_here(
    dask, tmp_path, monkeypatch
):
    hill, directions = terrain_of(skew_hill, rows=80, columns=80), [0, 60, 120, 180, 240, 300]

    def solve(cache, progress=lambda step, fraction: None):
        model = RansModel("draft", Points([-300, 300], 0, 30), 200, cache=tmp_path / cache)
        return [solution.values for solution in model.solve(hill, directions, progress=progress).solutions]

    def kill_midway(step, fraction):
        if 0 < fraction < 1:
            dask.kill(dask.workers[0])

    local = solve("local")
    forbid(monkeypatch, "meltemi.flow.rans.model.solve_steady")
    with cluster(dask.address):
        remote = solve("remote", kill_midway)
    assert dask.workers[0].poll() is not None
    assert all(map(np.array_equal, remote, local))
    assert all(map(np.array_equal, solve("remote"), local))


def test_a_layout_equals_the_local_one_and_a_timed_search_gives_the_rounds_that_repeat_it(dask, monkeypatch):
    def search(**budget):
        layout = optimise_layout(row(0, 300, 600, 900), ROSE, shapely.box(0, 0, 1000, 1000), spacing=200, **budget)
        return layout.rounds, layout.farm.points.x.tolist(), layout.farm.points.y.tolist()

    local = search(rounds=5)
    with monkeypatch.context() as patch, cluster(dask.address):
        forbid(patch, "meltemi.farm.layout.search.descend")
        assert search(rounds=5) == local
        timed = next(found for seconds in (1, 4, 16, 64) if (found := search(seconds=seconds))[0])
    assert search(rounds=timed[0]) == timed
