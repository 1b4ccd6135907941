"""The pages of results say what was measured, what was missed, and what was not run."""

import importlib
import sys

import pytest

from validation.harness import ROOT, Row, case_names
from validation.page import blocks_of, rebuilt, stale
from validation.runner import main

CASE = """"Case {name}."
import os
from validation.harness import Row
NEEDS_DATA = False
def run():
    {body}
"""
BODIES = {
    "dies": "os._exit(3)",
    "raises": "1 / 0",
    "lacks": "import a_peer_that_is_absent",
    "runs": ('return [Row("**Hill**: top", 1, at_most=2, aim=0.5), Row("Lee", 7, at_most=2), Row("Peer", None)]'),
}


def test_a_run_goes_on_after_a_failure_and_marks_each_old_figure(tmp_path, monkeypatch, capsys, request):
    (tmp_path / "made_up").mkdir()
    (tmp_path / "made_up/__init__.py").write_text(f"AGAINST = {dict.fromkeys(BODIES, 'a guess')}")
    for name, body in BODIES.items():
        (tmp_path / f"made_up/{name}.py").write_text(CASE.format(name=name, body=body))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.syspath_prepend(ROOT)
    request.addfinalizer(lambda: sys.modules.pop("made_up"))
    page = tmp_path / "page.md"
    old = (f"<!-- {name} -->\n## Old {name}\n\n42\n<!-- end -->\n" for name in ("runs", "raises", "gone", "runs"))
    page.write_text("# Results\n\n" + "\n".join(old))

    assert main("made_up", page, ["--write"]) == 1
    text, said = page.read_text("utf-8"), capsys.readouterr().out
    blocks = blocks_of(text)
    assert list(blocks) == list(BODIES)
    assert text.count("<!-- runs -->") == 1
    assert "42" in blocks["raises"]
    assert "**not current**: its last run failed with ZeroDivisionError" in blocks["raises"]
    assert "dies failed" in said
    assert "lacks was skipped, because `a_peer_that_is_absent` is not installed" in said
    assert "| [Old raises](#old-raises) | a guess | none set | **not current** |" in text
    assert "| 1 of 2 | **missed** (Hill: Lee); **aim missed** (Hill: top); **not measured** (Hill: Peer) |" in text


def test_a_block_carries_only_the_latest_notice():
    assert stale(stale("## A\n\n42", "a", "failed"), "a", "was skipped") == stale("## A\n\n42", "a", "was skipped")


@pytest.mark.parametrize(
    ("row", "ending"),
    [
        (Row("", 35, at_least=10, aim=30), "| at least 10; aim 30 | met |"),
        (Row("", 29, at_least=10, aim=30), "| met; **aim missed** |"),
        (Row("", -0.2, ".0%", at_most=0.1, cause="why"), "| at most 10% | **missed**: why |"),
        (Row("", float("nan"), at_most=1), "| **missed** |"),
    ],
)
def test_a_row_gives_its_verdict(row, ending):
    assert row.markdown().endswith(ending)


@pytest.mark.parametrize(("package", "page"), [("validation", "validation.md"), ("benchmarks", "performance.md")])
def test_a_page_has_one_block_a_case_and_an_overview_that_agrees_with_them(package, page):
    names, text = case_names(package), (ROOT / "docs" / page).read_text("utf-8")
    assert names == list(importlib.import_module(package).AGAINST), f"list each case in {package}/__init__.py"
    assert list(blocks_of(text)) == names, f"run: python -m {package} CASE --write"
    assert text == rebuilt(package, text, {})
