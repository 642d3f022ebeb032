"""Which forecast new bills are compared with, and what is published."""

import re

import pytest
from small_utility import degree_days, rows, run_inline, sales, value, write_project

from loadbook import api
from loadbook.warehouse.decisions import sign
from loadbook.warehouse.releases import find_release
from loadbook.warehouse.summary import validation_outcome


def validated(root, **parameters):
    return run_inline(root, "validation", **parameters).release


def test_new_bills_are_compared_and_the_forecast_stays_as_it_was(project):
    first = find_release(project)
    write_project(project, last="2019-06")
    release = validated(project)
    assert validation_outcome(release) == (0, "")
    assert (release.manifest.compared_with, release.manifest.forecast_release) == (first.id, first.id)
    for table in ("retail_sales", "losses", "peak_demand", "coefficients", "findings where flow = 'forecast'"):
        assert rows(project, f"from {table}") == rows(project, f"from {table}", release=first.id)
    # Weather is all that the planted truth adds to the forecast, but for 0.2% of noise.
    errors = rows(
        project, "select abs(error_pct), abs(100 * (forecast_mwh / actual_mwh - 1)) from forecast_validation_totals"
    )
    assert len(errors) == 6
    assert max(adjusted for adjusted, _ in errors) < 0.7 < max(raw for _, raw in errors)


def test_a_lost_customer_is_over_the_threshold(project):
    billed = sales("2019-03")
    billed.loc[billed["month"] >= "2019-01", "sales_mwh"] *= 0.88
    billed = billed.query("month < '2019-03' or customer_class == 'commercial'")  # March is not whole yet.
    write_project(project, last="2019-03", sales=billed)
    code, reason = validation_outcome(validated(project))
    assert code == 3 and "MAPE" in reason
    latest = r"in residential: .* of 2019-02 are [\d,]+ MWh \((11|12)\.\d%\) below .* use per customer"
    assert re.search(f"The latest month's error .*{latest}", reason)


def test_the_reason_names_the_class_that_lost_customers(project):
    billed = sales("2019-03")
    for month, kept in (("2019-01", 0.95), ("2019-02", 0.9), ("2019-03", 0.85)):
        own = (billed["month"] == month) & (billed["customer_class"] == "commercial")
        billed.loc[own, ["sales_mwh", "customers"]] = (billed.loc[own, ["sales_mwh", "customers"]] * kept).round()
    write_project(project, last="2019-03", sales=billed, more_settings="validation: {max_mape_pct: 2}")
    _, reason = validation_outcome(validated(project))
    assert re.search(r"in commercial: .* 2019-01 to 2019-03 .* \((9|10)\.\d%\) below .* number of customers", reason)
    assert rows(project, "select subject from findings where code = 'over_threshold'") == [("",)]


def test_no_new_bills_is_stale(project):
    assert validation_outcome(validated(project))[0] == 4


def test_a_rebill_is_listed(project):
    billed = sales("2019-02")
    rebilled = billed["customer_class"].eq("commercial") & billed["month"].eq("2018-11")
    billed.loc[rebilled, "sales_mwh"] += 500
    write_project(project, last="2019-02", sales=billed)
    validated(project)
    assert value(project, "select new_value - old_value from restatements") == pytest.approx(500)


def test_the_signed_forecast_wins_then_the_latest_that_forecast_those_months(project):
    first = find_release(project)
    write_project(project, last="2019-03", degree_days=degree_days("2019-12"))
    spring = run_inline(project).release
    observed = run_inline(project, weather="observed").release
    write_project(project, last="2019-06")
    run_inline(project)  # It has seen all of these bills, so it forecast none of them.
    assert validated(project).manifest.compared_with == spring.id
    sign(project, first, "the board")
    assert validated(project).manifest.compared_with == first.id
    assert validated(project, against=spring.id).manifest.compared_with == spring.id
    with pytest.raises(api.InputError, match="no forecast made on normal weather"):
        validated(project, against=observed.id)

    record = "select forecast_release, min(months_ahead), max(months_ahead), count(*) from forecast_record group by all"
    assert sorted(rows(project, record)) == [(first.id, 1, 6, 12), (spring.id, 1, 3, 6)]
    assert value(project, "select count(*) from forecast_validation") == 6


def test_validation_needs_a_forecast(tmp_path):
    with pytest.raises(api.InputError, match="loadbook run"):
        validated(write_project(tmp_path))


def test_a_backtest_is_published_beside_the_forecast_or_alone(project, tmp_path):
    before = rows(project, "from retail_sales")
    run_inline(project, "backtest")
    assert rows(project, "from retail_sales") == before
    scores = rows(project, "from backtest_scores")
    assert scores

    alone = write_project(tmp_path / "alone")
    run_inline(alone, "backtest")
    assert rows(alone, "from backtest_scores") == scores
    assert rows(alone, "from retail_sales") == []
