"""The part of a study that one stage may read."""

from collections.abc import Iterable
from pathlib import PurePath
from typing import TypeVar

from pydantic import BaseModel

_Model = TypeVar("_Model", bound=BaseModel)


def view(settings: _Model, keys: Iterable[str]) -> _Model:
    """A copy that has only `keys`, so that reading any other raises `AttributeError`.

    A key is dotted, as ``farm.wake``. One that ends in a dot keeps only whether it is set.
    """
    inner: dict[str, list[str | None]] = {}
    for key in filter(None, keys):
        name, dot, rest = key.partition(".")
        inner.setdefault(name, []).append(rest if dot else None)
    values = {name: getattr(settings, name) for name in type(settings).model_fields if name in inner}
    if unknown := inner.keys() - values.keys():
        raise KeyError(min(unknown))
    part = settings.model_copy()
    part.model_fields_set.intersection_update(inner)
    vars(part).clear()
    for name, value in values.items():
        if value is not None and None not in inner[name]:
            value = view(value, filter(None, inner[name])) if isinstance(value, BaseModel) else bool(value)
        vars(part)[name] = value
    return part


def as_stated(value: object) -> object:
    """Settings as plain values. Which of them the user stated counts too, since results say where a default served."""
    if isinstance(value, BaseModel):
        return type(value).__name__, vars(value), sorted(value.model_fields_set)
    return ("path", value.as_posix()) if isinstance(value, PurePath) else value
