"""The public API is documented, closed and as it was promised."""

import ast
import inspect
import re
from collections import Counter
from pathlib import Path

import pytest

from tools.api import inventory, reference, snapshot
from tools.api.sample_runs import RUNS, sample_results

ROOT = Path(__file__).parents[2]
EXPORTS = inventory.exports()
PUBLIC = [value for names in EXPORTS.values() for value in names.values()]
ENTRIES = [entry for found in inventory.entries().values() for entry in found]
REGENERATE = "run `python -m tools.api`"


def assert_kept(kind, promises):
    breaks, additions = snapshot.compare(snapshot.stored()[kind], promises)
    assert not breaks, "BREAKS what users rely on; undo it:\n" + "\n".join(breaks)
    assert not additions, f"Only additions. If they are meant to last, {REGENERATE}:\n" + "\n".join(additions)


def test_python_keeps_its_names_signatures_and_defaults():
    assert_kept("python", snapshot.python_promises())


def test_the_command_line_keeps_its_commands_and_options():
    assert_kept("commands", snapshot.command_promises())


def test_the_files_that_users_write_keep_their_keys():
    assert_kept("files", snapshot.file_promises())


def test_the_commands_keep_their_json_keys(tmp_path):
    # `demo` prints what `run` does, and `schema` the keys of the study file.
    assert {name.partition(" --")[0] for name in RUNS} == snapshot.commands().keys() - {"demo", "schema"}
    assert_kept("json", snapshot.json_promises(sample_results(tmp_path)))


@pytest.mark.parametrize(
    ("changed", "verdict"),
    [
        (lambda speed, height=10: 0, "same"),
        (lambda speed, height=10, shear=0: 0, "addition"),
        (lambda speed=5, height=10: 0, "addition"),
        (lambda speed, shear=0, height=10: 0, "break"),
        (lambda speed, height=10, *, shear: 0, "break"),
        (lambda speed, *, height=10: 0, "break"),
        (lambda speed, height=20: 0, "break"),
        (lambda wind, height=10: 0, "break"),
    ],
)
def test_the_snapshot_tells_a_break_from_an_addition(changed, verdict):
    def promises(function):
        entry = inventory.Entry("f", "", tuple(inspect.signature(function).parameters.values()))
        return {"f": snapshot.call_promises(entry)}

    breaks, additions = snapshot.compare(promises(lambda speed, height=10: 0), promises(changed))
    assert ("break" if breaks else "addition" if additions else "same") == verdict


def test_a_lost_json_key_is_a_break_and_a_new_one_is_not():
    old, new = (snapshot.json_promises({"run": {"rows": [{"x": 1, key: 2}]}}) for key in ("y", "z"))
    assert snapshot.compare(old, new) == (["JSON of run .rows[]: no longer y"], ["JSON of run .rows[]: now z"])


def test_the_reference_is_current():
    assert reference.PAGE.read_text("utf-8") == reference.render(), REGENERATE


def test_a_name_means_one_thing_and_a_thing_has_one_import_path():
    assert [name for name, count in Counter(entry.name for entry in ENTRIES).items() if count > 1] == []
    assert len(set(PUBLIC)) == len(PUBLIC)


def test_every_type_that_a_caller_must_give_is_public():
    offered = {base for value in PUBLIC for base in getattr(value, "__mro__", ())}
    assert {value: missing for value in PUBLIC if (missing := inventory.types_taken(value) - offered)} == {}


def test_the_inventorys_exceptions_name_public_types():
    kinds = {entry.name for entry in ENTRIES}
    assert {name.partition(".")[0] for name in inventory.UNBUILT | inventory.INTERNAL.keys()} <= kinds


def test_every_docstring_gives_its_units():
    dimensioned = re.compile(r"(^|_)(speeds?|heights?|diameter|radius|roughness|duration|dt|latitude|air_density)$")
    unit = re.compile(r"[Mm]etres|m/s|[Ss]econds|[Dd]egrees|kg/m3|\(m\)|\bSI\b|any unit|[Aa]s for|are those of")
    lacking = []
    for entry in ENTRIES:
        for one in (entry, *entry.members):
            needs_unit = any(dimensioned.search(parameter.name) for parameter in one.parameters or ())
            if not one.doc or (needs_unit and not unit.search(one.doc + entry.doc)):
                lacking.append(f"{entry.name}.{one.name}")
    assert not lacking, " ".join(lacking)


def examples():
    for page in (ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("examples/**/*.md")):
        for block in re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL):
            yield page, block
    for script in ROOT.glob("examples/**/*.py"):
        yield script, script.read_text("utf-8")


def test_docs_and_examples_use_only_public_names():
    used = []
    for path, code in examples():
        nodes, packages = list(ast.walk(ast.parse(code))), {}
        for node in nodes:
            for one in node.names if isinstance(node, ast.Import) else ():
                packages[one.asname or one.name] = one.name
            for one in node.names if isinstance(node, ast.ImportFrom) else ():
                if f"{node.module}.{one.name}" in EXPORTS:
                    packages[one.asname or one.name] = f"{node.module}.{one.name}"
                else:
                    used.append((path.name, node.module, one.name))
        for node in nodes:
            if isinstance(node, ast.Attribute) and (package := packages.get(ast.unparse(node.value))):
                used.append((path.name, package, node.attr))
    ours = [use for use in used if use[1].partition(".")[0] == "meltemi"]
    assert ours
    assert [use for use in ours if use[2] not in EXPORTS.get(use[1], ())] == []
