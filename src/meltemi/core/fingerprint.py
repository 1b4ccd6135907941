"""Keys for the cache: digests of values, of meltemi's code and of the libraries under it."""

import dataclasses
import hashlib
import pickle
import platform
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from importlib import metadata
from pathlib import Path

import numpy as np

# Those that read an input or compute a result.
_LIBRARIES = (
    "charset-normalizer", "contourpy", "geopandas", "llvmlite", "netCDF4", "numba", "numpy", "pandas", "pillow",
    "pydantic", "pyogrio", "pyproj", "python-calamine", "pyyaml", "rasterio", "scipy", "shapely", "tzdata", "xarray",
)  # fmt: skip


def code_digest(package: Path) -> str:
    """The digest of a package's source and data files."""
    digest = hashlib.sha256()
    for path in sorted(package.rglob("*")):
        if "__pycache__" not in path.parts[-2:] and path.is_file():
            digest.update(path.relative_to(package).as_posix().encode() + hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()


# Taken on import, so that it describes the code that runs even if the files are upgraded meanwhile.
CODE = code_digest(Path(__file__).parents[1])


@cache
def _environment() -> str:
    return " ".join([platform.python_version(), platform.machine(), *map(_version, _LIBRARIES)])


def _version(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return "none"


def fingerprint(*parts: object, stand_in: Callable[[object], object] = lambda value: value) -> str:
    """A key for the result of `parts`: arrays, dataclasses, collections and plain values.

    Other code or other libraries give other keys. `stand_in` may swap any value for one that identifies it.
    """
    digest = hashlib.sha256(f"{CODE} {_environment()}".encode())
    for piece in _pieces(parts, stand_in):
        digest.update(len(piece).to_bytes(8))
        digest.update(piece)
    return digest.hexdigest()


def _pieces(value: object, stand_in: Callable[[object], object]) -> Iterator[bytes | memoryview]:
    value = stand_in(value)
    yield f"{type(value).__module__}.{type(value).__qualname__}".encode()
    if type(value) is np.ndarray and not value.dtype.hasobject:
        yield f"{value.dtype} {value.shape}".encode()
        yield np.ascontiguousarray(value).reshape(-1).view(np.uint8).data
        return
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        value = [getattr(value, field.name) for field in dataclasses.fields(value) if field.compare]
    elif isinstance(value, Mapping):
        value = list(value.items())
    if isinstance(value, list | tuple):
        yield len(value).to_bytes(8)
        for item in value:
            yield from _pieces(item, stand_in)
    else:
        yield pickle.dumps(value, 5)
