"""A windIO file with its includes, and checked access to its values."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from meltemi.core.arrays import FloatArray, floats
from meltemi.core.errors import InputError, located
from meltemi.core.files import PathLike, require_file
from meltemi.io.links import linked_file
from meltemi.io.numbers import HUGE
from meltemi.io.yaml import Document, read_yaml


@dataclass(frozen=True)
class Node:
    """A value in a file, which knows its own place for messages. A key that is absent gives a node that is false."""

    value: Any
    path: PathLike
    place: str = ""

    def __bool__(self) -> bool:
        return self.value is not None

    def get(self, *keys: str) -> Node:
        """The value below some keys in turn, if there is one."""
        node = self
        for key in keys:
            value = node.value.get(key) if isinstance(node.value, dict) else None
            node = Node(value, self.path, f"{node.place}.{key}".lstrip("."))
        return node

    def __getitem__(self, key: str) -> Node:
        if not (node := self.get(key)):
            raise self.error(f'needs "{key}". Add it.')
        return node

    def items(self) -> list[Node]:
        """The items of a list; anything else counts as a list of one."""
        if not isinstance(self.value, list):
            return [self]
        if not self.value:
            raise self.error("is empty. Fill it in.")
        return [Node(item, self.path, f"{self.place}[{index}]") for index, item in enumerate(self.value)]

    def array(self) -> FloatArray:
        """Numbers, which may stand below a key ``data``."""
        try:
            values = floats(self.get("data").value if self.get("data") else self.value)
        except (TypeError, ValueError):
            values = floats(np.nan)
        if not values.size or not np.all(np.abs(values) < HUGE):
            raise self.error("should hold numbers, in rows of equal length. Correct it.")
        return values

    def number(self) -> float:
        """One number."""
        if (values := self.array()).size != 1:
            raise self.error("should be one number. Correct it.")
        return float(values.flat[0])

    def columns(self, first: str, second: str) -> tuple[FloatArray, FloatArray]:
        """Two lists of the same length."""
        a, b = self[first].array().ravel(), self[second].array().ravel()
        if a.size != b.size:
            raise self.error(f"has {a.size} of {first} and {b.size} of {second}. Give as many of each.")
        return a, b

    def error(self, message: str) -> InputError:
        """An error that starts with the file and the place."""
        return InputError(f"{self.path}: {self.place or 'the file'} {message}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Put the file and the place in front of errors that lack them."""
        try:
            yield
        except InputError as error:
            if str(error).startswith(str(self.path)):
                raise
            raise InputError(f"{self.path}: in {self.place or 'the file'}, {error}") from error


def is_yaml(path: PathLike) -> bool:
    """Whether a file is named as YAML."""
    return Path(path).suffix.casefold() in (".yaml", ".yml")


def read_document(path: PathLike) -> tuple[Node, list[Path]]:
    """A file's content with every ``!include`` put in, and the files that were read."""
    documents: dict[Path, Document] = {}

    def read(chain: tuple[Path, ...]) -> Document:
        @cache
        def include(name: str) -> Document:
            with located(chain[-1]):
                if not is_yaml(name):
                    raise InputError(f'it includes "{name}", and only YAML is read. Write those values out in YAML.')
                return read((*chain, linked_file(chain, name)))

        if (file := chain[-1].resolve()) not in documents:
            documents[file] = read_yaml(chain[-1], include)
        return documents[file]

    root = Node(read((require_file(path),)).content, path)
    if root.get("input_format_version") and root.get("definitions"):
        raise InputError(
            f"{path}: this is a file of the IEA Task 37 case studies, in the format that came before windIO and that "
            "leaves out the site's boundary. Use the same case from windIO's examples, a wind energy system."
        )
    return root, list(documents)
