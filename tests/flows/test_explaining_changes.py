"""`diff` on planted changes: each must come back under its own name, at its own size, and under no other."""

import html
import re
import shutil

import numpy as np
import pandas as pd
import pytest
from small_utility import command, command_json, degree_days, rows, run_inline, sales, write_project

from loadbook.tasks.changes import earlier_forecasts
from loadbook.warehouse.diff import Side, difference
from loadbook.warehouse.releases import find_release

MONTHS = pd.period_range("2005-01", "2022-12", freq="M")
CLASSES = """
classes:
  residential:
    sales: {kind: adaptive, adaptive: {elasticities: {income: 0.3}}}
    customers: {target: diff(customers), formula: diff(homes)}
  commercial:
    sales:
      target: log(sales_mwh / customers)
      formula: hdd + cdd + log(ma(income, 3)) + log(ma(real_price, 12))
      ar: [1]
    price: {deflator: cpi, outlook: tariff}
  farms:
    sales: {target: 1000 * sales_mwh / customers, formula: 0 + xheat + xcool + xother}
    sae: {income: income}
"""
SCENARIOS = """
scenarios:
  richer: {drivers: {outlook: richer}}
  building: {drivers: {outlook: building}}
  dearer: {drivers: {outlook: dearer}}
  respecified:
    classes:
      commercial: {sales: {formula: hdd + cdd + trend, target: sales_mwh / customers}}
      farms: {sales: {sample_start: 2015-01}}
  recent: {weather: {normal: {years: 5}}}
  hopeful: {large_loads: {projects: {Alpha: {probability: 1}}}}
"""
ASSUMED = """
drivers: {outlook: baseline}
weather: {normal: {last_year: 2018}}
large_loads: {stages: {study: {probability: 0.5, delay_months: 0, ramp_months: 1, utilisation: 1}}}
"""
NEW_DATA = "new data and re-estimation"


def drivers(income_base=1.0):
    age = np.arange(len(MONTHS))
    baseline = {
        "income": income_base * 100 * 1.002**age * (1 + 0.02 * np.sin(age / 9)),
        "homes": 100_000 + 50 * age + 300 * np.sin(age / 7),
        "cpi": 1.002**age,
        "tariff": 10 * 1.002**age,
    }
    outlooks = {"baseline": None, "richer": "income", "building": "homes", "dearer": "tariff"}
    return pd.concat(
        pd.DataFrame({"series": name, "period": MONTHS.astype(str), "scenario": outlook}).assign(
            value=values * np.where((MONTHS >= "2019-01") & (name == raised), 1.1, 1)
        )
        for outlook, raised in outlooks.items()
        for name, values in baseline.items()
    )


def bills(last="2018-12"):
    """Commercial use has an elasticity of 0.5 to income and -0.2 to price. Nine in ten new homes are customers."""
    billed, given = sales("2021-12"), drivers().query("scenario == 'baseline'").pivot(index="period", columns="series")
    at = given["value"].assign(mean_income=given["value", "income"].rolling(3).mean())
    at["price"] = 10 * (1 + 0.1 * np.sin(np.arange(len(at)) / 5))
    at["mean_price"] = at["price"].rolling(12).mean()
    at, weather = at.loc[billed["month"]].reset_index(), degree_days().set_index("month").loc[billed["month"]]
    is_home = billed["customer_class"] == "residential"
    use = np.exp(1e-4 * weather["hdd"] + 7e-4 * weather["cdd"]).to_numpy() * at["mean_income"] ** 0.5
    use *= at["mean_price"] ** -0.2 * np.random.default_rng(2).normal(1, 2e-4, len(at))
    billed["sales_mwh"] = np.where(is_home, billed["sales_mwh"], use * billed["customers"])
    billed["customers"] = np.where(is_home, np.round(0.9 * at["homes"]), billed["customers"])
    billed["revenue_usd"] = 10 * billed["sales_mwh"] * at["price"] * at["cpi"]
    return pd.concat([billed, billed[is_home].assign(customer_class="farms")]).query("month <= @last")


