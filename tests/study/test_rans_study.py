import shutil
from pathlib import Path

import pytest

from meltemi.report import write_report
from meltemi.study import run_study

V1 = Path(__file__).parents[1] / "fixtures/v1"


def test_a_rans_study_reports_its_flow_and_never_hides_a_failure_to_converge(tmp_path, monkeypatch, open_report):
    study = shutil.copytree(V1, tmp_path / "study") / "study.yaml"
    linear = run_study(study)
    study.write_text(
        study.read_text("utf-8").replace("model: linear", "model: rans, quality: draft, cell_m: 300"), "utf-8"
    )
    result = run_study(study)
    flow = result.to_dict()["flow"]
    assert linear.to_dict()["flow"] is None
    assert [row["converged"] for row in flow["directions"]] == [True] * 12
    expected = linear.energy.to_frame()["mean_speed_ms"].tolist()
    assert [row["linear_mean_speed_ms"] for row in flow["turbines"]] == pytest.approx(expected, rel=0.01)
    assert result.energy.gross_gwh == pytest.approx(linear.energy.gross_gwh, rel=0.15)
    assert "Every direction converged" in open_report(write_report(result, tmp_path / "report.html")).content()

    again = run_study(study)
    assert {"flow", "flow review"} <= set(again.reused) and again.to_dict() == result.to_dict()

    # Another atlas setting has the stage run again, on the directions that are solved.
    study.write_text(study.read_text("utf-8").replace("wm2: -30", "wm2: -20"), "utf-8")
    monkeypatch.setattr("meltemi.flow.rans.solution.Convergence.converged", False)
    assert sum("has not converged" in warning for warning in run_study(study).warnings) == 1
