"""The command line in a process of its own, under a cap on memory and CPU time. Linux only."""

import multiprocessing
import os
import sys
from pathlib import Path

MEMORY, SECONDS = 1_200_000_000, 20


def run_capped(folder, arguments):
    """The exit status and standard error. `MEMORY` is on top of what the imported libraries take."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["meltemi.cli", "meltemi.io", "meltemi.study", "netCDF4", "xarray"])
    process = context.Process(target=_run, args=(folder, arguments))
    process.start()
    process.join()
    return process.exitcode, (folder / "stderr").read_text("utf-8")


def _run(folder, arguments):
    import resource

    from meltemi.cli import main

    os.chdir(folder)
    cap = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize() + MEMORY
    for kind, most in ((resource.RLIMIT_AS, cap), (resource.RLIMIT_CPU, SECONDS), (resource.RLIMIT_CORE, 0)):
        resource.setrlimit(kind, (most, most))
    sys.stderr = Path("stderr").open("w", encoding="utf-8", buffering=1)  # noqa: SIM115
    main(arguments)
