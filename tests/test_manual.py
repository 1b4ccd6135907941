"""What the manual shows exists: its links and anchors, commands and options, and keys."""

import re
import shlex
from functools import cache

import pytest
import typer
import yaml
from pydantic import ValidationError

from meltemi.cli.app import app
from meltemi.study import Study, study_json_schema
from meltemi.study.rotor.schema import RotorStudy
from meltemi.study.schema.power_test import PowerTest
from validation.harness import ROOT
from validation.page import anchor

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")), *sorted(ROOT.glob("examples/**/README.md"))]
FENCE = re.compile(r"^ *```(\w*)\n(.*?)^ *```", re.DOTALL | re.MULTILINE)
PROGRAM = typer.main.get_command(app)
# These share their first part with a section of the study file, but are in results.json.
RESULT_KEYS = {"flow.directions", "flow.turbines"}
# Dask's.
FOREIGN_OPTIONS = {"--nthreads", "--memory-limit"}

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())


@cache
def prose(page):
    return FENCE.sub("", page.read_text("utf-8"))


def fenced(page, *languages):
    return [code for language, code in FENCE.findall(page.read_text("utf-8")) if language in languages]


def inline(page):
    return [" ".join(code.split()) for code in re.findall(r"`([^`]+)`", prose(page))]


def links(page):
    for target, _, fragment in (link.partition("#") for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page))):
        yield (page.parent / target).resolve() if target else page, fragment


def command_of(words):
    """The command that the first words name, and the rest of them."""
    command = PROGRAM
    while words and words[0] in getattr(command, "commands", ()):
        command, words = command.commands[words[0]], words[1:]
    return command, words


def options_of(command):
    own = {name for option in command.params for name in (*option.opts, *option.secondary_opts)}
    return own.union({"--help"}, *map(options_of, getattr(command, "commands", {}).values()))


@each_page
def test_links_lead_to_a_file_and_a_heading(page):
    for target, fragment in links(page):
        assert target.exists()
        if fragment:
            assert fragment in map(anchor, re.findall(r"^#+ (.*)", prose(target), re.MULTILINE)), target


def test_every_page_is_reached_from_the_readme():
    reached = [ROOT / "README.md"]
    for page in reached:
        reached += {target for target, _ in links(page) if target in PAGES and target not in reached}
    assert set(reached) == set(PAGES)


@each_page
def test_commands_parse_and_options_exist(page):
    lines = "\n".join(fenced(page, "sh", "", "console")).replace("\\\n", " ")
    for line in re.findall(r"(?:^|&& |\$ )(?:\w+=\S+ )*(?:python -m )?meltemi ([^&|>\n]*)", lines, re.MULTILINE):
        command, arguments = command_of(shlex.split(line, comments=True))
        if "--help" not in arguments and "--version" not in arguments:
            assert not hasattr(command, "commands"), line
            command.make_context(command.name, arguments)
    for code in inline(page):
        command, rest = command_of(code.removeprefix("meltemi ").split())
        if code.startswith("meltemi "):
            assert command is not PROGRAM or re.match(r"--|[A-Z]", rest[0]), code
        if command is not PROGRAM or code.startswith(("--", "meltemi ")):
            assert set(re.findall(r"(?<!\S)--[a-z][\w-]*", code)) <= options_of(command) | FOREIGN_OPTIONS, code


@each_page
def test_yaml_has_the_keys_and_values_of_one_of_our_files(page):
    def mistakes(model, content):
        """Those that are not from its being only a part of a file."""
        try:
            model.model_validate(content)
        except ValidationError as error:
            return [one for one in error.errors() if one["type"] not in ("missing", "value_error")]
        return []

    for code in fenced(page, "yaml"):
        content = yaml.safe_load(code)
        assert min((mistakes(model, content) for model in (Study, RotorStudy, PowerTest)), key=len) == []


@each_page
def test_dotted_keys_are_in_the_study_file(page):
    keys = [code for code in inline(page) if re.fullmatch(r"[a-z_]+(\.\w+)+", code) and code not in RESULT_KEYS]
    for key in keys:
        if key.partition(".")[0] in Study.model_fields and not key.endswith((".gpkg", ".kml", ".md", ".py", ".csv")):
            assert key in study_keys()


@cache
def study_keys():
    schema = study_json_schema()

    def under(node, place):
        yield place
        if "$ref" in node:
            node = schema["$defs"][node["$ref"].rpartition("/")[2]]
        for other in (*node.get("anyOf", ()), *([node["items"]] if "items" in node else ())):
            yield from under(other, place)
        for name, child in node.get("properties", {}).items():
            yield from under(child, f"{place}.{name}".lstrip("."))

    return set(under(schema, ""))
