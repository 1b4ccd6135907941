"""Files that name other files. Those must be local, and the chain must end."""

import re
from pathlib import Path

from meltemi.core.errors import InputError
from meltemi.core.files import require_file
from meltemi.core.limits import MAX_LINK_DEPTH, require_within

# A URL, one of GDAL's virtual file systems, or a driver's prefix. One letter and a colon are a Windows drive.
_ELSEWHERE = re.compile(r"/vsi|\w{2,}:")


def linked_file(chain: tuple[Path, ...], name: str, folder: Path | None = None) -> Path:
    """The file that the last of a chain of files names, from its own folder unless another is given."""
    name = name.strip().replace("\\", "/")
    other_host = name.startswith("//") and Path(name).drive != (chain[-1].absolute().drive or None)
    if other_host or _ELSEWHERE.match(name):
        raise InputError(f'it refers to "{name[:80]}", which is not a local file and is not fetched. Use a local copy.')
    file = require_file((folder or chain[-1].parent) / name)
    if any(file.samefile(earlier) for earlier in chain):
        raise InputError(f'it refers to "{name[:80]}", and so the files go round in a circle. Remove one reference.')
    require_within(len(chain) + 1, MAX_LINK_DEPTH, "files that each name the next", "Join some of them.")
    return file
