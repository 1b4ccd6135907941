"""The quick validation cases hold their targets."""

import importlib

import pytest

from validation.harness import ROOT, case_names

CASES = {name: importlib.import_module(f"validation.{name}") for name in case_names("validation")}


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if not getattr(case, "SLOW", False)])
def test_targets_are_met(name, request):
    if getattr(CASES[name], "NEEDS_DATA", True):
        request.getfixturevalue("data")
    rows = CASES[name].run()
    assert rows
    # A miss passes only with its cause, and only at the very figure that the docs own up to.
    published = (ROOT / "docs/validation.md").read_text("utf-8")
    assert [row for row in rows if row.met is False and not (row.cause and row.markdown() in published)] == []
