"""Small tasks that the tests' workers can import."""

import os
import signal
import time

from meltemi import InputError
from meltemi.core.tasks import report_share, thread_count


def describe(shared, item):
    return shared[item], os.getpid(), id(shared), thread_count()


def refuse(shared, item):
    raise InputError(f"tile {item} is too steep.")


def die(marker, item):
    """Kill the worker: every time, or only until the file `marker` is there."""
    if marker is None or not marker.exists():
        if marker:
            marker.touch()
        os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
    return item


def linger(folder, item):
    """Leave a file when started, and another when told that nobody waits."""
    (folder / "started").touch()
    try:
        for _ in range(2400):
            report_share(0)
            time.sleep(0.05)
    finally:
        (folder / "ended").touch()
