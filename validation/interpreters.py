"""Finding other versions of Python, and running them as a user who cannot write to the installation."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

# Root ignores a folder's mode, so root runs the program as the user "nobody".
ORDINARY_USER = {"user": 65534, "group": 65534, "extra_groups": []} if os.name != "nt" and os.getuid() == 0 else {}


def answer(*command, **options):
    """What a command prints; None if it fails or is absent."""
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True, timeout=60, **options).stdout.strip()
    except (OSError, subprocess.SubprocessError):
        return None


def find_python(version):
    """An interpreter of a version such as "3.13": this one, or one known to the path, the launcher, pyenv or uv."""
    candidates = [[sys.executable], [f"python{version}"], ["py", f"-{version}"]]
    if root := answer("pyenv", "root"):
        candidates += [[path] for path in sorted(Path(root).glob(f"versions/{version}.*/bin/python"))]
    if found := answer("uv", "python", "find", version):
        candidates.append([found])
    probe = f"import ensurepip, sys; assert sys.version.startswith('{version}.'); print(sys._base_executable)"
    return next((Path(path).resolve() for command in candidates if (path := answer(*command, "-c", probe))), None)


def within_reach(python, folder):
    """The interpreter and the variables that it needs; a copy in `folder` if it lies in root's private home."""
    if answer(python, "-c", "print(1)", cwd=folder.parent, **ORDINARY_USER):
        return python, {}
    prefix = Path(answer(python, "-c", "import sys; print(sys.base_prefix)"))
    shutil.copytree(prefix, folder, symlinks=True, ignore=shutil.ignore_patterns("site-packages", "test", "*.a"))
    return folder / python.relative_to(prefix), {"LD_LIBRARY_PATH": str(folder / "lib")}


def set_writable(folder, writable):
    """Let the owner write to all that is in a folder, or nobody. All may read."""
    for path in (folder, *folder.rglob("*")):
        if not path.is_symlink():
            path.chmod((0o555 if path.stat().st_mode & 0o100 else 0o444) | (0o200 if writable else 0))
