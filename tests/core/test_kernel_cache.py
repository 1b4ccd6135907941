import os
import runpy
import tempfile

import numba
import pytest

from meltemi.core.private import user_name


@pytest.fixture
def double(write, tmp_path, monkeypatch):
    """Loads a kernel afresh. Files stand where its package's and the user's cache folders would be."""
    source = write("loops.py", "from meltemi.core.arrays import kernel\n@kernel\ndef double(x):\n    return 2 * x\n")
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(write("__pycache__", "")))
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return lambda: runpy.run_path(str(source), run_name="builtins")["double"]


pytestmark = pytest.mark.skipif(os.name == "nt", reason="Windows finds the user's folders without these variables")


def test_with_no_writable_package_or_home_kernels_are_kept_in_a_temporary_folder(double):
    first, second = double(), double()
    assert (first(2), second(3)) == (4, 6)
    assert (first.stats.cache_hits.total(), second.stats.cache_hits.total()) == (0, 1)
    assert numba.config.CACHE_DIR == ""


def test_a_temporary_folder_that_others_can_write_to_is_not_used(double, tmp_path):
    folder = tmp_path / f"meltemi-kernels-{user_name()}"
    folder.mkdir()
    folder.chmod(0o777)
    assert double()(2) == 4
    assert list(folder.iterdir()) == []


def test_a_full_disk_does_not_stop_a_kernel(double, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("numba.core.caching.IndexDataCacheFile.save", full)
    assert double()(2) == 4
