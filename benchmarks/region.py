"""A large region, on one machine and on a cluster.

`meltemi run` from the files to the report and six GeoTIFFs: synthetic mountains with a coast and a roughness map, 50 m
cells, 12 sectors, 100 m up, with an empty cache and without compilation. The cluster is a scheduler and two workers of
one thread on the same machine, so it shows how the work divides, not a gain in speed.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

from benchmarks.timing import in_fresh_process
from meltemi.core.files import sha256
from tests.cluster.processes import Cluster
from tests.regions import write_region, write_study
from validation.harness import Row

SLOW, NEEDS_DATA = True, False
SMALL, LARGE = 2240, 4480


def prepare(folder, side):
    folder.mkdir()
    return write_study(folder, write_region(folder, side, side))


def usage(process):
    """CPU seconds so far, and GB of memory now."""
    return np.array([sum(process.cpu_times()[:2]), process.memory_info().rss / 1e9])


def measured(study, name, *options, workers=()):
    """The seconds of a run, and the CPU seconds and peak memory of the command and of each worker."""
    environment = os.environ | {"MELTEMI_CACHE": str(study.parent / f"{name}-cache"), "MELTEMI_CACHE_GB": "5"}
    command = [sys.executable, "-m", "meltemi", "run", study, "--out", study.parent / name, *options]
    start, others = time.perf_counter(), [psutil.Process(worker.pid) for worker in workers]
    program = psutil.Popen(command, env=environment, stdout=subprocess.DEVNULL)
    peaks = np.zeros((1 + len(others), 2))
    while program.status() != psutil.STATUS_ZOMBIE:
        peaks = np.maximum(peaks, [usage(process) for process in (program, *others)])
        time.sleep(0.05)
    assert program.wait() == 0
    return time.perf_counter() - start, peaks


def gigabytes(folder):
    return sum(file.stat().st_size for file in folder.rglob("*") if file.is_file()) / 1e9


def run():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        warm, small, large = (in_fresh_process(prepare, folder / str(side), side)[0] for side in (200, SMALL, LARGE))
        measured(warm, "local")
        small_time, [(_, small_memory)] = measured(small, "local")
        seconds, [(cpu, memory)] = measured(large, "local")
        again, _ = measured(large, "local")
        with Cluster(folder) as cluster:
            workers = cluster.keep_workers(2).workers
            spread, (own, *theirs) = measured(large, "cluster", "--scheduler", cluster.address, workers=workers)
        maps = [sorted(map(sha256, (large.parent / kind).glob("*.tif"))) for kind in ("local", "cluster")]
        return [
            Row(f"{SMALL**2:,} cells: time (s)", small_time, ".0f"),
            Row("Peak memory (GB)", small_memory, ".2f"),
            Row(f"{LARGE**2:,} cells: time (s)", seconds, ".0f"),
            Row("CPU time (s)", cpu, ".0f"),
            Row("Peak memory (GB)", memory, ".2f"),
            Row("That over the smaller region's", memory / small_memory, ".2f", at_most=1.25),
            Row("Cache (GB)", gigabytes(large.parent / "local-cache"), ".2f"),
            Row("Result files (GB)", gigabytes(large.parent / "local"), ".2f"),
            Row("The same run again, from the cache (s)", again, ".0f"),
            Row("On the cluster: time (s)", spread, ".0f"),
            Row("CPU time of the command, which reads and writes (s)", own[0], ".0f"),
            Row("Of the workers (s)", sum(worker[0] for worker in theirs), ".0f"),
            Row("Peak memory of the command (GB)", own[1], ".2f"),
            Row("Of a worker (GB)", max(worker[1] for worker in theirs), ".2f"),
            Row("GeoTIFFs with the same bytes as the local run's", len(set(maps[0]) & set(maps[1])), "d", at_least=6),
        ]
