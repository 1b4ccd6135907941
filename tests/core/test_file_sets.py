import itertools
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from meltemi.core.errors import InputError
from meltemi.core.file_sets import mend_folder, result_folder, together
from meltemi.core.files import protect_inputs, sha256, write_text

OLD = ("results.json", "report.html", "speed.tif", "airfoils/gone.csv")
NEW = ("results.json", "report.html", "speed.tif", "aerodyn/added.dat")
# Ends with no clearing up, as a kill does, just before its n-th change to the file system.
DYING = """
import os, sys
import filelock
from meltemi.core.file_sets import result_folder
from meltemi.core.files import write_text

def die(event, _):
    if event in ("os.rename", "os.remove", "os.rmdir") and not steps.pop():
        os._exit(9)

folder, steps = sys.argv[1], [0] + [1] * int(sys.argv[2])
sys.addaudithook(die)
with result_folder(folder, "run"):
    for name in sys.argv[3:]:
        write_text(f"{folder}/{name}", "new")
"""


def put(folder, names, text, command="run", inputs=()):
    with result_folder(folder, command):
        protect_inputs([], list(inputs))
        for name in names:
            write_text(folder / name, text)


def seen(folder):
    paths = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return {path.as_posix(): (folder / path).read_text() for path in paths if not path.parts[0].startswith(".")}


def test_a_process_that_dies_at_any_step_leaves_no_mixture_and_is_undone(tmp_path):
    whole = dict.fromkeys(OLD, "old"), dict.fromkeys(NEW, "new")
    partial = 0
    for step in itertools.count():
        out = tmp_path / str(step)
        put(out, OLD, "old")
        status = subprocess.run([sys.executable, "-c", DYING, out, str(step), *NEW], check=False).returncode
        left = seen(out)
        assert status in (0, 9) and len(set(left.values())) <= 1
        assert left in whole or "results.json" not in left
        partial += left not in whole
        mend_folder(out)
        assert seen(out) in whole and not (out / ".meltemi-writing").exists()
        put(out, ["results.json"], "third")
        assert seen(out) == {"results.json": "third"}
        if left == whole[1] and step > 15:
            break
    assert partial > 0


@pytest.mark.parametrize("fault", [KeyboardInterrupt(), PermissionError(13, "open in a spreadsheet")])
@pytest.mark.parametrize("scattered", [False, True])
def test_a_fault_at_any_rename_puts_the_earlier_files_back(tmp_path, monkeypatch, fault, scattered):
    put(tmp_path, OLD, "old")
    before, rename = {path for path in tmp_path.rglob("*") if path.is_file()}, Path.rename
    for step in range(8):
        calls = itertools.count()

        def failing(path, target, step=step, calls=calls):
            if next(calls) == step:
                raise fault
            return rename(path, target)

        monkeypatch.setattr(Path, "rename", failing)
        with (
            pytest.raises((KeyboardInterrupt, InputError)),
            together() if scattered else result_folder(tmp_path, "run"),
        ):
            for name in NEW:
                write_text(tmp_path / name, "new")
        assert seen(tmp_path) == dict.fromkeys(OLD, "old")
        assert {path for path in tmp_path.rglob("*") if path.is_file()} == before


def test_files_in_several_folders_appear_together(tmp_path, write):
    first, second = write("curve.wtg", "old"), tmp_path / "elsewhere/report.html"
    with pytest.raises(InputError, match="cannot be written"), together():
        write_text(first, "new")
        write_text(first / "under a file", "new")
    assert list(tmp_path.iterdir()) == [first] and first.read_text() == "old"
    with together():
        write_text(first, "new")
        write_text(second, "new")
        assert first.read_text() == "old"
    assert seen(tmp_path) == {"curve.wtg": "new", "elsewhere/report.html": "new"} and not list(tmp_path.glob(".*"))


def test_own_files_edited_results_and_inputs_stay_when_old_results_go(tmp_path, write):
    put(tmp_path, ["layout.csv", "sites.csv", "sub/siting.kml", "results.json"], "old")
    write("notes.txt", "mine"), write("sites.csv", "edited")
    put(tmp_path, ["results.json"], "new", inputs=[tmp_path / "layout.csv"])
    put(tmp_path, ["results.json"], "new")
    assert seen(tmp_path) == {"notes.txt": "mine", "sites.csv": "edited", "layout.csv": "old", "results.json": "new"}
    assert not (tmp_path / "sub").exists()


def test_a_folder_in_the_way_is_not_replaced(tmp_path):
    (tmp_path / "results.json/mine").mkdir(parents=True)
    with pytest.raises(InputError, match="a folder has that name"):
        put(tmp_path, NEW[::-1], "new")
    assert seen(tmp_path) == {} and (tmp_path / "results.json/mine").exists()


def test_one_command_does_not_replace_part_of_anothers_results(tmp_path):
    put(tmp_path, ["speed.tif"], "predict", "predict")
    put(tmp_path, ["available.tif"], "screen", "screen")
    put(tmp_path, ["speed.tif", "results.json"], "run")
    with pytest.raises(InputError, match=r"results of `meltemi run`.*speed.tif"):
        put(tmp_path, ["speed.tif"], "predict", "predict")
    assert seen(tmp_path) == {"available.tif": "screen", "speed.tif": "run", "results.json": "run"}


@pytest.mark.skipif(os.name == "nt", reason="links need privileges")
def test_a_linked_folder_stays_a_link_and_a_foreign_record_reaches_nothing_outside(tmp_path, write):
    real, link, mine = tmp_path / "real", tmp_path / "link", write("mine.txt", "mine")
    (real / ".meltemi-writing").mkdir(parents=True)
    link.symlink_to(real), (real / "up").symlink_to(tmp_path)
    for name in ("../mine.txt", str(mine), "up/mine.txt"):
        record = {"format_version": 1, "files": {"run": {name: sha256(mine)}}}
        write_text(real / ".meltemi.json", json.dumps(record))
        write_text(real / ".meltemi-writing/plan.json", json.dumps({"obsolete": [], "new": [name]}))
        (real / ".meltemi-writing/new/up").mkdir(parents=True)
        put(link, ["results.json"], "new")
        assert mine.exists() and link.is_symlink() and (real / "results.json").read_text() == "new"


def test_a_version_1_record_is_read(tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "fixtures/folder_v1", tmp_path, dirs_exist_ok=True)
    assert "turbines.csv" in seen(tmp_path)
    put(tmp_path, ["results.json"], "new")
    assert seen(tmp_path) == {"results.json": "new"}


def test_what_a_killed_writer_of_one_file_left_is_cleared_by_a_later_one(tmp_path, write):
    abandoned, busy = write(".field.0123abcd.bts", ""), write(".field.4567abcd.bts", "")
    os.utime(abandoned, (0, 0))
    write_text(tmp_path / "field.bts", "")
    assert busy.exists() and not abandoned.exists()
