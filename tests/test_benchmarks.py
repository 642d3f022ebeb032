"""The scoring in benchmarks/ sees no future, and agrees with sums done by hand."""

import importlib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def benchmark(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "benchmarks")
    return importlib.import_module


def test_only_weather_is_known_after_an_origin(benchmark, tmp_path):
    files = {
        "sales": "month,customer_class,sales_mwh\n2020-12,a,1\n2021-01,a,2",
        "weather": "date,tmax_f,tmin_f\n2020-12-31,1,1\n2021-01-01,2,2",
        "drivers": "series,period,value\nx,2019,1\nx,2020,2\ny,2020-Q4,3\ny,2021-Q1,4\nz,2020-12,5\nz,2021-01,6",
        "hourly_load": "hour_start,load_mw,temperature_f\n2021-01-01T04:00Z,1,30\n2021-01-01T05:00Z,2,31",
    }
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text)
    history, origin = benchmark("history").History.read(tmp_path, "America/New_York"), pd.Period("2020-12")
    normal, observed = history.known(origin), history.known(origin, "observed")
    assert [len(normal[name]) for name in files] == [1, 1, 3, 1]
    assert [len(observed[name]) for name in files] == [1, 2, 3, 2]
    assert observed["drivers"]["value"].tolist() == [1, 3, 5]
    np.testing.assert_equal(observed["hourly_load"]["load_mw"].to_numpy(), [1, np.nan])


def test_a_range_that_is_ten_percent_too_low_loses_half_of_that(benchmark):
    scores = benchmark("scores")
    rows = pd.DataFrame([{"actual": 100, "forecast": 90} | dict.fromkeys(scores.PERCENTILES, 90)])
    assert scores.years(rows) == pytest.approx({"error": 10, "pinball loss": 5, "80% range holds": 0})


def test_a_peak_on_the_wrong_hour_is_no_error_in_the_peak(benchmark):
    rows = pd.DataFrame({"territory": "t", "origin": 0, "month": 1, "actual": [100, 200], "forecast": [200, 100]})
    assert benchmark("scores").hours(rows) == {"hours": 75, "monthly peaks": 0, "annual peaks": 0}


def test_the_growth_rules_carry_or_drop_a_steady_rate(benchmark):
    rule, annual = benchmark("peers").growth_rule, 100 * 1.02 ** np.arange(-14, 1)
    assert rule(annual, 10, 1)["forecast"] == pytest.approx(100 * 1.02**10)
    assert rule(annual, 10, 0)["forecast"] == pytest.approx(100)
