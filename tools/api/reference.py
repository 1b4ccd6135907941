"""The text of docs/api.md."""

import sys
from inspect import Parameter
from pathlib import Path

from tools.api.inventory import default_text, entries

PAGE = Path(__file__).resolve().parents[2] / "docs/api.md"
INTRO = """# Python API

This page is generated from the code by `python -m tools.api`. It lists all that is public; anything else may change.
`help(name)` explains each parameter and attribute, with its unit.

- Import a name from the package that it stands under: `from meltemi.farm import annual_energy`.
- A type marked *returned* is not imported, and one shown without arguments is not built directly: functions give them.
- Units are SI unless a name or a note says otherwise. Heights are above ground. Directions are the degrees that the
  wind comes from, clockwise from north. Shares and intensities are fractions.
- Bad input raises `InputError`. A result's `warnings` say where a model is used outside its range.
- `progress` is called with the name of a step and the fraction of it that is done.
"""
_LONGEST_DEFAULT = 40


def render():
    """The whole page."""
    links = ", ".join(f"[{name.removeprefix('meltemi.')}](#{name.replace('.', '')})" for name in entries())
    lines = [INTRO, f"Packages: {links}."]
    for package, found in entries().items():
        lines += ["", f"## {package}", "", sys.modules[package].__doc__.partition("\n")[0], ""]
        for entry in found:
            lines += [
                f"- {_line(entry)}",
                *(f"  - {_line(member)}" for member in entry.members if member.parameters is not None),
            ]
    return "\n".join(lines) + "\n"


def _line(entry):
    title = f"**`{entry.name}`**" + ("" if entry.exported else " (*returned*)")
    if entry.parameters is not None:
        title += f"`({_arguments(entry.parameters)}){f' -> {entry.returns}' if entry.returns else ''}`"
    names = [
        *(entry.fields if entry.parameters is None else ()),
        *(one.name for one in entry.members if one.parameters is None),
    ]
    attributes = f" Has {', '.join(f'`{name}`' for name in names)}." if names else ""
    return f"{title}: {_summary(entry.doc)}{attributes}"


def _arguments(parameters):
    parts = []
    for one in parameters:
        if one.kind is Parameter.KEYWORD_ONLY and not any(part.startswith("*") for part in parts):
            parts.append("*")
        stars = {Parameter.VAR_POSITIONAL: "*", Parameter.VAR_KEYWORD: "**"}.get(one.kind, "")
        default = "" if one.default is Parameter.empty else f"={default_text(one.default)}"
        parts.append(stars + one.name + (default if len(default) <= _LONGEST_DEFAULT else "=..."))
    return ", ".join(parts)


def _summary(doc):
    return " ".join(doc.partition("\n\n")[0].replace("``", "`").split())
