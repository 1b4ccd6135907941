"""What is public in Python, described in a way that is the same for every version of Python and the libraries."""

import ast
import dataclasses
import importlib
import inspect
import pkgutil
import re
import sys
import textwrap
from datetime import timedelta
from functools import cache, cached_property

import meltemi

UNBUILT = {
    "Atlas", "BlendedAtlas", "Complexity", "Flow", "FlowField", "PowerSeries", "Record", "ResourceMap",
    "RotorPerformance", "RotorResult", "RotorStudy", "Screening", "SiteCalibration", "SpeedSample", "Spectrum", "Study",
    "StudyResult", "Terrain", "TurbulenceTable", "Yield", "InputError",
}  # fmt: skip
"""Exported types that only meltemi's functions build. Their attributes are public, and their constructors are not."""

INTERNAL = {
    **dict.fromkeys(("Avoid", "Limit", "Near", "Within"), "text passes check trim"),
    "Atlas": "edges frequency a k reference_speed moments height_warnings",
    "BlendedAtlas": "elevation rix_map moments height_warnings places only with_rix_map",
    "Check": "at_most of missing",
    "Coherence": "rate",
    "FlowConditions": "by_sector",
    "Control": "winds omega",
    "RansEstimate": "of require_fit",
    "Grid": "cells lattice window margin index interpolate lookup",
    "MannModel": "workspace coefficients plane",
    "NetYield": "energy",
    "Neighbours": "added_intensity",
    "Points": "describe",
    "Procedure": "stop",
    "RansFlow": "domain solutions fetch notes",
    "Rotor": "load_start airfoil_shares",
    "RotorResult": "inputs site site_warnings",
    "RotorStudy": "resolve place",
    "Screening": "passed with_rule",
    "SitingResult": "layers offer distance_km judging",
    "SpectralEstimate": "band_means",
    "Spectrum": "bands",
    "Stability": "factors",
    "Step": "of",
    "Study": "input_files",
    "StudyResult": "masts site flow assessment suitability economics",
    "TableAtlas": "moments height_warnings",
    "Terrain": "known source_cell surface require_inside overview around parts",
    "TurbulenceTable": "overall by_sector largest measured_bins usable",
    "VeersModel": "workspace coefficients",
    "WakeModel": "uses_turbulence closest_trusted",
    "WindSystem": "wake_warnings content files",
    "WindModel": "atlas masts at_masts cross table mast_dict",
    "Yield": "given_climate",
    "read_terrain": "shelf",
}
"""Members and parameters through which the packages work together. They are no promise to users."""


@dataclasses.dataclass(frozen=True)
class Entry:
    """A function, a type or a member of one. `parameters` is None for what cannot be called."""

    name: str
    doc: str
    parameters: tuple[inspect.Parameter, ...] | None = None
    returns: str = ""
    fields: tuple[str, ...] = ()
    members: tuple["Entry", ...] = ()
    exported: bool = True


@cache
def exports():
    """By the name of each package that has an ``__all__``, its public objects by name."""
    inner = pkgutil.walk_packages(meltemi.__path__, "meltemi.")
    packages = [meltemi, *(importlib.import_module(one.name) for one in inner if one.ispkg)]
    return {
        package.__name__: {name: getattr(package, name) for name in sorted(package.__all__)}
        for package in packages
        if hasattr(package, "__all__")
    }


@cache
def entries():
    """By package, its exports and then the other types that they return."""
    waiting = [value for names in exports().values() for value in names.values()]
    # An exported type stands for its base classes and its subclasses.
    known = {base for value in waiting for base in getattr(value, "__mro__", (value,))}
    found = {package: [_entry(*item) for item in names.items()] for package, names in exports().items()}
    returned = set()
    while waiting:
        value = waiting.pop()
        new = _field_types(value).union(*(_types_in(one, _definition(one).returns) for one in _callables(value)))
        new = {kind for kind in new if not known.intersection(kind.__mro__[:-1])}
        waiting += new - returned
        returned |= new
    for kind in sorted(returned, key=lambda kind: kind.__name__):
        package = max((name for name in found if kind.__module__.startswith(f"{name}.")), key=len)
        found[package].append(_entry(kind.__name__, kind, exported=False))
    return found


