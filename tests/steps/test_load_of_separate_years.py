import pandas as pd
import pytest
from known_system import Run, recorded, world

from loadbook.common.horizon import Horizon


def test_separate_calendar_years_serve_a_forecast_that_starts_in_july():
    hourly = recorded("2017")
    result = Run(
        hourly[hourly.index.year.isin([2017, 2020])], horizon=Horizon(pd.Timestamp("2022-06-01"), 12)
    ).forecast()
    absent = result.findings["hourly_load_absent"]
    assert (absent.evidence, absent.severity) == ("2018-01-01 to 2019-12-31", "note")
    assert not {"hourly_load_blank", "hourly_model_without_weather"} & set(result.findings)
    assert result.findings["peak_method"].subject == "simulation" and "weather_years_wrapped" in result.findings
    true_mw = world()["load_mw"].resample("MS").max()
    usual_mw = true_mw.groupby(true_mw.index.month).median()[result.peaks.index.month]
    assert result.peaks["1-in-2"].to_numpy() == pytest.approx(usual_mw.to_numpy(), rel=0.1)


def test_a_missing_month_is_a_warning_and_a_missing_day_is_blank():
    hourly = recorded("2022")
    findings = Run(hourly[(hourly.index.month != 2) & (hourly.index.normalize() != "2022-05-04")]).forecast().findings
    absent = findings["hourly_load_absent"]
    assert (absent.evidence, absent.severity) == ("2022-02-01 to 2022-02-28", "warning")
    assert findings["hourly_load_blank"].evidence == "2022-05-04"