def write(root, last="2018-12", settings="", pump_efficiency=1.0, **inputs):
    uses = [("furnace", "heating", 2000), ("cooler", "cooling", 1000), ("pump", "other", 7000)]
    end_uses = pd.DataFrame(
        {"year": year, "end_use": name, "group": group, "saturation": 1, "intensity_kwh": kwh}
        | {"efficiency": pump_efficiency if (name, year) == ("pump", 2022) else 1}
        for name, group, kwh in uses
        for year in (2010, 2019, 2022)
    )
    queue = pd.DataFrame({"project": ["Alpha", "Beta"], "mw": [20, 8], "stage": "study", "start": "2020-01"})
    queue = queue.assign(load_factor=0.5, customer_class="commercial")
    given = {"sales": bills(last), "drivers": drivers(), "end_uses": end_uses, "large_loads": queue} | inputs
    return write_project(root, last, ASSUMED + CLASSES + settings, **given)


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    root = write(tmp_path_factory.mktemp("changes"), settings=SCENARIOS)
    run_inline(root)
    return root


@pytest.fixture
def root(first, tmp_path):
    return shutil.copytree(first, tmp_path / "project", symlinks=True)


def explained(root, *arguments):
    """Sales and peaks by cause, each checked against the change in the published tables."""
    found = command_json("diff", root, *arguments)
    query = "select year(month), customer_class, sum(sales_mwh) from retail_sales where scenario = ? group by all"
    old, new = (
        pd.Series({(year, name): mwh for year, name, mwh in rows(root, query, found[scenario], release=found[side])})
        for side, scenario in (("old", "old_scenario"), ("new", "scenario"))
    )
    causes, peaks = (pd.DataFrame(found[name]).fillna({"detail": ""}) for name in ("sales", "peak_causes"))
    whole = new.sub(old, fill_value=0)
    summed = causes.groupby(["year", "customer_class"])["change_mwh"].sum().reindex(whole.index, fill_value=0)
    np.testing.assert_allclose(summed, whole, atol=0.01)
    by_year = peaks.groupby("year")["change_mw"].sum().to_dict()
    assert by_year == pytest.approx({row["year"]: row["change_mw"] for row in found["peaks"]})
    return causes, peaks, found


def between(root, scenario):
    return explained(root, "--from-scenario", "base", "--scenario", scenario)


def in_2020(causes, customer_class, column="change_pct"):
    return causes.query("year == 2020 and customer_class == @customer_class")[column].sum()


def test_a_driver_gets_its_change_in_every_kind_of_equation(first):
    causes, peaks, found = between(first, "richer")
    assert set(causes["detail"]) == set(peaks["detail"]) == {"driver: income"}
    assert set(causes["customer_class"]) == {"residential", "commercial", "farms"}
    assert set(causes["cause"]) == {"use per customer"}
    query = "select sum(regression_mwh) from retail_sales where scenario = 'base' and customer_class = 'commercial'"
    ((before_mwh,),) = rows(first, query + " and year(month) = 2020")
    assert in_2020(causes, "commercial", "change_mwh") / before_mwh == pytest.approx(1.1**0.5 - 1, rel=0.01)
    assert found["sources"] == [{"kind": "setting", "name": "drivers.outlook", "old": "baseline", "new": "richer"}]


def test_a_driver_of_customers_is_named_under_customers(first):
    causes, peaks, _ = between(first, "building")
    assert set(causes["detail"]) == set(peaks["detail"]) == {"driver: homes"}
    assert in_2020(causes.query("cause == 'customers'"), "residential") == pytest.approx(10, abs=0.1)


def test_a_driver_of_the_price_is_named(first):
    causes, _, _ = between(first, "dearer")
    assert set(causes["detail"]) == {"driver: tariff"} and in_2020(causes, "commercial") < -1.5


def test_a_changed_formula_or_sample_is_named(first):
    causes, peaks, _ = between(first, "respecified")
    assert set(causes["detail"]) == set(peaks["detail"]) == {"changed equation"}
    assert set(causes["customer_class"]) == {"commercial", "farms"}


def test_a_new_normal_is_weather(first):
    causes, _, _ = between(first, "recent")
    assert set(causes.query("customer_class != 'residential'")["detail"]) == {"weather"}