def _callables(value):
    """A function by itself, or the functions behind a type's public methods and properties."""
    if inspect.isclass(value):
        return [function for function, _ in _members(value).values()]
    return [inspect.unwrap(value)] if callable(value) else []


def types_taken(value):
    """The types of ours that a public function, or a type's constructor and methods, ask their caller for."""
    taken = set()
    for function in _callables(value):
        arguments = _definition(function).args
        for argument in arguments.args + arguments.kwonlyargs:
            if not _is_internal(function.__qualname__, argument.arg):
                taken |= _types_in(function, argument.annotation)
    return taken if getattr(value, "__name__", "") in UNBUILT else taken | _field_types(value)


def _field_types(value):
    found = set()
    for owner in _lineage(value) if dataclasses.is_dataclass(value) else ():
        for line in _definition(owner).body:
            if isinstance(line, ast.AnnAssign) and not _is_internal(value.__name__, line.target.id):
                found |= _types_in(owner, line.annotation)
    return found


def _types_in(owner, annotation):
    """The classes of ours that an annotation names, where `owner` is defined."""
    names = re.findall(r"\w+", ast.unparse(annotation)) if annotation else []
    found = (getattr(sys.modules[owner.__module__], name, None) for name in names)
    return {one for one in found if inspect.isclass(one) and one.__module__.startswith("meltemi.")}


def default_text(value):
    """A default as a caller would write it."""
    if dataclasses.is_dataclass(value):
        pairs = ((field.name, getattr(value, field.name), field.default) for field in dataclasses.fields(value))
        changed = (f"{name}={default_text(own)}" for name, own, usual in pairs if own != usual)
        return f"{type(value).__name__}({', '.join(changed)})"
    if isinstance(value, tuple):
        return f"({', '.join(map(default_text, value))}{',' * (len(value) == 1)})"
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, timedelta):
        return f"Timedelta(seconds={value.total_seconds():g})"
    if inspect.isfunction(value):
        return value.__name__
    if isinstance(value, str):
        return f'"{value}"'
    if value is None or isinstance(value, int | list | dict):
        return repr(value)
    raise TypeError(f"a default of type {type(value).__name__} has no lasting form as text")


def _entry(name, value, exported=True):
    if not callable(value):
        return Entry(name, "The release, as text.")
    if not inspect.isclass(value):
        return _function(name, inspect.unwrap(value), bound=False)
    members = tuple(
        _function(member, function, bound=kind != "static") if kind != "property" else Entry(member, _doc(function))
        for member, (function, kind) in _members(value).items()
    )
    fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
    parameters = None
    if exported and name not in UNBUILT:
        made = {field.name: field.default_factory() for field in fields if callable(field.default_factory)}
        parameters = tuple(one.replace(default=made.get(one.name, one.default)) for one in _parameters(value))
    names = tuple(field.name for field in fields if not _is_internal(name, field.name))
    return Entry(name, _doc(value), parameters, "", names, members, exported)


def _function(name, function, bound):
    returns = ast.unparse(_definition(function).returns).strip("'")
    return Entry(name, _doc(function), _parameters(function)[bound:], "" if returns == "None" else returns)


def _parameters(value):
    every = inspect.signature(value).parameters.values()
    return tuple(one for one in every if not _is_internal(value.__qualname__, one.name))


def _members(kind):
    found = {}
    for owner in reversed(_lineage(kind)):
        for name, member in vars(owner).items():
            if _is_internal(kind.__name__, name) and name not in ("__call__", "__getitem__"):
                continue
            if isinstance(member, property | cached_property):
                found[name] = getattr(member, "fget", None) or member.func, "property"
            elif isinstance(member, staticmethod | classmethod):
                found[name] = member.__func__, "static" if isinstance(member, staticmethod) else "method"
            elif inspect.isfunction(member) and member.__module__.startswith("meltemi."):
                found[name] = member, "method"
    return found


def _lineage(kind):
    return [owner for owner in kind.__mro__ if owner.__module__.startswith("meltemi.")]


def _is_internal(owner, name):
    return name.startswith("_") or name in INTERNAL.get(owner, "").split()


@cache
def _definition(value):
    return ast.parse(textwrap.dedent(inspect.getsource(value))).body[0]


def _doc(value):
    """From the source, because `dataclass` makes up a docstring for a class that has none."""
    return ast.get_docstring(_definition(value)) or ""
