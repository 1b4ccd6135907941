"""The ``meltemi`` program. Commands import the library when they run, so that ``--help`` answers at once."""

import importlib
import io
import pkgutil
import sys
from typing import Annotated

import typer

from meltemi._version import __version__
from meltemi.cli import commands
from meltemi.core.errors import InputError
from meltemi.core.formatting import printable

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for module in pkgutil.iter_modules(commands.__path__):
    for command in importlib.import_module(f"{commands.__name__}.{module.name}").COMMANDS:
        if isinstance(command, typer.Typer):
            app.add_typer(command)
        else:
            app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"meltemi {__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Open wind-site engineering. Start with `meltemi demo`."""


def main(arguments: list[str] | None = None) -> None:
    """Run the program and exit: with status 2, and no traceback, on bad input."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        app(arguments, prog_name="meltemi")
    except InputError as error:
        print(*map(printable, f"Error: {error}".split("\n")), sep="\n", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print("Error: there is not enough memory. Use larger cells or a smaller area.", file=sys.stderr)
        sys.exit(2)
