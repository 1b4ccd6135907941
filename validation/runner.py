"""Running cases, each in a process of its own so that none can stop or slow the next."""

import argparse
import importlib
import multiprocessing
import os
import platform
import re
import sys
import traceback
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from meltemi.core.files import write_text
from validation import page
from validation.harness import DATA, case_names


class _SkippedError(Exception):
    pass


def main(package, path, arguments=None):
    """Run the named cases, or all; print their tables, and on request put them in a page. 1 if any missed or failed."""
    parser = argparse.ArgumentParser(prog=f"python -m {package}")
    parser.add_argument("names", nargs="*", help="cases to run; by default all, the slow ones too")
    parser.add_argument("--write", action="store_true", help=f"put the tables in {path.name}")
    options, known = parser.parse_args(arguments), case_names(package)
    if unknown := [name for name in options.names if name not in known]:
        parser.error(f"there is no case {', '.join(unknown)}. Choose from: {', '.join(known)}")
    notes, status = [], 0
    for name in options.names or known:
        block = reason = None
        try:
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                block, rows = pool.submit(_measure, package, name).result()
        except _SkippedError as error:
            reason = f"was skipped, because {error}"
        except Exception as error:
            traceback.print_exc()
            reason, status = f"failed with {type(error).__name__}", 1
        else:
            print(block, end="\n\n", flush=True)
            notes += [f"{name} did not measure {row.quantity!r}: {row.cause}" for row in rows if row.value is None]
            missed = [f"{name} missed the target of {row.quantity!r}" for row in rows if row.met is False]
            notes, status = notes + missed, status or int(bool(missed))
        notes += [f"{name} {reason}"] if reason else []
        if options.write:
            text = path.read_text("utf-8")
            block = block or page.stale(page.blocks_of(text).get(name), name, reason)
            write_text(path, page.rebuilt(package, text, {name: block}))
    print(*notes or ["Every case ran, and no target was missed."], sep="\n")
    return status


def _measure(package, name):
    # A result from the cache would be an old figure.
    os.environ["MELTEMI_CACHE_GB"] = "0"
    try:
        module = importlib.import_module(f"{package}.{name}")
        if getattr(module, "NEEDS_DATA", True) and not DATA.is_dir():
            raise _SkippedError("the public data sets are absent (set `MELTEMI_DATA`)")
        rows = module.run()
    except ModuleNotFoundError as error:
        lacking = str(error).partition("'")[2].rstrip("'").partition(".")[0]
        if not lacking or lacking in sys.modules:
            raise
        raise _SkippedError(f'`{lacking}` is not installed (`pip install ".[test,bench]"`)') from None
    return page.block(package, name, module.__doc__, rows, _machine()), rows


def _machine():
    info = Path("/proc/cpuinfo")
    name = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    threads = f" with MELTEMI_THREADS={os.environ['MELTEMI_THREADS']}" if os.environ.get("MELTEMI_THREADS") else ""
    processor = f"{os.cpu_count()} cores of {name[1] if name else platform.machine()}"
    return f"{processor}{threads}, Python {platform.python_version()}"
