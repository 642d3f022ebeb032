"""Backtests of a synthetic territory."""

import re

import duckdb
import numpy as np
import pandas as pd
import pytest

from loadbook.common.errors import InputError
from loadbook.common.horizon import Horizon
from loadbook.project.settings import Settings
from loadbook.steps.backtest.origin import known_at
from loadbook.steps.backtest.scores import score_backtest
from loadbook.tasks.backtest import backtest as backtest_territory
from loadbook.warehouse.audits import failing_rows
from loadbook.warehouse.schema import create_tables

MONTHS = pd.date_range("2012-01", "2020-12", freq="MS")
ORIGIN = pd.Timestamp("2018-12")
FORECAST = ["month", "forecast_mwh", "low_mwh", "high_mwh", "naive_mwh"]


def territory():
    random = np.random.default_rng(0)
    season = np.cos(2 * np.pi * (MONTHS.month.to_numpy() - 1) / 12) + random.normal(0, 0.2, len(MONTHS))
    hdd, cdd = 600 * np.maximum(season + 0.3, 0), 300 * np.maximum(0.1 - season, 0)
    years = np.arange(len(MONTHS)) / 12
    sales = [
        pd.DataFrame({"month": MONTHS, "customer_class": name, "customers": 1000 + 10 * years, "in_fit": True}).assign(
            sales_mwh=size * (900 + 9 * years + 0.4 * hdd + cdd) * random.normal(1, 0.005, len(MONTHS))
        )
        for name, size in (("commercial", 2), ("residential", 1))
    ]
    drivers = [
        pd.DataFrame({"series": name, "period_start": MONTHS[::length], "period_months": length}).assign(
            value=100 + years[::length] + random.normal(0, 0.1, len(MONTHS) // length)
        )
        for name, length in (("employment", 1), ("population", 12))
    ]
    return {
        "sales": pd.concat(sales, ignore_index=True),
        "degree_days": pd.DataFrame({"month": MONTHS, "hdd": hdd, "cdd": cdd}),
        "drivers": pd.concat(drivers, ignore_index=True),
    }


def backtest(inputs, more=None, **options):
    return backtest_territory(Settings.model_validate({"backtest": options, **(more or {})}), inputs)


def codes(output):
    return {finding.code for finding in output.findings}


@pytest.mark.parametrize("weather", ["normal", "observed"])
def test_changing_the_future_changes_nothing(weather):
    changed = territory()
    sales, days, drivers = changed["sales"], changed["degree_days"], changed["drivers"]
    sales.loc[sales["month"] > ORIGIN, ["sales_mwh", "customers"]] *= 3
    is_unpublished = (drivers["period_months"] == 12) & (drivers["period_start"] == "2018-01-01")
    drivers.loc[(drivers["period_start"] > ORIGIN) | is_unpublished, "value"] *= 2
    if weather == "normal":
        days.loc[days["month"] > ORIGIN, ["hdd", "cdd"]] += 200
    before, after = (backtest(inputs, origins=["2018-12"], weather=weather) for inputs in (territory(), changed))
    for table in ("backtest_forecasts", "backtest_totals"):
        pd.testing.assert_frame_equal(before.tables[table][FORECAST], after.tables[table][FORECAST], check_exact=True)
        assert after.tables[table]["actual_mwh"].to_numpy() == pytest.approx(3 * before.tables[table]["actual_mwh"])


def test_changing_the_last_known_driver_does_change_it():
    changed = territory()
    changed["drivers"].loc[changed["drivers"]["period_start"] == ORIGIN, "value"] *= 1.05
    before, after = (backtest(inputs, origins=["2018-12"]).tables for inputs in (territory(), changed))
    assert not np.allclose(before["backtest_totals"]["forecast_mwh"], after["backtest_totals"]["forecast_mwh"])


def test_origins_roll_back_and_known_weather_beats_the_naive_forecast():
    inputs = territory()
    output = backtest(inputs, origin_count=3, step_months=6, horizon_months=24, weather="observed")
    forecasts, totals = output.tables["backtest_forecasts"], output.tables["backtest_totals"]
    assert forecasts["origin"].dt.strftime("%Y-%m").unique().tolist() == ["2018-12", "2019-06", "2019-12"]
    billed = inputs["sales"].set_index(["customer_class", "month"])["sales_mwh"]
    row = forecasts.query("customer_class == 'residential' and months_ahead == 14").iloc[0]
    assert (row["actual_mwh"], row["naive_mwh"]) == tuple(billed["residential"][["2020-02-01", "2018-02-01"]])
    for column in ("forecast_mwh", "actual_mwh", "naive_mwh"):
        assert totals[column].to_numpy() == pytest.approx(forecasts.groupby(["origin", "month"])[column].sum())
    scores = output.tables["backtest_total_scores"]
    assert scores[["horizon_year", "origins", "months"]].to_numpy().tolist() == [[1, 3, 36], [2, 2, 18]]
    assert (scores["mape_pct"] < scores["naive_mape_pct"] / 3).all()


def test_scores_by_hand():
    rows = pd.DataFrame({"origin": ORIGIN, "months_ahead": np.arange(1, 15), "weather": "normal", "actual_mwh": 100.0})
    rows = rows.assign(forecast_mwh=[110.0, 96.0] * 7, naive_mwh=80.0, low_mwh=[101.0, 91.0] * 7, high_mwh=121.0)
    first, second = score_backtest(rows, []).to_dict("records")
    expected = {"mape_pct": 7, "bias_pct": 3, "annual_error_pct": 3, "naive_mape_pct": 20, "band_coverage_pct": 50}
    expected |= {"naive_annual_error_pct": 20, "band_width_pct": 25, "months": 12}
    assert {name: first[name] for name in expected} == pytest.approx(expected)
    assert np.isnan(second["annual_error_pct"])


def test_a_partly_billed_month_is_not_scored_and_a_new_class_counts_against_the_total():
    inputs = territory()
    sales = inputs["sales"]
    sales.loc[sales["month"] == MONTHS[-1], "in_fit"] = False
    inputs["sales"] = sales[(sales["customer_class"] == "residential") | (sales["month"] > ORIGIN)]
    tables = backtest(inputs, origins=["2018-12"]).tables
    assert tables["backtest_forecasts"]["customer_class"].tolist() == ["residential"] * 23
    assert tables["backtest_total_scores"]["bias_pct"].to_numpy() == pytest.approx(-200 / 3, abs=2)


def test_too_little_history_is_a_warning():
    output = backtest(territory(), origins=["2012-06", "2030-01"])
    assert (output.tables, [(each.code, each.severity) for each in output.findings]) == (
        {},
        [("backtest_origin_skipped", "warning")],
    )


def test_an_origin_that_cannot_be_fitted_is_passed_over_unless_all_are():
    own = {"class_defaults": {"sales": {"formula": "hdd + cdd + dummy(2019-03)"}}}
    output = backtest(territory(), own, origins=["2018-12", "2019-12"])
    assert [each.subject for each in output.findings if each.code == "backtest_origin_failed"] == ["2018-12"]
    assert output.tables["backtest_total_scores"]["origins"].tolist() == [1]
    with pytest.raises(InputError, match=r"No backtest origin.*dummy\(2019-03\)"):
        backtest(territory(), own, origins=["2018-12"])


def test_modifiers_are_left_out_and_it_says_so():
    modifiers = {"modifiers": {"roofs": {"kind": "solar"}}}
    plain, modified = (backtest(territory(), more, origins=["2018-12"]) for more in (None, modifiers))
    assert modified.tables["backtest_totals"].equals(plain.tables["backtest_totals"])
    assert codes(modified) - codes(plain) == {"backtest_without_modifiers"}


def test_later_load_facilities_and_equipment_are_hidden():
    hours = pd.date_range("2019-01-01 04:00", periods=2, freq="h", tz="UTC")
    days = pd.to_datetime(["2010-01-01", "2019-01-01"])
    inputs = {
        "hourly_load": pd.DataFrame({"hour_start": hours, "load_mw": [1.0, 2.0], "temperature_f": [30.0, 31.0]}),
        "facilities": pd.DataFrame({"online_date": days, "retired_date": pd.Timestamp("2025-01-01")}),
        "end_uses": pd.DataFrame({"end_use": "cooling", "year": [2017, 2018, 2019], "saturation": [0.5, 0.6, 0.7]}),
        "adoption": pd.DataFrame({"month": days}),
    }
    normal, observed = (
        known_at(Horizon(ORIGIN, 12, mode), inputs, "America/New_York") for mode in ("normal", "observed")
    )
    assert normal["hourly_load"]["temperature_f"].tolist() == [30]
    assert observed["hourly_load"].count().to_dict() == {"hour_start": 2, "load_mw": 1, "temperature_f": 2}
    assert normal["facilities"]["retired_date"].isna().tolist() == [True]
    assert normal["end_uses"]["saturation"].tolist() == [0.5, 0.6, 0.6]
    assert "adoption" not in normal


def test_the_tables_load_and_the_audit_trips():
    connection = duckdb.connect()
    create_tables(connection)
    for name, frame in backtest(territory(), origins=["2019-12"]).tables.items():
        connection.register("made", frame)
        connection.execute(f"insert into {name} by name from made")
    assert failing_rows(connection, "backtest_looks_ahead") == []
    connection.execute("update backtest_forecasts set origin = month where months_ahead = 1")
    assert len(failing_rows(connection, "backtest_looks_ahead")) == 2


def test_ranges_are_scored_on_whole_years_as_far_as_history_goes_and_see_no_future():
    changed = territory()
    changed["sales"].loc[changed["sales"]["month"] > "2014-06", "sales_mwh"] *= 2
    steady, doubled = (backtest(inputs, origins=["2014-06"]) for inputs in (territory(), changed))
    before, after = steady.tables["backtest_ranges"], doubled.tables["backtest_ranges"]
    assert before[["year", "horizon_year"]].to_numpy().tolist() == [[2013 + n, n] for n in range(1, 8)]
    assert before.filter(regex=r"^p\d").equals(after.filter(regex=r"^p\d"))
    assert steady.tables["backtest_range_scores"]["held_80_pct"].tolist()[1:] == [100] * 6
    assert doubled.tables["backtest_range_scores"]["held_90_pct"].tolist() == [0] * 7
    assert "backtest_ranges_narrow" in codes(doubled) - codes(steady)


@pytest.mark.parametrize(
    ("equation", "start", "kept"),
    [
        ({"kind": "mean"}, "2019-01", "none"),
        ({"kind": "trend"}, "2018-07", "6"),
        ({"kind": "latest"}, "2019-01", "none"),
        ({"formula": "hdd + cdd"}, "2019-01", "none"),
        ({"formula": "months"}, "2018-07", "6"),
    ],
)
def test_a_sample_that_starts_too_late_for_an_origin_is_named_as_the_cause(equation, start, kept):
    own = {"classes": {"commercial": {"sales": equation | {"sample_start": start}}}}
    with pytest.raises(InputError) as raised:
        backtest(territory(), own, origins=["2018-12"])
    said = f"With `sample_start: {start}`, the sample has {kept} of the 84 months of history (2012-01 to 2018-12)."
    assert said in str(raised.value) and "kind: latest" not in str(raised.value)


def test_a_narrow_band_gives_the_bias_and_the_layers_that_were_left_out():
    inputs = territory()
    inputs["sales"].loc[inputs["sales"]["month"] > ORIGIN, "sales_mwh"] /= 1.3
    layers = {"modifiers": {"roofs": {"kind": "solar", "counting": "added_back"}}}
    output = backtest(inputs, layers, origins=["2018-12"], weather="observed")
    (message,) = (each.message for each in output.findings if each.code == "backtest_bands_narrow")
    assert re.search(r"ran (29|30)\.\d% high .* The bills include roofs,", message)
