"""Reading a study file, with errors that name the line and the key."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from meltemi.core.errors import InputError, located, refuse_later, suggest
from meltemi.core.files import PathLike, require_file
from meltemi.io.yaml import Document, Location, read_yaml
from meltemi.study.schema import Study

STUDY_VERSION = 1
_Model = TypeVar("_Model", bound=BaseModel)


def load_study(path: PathLike) -> Study:
    """Read and check a study file, and check that its inputs exist."""
    other = (
        f'{path}: this is not a study file, which has keys such as "version: 1" and "masts:". Draft one from your '
        "files with `meltemi init`."
    )
    try:
        document = read_yaml(path)
    except InputError as error:
        if Path(path).suffix.lower() in (".yaml", ".yml", ".json") or not Path(path).is_file():
            raise
        raise InputError(other) from error
    if not isinstance(document.content, dict):
        raise InputError(other)
    study = checked_file(Study, path, document, STUDY_VERSION)
    study._source = Path(path).absolute()
    for location, file in study.input_files().items():
        with located(f"{path}, line {document.line(location)}"):
            require_file(study.resolve(file))
    return study


def checked_file(model: type[_Model], path: PathLike, document: Document, version: int) -> _Model:
    """The keys of a file, of a `version` up to this, as a model. Errors name their line."""
    refuse_later(path, document.content.get("version"), version)
    return checked(model, document.content, lambda location: f"{path}, line {document.line(location)}: ")


def checked(model: type[_Model], settings: dict[str, Any], place: Callable[[Location], str] = lambda _: "") -> _Model:
    """Settings as a model, or an `InputError` with a line for each problem. `place` gives the start of that line."""
    try:
        return model.model_validate(settings)
    except ValidationError as error:
        problems = error.errors()
    # A misspelt key is also a missing one; the misspelling says more.
    misspelt = {problem["loc"][:-1] for problem in problems if problem["type"] == "extra_forbidden"}
    raise InputError(
        "\n".join(
            place(problem["loc"]) + _explain(problem, model)
            for problem in problems
            if not (problem["type"] == "missing" and problem["loc"][:-1] in misspelt)
        )
    )


def study_json_schema() -> dict[str, Any]:
    """The study file's JSON Schema, with a description of every key."""
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **Study.model_json_schema()}


def _explain(problem: ErrorDetails, root: type[BaseModel]) -> str:
    location, given = problem["loc"], problem["input"]
    if problem["type"] == "extra_forbidden":
        keys = _keys_at(root, location[:-1])
        near = [key for key in keys if key.startswith(f"{location[-1]}_")]
        advice = suggest(near[0] if near else str(location[-1]), keys)
        return f'unknown key "{location[-1]}" in {_dotted(location[:-1])}. {advice}'
    if problem["type"] == "missing":
        return f'{_dotted(location[:-1])} needs "{location[-1]}". Add it.'
    if problem["type"] == "value_error":
        return f"in {_dotted(location)}, {problem['ctx']['error']}."
    wanted = {
        "model_type": "should hold keys, indented below it",
        "list_type": 'should be a list, each item starting with "- "',
        "is_instance_of": "should be the name of a file",
    }.get(problem["type"], problem["msg"].removeprefix("Input ").removeprefix("List "))
    shown = "empty" if given is None else repr(given)[:60]
    return f"{_dotted(location)} {wanted}, but is {shown}."


def _dotted(location: Location) -> str:
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in location)[1:] or "the study"


def _keys_at(root: type[BaseModel], location: Location) -> list[str]:
    models = [root]
    for part in location:
        fields = [model.model_fields[part] for model in models if isinstance(part, str) and part in model.model_fields]
        models = [inner for field in fields for inner in _models_in(field.annotation)] or models
    return [key for model in models for key in model.model_fields]


def _models_in(annotation: object) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for argument in get_args(annotation) for model in _models_in(argument)]
