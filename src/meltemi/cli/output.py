"""Printing: tables or JSON to standard output, warnings and progress to standard error."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from meltemi.core.formatting import format_cell, printable
from meltemi.core.tasks import Progress


def emit(content: Mapping[str, Any], as_json: bool, show: Callable[[dict[str, Any]], None]) -> None:
    """Print a command's result as JSON, or through `show`; then its warnings."""
    from meltemi.io.output import plain, to_json

    result = plain(dict(content))
    if as_json:
        sys.stdout.write(to_json(result))
    else:
        show(_harmless(result))
    sys.stdout.flush()
    for warning in result.get("warnings", ()):
        print(f"Warning: {printable(warning)}", file=sys.stderr)


def _harmless(value: Any) -> Any:
    """A result whose text cannot give a terminal orders."""
    if isinstance(value, dict):
        return {printable(key): _harmless(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_harmless(item) for item in value]
    return printable(value) if isinstance(value, str) else value


def print_table(rows: Iterable[Mapping[str, Any]], columns: Mapping[str, tuple[str, str]]) -> None:
    """Print rows. `columns` gives each key's heading and format, which is "" for text."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for heading, form in columns.values():
        table.add_column(Text(heading), justify="right" if form else "left")
    for row in rows:
        table.add_row(*(Text(format_cell(row[key], form)) for key, (_, form) in columns.items()))
    # A narrow terminal may wrap a line, but no digit is cut off.
    Console(width=10_000).print(table)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A `Progress` that shows bars on a terminal, and elsewhere a line as each step starts."""
    from rich.console import Console
    from rich.progress import BarColumn, TaskID, TextColumn, TimeElapsedColumn
    from rich.progress import Progress as Bars

    console = Console(stderr=True)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    bars = Bars(*columns, console=console, transient=True, disable=not console.is_terminal, redirect_stdout=False)
    steps: dict[str, TaskID] = {}

    def update(step: str, fraction: float) -> None:
        if step not in steps:
            steps[step] = bars.add_task(printable(step), total=1)
            if not console.is_terminal:
                print(f"{printable(step)}...", file=sys.stderr)
        bars.update(steps[step], completed=fraction)

    with bars:
        yield update
