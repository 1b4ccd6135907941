"""Real runs that are killed, interrupted, short of disk or side by side."""

import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from meltemi.core.errors import InputError
from meltemi.core.file_sets import result_folder
from meltemi.study import outputs, run_study

pytestmark = pytest.mark.skipif(os.name == "nt", reason="these use POSIX signals and limits")

V1 = Path(__file__).parents[1] / "fixtures/v1"
MELTEMI = "import sys; from meltemi.cli import main; main(sys.argv[1:])"
# Stops, until it is ended, once all but the report is written.
PAUSED = f"""
import signal, time, meltemi.report
signal.signal(signal.SIGINT, signal.default_int_handler)
def pause(*_):
    print("paused", flush=True)
    while True:
        time.sleep(0.1)
meltemi.report.write_report = pause
{MELTEMI}
"""


@contextmanager
def no_file_beyond(size):
    """Writing further fails, as it does on a full disk."""
    import resource

    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


def start(code, *arguments):
    return subprocess.Popen([sys.executable, "-c", code, *arguments], stdout=-1, stderr=-1, text=True)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.fixture
def study(tmp_path):
    return shutil.copytree(V1, tmp_path / "study") / "study.yaml"


def edit(study, old, new, name="study.yaml"):
    assert old in study.read_text()
    study.with_name(name).write_text(study.read_text().replace(old, new))
    return study.with_name(name)


@pytest.mark.parametrize("ending", ["SIGKILL", "SIGINT"])
def test_an_ended_run_leaves_the_earlier_results_and_the_next_resumes(cli, study, ending):
    out = study.parent / "out"
    assert cli("run", study, "--json").json["reused"] == []
    before = contents(out)
    with start(PAUSED, "run", edit(study, "roughness: 0.03", "roughness: 0.1")) as run:
        assert run.stdout.readline() == "paused\n", run.stderr.read()
        run.send_signal(getattr(signal, ending))
        assert "Traceback" not in run.communicate()[1] and run.returncode != 0
    assert contents(out) == before and (out / ".meltemi-writing").exists() == (ending == "SIGKILL")
    resumed = cli("run", study, "--json")
    assert {"flow", "map", "energy"} <= set(resumed.json["reused"]) and "Reused from the cache: masts" in resumed.err
    assert {path.name for path in out.iterdir()} == set(before)
    assert before["results.json"] != (out / "results.json").read_bytes()


def test_a_disk_with_no_room_for_the_report_leaves_the_earlier_maps_too(cli, study):
    assert cli("run", study).status == 0
    out, before = study.parent / "out", contents(study.parent / "out")
    with no_file_beyond(len(before["report.html"]) // 2):
        outcome = cli("run", edit(study, "roughness: 0.03", "roughness: 0.1"))
    assert outcome.status == 2 and f"{out / 'report.html'}: cannot be written" in outcome.err
    assert contents(out) == before and not (out / ".meltemi-writing").exists()


def test_every_writer_notices_a_full_disk(study, tmp_path, monkeypatch):
    formats = "formats: [geotiff, grd, netcdf, wrg, rsf, lib, gpkg, kml, dxf], "
    edit(study, "map: {", "siting: {}\neconomics: {}\nmap: {" + formats)
    edit(study, "latitude_deg: 39", "crs: 'EPSG:3035'")
    writers = {}
    monkeypatch.setattr(outputs, "write_all", lambda given, *_: writers.update(given))
    outputs.write_results(run_study(study), tmp_path / "out")
    kinds = {Path(name).suffix: (name, write) for name, write in writers.items()}
    assert set(kinds) >= {".tif", ".nc", ".gpkg", ".kml", ".dxf", ".csv", ".wrg", ".grd", ".json"}
    for name, write in kinds.values():
        write(tmp_path / name)
        size = (tmp_path / name).stat().st_size
        for limit in (0, size // 2, size * 9 // 10):
            with no_file_beyond(limit), pytest.raises(InputError, match="cannot be written"):
                write(tmp_path / "starved" / name)
    assert not list(tmp_path.glob("starved/*"))


def test_a_cache_that_cannot_be_written_does_not_fail_a_run(cli, study, write, monkeypatch, caplog):
    monkeypatch.setenv("MELTEMI_CACHE", str(write("a file", "")))
    assert cli("run", study).status == 0 and caplog.text.count("cannot be written") == 1


def test_a_run_waits_for_another_that_writes_to_its_folder_and_then_replaces_its_results_whole(study):
    out, other = study.parent / "out", edit(study, "map: {", "map: {formats: [grd], ", "other.yaml")
    with result_folder(out, "run"):
        run = start(MELTEMI, "run", study, "--json")
        mine = outputs.write_results(run_study(other), out)
        assert any(line.startswith("Waiting for another run") for line in run.stderr)
    with run:
        theirs = json.loads(run.stdout.read())["files"]
    assert out / "mean_speed_ms.grd" in mine and run.returncode == 0
    assert {str(path) for path in out.iterdir() if not path.name.startswith(".")} == set(theirs)
    assert json.loads((out / "results.json").read_bytes())["settings"]["map"]["formats"] == ["geotiff"]


def test_results_in_the_studys_own_folder_leave_its_files_and_no_stale_map(cli, study):
    (study.parent / "results.json").unlink()
    assert cli("run", study, "--out", study.parent).status == 0
    again = cli("run", edit(study, "map: {", "map: {formats: [grd], "), "--out", study.parent, "--no-cache", "--json")
    assert again.json["reused"] == [] and "reused" not in json.loads((study.parent / "results.json").read_bytes())
    assert not list(study.parent.glob("*.tif")) and (study.parent / "mean_speed_ms.grd").exists()
    assert all((study.parent / path.name).read_bytes() == path.read_bytes() for path in V1.glob("synthetic_*"))


def test_an_interrupted_run_resumes_even_if_its_work_is_more_than_the_cache_may_hold(study, tmp_path, monkeypatch):
    monkeypatch.setenv("MELTEMI_CACHE", str(tmp_path / "small"))
    monkeypatch.setenv("MELTEMI_CACHE_GB", "1e-6")
    with start(PAUSED, "run", study) as process:
        assert process.stdout.readline().strip() == "paused"
        process.send_signal(signal.SIGINT)
        process.communicate()
    assert {"terrain", "flow", "map"} <= set(run_study(study).reused)
