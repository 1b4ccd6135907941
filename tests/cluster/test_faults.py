import socket
import subprocess
import sys
from operator import mul

import pytest

from meltemi import InputError
from meltemi.core.tasks import cluster, spread
from tests.cluster import errands
from tests.cluster.processes import ABSENT, until


def test_an_input_error_on_a_worker_arrives_as_itself(dask):
    with cluster(dask.address), pytest.raises(InputError, match=r"^tile 7 is too steep\.$"):
        list(spread(errands.refuse, None, [7], 1))


def test_an_interrupted_run_frees_the_workers(dask, tmp_path):
    def interrupt(step, fraction):
        if (tmp_path / "started").exists():
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), cluster(dask.address):
        list(spread(errands.linger, tmp_path, [0], 1, interrupt))
    until((tmp_path / "ended").exists, 60)


def test_killing_the_only_worker_that_holds_what_is_shared_costs_only_time(dask, tmp_path):
    with cluster(dask.address):
        assert list(spread(errands.die, tmp_path / "died", [5], 1)) == [5]
    assert until(lambda: sum(worker.poll() is not None for worker in dask.workers)) == 1


def test_work_that_keeps_killing_workers_is_given_up(dask):
    with cluster(dask.address), pytest.raises(InputError, match=r"2 workers died .* memory"):
        list(spread(errands.die, None, [0], 1))
    for worker in dask.workers:
        worker.wait(60)


def test_a_cluster_is_waited_for_and_its_loss_is_explained(bare, tmp_path, monkeypatch, caplog, capfd):
    with monkeypatch.context() as patch:
        patch.setenv("MELTEMI_CLUSTER_WAIT", "0.3")
        with pytest.raises(InputError, match=r"no worker for 0\.3 s.*dask worker tcp://"), cluster(bare.address):
            pass
    assert "has no worker. Waiting" in caplog.text

    def kill_the_scheduler(step, fraction):
        if (tmp_path / "started").exists():
            bare.kill(bare.scheduler)

    bare.add_worker()
    with cluster(bare.address):
        assert list(spread(mul, 2, [3], 1)) == [6]
        with pytest.raises(InputError, match="the scheduler has stopped"):
            list(spread(errands.linger, tmp_path, [0], 1, kill_the_scheduler))
    assert capfd.readouterr() == ("", "")


def test_a_worker_without_this_meltemi_is_named(bare):
    from meltemi import __version__

    other_build = (
        f"import sys, types\n__version__ = {__version__!r}\n"
        "sys.modules['meltemi.core'] = core = types.ModuleType('core')\n"
        "sys.modules['meltemi.core.remote'] = core\ncore.CODE = '0'"
    )
    cases = {ABSENT: "no usable meltemi", "__version__ = '0.0.1'": r"meltemi 0\.0\.1", other_build: "another build"}
    for source, message in cases.items():
        bare.keep_workers(0).add_worker(source)
        with pytest.raises(InputError, match=rf"worker at tcp://127\S+ has {message}"), cluster(bare.address):
            pass


@pytest.mark.parametrize("address", ["", "8786", "tcp://127.0.0.1", "http://127.0.0.1:0/status", "127.0.0.1:99999"])
def test_a_malformed_address_is_refused(address):
    with pytest.raises(InputError, match="tcp://HOST:PORT"), cluster(address):
        pass


@pytest.mark.parametrize("listening", [False, True])
def test_a_port_with_no_scheduler_is_refused(monkeypatch, listening):
    monkeypatch.setenv("MELTEMI_CLUSTER_WAIT", "0.3")
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        if listening:
            held.listen()
        with (
            pytest.raises(InputError, match="no Dask scheduler answers"),
            cluster(f"127.0.0.1:{held.getsockname()[1]}"),
        ):
            pass


def test_without_dask_the_extra_is_named():
    code = "import sys; sys.modules['distributed'] = None; import meltemi.core.tasks as t; t.cluster('').__enter__()"
    assert "cluster extra" in subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
