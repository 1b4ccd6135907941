"""The tutorial's commands and YAML, followed in order on synthetic files."""

import json
import re
import shlex
from pathlib import Path

import yaml

from tests.study.own_files import write_site, write_weather, write_workspace

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs/tutorial.md").read_text("utf-8")


def merged(old, new):
    if isinstance(old, dict):
        return old | {key: merged(old.get(key), value) for key, value in new.items()}
    return new


def test_the_tutorial_leads_to_a_p90_and_a_class(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_weather(tmp_path)
    write_site(tmp_path)
    write_workspace(tmp_path / "Project.wwh")
    study = Path("study.yaml")
    for language, block in re.findall(r"```(sh|yaml)\n(.*?)```", PAGE, re.DOTALL):
        if language == "sh":
            for line in block.splitlines():
                outcome = cli(*shlex.split(line)[1:])
                assert outcome.status == 0, outcome.err
            continue
        drafted, shown = yaml.safe_load(study.read_text("utf-8")), yaml.safe_load(block)
        if "version" in shown:
            uncommented = yaml.safe_load(re.sub(r".*#.*\n", "", block))
            del drafted["name"], drafted["terrain"]["roughness"]
            assert drafted == uncommented
        study.write_text(yaml.safe_dump(merged(drafted, shown)))

    assert "long term" in Path("climate.html").read_text("utf-8")
    own, wasp = (json.loads(Path(folder, "results.json").read_text("utf-8")) for folder in ("out", "wasp/out"))
    for found in own, wasp:
        levels = found["energy"]["net_yield"]["exceedance"][-1]
        assert (levels["years"], 0 < levels["p90_gwh"] < levels["p50_gwh"] < found["energy"]["net_gwh"]) == (20, True)
    assert own["suitability"]["iec"]["checked_against"] == "IIA"
    assert re.fullmatch(r"I+[ABC]\+?", own["suitability"]["iec"]["nearest_class"])
    assert re.fullmatch("I+", wasp["suitability"]["iec"]["nearest_class"])
    assert "13.00 GWh a year gross and 11.00" in Path("wasp/out/report.html").read_text("utf-8")


def test_the_warnings_it_explains_are_the_products():
    source = "".join(path.read_text("utf-8") for path in ROOT.glob("src/meltemi/**/*.py"))
    source = re.sub(r'"\s*\n\s*f?"', "", source)
    quoted = re.findall(r'"([^"]+)"', PAGE.partition("## Reading the warnings")[2])
    assert quoted
    assert [text for text in quoted if text not in source] == []