def test_the_project_that_moved_is_named(first):
    causes, peaks, found = between(first, "hopeful")
    assert causes[["year", "cause", "detail"]].values.tolist() == [[2020, "modifier: large_loads", "project: Alpha"]]
    assert causes["change_mwh"][0] == pytest.approx(20 * 0.5 * 0.5 * 8784)
    assert peaks["detail"].tolist() == ["project: Alpha"]
    (moved,) = (source for source in found["sources"] if source["kind"] == "project")
    assert moved["name"] == "Alpha" and "50% likely" in moved["old"] and "100% likely" in moved["new"]


def test_a_misspelled_scenario_is_refused(first):
    code, _, said = command("diff", first, "--from-scenario", "ritcher")
    assert code == 2 and "no scenario `ritcher`" in said and "richer" in said


def test_new_bills_alone_are_new_data(root):
    run_inline(write(root, "2019-06"))
    causes, _, _ = explained(root)
    ahead = causes.query("year == 2020").groupby("customer_class")["detail"].agg(set).to_dict()
    # Commercial sales look back a year, to prices that have now been billed.
    assert ahead == {"residential": {NEW_DATA}, "farms": {NEW_DATA}, "commercial": {NEW_DATA, "price"}}
    assert not causes["detail"].str.contains("equation|driver|project|end uses").any()


def test_other_measures_of_the_same_things_explain_nothing(root):
    """Degree days in Celsius, income on another base year, and two meters counted for each customer."""
    celsius = degree_days("2018-12").assign(hdd=lambda frame: frame["hdd"] / 1.8, cdd=lambda frame: frame["cdd"] / 1.8)
    meters = bills().assign(customers=lambda frame: 2 * frame["customers"])
    run_inline(write(root, degree_days=celsius, drivers=drivers(income_base=1.25), sales=meters, pump_efficiency=1.1))
    causes, _, found = explained(root)
    planted = causes["detail"] == "end uses: other"
    assert causes[~planted]["change_pct"].abs().max() < 0.2
    assert set(causes[~planted]["detail"]) == {"changed equation and new data"}
    assert set(causes[planted]["customer_class"]) == {"farms"} and -3 < in_2020(causes[planted], "farms") < -1
    assert "measure cooling degree days and heating degree days differently" in found["notes"][0]
    by_slopes = difference(*(Side(find_release(root, name)) for name in ("previous", "current"))).sales.records()
    assert {row["cause"] for row in by_slopes} == {"use per customer"}


def test_slopes_give_the_weather_where_equations_are_not_run(first):
    release = find_release(first)
    by_slopes = pd.DataFrame(difference(Side(release), Side(release, "recent")).sales.records())
    query = """select sum(if(scenario = 'base', -1, 1) * regression_mwh) from retail_sales
        where scenario in ('base', 'recent') and customer_class = 'farms' and year(month) = 2020"""
    ((change_mwh,),) = rows(first, query)
    assert in_2020(by_slopes.query("detail == 'weather'"), "farms", "change_mwh") == pytest.approx(change_mwh)


def bridge(root):
    page = find_release(root).report.read_text(encoding="utf-8").split("<main>")[1]
    parts = [part for part in page.split("<section")[1:] if "Since the signed forecast" in part.split("</h2>")[0]]
    words = re.sub(r"<script.*?</script>|<[^>]*>", " ", "".join(parts), flags=re.DOTALL)
    return " ".join(html.unescape(words).split())


def test_the_report_bridges_from_the_signed_forecast_and_survives_its_loss(project):
    plant = "modifiers:\n  plant: {kind: project, customer_class: commercial, mw: 10, load_factor: 0.5, start: 2020-01}"
    signed = find_release(project)
    assert command("sign", project, "--by", "CFO")[0] == 0
    assert bridge(project) == "" and earlier_forecasts(project, signed.manifest).signed is None
    run_inline(write_project(project, more_settings=plant))
    assert signed.id in bridge(project) and "Plant (modifier) 0.0 +43.9" in bridge(project)  # 10 x 0.5 x 8,784 MWh
    assert "1-in-2 peak, MW" in bridge(project)
    signed.table("retail_sales").unlink()
    run_inline(project)
    assert "There is no bridge" in bridge(project)
    shutil.rmtree(signed.folder)
    assert "is gone" in earlier_forecasts(project, find_release(project).manifest).fault
