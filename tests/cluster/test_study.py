import json
import shutil
from pathlib import Path

import pytest

from meltemi.study.stages.map_tile import Mapper
from tests.cluster.processes import forbid
from tests.regions import write_region, write_study

V1 = Path(__file__).parents[1] / "fixtures/v1"


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    """Run a study with a cache and a folder of its own, and return what it printed and the bytes that it wrote."""

    def run(study, name, *options):
        monkeypatch.setenv("MELTEMI_CACHE", str(tmp_path / f"{name} cache"))
        printed = cli("run", study, "--out", tmp_path / name, "--json", *options).json
        return printed | {"files": {Path(file).name: Path(file).read_bytes() for file in printed["files"]}}

    return run


def assert_equal(remote, local):
    assert [name for name, content in local["files"].items() if remote["files"][name] != content] == []
    assert remote == local


def test_a_study_on_the_cluster_writes_what_a_local_run_does(dask, run, tmp_path, monkeypatch):
    study = shutil.copytree(V1, tmp_path / "study") / "study.yaml"
    text = study.read_text("utf-8").replace("model: linear", "model: rans, quality: draft, cell_m: 400")
    study.write_text(text + "  optimise: {rounds: 2, min_spacing_diameters: 2, boundary: lease.geojson}\n", "utf-8")
    corners = [[600, 600], [1800, 600], [1800, 1800], [600, 1800], [600, 600]]
    study.with_name("lease.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [corners]}))

    local, before = run(study, "local"), dask.executed()
    forbid(monkeypatch, "meltemi.flow.rans.model.solve_steady", "meltemi.farm.layout.search.descend")
    assert_equal(run(study, "remote", "--scheduler", dask.address), local)
    done = [count - before[worker] for worker, count in dask.executed().items()]
    # Twelve directions, and four starts that each take two rounds and a polish.
    assert sum(done) >= 12 + 4 * 3
    assert min(done) > 0
    assert list(dask.folder.glob("*/cache")) == []


def test_a_tiled_map_equals_the_local_one_though_a_worker_is_killed(dask, run, tmp_path, monkeypatch):
    study = write_study(tmp_path, write_region(tmp_path, 130, 190, cell=150.0), 64)
    local, jobs, job = run(study, "local"), [], Mapper.job

    def kill_midway(mapper, cells):
        jobs.append(cells)
        if len(jobs) == 6:
            dask.kill(dask.workers[0])
        return job(mapper, cells)

    monkeypatch.setattr(Mapper, "job", kill_midway)
    forbid(monkeypatch, "meltemi.study.stages.map_tile.map_cells")
    assert_equal(run(study, "remote", "--scheduler", dask.address), local)
    assert "mean_speed_ms.tif" in local["files"]
    assert dask.workers[0].poll() is not None


def test_a_bad_address_ends_the_command_with_status_2(cli, tmp_path):
    outcome = cli("run", V1 / "study.yaml", "--out", tmp_path / "out", "--scheduler", "no address", "--json")
    assert (outcome.status, outcome.out, "tcp://HOST:PORT" in outcome.err) == (2, "", True)
