"""Installing.

A wheel built from the checkout, and then a git URL of its last commit, are installed with pip into a new virtual
environment for each version of Python. Its path has spaces and Greek letters. It is made read-only, and a user who
cannot write to it runs `meltemi demo`: after the wheel with no writable home either. A run counts if it writes its
report with the checkout's net energy, to one part in a thousand, and keeps its compiled kernels for the next run.
"""

import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from validation.harness import ROOT, Row
from validation.interpreters import ORDINARY_USER, answer, find_python, set_writable, within_reach

SLOW, NEEDS_DATA = True, False
VERSIONS = "3.11", "3.13"


def run():
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor() as pool:
        folder = Path(scratch) / "Αιολικό πάρκο"
        folder.mkdir()
        for path in (folder, folder.parent):
            path.chmod(0o755)
        _call(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, ROOT)
        _call("git", "clone", ROOT, folder / "πηγαίος κώδικας")
        sources = {"wheel": next(folder.glob("*.whl")), "git URL": f"git+{(folder / 'πηγαίος κώδικας').as_uri()}"}
        pythons = {version: find_python(version) for version in VERSIONS}
        trials = {
            version: pool.submit(_install_and_run, python, folder / f"έκδοση {version}", sources)
            for version, python in pythons.items()
            if python
        }
        expected = _demo([sys.executable, "-m", "meltemi"], folder / "checkout", env=os.environ)
        rows = []
        for version in VERSIONS:
            for source in sources:
                label = f"Python {version}, {source}: runs that count"
                if version in trials:
                    energy, kept = trials[version].result()[source]
                    rows.append(Row(label, int(abs(energy / expected - 1) < 1e-3 and kept), "d", at_least=1))
                else:
                    rows.append(Row(label, None, cause=f"Python {version} was not found"))
        return rows


def _install_and_run(python, folder, sources):
    """For each source, the demo's net energy and whether kernels were cached. The dependencies are installed once."""
    folder.mkdir()
    folder.chmod(0o755)
    python, needs = within_reach(python, folder / "python")
    installation = folder / "εικονικό περιβάλλον"
    programs = installation / ("Scripts" if os.name == "nt" else "bin")
    clean = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")} | needs
    _call(python, "-m", "venv", installation, env=clean)
    found = {}
    for name, source in sources.items():
        again = ["--force-reinstall", "--no-deps"] if found else []
        _call(programs / "python", "-m", "pip", "install", "--no-compile", *again, source, env=clean, cwd=folder)
        work = folder / f"δοκιμή {len(found)}"
        work.mkdir()
        work.chmod(0o777)
        home, temporary = work / "σπίτι" if found else installation, work
        variables = {"HOME": str(home), "TMPDIR": str(temporary), "PATH": os.defpath, **needs}
        options = {"env": clean | variables if os.name == "nt" else variables, "cwd": work, **ORDINARY_USER}
        set_writable(installation, False)
        try:
            probe = "import meltemi, os; print(os.access(meltemi.__path__[0], os.W_OK))"
            if os.name != "nt" and answer(programs / "python", "-c", probe, **options) != "False":
                raise RuntimeError("the installation is writable, or cannot be imported")
            energy = _demo([programs / "meltemi"], work / "επίδειξη 1", **options)
        finally:
            set_writable(installation, True)
        found[name] = energy, any((home if found else temporary).rglob("*.nbc"))
    return found


def _demo(program, folder, **options):
    result = json.loads(_call(*program, "demo", folder, "--json", **options))
    if not (folder / "out/report.html").stat().st_size:
        raise RuntimeError("the demo's report is empty")
    return result["energy"]["net_gwh"]


def _call(*command, **options):
    outcome = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", timeout=900, **options)
    if outcome.returncode:
        raise RuntimeError(f"{' '.join(map(str, command))} failed:\n{outcome.stderr[-3000:]}")
    return outcome.stdout
