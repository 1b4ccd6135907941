"""What every section of a study file shares."""

import os
from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, PlainSerializer, PrivateAttr, WithJsonSchema


class Section(BaseModel):
    """A strict mapping. The docstring under each field is its entry in the JSON Schema and the study reference."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, strict=True, allow_inf_nan=False, use_attribute_docstrings=True
    )


class FileSection(Section):
    """The top level of a file whose paths are relative to itself."""

    _source: Path | None = PrivateAttr(None)

    @property
    def source(self) -> Path | None:
        """The file it was loaded from."""
        return self._source

    def resolve(self, path: Path) -> Path:
        """Where an input is: beside the file, or in the working folder if there is no file."""
        # Path.expanduser raises on a name such as ~$layout.xlsx.
        return (self._source.parent if self._source else Path()) / os.path.expanduser(path)  # noqa: PTH111


def _text(value: object) -> object:
    return str(value) if isinstance(value, int | float) and not isinstance(value, bool) else value


def to_path(value: object) -> object:
    """A path from text. Backslashes are taken as separators, so that a study written on Windows runs anywhere."""
    return Path(value.strip().replace("\\", "/")) if isinstance(value, str) and value.strip() else value


Text = Annotated[str, BeforeValidator(_text)]
"""Text, which may be written as a bare number."""

InputFile = Annotated[
    Path,
    BeforeValidator(to_path),
    PlainSerializer(lambda path: path.as_posix()),
    WithJsonSchema({"type": "string", "format": "path"}),
]
"""A file that the study reads. Every such field is checked before the run and fingerprinted in the results."""
