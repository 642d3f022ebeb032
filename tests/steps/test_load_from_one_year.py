import pytest
from known_system import Run, recorded


def test_months_recorded_once_are_named_and_their_cases_widened():
    summer = recorded()["2022-06":"2022-08"]
    run = Run(summer)
    result = run.forecast()
    finding = result.findings["load_factor_from_one_year"]
    assert finding.severity == "warning" and "Jun, Jul, Aug rest on one year" in finding.message
    assert f"Jul {summer.loc['2022-07', 'load_mw'].max():,.6g} MW" in finding.evidence
    above = result.peaks["1-in-20"] / result.peaks["1-in-2"] - 1
    assert above[["2023-01-01", "2023-07-01"]].tolist() == pytest.approx([1.645 * 0.06, 1.645 * 0.0849], rel=2e-3)

    stated = run.forecast(peak={"spread": 0.05}).peaks.loc["2023-07-01"]
    assert stated["1-in-20"] / stated["1-in-2"] == pytest.approx(1 + 1.645 * 0.05, rel=1e-4)
    assert "load_factor_from_one_year" not in run.forecast(peak={"load_factor": 0.6}).findings


def test_months_recorded_twice_are_not():
    assert "load_factor_from_one_year" not in Run(recorded("2021")[["hour_start", "load_mw"]]).forecast().findings
