import os
import pickle
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from meltemi.core import fingerprint as keys
from meltemi.core import sealed
from meltemi.core.cache import Shelf, caching, default_folder
from meltemi.core.errors import InputError
from meltemi.core.fingerprint import code_digest, fingerprint
from meltemi.core.store import Store


def entry(shelf, name):
    (path,) = shelf.folder.glob(f"*/{shelf.key}/{name}")
    return path


def test_an_entry_comes_back_through_a_pickled_shelf():
    shelf, values = Shelf.of("test"), np.asfortranarray(np.arange(12, dtype=np.float32).reshape(3, 4))
    assert shelf.load("../a b") is None and not shelf.has("../a b")
    assert shelf.save("../a b", {"values": values, "warnings": ("steep",)})
    kept = pickle.loads(pickle.dumps(shelf)).load("../a b")
    assert kept["values"].tolist() == values.tolist() and kept["values"].dtype == np.float32
    assert kept["warnings"] == ("steep",) and kept["values"].flags.writeable and kept["values"].flags.aligned


@given(st.data())
def test_a_damaged_or_cut_entry_counts_as_absent(data):
    shelf = Shelf.of("test")
    shelf.save("a", np.arange(10.0))
    whole = entry(shelf, "a").read_bytes()
    at = data.draw(st.integers(0, len(whole) - 1))
    for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 0x40]) + whole[at + 1 :], whole + b"\0"):
        entry(shelf, "a").write_bytes(damaged)
        assert shelf.load("a") is None and not shelf.has("a")


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_an_entry_of_another_user_or_under_another_name_is_not_unpickled(tmp_path, monkeypatch):
    shelf, sprung = Shelf.of("test"), tmp_path / "sprung"
    with monkeypatch.context() as other:
        other.setattr(sealed, "_secret", lambda: b"another user's")
        shelf.save("theirs", Trap(sprung))
    shelf.save("mine", Trap(sprung))
    shutil.copy(entry(shelf, "mine"), entry(shelf, "mine").with_name("renamed"))
    shelf.load("theirs"), shelf.load("renamed")
    assert not sprung.exists()
    shelf.load("mine")
    assert sprung.exists()


def test_a_value_that_holds_a_shelf_is_absent_once_that_has_lost_an_entry():
    tiles, stage = Shelf.of("tiles"), Shelf.of("stage")
    tiles.save("0", 1)
    stage.save("map", [tiles])
    assert stage.load("map") == [tiles]
    entry(tiles, "0").unlink()
    assert stage.load("map") is None


def test_known_objects_are_not_stored_again():
    shelf, first, second = Shelf.of("test"), np.zeros(10_000), np.zeros(10_000)
    shelf.save("a", [first], known=[first])
    assert shelf.load("a", known=[second])[0] is second and entry(shelf, "a").stat().st_size < 1000


@dataclass
class Pair:
    first: object
    second: object


def test_keys_tell_values_types_and_shapes_apart():
    one = np.array([1, 2])
    inputs = [("a", one), ("b", one), ("a", one + 1), ("a", one[:, None]), ("a", one * 1.0), ("a", [1], [2])]
    inputs += [("a", [1, 2]), ("a", [[1], 2]), ("a", Pair(1, 2)), ("a", Pair(2, 1)), ("a", {1: 2}), ("a1", "2")]
    assert len({fingerprint(*parts) for parts in inputs}) == len(inputs)
    assert fingerprint(Pair(np.arange(4)[::2], "x")) == fingerprint(Pair(np.array([0, 2]), "x"))


def test_keys_change_with_the_code_and_the_libraries(tmp_path, write, monkeypatch):
    write("model.py", "k = 0.04")
    before, seen = code_digest(tmp_path), {fingerprint(1)}
    write("model.py", "k = 0.05")
    assert code_digest(tmp_path) != before
    assert f" {np.__version__} " in keys._environment()
    monkeypatch.setattr(keys, "CODE", before)
    seen.add(fingerprint(1))
    monkeypatch.setattr(keys, "_environment", lambda: "others")
    assert len(seen | {fingerprint(1)}) == 3


def test_the_longest_unused_shelves_go_first_and_other_files_stay(tmp_path, write):
    other, (old, used, new) = write("mine.npz", bytes(30_000)), (fingerprint(index) for index in range(3))
    earlier, later = Store(tmp_path), Store(tmp_path)
    for time, key in enumerate((used, old, new)):
        earlier.write(key, "a", [bytes(8000)], 1)
        os.utime(tmp_path / key / ".used", (time, time))
    earlier.close(1e9)
    later.read(used, "a")
    later.close(20_000)
    assert [(tmp_path / key).exists() for key in (old, used, new)] == [False, True, True]
    assert other.exists()


def test_a_shelf_too_large_to_keep_takes_no_other_with_it(tmp_path):
    store, (small, large) = Store(tmp_path), (fingerprint(index) for index in range(2))
    for time, (key, size) in enumerate([(small, 1000), (large, 30_000)]):
        store.write(key, "a", [bytes(size)], 1)
        os.utime(tmp_path / key / ".used", (time, time))
    store.close(20_000)
    assert (tmp_path / small).exists() and not (tmp_path / large).exists()


def test_a_shelf_stays_while_another_process_uses_it_and_goes_once_that_is_killed(tmp_path):
    code = (
        "import sys, pathlib; from meltemi.core.store import Store; store = Store(pathlib.Path(sys.argv[1]));"
        "print(store.write('a' * 64, 'tile', [b'1'], 0), flush=True); input()"
    )
    with subprocess.Popen([sys.executable, "-c", code, tmp_path], stdin=-1, stdout=-1) as user:
        assert user.stdout.readline().strip() == b"True"
        Store(tmp_path).trim(0)
        assert (tmp_path / ("a" * 64) / "tile").exists()
        user.kill()
    Store(tmp_path).trim(0)
    assert {path.name for path in tmp_path.iterdir()} <= {"lock"}


def test_threads_may_share_a_shelf():
    shelf = Shelf.of("test")
    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(lambda index: shelf.save(str(index % 5), np.full(999, index % 5)), range(40)))
    assert [shelf.load(str(index)).mean() for index in range(5)] == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("temporary_folder", [True, False])
def test_with_no_disk_to_write_to_a_shelf_still_serves_this_process(write, monkeypatch, caplog, temporary_folder):
    if not temporary_folder:
        monkeypatch.setattr(tempfile, "tempdir", str(write("no folder", "")))
    shelf = Shelf.of(temporary_folder, folder=write("a file", ""))
    assert not shelf.save("a", np.arange(3))
    assert shelf.load("a").tolist() == [0, 1, 2]
    assert "a file cannot be written" in caplog.text


def test_the_cache_can_be_moved_and_switched_off(monkeypatch, tmp_path):
    monkeypatch.setenv("MELTEMI_CACHE", str(tmp_path))
    assert default_folder() == tmp_path
    Shelf.of("test").save("a", 1)
    with caching(False):
        assert Shelf.of("test").load("a") is None
    assert Shelf.of("test").load("a") == 1
    monkeypatch.setenv("MELTEMI_CACHE_GB", "0")
    assert Shelf.of("test").load("a") is None
    monkeypatch.setenv("MELTEMI_CACHE_GB", "much")
    with pytest.raises(InputError, match="MELTEMI_CACHE_GB"):
        Shelf.of("test")
