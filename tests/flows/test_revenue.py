"""Revenue and variances in dollars, worked out by hand. Each class sells 1,000 MWh a month to 100 customers."""

import tarfile
from pathlib import Path

import pandas as pd
import pytest
from reconciled import Reconciled
from small_utility import degree_days, rows, run_inline, sales, write_project

from loadbook.common.errors import InputError
from loadbook.common.horizon import Horizon
from loadbook.project.load import parse_settings
from loadbook.steps.explain.rates import stated_rates

RATES = "customer_usd_per_month: 10, delivery_usd_per_kwh: 0.06, supply_usd_per_kwh: 0.08"
SETTINGS = f"""\
  customers: {{kind: latest}}
rates:
  classes:
    Stated: {{escalation_pct: 10, {RATES}}}
    grows: {{{RATES}}}
    shared: {{delivery_share: 0.25}}
    too dear: {{delivery_usd_per_kwh: 1.2}}
    slips later: {{customer_usd_per_month: 200, delivery_usd_per_kwh: {{2018: 0.1, 2019-07: 0.12, 2020: 0.012}}}}
modifiers: {{more: {{kind: adjustment, customer_class: grows, start: 2019-01, end: 2020-12, percent: 10, reason: new}}}}
"""


def bills(last="2018-12", **columns):
    months = pd.period_range("2015-01", last, freq="M").astype(str)
    flat = {"customer_class": "homes", "service": "bundled", "sales_mwh": 1000.0, "customers": 100.0}
    return pd.DataFrame({"month": months} | flat | columns)


def with_a_cca(bundled_usd, cca_usd):
    departed = bills(service="cca", sales_mwh=400, customers=40, revenue_usd=cca_usd)
    return pd.concat([bills(sales_mwh=600, customers=60, revenue_usd=bundled_usd), departed])


@pytest.fixture(scope="module")
def utility(tmp_path_factory):
    dearer = bills(revenue_usd=[90_000] * 36 + [100_000, 140_000] * 6)
    classes = {
        "stated": with_a_cca(84_600, 24_400),
        "grows": bills(),
        "average": dearer,
        "delivery billed": with_a_cca(90_000, 20_000),
        "delivery unknown": with_a_cca(90_000, None),
        "shared": with_a_cca(90_000, 60_000),
        "too dear": dearer,
        "slips later": dearer,
        "unpriced": bills(),
    }
    billed = pd.concat(own.assign(customer_class=name) for name, own in classes.items())
    return Reconciled(write_project(tmp_path_factory.mktemp("revenue"), more_settings=SETTINGS, sales=billed))


@pytest.mark.parametrize(
    ("name", "month", "basis", "usd"),
    [
        ("stated", "2018-12", "billed", [109_000, None, None, None]),
        ("stated", "2019-01", "stated_rates", [119_900, 1_100, 66_000, 52_800]),
        ("stated", "2020-12", "stated_rates", [131_890, 1_210, 72_600, 58_080]),
        ("grows", "2019-06", "stated_rates", [155_000, 1_000, 66_000, 88_000]),
        ("average", "2020-06", "average_price", [120_000, 0, 60_000, 60_000]),
        ("delivery billed", "2019-06", "average_price", [110_000, 0, 50_000, 60_000]),
        ("delivery unknown", "2019-06", "average_price", [120_000, 0, 75_000, 45_000]),
        ("shared", "2019-06", "average_price", [105_000, 0, 37_500, 67_500]),
    ],
)
def test_all_pay_for_delivery_and_bundled_load_for_supply(utility, name, month, basis, usd):
    columns = "basis, revenue_usd, customer_usd, delivery_usd, supply_usd"
    query = f"select {columns} from revenue where customer_class = ? and month = ?"
    assert utility.rows(query, name, f"{month}-01") == [pytest.approx((basis, *usd))]


def test_a_year_is_its_months_and_is_empty_without_a_price(utility):
    query = "select revenue_usd, usd_per_kwh from annual_revenue where customer_class = ? and year = 2019"
    assert utility.rows(query, "average") == [pytest.approx((1_440_000, 0.12))]
    assert utility.rows(query, "unpriced") == [(None, None)]
    query = "select price_basis from annual_revenue where year in (2018, 2019) and customer_class = ? order by year"
    assert utility.rows(query, "average") == [("billed",), ("average_price",)]


def test_what_was_assumed_is_said(utility):
    query = "select code, coalesce(nullif(subject, ''), evidence) from findings"
    query += " where step = 'price the forecast' and severity = ?"
    assert dict(utility.rows(query, "warning")) == {
        "delivery_share_assumed": "delivery unknown",
        "rates_differ_from_bills": "too dear",
        "rates_step": "slips later",
        "revenue_not_forecast": "unpriced",
    }
    step = "from 14.00 to 3.20 cents per kWh in 2020-01"  # With fixed charges of $200 on 10,000 kWh.
    assert utility.rows("select evidence from findings where code = 'rates_step'") == [(step,)]
    assert "average: 12.00 cents per kWh to 2018-12" in dict(utility.rows(query, "note"))["revenue_at_average_price"]


def test_calendar_sales_are_given_before_and_after_modifiers(utility):
    query = "select calendar_mwh, calendar_after_modifiers_mwh from calendar_sales where customer_class = 'grows'"
    assert utility.rows(query + " and month between '2018-12-01' and '2019-01-01' order by month") == [
        pytest.approx((1000, 1000)),
        pytest.approx((1000, 1100)),
    ]


def test_with_no_price_at_all_there_is_a_note_and_no_revenue(project):
    assert rows(project, "from revenue") == []
    assert rows(project, "select severity from findings where code = 'revenue_not_forecast'") == [("note",)]


