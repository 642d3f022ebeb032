"""Monthly validation, against SCE's published table and planted effects in synthetic bills."""

import datetime

import numpy as np
import pandas as pd
import pytest

from loadbook.project.settings import Settings
from loadbook.steps.validation.verdict import validate_territory

TODAY = datetime.date(2019, 1, 10)
PAST, YEAR = pd.date_range("2016-01", "2017-12", freq="MS"), pd.date_range("2018-01", "2018-12", freq="MS")
CAUSES = ["weather_mwh", "billing_days_mwh", "customers_mwh", "use_per_customer_mwh"]
SCE_ACTUAL = [
    6895474,
    5662858,
    6881557,
    5758331,
    6279129,
    6911354,
    7845056,
    8951117,
    8070415,
    7471806,
    6518175,
    6707409,
]
SCE_FORECAST = [
    6754777,
    5909468,
    6533656,
    6135119,
    6276991,
    6995463,
    7712111,
    8384509,
    7982475,
    7252530,
    6318682,
    7005579,
]


def sales(months, sales_mwh=1000.0, customers=100.0, name="homes", **more):
    columns = {"sales_mwh": np.asarray(sales_mwh, float), "customers": customers, "in_fit": True}
    return pd.DataFrame({"month": months, "customer_class": name, **columns, **more})


def weather(warm=("2018-07-01", "2018-07-31"), last="2018-12-31"):
    """70 °F, but 80 on the warm days."""
    dates = pd.date_range("2015-01-01", last)
    mean_f = np.where((dates >= warm[0]) & (dates <= warm[1]), 80.0, 70.0)
    return pd.DataFrame({"date": dates, "station": "A", "tmax_f": mean_f, "tmin_f": mean_f})


def response(variable, assumed_value, coefficient, form, lag_months=0):
    columns = {"lag_months": lag_months, "assumed_value": assumed_value, "coefficient": coefficient, "form": form}
    return pd.DataFrame({"customer_class": "homes", "region": "all", "month": YEAR, "variable": variable, **columns})


def validate(new, forecast=None, terms=(), settings=None, stored_settings=None, tables=None, was=None, **inputs):
    forecast = (sales(YEAR) if forecast is None else forecast).assign(is_forecast=True, region="all")
    stored = {"retail_sales": forecast, "regional_sales": forecast} | (tables or {})
    if terms:
        stored["weather_response"] = pd.concat(terms, ignore_index=True)
    history = pd.concat(sales(PAST, name=name) for name in forecast["customer_class"].unique())
    if "cycle" in new:
        history = history.assign(cycle="")
    inputs = {"sales": pd.concat([history, new], ignore_index=True), "weather": weather()} | inputs
    stored_inputs = {"sales": history, "weather": weather(last="2017-12-31")} | (was or {})
    now, then = Settings.model_validate(settings or {}), Settings.model_validate(stored_settings or {})
    return validate_territory(now, inputs, stored, stored_inputs, then, TODAY)


def month_row(output, month):
    return output.tables["forecast_validation"].set_index("month").loc[f"{month}-01"]


def status(output):
    return output.tables["validation_status"].iloc[0]


def codes(output):
    return {finding.code for finding in output.findings}


def test_sce_2018():
    output = validate(sales(YEAR, SCE_ACTUAL), sales(YEAR, SCE_FORECAST))
    for table in ("validation_scores", "total_validation_scores"):
        scores = output.tables[table].iloc[0]
        assert scores["mape_pct"] == pytest.approx(3.233, abs=5e-4)
        assert scores["rmse_mwh"] == pytest.approx(269_866, abs=0.5)
        assert scores["annual_error_pct"] == pytest.approx(-0.82, abs=5e-3)
    assert status(output)[["months_compared", "over_threshold", "stale", "reason"]].tolist() == [12, False, False, ""]


def test_a_linear_variance_splits_as_calculated_by_hand():
    """110 customers, not 100, each use 10 MWh, 3.1 for 310 more degree days, 0.3 for a day more, and 0.5 besides."""
    terms = [response("cdd", 5 * YEAR.days_in_month, 0.01, "linear"), response("billing_days", 30, 0.3, "linear")]
    output = validate(sales(YEAR[6:7], 110 * 13.9, 110.0), terms=terms)
    row = month_row(output, "2018-07")
    assert row[CAUSES].tolist() == pytest.approx([341, 33, 100, 55])
    assert row[["weather_adjusted_mwh", "variance_mwh"]].tolist() == pytest.approx([1155, 529])


