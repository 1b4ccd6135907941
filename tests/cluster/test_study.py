import json
import shutil
from pathlib import Path

from tests.cluster.processes import forbid

V1 = Path(__file__).parents[1] / "fixtures/v1"


def test_a_study_on_the_cluster_writes_what_a_local_run_does(dask, cli, tmp_path, monkeypatch):
    study = shutil.copytree(V1, tmp_path / "study") / "study.yaml"
    text = study.read_text("utf-8").replace("model: linear", "model: rans, quality: draft, cell_m: 400")
    study.write_text(text + "  optimise: {rounds: 2, min_spacing_diameters: 2, boundary: lease.geojson}\n", "utf-8")
    corners = [[600, 600], [1800, 600], [1800, 1800], [600, 1800], [600, 600]]
    study.with_name("lease.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [corners]}))

    def run(name, *options):
        monkeypatch.setenv("MELTEMI_CACHE", str(tmp_path / f"{name} cache"))
        printed = cli("run", study, "--out", tmp_path / name, "--json", *options).json
        return printed | {"files": {Path(file).name: Path(file).read_bytes() for file in printed["files"]}}

    local, before = run("local"), dask.executed()
    forbid(monkeypatch, "meltemi.flow.rans.model.solve_steady", "meltemi.farm.layout.search.descend")
    remote = run("remote", "--scheduler", dask.address)
    assert [name for name, content in local["files"].items() if remote["files"][name] != content] == []
    assert remote == local
    done = [count - before[worker] for worker, count in dask.executed().items()]
    # Twelve directions, and four starts that each take two rounds and a polish.
    assert sum(done) >= 12 + 4 * 3
    assert min(done) > 0
    assert list(dask.folder.glob("*/cache")) == []


def test_a_bad_address_ends_the_command_with_status_2(cli, tmp_path):
    outcome = cli("run", V1 / "study.yaml", "--out", tmp_path / "out", "--scheduler", "no address", "--json")
    assert (outcome.status, outcome.out, "tcp://HOST:PORT" in outcome.err) == (2, "", True)
