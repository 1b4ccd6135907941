"""The docs' examples run."""

import re
import shutil
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_guides_python_runs(demo_study, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(demo_study.parent, tmp_path / "demo"))
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / "docs/guide.md").read_text("utf-8"), re.DOTALL):
        exec(block, names)
    assert Path("out/report.html").exists()
    assert names["energy"].gross_gwh > names["energy"].net_gwh > 0