def test_a_lagged_log_effect_is_measured_on_the_stored_base():
    planted = 1000 * np.exp(310 * (0.001 * (YEAR.month == 7) + 0.0004 * (YEAR.month == 8)))
    output = validate(
        sales(YEAR, planted),
        terms=[response("cdd", 0, 0.001, "log"), response("cdd", 0, 0.0004, "log", lag_months=1)],
        stored_settings={"weather": {"cooling_base_f": 70}},
        settings={"weather": {"cooling_base_f": 60}},
    )
    table = output.tables["forecast_validation"]
    assert table["weather_adjusted_mwh"].to_numpy() == pytest.approx(1000)
    assert table["weather_mwh"].to_numpy() == pytest.approx(planted - 1000)


@pytest.mark.parametrize("form", ["log", "linear"])
def test_sales_with_cycles_are_adjusted_by_cycle(form):
    """Ten hot days fall on July's bill in the large late cycle, and on August's in the small early one."""
    months = pd.date_range("2015-12", "2018-12", freq="MS")
    reads = pd.concat(
        pd.DataFrame({"month": months, "cycle": cycle, "read_date": months + pd.Timedelta(days=day - 1)})
        for cycle, day in (("01", 5), ("02", 25))
    )
    coefficient, factor = (0.002, np.exp(0.2)) if form == "log" else (0.02, 1.2)
    new = pd.concat(
        sales(YEAR, 10 * customers * np.where(YEAR.month == hot, factor, 1), customers, cycle=cycle)
        for cycle, customers, hot in (("01", 10.0, 8), ("02", 90.0, 7))
    )
    output = validate(
        new,
        terms=[response("cdd", 0, coefficient, form)],
        stored_settings={"weather": {"cooling_base_f": 70}},
        was={"billing_cycles": reads[reads["month"] < "2018"]},
        weather=weather(("2018-07-11", "2018-07-20")),
        billing_cycles=reads,
    )
    assert output.tables["forecast_validation"]["weather_adjusted_mwh"].to_numpy() == pytest.approx(1000)
    assert month_row(output, "2018-07")["weather_mwh"] == pytest.approx(900 * (factor - 1))


def test_a_partly_billed_month_is_left_out_of_its_class_and_the_total():
    forecast = pd.concat([sales(YEAR), sales(YEAR, name="shops")])
    new = pd.concat([sales(YEAR[:3], [1000, 1000, 400], in_fit=[True, True, False]), sales(YEAR[:3], name="shops")])
    output = validate(new, forecast)
    assert output.tables["validation_scores"]["months"].tolist() == [2, 3]
    assert status(output)[["months_compared", "mape_pct", "stale"]].tolist() == [2, 0, False]
    assert "month_not_compared" in codes(output)


@pytest.mark.parametrize(
    ("actual_mwh", "limits", "key"),
    [
        ([900] * 12, {"max_month_error_pct": None}, "max_mape_pct"),
        ([1000] * 11 + [1200], {}, "max_month_error_pct"),
        ([1030] * 12, {"max_annual_error_pct": 2}, "max_annual_error_pct"),
        ([1030] * 12, {"max_class_mape_pct": 2}, "max_class_mape_pct"),
    ],
)
def test_each_limit_trips(actual_mwh, limits, key):
    verdict = status(validate(sales(YEAR, actual_mwh), settings={"validation": limits}))
    assert verdict["over_threshold"] and verdict["reason"].count("validation.") == 1 and key in verdict["reason"]


def test_the_class_to_blame_is_measured_as_the_error_is():
    """Homes swing by 200 MWh about a level 2 MWh high, and shops are always 50 MWh low."""
    forecast = pd.concat([sales(YEAR), sales(YEAR, name="shops")])
    billed = pd.concat([sales(YEAR, [1202, 802] * 6), sales(YEAR, 950, name="shops")])
    limits = {"max_month_error_pct": None, "max_annual_error_pct": 2}
    output = validate(billed, forecast, settings={"validation": limits})
    mape, annual = (finding for finding in output.findings if finding.code == "over_threshold")
    assert "in homes: its weather-adjusted sales of 2018-01 to 2018-12 miss by 2,400 MWh (20.0%)" in mape.message
    assert "they are 24 MWh (0.2%) above" in mape.message
    assert "in shops: its weather-adjusted sales of 2018-01 to 2018-12 are 600 MWh (5.0%) below" in annual.message
    assert mape.subject == annual.subject == ""