def laid_out(rates):
    """Delivery rates after sales to 2018-06, with a `cpi` of 100 until 2019, 110 in 2019 and 121 from 2020."""
    months = pd.date_range("2017-01", "2021-06", freq="MS")
    drivers = pd.DataFrame({"month": months, "cpi": 100 * 1.1 ** (months.year.to_numpy() - 2018).clip(0, 2)})
    settings, horizon = parse_settings(f"rates: {rates}").rates, Horizon(pd.Timestamp("2018-06"), 36)
    table = stated_rates(settings, horizon, ["homes"], {"drivers": drivers}, []).tables["stated_rates"]
    return table.set_index("month")["delivery_usd_per_kwh"]


@pytest.mark.parametrize(
    ("rates", "cents"),
    [
        ("0.1, escalation_pct: 10", {"2018-12": 10, "2019-01": 11, "2020-01": 12.1}),
        ("0.1, outlook: CPI", {"2018-07": 10, "2019-01": 11, "2021-06": 12.1}),
        ("0.1, outlook: cpi, escalation_pct: 10", {"2019-01": 12.1}),
        ("{2019-04: 0.2, 2019: 0.1}, escalation_pct: 10", {"2018-07": 10, "2019-04": 20, "2020-03": 20, "2020-04": 22}),
        ("{2019: 0.1}, outlook: cpi", {"2019-12": 10, "2020-01": 11}),
    ],
)
def test_rates_move_by_date_escalation_and_outlook(rates, cents):
    by_month = laid_out(f"{{delivery_usd_per_kwh: {rates}}}")
    assert {month: 100 * by_month[f"{month}-01"] for month in cents} == pytest.approx(cents)


@pytest.mark.parametrize(
    ("rates", "said"),
    [
        ("{classes: {home: {}}}", "`home` has no sales.*homes"),
        ("{outlook: cpj}", "`cpj` is no driver.*cpi"),
        ("{delivery_usd_per_kwh: {2010: 0.1}, outlook: cpi}", "no positive value in 2010-01"),
        ("{delivery_usd_per_kwh: 12}", "(?s)delivery_usd_per_kwh.*12 cents is 0.12"),
        ("{delivery_usd_per_kwh: {2020: 0.1, 2020-01: 0.2}}", "2020-01 .*twice"),
    ],
)
def test_slips_in_rates_are_refused(rates, said):
    with pytest.raises(InputError, match=said):
        laid_out(rates)


@pytest.mark.parametrize(("first", "said"), [("2018-07", []), ("2019-04", ["supply_usd_per_kwh from 2019-04"])])
def test_a_rate_that_is_used_before_its_date_is_a_warning(first, said):
    settings = parse_settings(f"rates: {{supply_usd_per_kwh: {{{first}: 0.1, 2020: 0.11}}}}").rates
    found = stated_rates(settings, Horizon(pd.Timestamp("2018-06"), 36), ["homes"], {"drivers": pd.DataFrame()}, [])
    assert [each.evidence for each in found.findings] == said


def test_a_variance_is_priced_at_the_forecasts_own_rates(tmp_path):
    """A customer uses 10 MWh, and 0.01 for each heating degree day. Ten more come, with 50 degree days over normal."""
    weather = degree_days("2019-01").assign(cdd=lambda own: own["cdd"].where(own["month"] < "2019", 0))
    normal = weather.query("'1989' <= month < '2019' and month.str.endswith('-01')")["hdd"].mean()
    weather.loc[weather["month"] == "2019-01", "hdd"] = normal + 50
    billed = bills("2019-01", sales_mwh=1000 + weather.query("month >= '2015'")["hdd"].to_numpy())
    write_project(tmp_path, more_settings=f"rates: {{{RATES}}}", sales=billed[:-1])
    run_inline(tmp_path)
    billed.loc[48, ["sales_mwh", "customers", "revenue_usd"]] = [1.1 * (1050 + normal) + 20, 110, 300_000]
    write_project(tmp_path, more_settings="rates: {supply_usd_per_kwh: 1}", sales=billed, degree_days=weather)
    run_inline(tmp_path, "validation")
    forecast_usd, customers_usd = 1000 + 140 * (1000 + normal), 100 + 14 * (1000 + normal)
    variance_usd = 140 * 55 + customers_usd + 140 * 20
    columns = "forecast_usd, weather_usd, customers_usd, use_per_customer_usd, variance_usd, price_usd"
    expected = (forecast_usd, 7700, customers_usd, 2800, variance_usd, 300_000 - forecast_usd - variance_usd)
    for table in ("forecast_validation", "forecast_validation_totals"):
        assert rows(tmp_path, f"select {columns} from {table}") == [pytest.approx(expected)]


def test_a_forecast_stored_without_revenue_is_priced_afterwards(tmp_path):
    with tarfile.open(Path(__file__).parents[1] / "fixtures" / "format-1.tar.xz") as archive:
        archive.extractall(tmp_path, filter="tar")
    root, billed = tmp_path / "project", sales("2019-03")
    rates = "rates: {escalation_pct: 10, classes: {residential: {supply_usd_per_kwh: 0.15}}}"
    write_project(root, "2019-03", rates, sales=billed.assign(revenue_usd=90 * billed["sales_mwh"]))
    run_inline(root, "validation")
    query = "select customer_class, variance_usd / variance_mwh, price_usd / actual_mwh from forecast_validation"
    each_month = [pytest.approx(row, abs=1e-6) for row in [("commercial", 90, 0), ("residential", 150, -60)]]
    assert rows(root, query + " order by month, customer_class") == each_month * 3
    notes = rows(root, "select evidence, message from findings where code = 'variances_priced_afterwards'")
    assert "billed price" in dict(notes)["commercial"] and "loadbook.yaml" in dict(notes)["residential"]
