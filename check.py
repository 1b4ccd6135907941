"""Install meltemi and its test tools into a virtual environment, and run every check: ``python check.py [FOLDER]``."""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
# Work stealing keeps neighbouring tests in one process, so few fixtures are built, and few kernels compiled, twice.
TESTS = ["pytest", "--numprocesses=logical", "--maxprocesses=4", "--dist=worksteal"]
CHECKS = (["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"], TESTS)


def main():
    folder = Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else ROOT / ".venv"
    programs = folder / ("Scripts" if os.name == "nt" else "bin")
    if not programs.exists():
        venv.create(folder, with_pip=True)
    if subprocess.call([programs / "python", "-m", "pip", "install", "--quiet", "--editable", ".[test]"], cwd=ROOT):
        return "The installation failed."
    # The test processes fill the cores already, and idle threads of the matrix library would spin on them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    failed = [name for name, *options in CHECKS if subprocess.call([programs / name, *options], cwd=ROOT)]
    return f"Failed: {', '.join(failed)}" if failed else 0


if __name__ == "__main__":
    sys.exit(main())
