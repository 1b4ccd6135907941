"""Array types, argument checks and the typed form of numba's decorator."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from meltemi.core.errors import InputError

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.intp]
BoolArray = NDArray[np.bool_]
_Function = TypeVar("_Function", bound=Callable[..., Any])


def floats(values: ArrayLike) -> FloatArray:
    """`values` as a float64 array, without a copy where it is one already."""
    return np.asarray(values, dtype=np.float64)


def require_finite(**named: ArrayLike) -> None:
    """Raise `InputError` unless every value of every argument is a finite number."""
    for name, values in named.items():
        _require(name, floats(values), np.isfinite(floats(values)), "a finite number")


def require_positive(**named: ArrayLike) -> None:
    """Raise `InputError` unless every value of every argument is finite and above zero."""
    for name, values in named.items():
        array = floats(values)
        _require(name, array, np.isfinite(array) & (array > 0), "above zero")


def require_between(low: float, high: float, **named: ArrayLike) -> None:
    """Raise `InputError` unless every value of every argument is from `low` to `high`."""
    for name, values in named.items():
        array = floats(values)
        _require(name, array, (array >= low) & (array <= high), f"from {low:g} to {high:g}")


def _require(name: str, array: FloatArray, good: BoolArray, wanted: str) -> None:
    if not np.all(good):
        raise InputError(f"{name.replace('_', ' ')} must be {wanted}, not {array[~good].flat[0]:g}.")


def kernel(function: _Function) -> _Function:
    """Compile a hot loop on first use and cache it on disk.

    Kernels release the interpreter lock, so `meltemi.core.tasks` can spread them over threads. Arithmetic may be
    reordered, which lets loops vectorise, but NaN and infinity keep their meaning.
    """
    import numba

    from meltemi.core.kernel_cache import keep_on_disk

    reorder = {"reassoc", "contract", "arcp", "nsz"}
    compiler = numba.njit(nogil=True, error_model="numpy", fastmath=reorder)
    return cast(_Function, keep_on_disk(compiler(function)))
