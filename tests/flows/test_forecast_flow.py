"""The forecast's steps together, against the planted truth."""

import json
import math

import duckdb
import pandas as pd
import pytest
from small_utility import (
    CUSTOMERS,
    USE_MWH,
    assert_same_tables,
    degree_days,
    rows,
    run_inline,
    sales,
    value,
    write_project,
)

from loadbook import api
from loadbook.warehouse.releases import find_release, list_releases


def test_the_forecast_is_the_planted_truth_at_normal_weather(project):
    past = degree_days("2018-12").tail(360)
    normal = past[past["month"].str.endswith("-07")][["hdd", "cdd"]].mean()
    for name, (base, heating, cooling) in USE_MWH.items():
        customers = CUSTOMERS[name][0] + 90 * CUSTOMERS[name][1]
        ((sales_mwh, counted),) = rows(
            project,
            "select sales_mwh, customers from retail_sales where month = '2019-07-01' and customer_class = ?",
            name,
        )
        assert counted == pytest.approx(customers, rel=1e-3)
        assert sales_mwh == pytest.approx(customers * (base + heating * normal.hdd + cooling * normal.cdd), rel=3e-3)


def test_history_is_published_as_reported(project):
    published = rows(project, "select sales_mwh from retail_sales where not is_forecast order by customer_class, month")
    assert [row[0] for row in published] == sales().sort_values(["customer_class", "month"])["sales_mwh"].tolist()


CONTRACT = {
    "retail_sales": "month customer_class sales_mwh sales_low_mwh sales_high_mwh customers is_forecast",
    "retail_totals": "month sales_mwh sales_low_mwh sales_high_mwh customers is_forecast",
    "regional_sales": "month customer_class region sales_mwh customers is_forecast",
    "bundled_sales": "month customer_class retail_mwh direct_access_mwh cca_mwh other_departed_mwh bundled_mwh",
    "losses": "month retail_mwh unbilled_change_mwh distribution_loss_mwh transmission_loss_mwh unaccounted_mwh"
    " net_energy_for_load_mwh",
    "peak_demand": "month weather_case peak_mw bundled_peak_mw minimum_mw is_forecast",
    "hourly_forecast": "hour_start load_mw bundled_load_mw",
    "forecast_validation": "month customer_class forecast_mwh actual_mwh weather_adjusted_mwh",
}


@pytest.mark.parametrize("table", CONTRACT)
def test_the_contracted_columns_exist(project, table):
    types = dict(rows(project, f"select column_name, column_type from (describe {table})"))
    assert {"territory", "scenario", *CONTRACT[table].split()} <= types.keys()
    assert types["month"] == "DATE"


def test_every_table_and_column_has_a_comment(project):
    assert (
        rows(project, "select table_name, column_name from duckdb_columns() where not internal and comment is null")
        == []
    )
    assert rows(project, "select table_name from duckdb_tables() where coalesce(comment, '') = ''") == []


def test_the_warehouse_is_in_the_format_that_duckdb_1_0_reads(project):
    header = (project / "warehouse.duckdb").read_bytes()[:20]
    assert header[8:12] == b"DUCK" and int.from_bytes(header[12:20], "little") == 64


def test_a_release_reproduces_from_its_own_inputs_and_settings(project, tmp_path):
    release = find_release(project)
    again = tmp_path / "again"
    (again / "inputs").mkdir(parents=True)
    for name in ["loadbook.yaml", *release.manifest.inputs]:
        (again / name).write_bytes((release.folder / name).read_bytes())
    second = run_inline(again)
    assert not second.reused
    assert_same_tables(release, second.release)


def test_the_manifest_records_what_made_the_release(project):
    import hashlib

    manifest = json.loads((find_release(project).folder / "manifest.json").read_text())
    assert manifest["format_version"] == 1
    assert (
        manifest["inputs"]["inputs/sales.csv"]
        == hashlib.sha256((project / "inputs/sales.csv").read_bytes()).hexdigest()
    )
    assert manifest["settings"]["horizon_months"] == 24
    assert manifest["versions"]["duckdb"] == duckdb.__version__


def test_an_observed_run_follows_recorded_weather_and_is_marked(project):
    write_project(project, degree_days=degree_days("2019-12"))
    published = run_inline(project, weather="observed")
    truth = sales("2019-12").query("month >= '2019-01'").groupby("month")["sales_mwh"].sum()
    forecast = rows(project, "select sales_mwh from retail_totals where year(month) = 2019 order by month")
    assert [row[0] for row in forecast] == pytest.approx(truth.tolist(), rel=0.008)
    assert published.release.manifest.weather == "observed"
    for table in ("retail_sales", "bundled_sales", "losses", "peak_demand", "release"):
        assert value(project, f"select distinct weather_basis from {table}") == "observed"


def test_weather_after_the_last_bill_does_not_reach_a_normal_run(project):
    before = rows(project, "from retail_sales")
    write_project(project, degree_days=degree_days("2021-12"))
    run_inline(project)
    assert rows(project, "from retail_sales") == before


def test_each_territory_is_forecast_as_if_alone_from_its_own_last_month(project, tmp_path):
    both = pd.concat([sales().assign(territory="North"), sales("2018-06").assign(territory="South")])
    portfolio = write_project(tmp_path / "portfolio", sales=both)
    run_inline(portfolio)
    query = "select month, customer_class, sales_mwh from retail_sales where territory = ? order by all"
    assert rows(portfolio, query, "North") == rows(project, query, "default")
    span = "select strftime(min(month), '%Y-%m'), count(*) from retail_totals where is_forecast and territory = 'South'"
    assert rows(portfolio, span) == [("2018-07", 24)]


