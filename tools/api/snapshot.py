"""All that programs and saved files rely on, as plain text: for each subject, a list of promises.

A promise that goes is a break, and one that comes is an addition. `REQUIRED` marks the opposite kind: a thing that a
caller must give. It may go, but it may come only with a new subject.
"""

import json
from collections import defaultdict
from inspect import Parameter, signature
from pathlib import Path
from typing import Literal, get_args, get_origin

import typer
from pydantic import BaseModel

from meltemi.cli.app import app
from meltemi.study import Study
from meltemi.study.rotor import RotorStudy
from meltemi.study.schema.power_test import PowerTest
from tools.api.inventory import default_text, entries

SNAPSHOT = Path(__file__).resolve().parents[2] / "tests/api/snapshot.json"
REQUIRED = "requires "
# A file's settings are promised under its own keys, and these others hold names from the input.
_NOT_KEYS = ("settings", "by_channel")


def python_promises():
    """Each public name with its parameters, their places and defaults, and its fields."""
    promises = {}
    for package, found in entries().items():
        for entry in found:
            name = f"{package}.{entry.name}"
            promises[name] = ["import"] * entry.exported + call_promises(entry) + [f".{one}" for one in entry.fields]
            promises |= {f"{name}.{member.name}": call_promises(member) for member in entry.members}
    return promises


def commands(group=None, prefix=""):
    """Each command, by the words that name it."""
    found = {}
    for name, command in (group or typer.main.get_command(app)).commands.items():
        found |= commands(command, f"{name} ") if hasattr(command, "commands") else {prefix + name: command}
    return found


def command_promises():
    """Each command's arguments and options, read from its function, on which Typer's version has no bearing."""
    promises = {}
    for name, command in commands().items():
        items = promises[f"meltemi {name}"] = []
        own = dict(signature(command.callback).parameters)
        arguments = [one.name for one in command.params if not one.opts[0].startswith("-")]
        for one in command.params:
            label = f"argument {arguments.index(one.name) + 1}" if one.name in arguments else one.opts[0]
            items += [label, *(f"{label} as {other}" for other in one.opts[1:])]
            items += [f"{label} repeats"] * (one.multiple or one.nargs == -1)
            default = own[one.name].default
            if default is Parameter.empty:
                items.append(REQUIRED + label)
            elif default is not None:
                items.append(f"{label}={default_text(default.as_posix() if isinstance(default, Path) else default)}")
    return promises


def file_promises():
    """The keys of the files that users write, with their defaults and choices."""
    promises = {}

    def add(subject, model):
        items = promises.setdefault(subject, [])
        for key, field in model.model_fields.items():
            default = field.get_default(call_default_factory=True)
            plain = not field.is_required() and isinstance(default, int | float | str)
            items += [
                key,
                *[REQUIRED + key] * field.is_required(),
                *([f"{key}={default_text(default)}"] if plain else []),
            ]
            for part in _parts(field.annotation):
                if get_origin(part) is Literal:
                    items += [f"{key} may be {choice}" for choice in get_args(part)]
                elif get_origin(part) is None and isinstance(part, type) and issubclass(part, BaseModel):
                    add(f"{subject} {key}", part)

    for subject, model in {"study file": Study, "rotor file": RotorStudy, "power-test file": PowerTest}.items():
        add(subject, model)
    return promises


def json_promises(results):
    """The keys of each object in the JSON of commands, given by a name for each."""
    promises = defaultdict(set)

    def add(subject, value):
        for item in value if isinstance(value, list) else ():
            add(f"{subject}[]", item)
        for key, inner in value.items() if isinstance(value, dict) else ():
            promises[subject].add(key)
            if key not in _NOT_KEYS:
                add(f"{subject}.{key}", inner)

    for name, result in results.items():
        add(f"JSON of {name} ", result)
    return {subject.strip(): list(keys) for subject, keys in promises.items()}


def compare(old, new):
    """The breaks and the additions from one set of promises to the next, as lines for a person."""
    breaks = [f"{subject}: gone" for subject in old.keys() - new.keys()]
    additions = [f"{subject}: new" for subject in new.keys() - old.keys()]
    for subject in old.keys() & new.keys():
        before, after = set(old[subject]), set(new[subject])
        for item in before - after:
            (additions if item.startswith(REQUIRED) else breaks).append(f"{subject}: no longer {item}")
        for item in after - before:
            (breaks if item.startswith(REQUIRED) else additions).append(f"{subject}: now {item}")
    return sorted(breaks), sorted(additions)


def stored():
    """The snapshot: sets of promises by their kind."""
    return json.loads(SNAPSHOT.read_text("utf-8"))


def as_text(kinds):
    """The snapshot's JSON, with a line for each subject so that a change is easy to review."""

    def lines(promises):
        return ",\n".join(f"  {json.dumps(key)}: {json.dumps(sorted(set(promises[key])))}" for key in sorted(promises))

    return "{\n" + ",\n".join(f'"{kind}": {{\n{lines(promises)}\n}}' for kind, promises in kinds.items()) + "\n}\n"


def call_promises(entry):
    """What a caller of a function, a constructor or a method relies on."""
    items = [] if entry.parameters is None else ["call"]
    for place, one in enumerate(entry.parameters or ()):
        if one.kind in (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD):
            items.append("*" if one.kind is Parameter.VAR_POSITIONAL else "**")
            continue
        items.append(one.name)
        items.append(
            REQUIRED + one.name if one.default is Parameter.empty else f"{one.name}={default_text(one.default)}"
        )
        items += [f"{one.name} at {place}"] * (one.kind is not Parameter.KEYWORD_ONLY)
    return items


def _parts(annotation):
    yield annotation
    for argument in get_args(annotation):
        yield from _parts(argument)
