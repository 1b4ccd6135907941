"""Peers whose requirements may clash with ours. ``python -m validation.peers`` gives each an environment of its own."""

import argparse
import os
import subprocess
import sys

from validation.harness import ROOT, Row

PACKAGES = {"brightwind": "brightwind==2.7.0", "ccblade": "wisdem==4.2.9", "windkit": "windkit==2.2.0"}


def peer_python(name):
    """The Python that has a peer: the one that ``MELTEMI_<NAME>_PYTHON`` names, or else ours; None if neither."""
    own = _environment(name)
    return os.environ.get(f"MELTEMI_{name.upper()}_PYTHON") or (_python(own) if (own / "ready").exists() else None)


def absent(name, quantity):
    return Row(quantity, None, cause=f"{name} is absent; `python -m validation.peers {name}` installs it")


def install(name):
    folder = _environment(name)
    subprocess.run([sys.executable, "-m", "venv", "--clear", folder], check=True)
    subprocess.run([_python(folder), "-m", "pip", "install", PACKAGES[name]], check=True)
    (folder / "ready").touch()


def _environment(name):
    return ROOT / ".venv-peers" / name


def _python(folder):
    return str(folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m validation.peers", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(PACKAGES)}; all by default")
    names = parser.parse_args().names or list(PACKAGES)
    if unknown := set(names) - set(PACKAGES):
        parser.error(f"there is no peer {', '.join(unknown)}")
    for name in names:
        install(name)
