import shutil
from pathlib import Path

from meltemi.report import write_report
from meltemi.study import run_study

ROOT = Path(__file__).parents[2]


def test_the_demo_report_works_offline(demo_result, open_report, tmp_path):
    page = open_report(write_report(demo_result, tmp_path / "report.html"))
    assert page.locator("h2").all_inner_texts()[:2] == ["Findings", "Warnings"]
    assert f"{demo_result.energy.net_gwh:.1f}" in page.inner_text("#findings")
    assert "Synthetic data" in page.inner_text("header")
    plot = page.locator("section", has=page.locator("h2", has_text="Wind resource")).locator(".plot").first
    assert plot.locator(".scatterlayer .point").count() >= len(demo_result.energy.farm.points) + 1
    plot.locator(".updatemenu-button", has_text="Power density").click()
    plot.locator(".colorbar", has_text="W/m²").wait_for()


def test_a_mast_alone_gives_a_climate_report(open_report, tmp_path):
    page = open_report(write_report(run_study(ROOT / "examples/mast_only/study.yaml"), tmp_path / "report.html"))
    headings = page.locator("h2").all_inner_texts()
    assert headings[:4] == ["Findings", "Warnings", "What was assumed", "Wind climate"]
    assert not {"Wind resource", "Energy yield"} & set(headings)


def test_markup_in_names_stays_text(open_report, tmp_path):
    name = "</script><b id=odd>A&B</b>"
    folder = shutil.copytree(ROOT / "tests/fixtures/v1", tmp_path / "study")
    for file, old in (("study.yaml", "Fixture"), ("synthetic_layout.csv", "T1")):
        (folder / file).write_text((folder / file).read_text().replace(old, name))
    page = open_report(write_report(run_study(folder / "study.yaml"), tmp_path / "report.html"))
    assert page.locator("#odd").count() == 0
    assert page.inner_text("h1") == name
    assert name in page.locator(".textpoint").all_text_contents()
