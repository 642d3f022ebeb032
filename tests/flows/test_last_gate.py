"""A forecast that does not go on from its history leads the warnings, and an absurd one is not published."""

import pandas as pd
import pytest
from reconciled import Reconciled
from small_utility import degree_days, rows, sales, write_project

SETTINGS = """\
  customers: {kind: latest}
checks: {accept: [sales_multiplied]}
territories:
  soars: &reads_jobs
    classes: {commercial: {sales: {target: sales_mwh / customers / jobs, formula: hdd + cdd}}}
  drifts: *reads_jobs
  collapses: {class_defaults: {sales: {target: sales_mwh / customers / jobs}}}
  layered:
    modifiers:
      plant: {kind: project, customer_class: commercial, mw: 900, start: 2019-01}
      savings: {kind: efficiency, counting: added_back, customer_class: residential, energy_mwh: {2012: 400000}}
    departing: {departures: {city: {service: cca, share: {residential: 0.9}, start: 2019-01}}}
"""
OUTLOOKS = {"soars": 4.5, "drifts": 1.5, "collapses": 0.3}


def changed(since, factor, columns=("sales_mwh", "customers"), only=("residential", "commercial")):
    billed = sales().astype({"customers": float})
    billed.loc[(billed["month"] >= since) & billed["customer_class"].isin(only), list(columns)] *= factor
    return billed


def folded():
    billed = sales()
    billed.loc[billed["month"] >= "2018-06", "customer_class"] = "residential"
    return billed.groupby(["month", "customer_class"], as_index=False).sum()


@pytest.fixture(scope="module")
def portfolio(tmp_path_factory):
    territories = dict.fromkeys([*OUTLOOKS, "layered"], sales()) | {
        "merged": changed("2018-10", 5),
        "closed": sales().query("month < '2018-06' or customer_class == 'residential'"),
        "partly billed": changed("2018-12", 0.2, ["sales_mwh"]),
        "with a gap": sales().query("not '2018-03' <= month <= '2018-06' or customer_class == 'residential'"),
        "folded": folded(),
        "young": sales().query("month >= '2018-05'"),
    }
    months = pd.period_range("2010-01", "2020-12", freq="M").astype(str)
    inputs = {
        "sales": pd.concat(billed.assign(territory=name) for name, billed in territories.items()),
        "drivers": pd.concat(
            pd.DataFrame({"territory": name, "series": "jobs", "period": months, "value": ahead ** (months > "2019")})
            for name, ahead in OUTLOOKS.items()
        ),
    }
    return Reconciled(write_project(tmp_path_factory.mktemp("gate"), more_settings=SETTINGS, **inputs))


def test_the_stop_names_each_absurd_territory_its_class_and_the_way_past(portfolio):
    said = str(portfolio.stop)
    assert portfolio.stop.exit_code == 2
    soars, collapses = (line for line in said.splitlines() if line.startswith("Territory "))
    assert soars.startswith("Territory soars.") and "2.4 times" in soars and "most is commercial" in soars
    assert collapses.startswith("Territory collapses.") and "70% below" in collapses and "is residential" in collapses
    assert "accept: [forecast_breaks_from_history]" in said


def test_only_real_breaks_warn_each_with_its_size_and_class(portfolio):
    last_year = sales().query("month >= '2018'")
    shops = last_year.query("customer_class == 'commercial'")
    share = shops["sales_mwh"].sum() / last_year["sales_mwh"].sum()
    before_closing = shops.query("month < '2018-06'")["sales_mwh"].sum() / last_year["sales_mwh"].sum()
    since_merger = last_year.query("month >= '2018-10'")["sales_mwh"].sum() / last_year["sales_mwh"].sum()
    query = "select territory, subject, size_pct from findings where code = 'forecast_breaks_from_history'"
    assert portfolio.rows(query + " and severity = 'warning' order by territory") == [
        ("closed", "commercial", pytest.approx(100 * before_closing / (1 - share + before_closing), abs=1)),
        ("collapses", "residential", pytest.approx(70, abs=1)),
        ("drifts", "commercial", pytest.approx(50 * share, abs=1)),
        ("merged", "residential", pytest.approx(100 * (5 / (1 + 4 * since_merger) - 1), abs=3)),
        ("soars", "commercial", pytest.approx(350 * share, abs=2)),
    ]


def test_layers_departures_and_odd_bills_are_no_break(portfolio):
    found = portfolio.rows("select territory, months, break_pct from forecast_continuity where verdict = 'continues'")
    about_zero = pytest.approx(0, abs=1)
    assert found == [
        *((name, 12, about_zero) for name in ("folded", "layered", "partly billed", "with a gap")),
        ("young", 8, about_zero),
    ]


def test_the_last_three_months_are_put_in_season(portfolio):
    """The merger's new level is known from October to December alone."""
    query = "select last_three_mwh / forecast_mwh from class_continuity where territory = 'merged'"
    assert portfolio.rows(query) == [(pytest.approx(1, abs=0.02),)] * 2


def test_a_folded_class_has_no_sales_as_a_note(portfolio):
    query = "select territory, subject, severity from findings where code = 'no_sales'"
    assert portfolio.rows(query) == [("folded", "commercial.sales", "note")]


def test_assumed_losses_and_peaks_warn_once_in_a_portfolio_and_a_lone_utility_too(portfolio, project):
    for code in ("loss_ratio_assumed", "load_factor_assumed"):
        query = "select territory, message from findings where code = ? and severity = ?"
        ((territory, message),) = portfolio.rows(query, code, "warning")
        assert territory == "all" and message.startswith("In 10 territories")
        assert len(portfolio.rows(query, code, "note")) == 10
        assert [territory for territory, _ in rows(project, query, code, "warning")] == ["default"]


def test_two_arctic_months_are_no_break_and_an_accepted_scenario_only_warns(project):
    arctic = degree_days("2019-02")
    arctic.loc[arctic["month"] >= "2019", "hdd"] *= 2
    settings = """checks: {accept: [forecast_breaks_from_history]}
scenarios: {odd: {classes: {commercial: {sales: {target: sales_mwh / (1 + 9 * step(2019-01))}}}}}"""
    run = Reconciled(write_project(project, more_settings=settings, degree_days=arctic), months=2, weather="observed")
    ((as_observed,),) = run.rows("select sum(sales_mwh) from retail_totals where is_forecast and scenario = 'base'")
    base, odd = run.rows("select months, break_pct, last_year_mwh, verdict from forecast_continuity")
    assert as_observed > 1.2 * base[2] and base[:2] == (2, pytest.approx(0, abs=1))
    assert odd[3] == "absurd" and run.stop is None
    warned = "select scenario, subject from findings where code = 'forecast_breaks_from_history'"
    assert run.rows(warned) == [("odd", "commercial")]