def test_a_scenario_changes_only_itself_and_shares_the_other_steps(project):
    base = rows(project, "from retail_sales")
    write_project(project, more_settings="scenarios:\n  recent:\n    weather: {normal: {years: 5}}\n  same: {}\n")
    published = run_inline(project)
    assert rows(project, "from retail_sales where scenario = 'base'") == base
    total = dict(rows(project, "select scenario, sum(sales_mwh order by month) from retail_totals group by scenario"))
    assert total["same"] == total["base"] != total["recent"]
    assert not [label for label in published.ran if "same" in label]


@pytest.mark.parametrize("name", ["O'Brien; <b>=1+1", "../x", "01", "NA", 'a"b {c} %s'])
def test_any_name_stays_that_text(tmp_path, name):
    root = tmp_path / "a [1] b=c 'd' *"
    write_project(root, sales=sales().replace({"commercial": name}).assign(territory=name))
    run_inline(root)
    assert (
        value(root, "select count(*) from retail_sales where customer_class = ? and territory = ?", name, name) == 108
    )
    assert sorted(path.name for path in tmp_path.iterdir()) == [root.name]


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ("classes: {residental: {}}", "`classes` names `residental`, which has no sales. Did you mean `residential`?"),
        ("territories: {north: {}}", "`territories` names `north`"),
        ("classes: {residential: {regions: {coast: {}}}}", "`classes.residential.regions` names `coast`"),
        ("scenarios: {high: {classes: {shops: {}}}}", "`scenarios.high.classes` names `shops`"),
    ],
)
def test_a_name_that_has_no_sales_is_refused(project, settings, said):
    write_project(project, more_settings=settings)
    with pytest.raises(api.InputError) as refusal:
        run_inline(project)
    assert said in str(refusal.value)
    assert len(list_releases(project)) == 1


def test_a_row_for_one_territory_and_for_all_is_refused(tmp_path):
    weather = pd.concat([degree_days("2018-12").assign(territory=""), degree_days("2018-12").assign(territory="North")])
    root = write_project(tmp_path, sales=sales().assign(territory="North"), degree_days=weather)
    with pytest.raises(api.InputError, match=r"row 410 gives.*row 2 gives the same for every territory"):
        run_inline(root)


def test_a_file_that_is_not_read_is_a_finding(project):
    (project / "inputs" / "wether.csv").write_text("a,b\n1,2\n")
    run_inline(project)
    assert value(project, "select subject from findings where code = 'file_not_used'") == "inputs/wether.csv"


def test_shared_settings_may_name_what_only_one_territory_has(tmp_path):
    homes = sales().query("customer_class == 'residential'")
    both = pd.concat([sales().assign(territory="North"), homes.assign(territory="South")])
    plant = "modifiers: {plant: {kind: project, customer_class: commercial, mw: 5, start: 2019-06}}"
    run_inline(write_project(tmp_path, sales=both, more_settings=plant))
    assert rows(tmp_path, "select distinct territory from load_modifiers") == [("North",)]


def test_clock_hours_are_read_in_each_territorys_own_zone():
    from loadbook.common.findings import Output
    from loadbook.steps.territories import in_own_zones

    def read(zone):
        noon = pd.Timestamp("2020-01-01 12:00", tz=zone).tz_convert("UTC")
        return Output({"hourly_load": pd.DataFrame({"territory": ["East", "West"], "hour_start": noon})})

    hours = in_own_zones("hourly_load", read, "America/New_York", {"west": "America/Los_Angeles"}).tables["hourly_load"]
    assert dict(zip(hours["territory"], hours["hour_start"].dt.hour, strict=True)) == {"East": 17, "West": 20}


def test_a_layer_on_a_misspelled_class_is_refused_by_check(project):
    write_project(
        project, more_settings="modifiers: {plant: {kind: project, customer_class: comercial, mw: 5, start: 2019-06}}"
    )
    with pytest.raises(api.InputError, match=r"`modifiers\.plant` names `comercial`"):
        api.check(project)


def test_fiscal_year_peaks_end_in_june(project):
    highest = "select max(peak_mw) from peak_demand where weather_case = '1-in-10' and month between ? and ?"
    fiscal = rows(
        project, "select year, is_partial, peak_mw from fiscal_year_peak where weather_case = '1-in-10' order by year"
    )
    assert fiscal == [
        (year, year != 2020, value(project, highest, f"{year - 1}-07-01", f"{year}-06-01"))
        for year in (2019, 2020, 2021)
    ]


def test_vehicles_with_every_parameter_set_start_from_none(project):
    cars = "{kind: vehicles, customer_class: residential, market_units: 50000, innovation: 0.01, imitation: 0.3}"
    run_inline(write_project(project, more_settings=f"modifiers: {{cars: {cars}}}"))
    decay = math.exp(-0.31 * 2)
    units = value(project, "select units from adoption_forecast where month = '2020-12-01'")
    assert units == pytest.approx(50_000 * (1 - decay) / (1 + 30 * decay))


def test_three_forecast_months_do_not_pass_for_their_years_peak(tmp_path):
    """No load is recorded, so the summer before the forecast has no peak."""
    run_inline(write_project(tmp_path, last="2018-09"))
    query = "select year, months, peak_mw is not null from annual_totals where year >= 2018 order by year"
    assert rows(tmp_path, query) == [(2018, 12, False), (2019, 12, True), (2020, 9, True)]
    assert rows(tmp_path, "select min(year) from annual_ranges where measure = 'peak_mw'") == [(2019,)]
