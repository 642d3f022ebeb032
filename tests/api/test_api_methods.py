import numpy as np
import pandas as pd
import pytest
from small_utility import USE_MWH

from loadbook import api
from loadbook.api import methods


def test_degree_days_per_station_and_from_the_weighted_temperature():
    days = pd.DataFrame({"coast": [60.0, np.nan], "valley": [80.0, 70.0]})
    weights = {"coast": 3, "valley": 1}
    assert methods.degree_days(days, weights).iloc[0].tolist() == [3.75, 3.75]
    assert methods.degree_days(days, weights, per_station=False).iloc[0].tolist() == [0, 0]
    assert methods.degree_days(days).iloc[1].isna().all()


def test_to_months_keeps_each_sum():
    quarters = pd.Series([100, 1000, 2000, 500], pd.period_range("2025Q1", periods=4, freq="Q"))
    months = methods.to_months(quarters, keep="sum")
    assert months.to_numpy().reshape(4, 3).sum(axis=1) == pytest.approx([100, 1000, 2000, 500])
    assert months.min() >= 0 and str(months.index[0]) == "2025-01"
    with pytest.raises(api.InputError, match="follow one another"):
        methods.to_months(quarters.iloc[[0, 2]])


def test_regress_by_hand():
    """Sxy = 11 and Sxx = 10; SSE = 2.7 on three degrees of freedom."""
    table = methods.regress(pd.Series([1, 3, 2, 5, 5.5]), pd.DataFrame({"x": [1, 2, 3, 4, 5]}))
    assert table["coefficient"].tolist() == pytest.approx([0, 1.1], abs=1e-12)
    assert table.loc["x", "standard_error"] == pytest.approx((2.7 / 3 / 10) ** 0.5)
    with pytest.raises(api.InputError, match="collinear: x, twice"):
        methods.regress(pd.Series([1, 3, 2, 5, 5.5]), pd.DataFrame({"x": [1, 2, 3, 4, 5], "twice": [2, 4, 6, 8, 10]}))


def test_regress_recovers_planted_ar_errors():
    random, errors = np.random.default_rng(0), [0.0]
    for shock in random.normal(size=1999):
        errors.append(0.6 * errors[-1] + shock)
    terms = pd.DataFrame({"x": random.normal(size=2000)})
    table = methods.regress(3 + 2 * terms["x"] + errors, terms, ar=[1])
    assert table["coefficient"].to_dict() == pytest.approx({"constant": 3, "x": 2, "AR(1)": 0.6}, rel=0.07)


def test_fit_bass_recovers_the_closed_form():
    decay = np.exp(-(0.01 + 0.4) * np.arange(1, 181) / 12)
    units = pd.Series(5000 * (1 - decay) / (1 + 0.4 / 0.01 * decay))
    assert methods.fit_bass(units) == pytest.approx({"innovation": 0.01, "imitation": 0.4, "market": 5000}, rel=1e-3)


def test_calibrate_hours():
    load = methods.calibrate_hours(pd.Series([1.0, 3.0, 2.0]), energy_mwh=420, peak_mw=200, minimum_mw=100)
    assert load.tolist() == pytest.approx([100, 200, 120])
    with pytest.raises(api.InputError, match="cannot all hold"):
        methods.calibrate_hours(pd.Series([1.0, 3.0, 2.0]), energy_mwh=900, peak_mw=200, minimum_mw=100)


def test_forecast_errors():
    errors = methods.forecast_errors(pd.Series([110.0, 190.0]), pd.Series([100.0, 200.0]))
    assert errors == pytest.approx({"months": 2, "mape_pct": 7.5, "rmse_mwh": 10, "annual_error_pct": 0})


def test_fit_check_and_query_of_a_project(project):
    fit = api.fit(project, "Residential")
    assert fit.coefficients["coefficient"].tolist() == pytest.approx(USE_MWH["residential"], rel=0.01)
    assert fit.statistics["observations"] == len(fit.residuals) == 84
    assert "warning" not in set(api.check(project)["severity"])
    assert api.query(project, "select release from release where kind = ?", ["forecast"])[
        "release"
    ].tolist() == api.releases(project)
    with pytest.raises(api.InputError, match="from 1 to 600"):
        api.run(project, months=0)
