"""A real Dask scheduler and workers on the loopback interface, each a process of its own."""

import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest
from distributed import Client

ROOT = Path(__file__).parents[2]
ABSENT = "raise ModuleNotFoundError(\"No module named 'meltemi'\")"
_LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


def until(condition, seconds=120):
    """Wait for a condition's first true value."""
    end = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < end, "waited in vain"
        time.sleep(0.05)
    return value


def forbid(monkeypatch, *names):
    """Make it an error for this process to do the work itself."""
    for name in names:
        monkeypatch.setattr(name, lambda *_, name=name: pytest.fail(f"{name} ran here"))


class Cluster:
    """Its scheduler has no meltemi, and its workers have no cache and work in a folder of their own."""

    def __init__(self, folder):
        self.folder, self._processes, self.workers = folder, [], []

    def __enter__(self):
        file = self.folder / "scheduler.json"

        def address():
            with suppress(OSError, ValueError):
                return json.loads(file.read_text())["address"]

        try:
            # The time limits end the processes even if the tests themselves are killed.
            options = "--port", "0", "--scheduler-file", file, "--idle-timeout", "30 minutes"
            self.scheduler = self._start("scheduler", *options, meltemi=ABSENT)
            self.address = until(address)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        for process in self._processes:
            process.kill()
            process.wait()

    def add_worker(self, meltemi=None):
        """`meltemi` is the source of a package that hides the real one."""
        options = "--no-nanny", "--nthreads", "1", "--memory-limit", "0", "--death-timeout", "120"
        self.workers.append(self._start("worker", self.address, *options, meltemi=meltemi))
        return self.workers[-1]

    def keep_workers(self, count):
        """Start or kill workers until there are so many, and wait for the scheduler to know it."""
        self.workers = [worker for worker in self.workers if worker.poll() is None]
        while len(self.workers) > count:
            self.kill(self.workers.pop())
        while len(self.workers) < count:
            self.add_worker()
        with Client(self.address, set_as_default=False) as client:
            until(lambda: len(client.nthreads()) == count)
        return self

    def executed(self):
        """How many tasks each worker has run."""
        with Client(self.address, set_as_default=False) as client:
            return client.run(lambda dask_worker: dask_worker.state.executed_count)

    def kill(self, process):
        process.kill()
        process.wait()

    def _start(self, *arguments, meltemi):
        home = self.folder / f"process-{len(self._processes)}"
        (home / "path").mkdir(parents=True)
        if meltemi:
            (home / "path/meltemi.py").write_text(meltemi)
        environment = os.environ | {
            "PYTHONPATH": os.pathsep.join(map(str, [home / "path", ROOT / "src", ROOT])),
            "MELTEMI_CACHE": str(home / "cache"),
            "MELTEMI_THREADS": "4",
            "DASK_TEMPORARY_DIRECTORY": str(home),
            "DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "1",
            # It would take what is shared from an idle worker, at moments that no test can foresee.
            "DASK_DISTRIBUTED__SCHEDULER__ACTIVE_MEMORY_MANAGER__START": "False",
        }
        with (home / "log.txt").open("wb") as log:
            command = [sys.executable, "-m", "dask", *arguments, *_LOOPBACK]
            self._processes.append(subprocess.Popen(command, cwd=home, env=environment, stdout=log, stderr=log))
        return self._processes[-1]