def test_stale_inputs():
    forecast = pd.concat([sales(YEAR), sales(YEAR, name="shops")])
    for output, reason in (
        (validate(sales(YEAR[:0])), "no sales after 2017-12"),
        (validate(sales(YEAR[:1], in_fit=False)), "fully billed"),
        (validate(sales(YEAR), weather=weather(last="2018-10-31")), "2018-11 to 2018-12 lack their weather"),
        (validate(sales(YEAR[:3]), settings={"validation": {"max_sales_age_days": 75}}), "285 days"),
        (validate(sales(YEAR), forecast), "nothing for shops"),
        (validate(pd.concat([sales(YEAR), sales(YEAR.delete(4), name="shops")]), forecast), "2018-05 have nothing for"),
    ):
        assert status(output)["stale"] and reason in status(output)["reason"]


@pytest.mark.parametrize("idle_mwh", [0, 2])
def test_a_class_with_no_row_where_about_nothing_was_forecast_is_not_missing(idle_mwh):
    in_season = YEAR.month.isin([5, 6, 7, 8, 9])
    pumps = sales(YEAR, np.where(in_season, 1000, idle_mwh), name="pumps")
    forecast = pd.concat([sales(YEAR), sales(YEAR, 0, name="closed"), pumps])
    output = validate(pd.concat([sales(YEAR), pumps[in_season]]), forecast)
    assert status(output)[["months_compared", "mape_pct", "stale"]].tolist() == [12, 0, False]
    assert not {"class_not_billed", "month_not_compared"} & codes(output)
    late = status(validate(sales(YEAR[:6]), forecast))
    assert late["months_compared"] == 4 and late["stale"] and "nothing for pumps." in late["reason"]


def test_a_replay_of_old_sales_is_not_stale():
    output = validate(sales(YEAR[:3]))
    assert not status(output)["stale"]
    assert "sales_are_old" in codes(output)


def test_restatements_list_what_changed_and_not_what_is_new():
    starts = pd.date_range("2016", periods=3, freq="YS")
    drivers = pd.DataFrame({"series": "gdp", "period_start": starts, "period_months": 12, "value": [1.0, 2.5, 3.0]})
    was = {"drivers": drivers[:2].assign(value=[1.0, 2.0]), "sales": sales(PAST, [1000] * 23 + [990]).drop(index=3)}
    revised = weather()
    revised.loc[0, "tmin_f"] = np.nan
    table = validate(sales(YEAR), was=was, drivers=drivers, weather=revised).tables["restatements"]
    assert table.assign(period_start=table["period_start"].dt.strftime("%Y-%m-%d")).fillna(-1).to_numpy().tolist() == [
        ["sales", "homes", "2016-04-01", "sales_mwh", -1, 1000],
        ["sales", "homes", "2016-04-01", "customers", -1, 100],
        ["sales", "homes", "2017-12-01", "sales_mwh", 990, 1000],
        ["weather", "A", "2015-01-01", "tmin_f", 70, -1],
        ["drivers", "gdp, annual", "2017-01-01", "value", 2, 2.5],
    ]


def test_peak_and_energy_are_compared_by_local_month_without_bad_hours():
    hours = pd.date_range("2018-01-01", "2018-04-10", freq="h", tz="America/Chicago")
    load_mw = pd.Series(np.resize([99.0, 101.0], len(hours)), hours)
    load_mw["2018-01-31 23:00"], load_mw["2018-02-10 12:00"] = 110, 9999
    peaks = [
        pd.DataFrame({"month": YEAR, "weather_case": case, "peak_mw": mw})
        for case, mw in (("1-in-2", 121.0), ("1-in-10", 130.0))
    ]
    losses = pd.DataFrame({"month": YEAR, "is_forecast": True, "net_energy_for_load_mwh": 75_000.0})
    output = validate(
        sales(YEAR),
        tables={"peak_demand": pd.concat(peaks), "losses": losses},
        stored_settings={"timezone": "America/Chicago"},
        settings={"validation": {"max_peak_mape_pct": 10}},
        hourly_load=pd.DataFrame({"hour_start": hours.tz_convert("UTC"), "load_mw": load_mw.to_numpy()}),
    )
    table = output.tables["load_validation"]
    assert table["actual_peak_mw"].tolist() == [110, 101, 101]
    assert table["peak_error_pct"].iloc[0] == pytest.approx(10)
    assert table["actual_energy_mwh"].tolist() == pytest.approx([74_409, 67_200, 74_300], abs=2)
    assert {"load_not_compared", "load_hours_assumed", "over_threshold"} <= codes(output)
