"""Measuring time and memory."""

import multiprocessing
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from unittest import mock

_THREAD_SETTINGS = "MELTEMI_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"


def best_time(work, repeats=3, clock=time.perf_counter):
    """The shortest of several timings, after one untimed call that compiles and warms the caches."""
    work()
    timings = []
    for _ in range(repeats):
        start = clock()
        work()
        timings.append(clock() - start)
    return min(timings)


def in_fresh_process(function, *arguments, threads=None):
    """A module-level function's result and the peak memory in GB of a new process that runs it."""
    limits = dict.fromkeys(_THREAD_SETTINGS, str(threads)) if threads else {}
    with mock.patch.dict(os.environ, limits), ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measured, function, arguments).result()


def _measured(function, arguments):
    import resource

    result = function(*arguments)
    return result, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e9 if sys.platform == "darwin" else 1e9 / 1024
    )
