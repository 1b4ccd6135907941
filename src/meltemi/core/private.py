"""Folders that no other user can write to. What is loaded from them is trusted as code is."""

import os
from pathlib import Path


def user_name() -> str:
    """What tells this user's folders from others' in a shared place."""
    return str(os.getuid()) if hasattr(os, "getuid") else os.environ.get("USERNAME", "user")


def private_folder(folder: Path) -> Path:
    """Make a folder for this user alone. Raises `OSError` if it is there already and is not theirs alone."""
    folder.mkdir(0o700, parents=True, exist_ok=True)
    if hasattr(os, "getuid") and (folder.lstat().st_uid != os.getuid() or folder.stat().st_mode & 0o022):
        raise PermissionError(f"{folder} is not private")
    return folder
