"""Load through a whole run: scenarios, the allocators, the backtest, and audits against faults in the method."""

import shutil

import pandas as pd
import pytest
from known_classes import inputs, write
from small_utility import rows, run_inline, value

from loadbook import api
from loadbook.steps.load import classes, forecast, hours, layers, peak_tables, peaks

CHANGE = """
  classes: {commercial: {sales: {target: sales_mwh, formula: cdd + months}}}
  modifiers: {plant: {kind: project, customer_class: industrial, mw: 30, start: 2023-03}}
"""
CURVE = "  losses: {curve: {no_load_mw: 5, quadratic_per_mw: 0.00004}}\n"


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    root = write(tmp_path_factory.mktemp("load"), inputs(), CHANGE)
    run_inline(root)
    return root


@pytest.fixture
def copy(published, tmp_path):
    return shutil.copytree(published, tmp_path / "copy", symlinks=True)


def test_the_same_assumptions_give_the_same_tables_as_base_or_scenario(published, copy):
    run_inline(write(copy, {}, "scenarios:\n changed:" + CHANGE))
    for table in ("losses", "peak_demand", "annual_peak", "class_peaks", "class_hourly", "hourly_forecast"):
        query = f"select * exclude (scenario) from {table} where scenario = ? order by all"
        pd.testing.assert_frame_equal(api.query(copy, query, ["changed"]), api.query(published, query, ["base"]))


def test_the_allocators_are_those_of_the_months(published):
    months = api.query(published, "from class_peaks").pivot(index="month", columns="customer_class")
    at_peaks = months["coincident_peak_mw"]
    ranked = at_peaks.loc[at_peaks.sum(axis=1).sort_values(ascending=False).index]
    found = api.query(published, "from class_allocators order by customer_class")
    for column, expected in (("cp1_mw", ranked[:1]), ("cp4_mw", ranked[:4]), ("cp12_mw", ranked)):
        assert found[column].to_numpy() == pytest.approx(expected.mean(), rel=1e-4)
    hourly = api.query(published, "from class_hourly").groupby("customer_class")["load_mw"]
    load_factor = hourly.mean() / months["noncoincident_peak_mw"].max()
    assert found["ncp_load_factor"].to_numpy() == pytest.approx(load_factor, rel=1e-4)
    assert found["ncp_mw"].to_numpy() == pytest.approx(hourly.max(), rel=0.05)
    assert found["cp4_pct"].sum() == pytest.approx(100)


def scaled(function, factor):
    return lambda *arguments, **named: factor * function(*arguments, **named)


def flattened(function):
    def without_peak(*arguments):
        found, by_class = function(*arguments)
        return found.at_peaks(0.6 * found.peak_mw), by_class

    return without_peak


@pytest.mark.parametrize(
    ("audit", "module", "name", "fault", "more"),
    [
        ("net_energy_follows_from_sales", classes, "year_factors", lambda f: scaled(f, 1.01), ""),
        ("layer_hours_hold_their_energy", hours, "_layer_hours", lambda f: scaled(f, 0.95), ""),
        ("net_energy_follows_from_sales", layers.Layers, "_per_mwh", lambda f: scaled(f, 0.95), ""),
        ("class_hours_hold_their_energy", hours, "rake_hours", lambda f: lambda *a: f(*a)[::-1], ""),
        ("class_peaks_sum_to_the_peak", peak_tables, "_class_peaks", lambda f: lambda a: [f(a)[1]] * 2, ""),
        ("peaks_bracket_energy", peaks, "simulated_extremes", flattened, "  hourly: {calibrate: false}\n"),
        ("net_energy_follows_the_loss_curve", forecast, "require_deliverable", lambda f: scaled(f, 0.97), CURVE),
    ],
)
def test_a_fault_in_the_method_trips_an_audit(copy, monkeypatch, audit, module, name, fault, more):
    monkeypatch.setattr(module, name, fault(getattr(module, name)))
    with pytest.raises(api.LoadbookError, match=f"Audit {audit} found"):
        run_inline(write(copy, {}, CHANGE + more + "  fiscal_year_start: 4"))


def test_a_backtest_scores_peaks_and_hours_without_seeing_them(copy):
    run_inline(write(copy, {}, "backtest: {origins: [2021-12], horizon_months: 12, weather: observed}"), "backtest")
    scores = api.query(copy, "from backtest_load_scores").iloc[0]
    assert scores["months"] == 12
    assert scores["hourly_error_pct"] < 2 < scores["naive_hourly_error_pct"] and scores["peak_error_pct"] < 3
    assert value(copy, "select max(actual_peak_mw) from backtest_peaks") == pytest.approx(
        inputs()["hourly_load"]["load_mw"][8760:].max()
    )
    query = "select forecast_peak_mw, forecast_energy_mwh from backtest_peaks order by month"
    before, later = rows(copy, query), inputs()["hourly_load"]
    later.loc[8760:, "load_mw"] *= 1.05
    later.to_csv(copy / "inputs" / "hourly_load.csv", index=False)
    run_inline(copy, "backtest")
    assert rows(copy, query) == before
