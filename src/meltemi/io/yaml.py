"""YAML as plain data, with the line of each key."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import yaml

from meltemi.core.errors import InputError, located
from meltemi.core.files import PathLike
from meltemi.core.limits import MAX_DOCUMENT_BYTES, MAX_NESTING, MAX_NODES, require_within
from meltemi.io.archive import read_bytes
from meltemi.io.text import sheets_of

Location = tuple[str | int, ...]
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_LETTERS_PER_NODE = 100
_SCALARS = (
    (re.compile(r"|~|null|Null|NULL"), lambda text: None),
    (re.compile(r"true|false", re.IGNORECASE), lambda text: text.lower() == "true"),
    (re.compile(r"[+-]?(0|[1-9]\d{0,17})"), int),
    (re.compile(r"[+-]?(\d++\.\d*+|\.\d++|\d++(?=[eE]))([eE][+-]?\d+)?"), float),
)


@dataclass(frozen=True)
class Document:
    """A YAML file's content, and the line at which each key or item stands.

    `size` and `depth` are its values and its levels, with aliases and includes written out.
    """

    content: Any
    lines: dict[Location, int]
    size: int
    depth: int

    def line(self, location: Location) -> int:
        """The line of a place, or of the nearest place that holds it."""
        while location and location not in self.lines:
            location = location[:-1]
        return self.lines.get(location, 1)


def read_yaml(path: PathLike, include: Callable[[str], Document] | None = None) -> Document:
    """Read mappings, lists, text, numbers and true or false. Nothing else is built, so no tag can run code.

    Scalars follow YAML 1.2: ``2e-4`` is a number, and ``no``, ``010`` and ``12:30`` are text. `include`, if given,
    returns the document that stands for the tag ``!include NAME``.
    """
    lines: dict[Location, int] = {}

    def build(node: yaml.Node, location: Location) -> Any:
        lines.setdefault(location, node.start_mark.line + 1)
        if include and node.tag == "!include" and isinstance(node, yaml.ScalarNode):
            return include(node.value).content
        if not node.tag.startswith("tag:yaml.org,2002:") or ":python/" in node.tag:
            raise InputError(f"{path}, line {lines[location]}: the tag {node.tag} is not read. Remove it.")
        if isinstance(node, yaml.SequenceNode):
            return [build(item, (*location, index)) for index, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            return mapping(node, location)
        quoted = isinstance(node, yaml.ScalarNode) and node.style
        return next(
            (make(node.value) for form, make in _SCALARS if not quoted and form.fullmatch(node.value)), node.value
        )

    def mapping(node: yaml.MappingNode, location: Location) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key, value in node.value:
            name, line = key.value if isinstance(key.value, str) else "?", key.start_mark.line + 1
            if name in own:
                raise InputError(f'{path}, line {line}: "{name}" is given twice. Keep one.')
            lines[(*location, name)] = line
            content = build(value, (*location, name))
            if name == "<<" and isinstance(content, dict):
                merged |= content
            else:
                own[name] = content
        return merged | own

    text = _unicode_text(path)
    try:
        with located(path):
            size, depth = _measure(text, include)
        root = yaml.compose(text, _LOADER)
    except yaml.MarkedYAMLError as error:
        place = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(
            f"{path}{place}: this is not valid YAML ({error.problem}). Indent with spaces, not tabs, and put text "
            "that holds a colon or a backslash in single quotes."
        ) from error
    except (yaml.YAMLError, UnicodeError) as error:
        raise InputError(f"{path}: this is not valid YAML. Save it again as plain text.") from error
    return Document(None if root is None else build(root, ()), lines, size, depth)


def _measure(text: str, include: Callable[[str], Document] | None) -> tuple[int, int]:
    """The size and depth that a text stands for. It stops at the limits, before anything is built."""
    size, deepest = 0, [0]
    opened: list[tuple[str | None, int]] = []
    anchors: dict[str | None, tuple[int, int]] = {}
    for event in yaml.parse(text, _LOADER):
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, size))
            deepest.append(0)
            require_within(len(opened), MAX_NESTING, "levels of nesting", "Simplify it.")
            continue
        if isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            own, size = (size - before + 1, deepest.pop() + 1), before
        elif isinstance(event, yaml.AliasEvent):
            if any(event.anchor == name for name, _ in opened):
                raise InputError(f"the alias *{event.anchor} stands inside what it names. Write it out.")
            anchor, own = None, anchors.get(event.anchor, (1, 0))
        elif isinstance(event, yaml.ScalarEvent):
            inner = include(event.value) if include and event.tag == "!include" else None
            anchor = event.anchor
            own = (inner.size + 1, inner.depth) if inner else (1 + len(event.value) // _LETTERS_PER_NODE, 0)
        else:
            continue
        anchors[anchor], size, deepest[-1] = own, size + own[0], max(deepest[-1], own[1])
        require_within(size, MAX_NODES, "values, with aliases and includes written out,", "Simplify it.")
        require_within(len(opened) + own[1], MAX_NESTING, "levels of nesting", "Simplify it.")
    return size, deepest[0]


def _unicode_text(path: PathLike) -> str:
    """YAML is Unicode. A guessed code page could garble a name or a path unnoticed, so there is no guessing."""
    content = read_bytes(path, MAX_DOCUMENT_BYTES)
    try:
        if b"\x00" not in content:
            content.decode("utf-8")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: this text is not Unicode. Save the file as UTF-8.") from error
    return "\n".join(sheets_of(content, path)).replace("\u00a0", " ")
