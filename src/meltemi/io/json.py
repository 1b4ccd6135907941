"""JSON as plain data, within the limits."""

import json
from collections.abc import Callable
from typing import Any

from meltemi.core.errors import InputError, located
from meltemi.core.files import PathLike
from meltemi.core.limits import MAX_DOCUMENT_BYTES, MAX_NESTING, require_within


def parse_json(text: str, path: PathLike, each: Callable[[dict[str, Any]], Any] | None = None) -> Any:
    """The content of a file's text. `each` is given every object, and returns what stands for it."""
    with located(path):
        require_within(len(text), MAX_DOCUMENT_BYTES, "bytes", "Split the file, or export less.")
        try:
            content = json.loads(text, object_hook=each, parse_int=_whole)
        except InputError:
            raise
        except RecursionError:
            raise InputError(f"its nesting is over the limit of {MAX_NESTING} levels. Export it again.") from None
        except ValueError as error:
            raise InputError(f"this is not valid JSON ({error}). Export it again.") from error
        level, depth = [content], 0
        while level := [one for one in level if isinstance(one, dict | list)]:
            depth += 1
            require_within(depth, MAX_NESTING, "levels of nesting", "Export it again.")
            level = [inner for one in level for inner in (one.values() if isinstance(one, dict) else one)]
    return content


def _whole(text: str) -> int | float:
    """JSON's integers have no bound, but arithmetic with floats needs one."""
    return int(text) if len(text) < 19 else float(text)
