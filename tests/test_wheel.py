"""The wheel is whole, and declares what it needs. The validation case `install` goes on to install it."""

import ast
import os
import re
import subprocess
import sys
import zipfile
from importlib import metadata

import pytest

from validation.harness import ROOT


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", folder]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    (wheel,) = folder.glob("meltemi-*-py3-none-any.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "άνεμος και θάλασσα")
    return folder / "άνεμος και θάλασσα"


def python(unpacked, *arguments):
    environment = os.environ | {"PYTHONPATH": str(unpacked), "PYTHONUTF8": "1", "PYTHONDONTWRITEBYTECODE": "1"}
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=unpacked, env=environment, check=True, capture_output=True, encoding="utf-8")


def test_the_wheel_holds_every_file_of_the_package(unpacked):
    def files(folder):
        found = (path for path in folder.rglob("*") if path.is_file() and path.parent.name != "__pycache__")
        return {path.relative_to(folder) for path in found if not path.name.startswith(".")}

    assert files(unpacked / "meltemi") == files(ROOT / "src/meltemi")


def test_every_library_that_is_imported_is_declared(unpacked):
    def plain(name):
        return re.match(r"[\w.-]+", name)[0].lower().replace("_", "-")

    (wheel,) = metadata.distributions(path=[str(unpacked)])
    declared = {plain(line) for line in wheel.requires if not re.search("extra == .(test|bench)", line)}
    # Each of these is part of a declared library's own interface.
    declared |= {"aerosandbox", "affine", "dask", "markupsafe", "pydantic-core"}
    imported = set()
    for path in unpacked.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [node.module] if isinstance(node, ast.ImportFrom) else [alias.name for alias in node.names]
                imported |= {name.partition(".")[0] for name in names}
    providers = metadata.packages_distributions()
    libraries = imported - sys.stdlib_module_names - {"meltemi"}
    assert {name for name in libraries if not declared & set(map(plain, providers.get(name, [name])))} == set()


def test_the_wheels_program_shows_its_help_and_loads_no_heavy_library(unpacked):
    (wheel,) = metadata.distributions(path=[str(unpacked)])
    module, function = wheel.entry_points["meltemi"].value.split(":")
    code = f"import {module} as program; print(program.__file__); program.{function}(['--help'])"
    outcome = python(unpacked, "-X", "importtime", "-c", code)
    assert outcome.stdout.startswith(str(unpacked))
    assert "demo" in outcome.stdout
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in outcome.stderr.splitlines()}
    assert "typer" in loaded
    heavy = {"dask", "distributed", "jinja2", "numpy", "plotly", "pydantic", "pyproj", "rich", "yaml"}
    assert loaded & heavy == set()
