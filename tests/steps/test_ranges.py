"""Ranges, against distributions that can be worked out by hand."""

from statistics import NormalDist

import duckdb
import numpy as np
import pandas as pd
import pytest
import small_utility
from known_classes import CLASSES, KEPT, energy, forecast, inputs, year
from small_utility import rows, run_inline, write_project

from loadbook import api
from loadbook.models.ranges import drift
from loadbook.models.ranges.draws import Draws, wander_sd
from loadbook.steps.backtest.ranges import score_ranges
from loadbook.warehouse import summary
from loadbook.warehouse.audits import failing_rows
from loadbook.warehouse.schema import create_tables

NONE = dict.fromkeys(["weather", "equations", "drift", "drivers", "modifiers"], 0)
PLANT = {"kind": "project", "customer_class": "industrial", "mw": 100, "load_factor": 1, "start": "2023-01"}
FIRM = {"delay_months": 0, "ramp_months": 1, "utilisation": 1}
Z90 = NormalDist().inv_cdf(0.9)
HOURS = 8784


def only(ranges=None, given=None, months=24, **settings):
    """With every source off but those in `ranges`, and projects and departures."""
    return forecast(given or inputs(hourly=False), months, ranges=NONE | (ranges or {}), **settings)


def spread(made, measure="sales_mwh", at=2024):
    return made["annual_ranges"].query("measure == @measure and year == @at").set_index("percentile")["value"]


def of_class(made, name, at=2024):
    return made["class_ranges"].query("customer_class == @name and year == @at").set_index("percentile")["sales_mwh"]


def queue(count, **columns):
    names = [f"project {number}" for number in range(count)]
    usual = {"project": names, "mw": 100.0, "stage": "study", "start": pd.Timestamp("2023"), "load_factor": 1.0}
    return inputs(hourly=False, large_loads=pd.DataFrame(usual | columns))


@pytest.mark.parametrize("hourly", [True, False])
def test_weather_alone_gives_the_weather_cases(hourly):
    made = only({"weather": 1}, inputs(hourly=hourly))
    assert spread(made, "peak_mw")[[50, 90, 95]].to_numpy() == pytest.approx(year(made)[[0, 2, 3]], rel=0.02)
    assert np.ptp(of_class(made, "industrial")) == 0 < np.ptp(of_class(made, "residential"))
    assert set(made["range_sources"]["source"]) == {"weather"}


def test_with_nothing_drawn_every_percentile_is_the_forecast():
    made = only(given=inputs(), modifiers={"plant": PLANT}, losses={"peak_transmission": 0.02})
    assert spread(made, "peak_mw").to_numpy() == pytest.approx(year(made)[0])
    assert spread(made, "net_energy_for_load_mwh").to_numpy() == pytest.approx(energy(made)["2024"].sum())


@pytest.mark.parametrize("source", ["modifier", "queue"])
def test_a_project_comes_whole_or_not_at_all(source):
    without = only()
    if source == "modifier":
        made = only(modifiers={"plant": PLANT | {"probability": 0.3}})
    else:
        made = only(given=queue(1), large_loads={"stages": {"study": FIRM | {"probability": 0.3}}})
    built = np.array([0, 0, 0, 0, 1, 1, 1])
    added = {"sales_mwh": HOURS, "bundled_mwh": HOURS, "net_energy_for_load_mwh": HOURS / KEPT, "peak_mw": 1 / KEPT}
    for measure, per_mw in added.items():
        assert ((spread(made, measure) - spread(without, measure)) / per_mw).tolist() == pytest.approx(
            100 * built, abs=1e-6
        )
    assert ((of_class(made, "industrial") - of_class(without, "industrial")) / HOURS).tolist() == pytest.approx(
        100 * built, abs=1e-6
    )


@pytest.mark.parametrize(("correlation", "projects_built"), [(0, [44, 56]), (1, [0, 100])])
def test_projects_may_fail_together(correlation, projects_built):
    """Of a hundred fair coins, 44 to 56 are heads eight times in ten."""
    made = only({"project_correlation": correlation}, queue(100), large_loads={"stages": {"study": FIRM}})
    assert ((spread(made) - spread(only())) / HOURS / 100)[[10, 90]].tolist() == pytest.approx(projects_built, abs=1)


def test_a_delay_is_drawn_around_the_expected_one():
    """From 0 to 12 months: the 5th percentile has none of the year, the median half, and the 95th all."""
    late = {"probability": 1, "delay_months": 6}
    for made in (
        only(modifiers={"plant": PLANT | late}),
        only(given=queue(1), large_loads={"stages": {"study": FIRM | late}}),
    ):
        added_hours = (spread(made, at=2023) - spread(only(), at=2023)) / 100
        assert added_hours[[5, 50, 95]].tolist() == pytest.approx([0, 184 * 24 + 1, 8760], abs=1e-3)


def test_a_flexible_project_adds_only_its_firm_part_to_the_peak():
    made = only(given=queue(1, mw=10.0, flexible_share=0.4), large_loads={"stages": {"study": FIRM}})
    assert (spread(made, "peak_mw") - spread(only(), "peak_mw"))[[5, 95]].tolist() == pytest.approx(
        [0, 6 / KEPT], abs=1e-6
    )


def test_a_departure_moves_bundled_sales_alone():
    town = {"service": "cca", "share": {"commercial": 0.5}, "start": "2023-01", "probability": 0.2}
    made = only(departing={"departures": {"town": town}})
    left = (spread(made) - spread(made, "bundled_mwh")) / of_class(made, "commercial")
    assert left.tolist() == pytest.approx([0.5, 0.5, 0, 0, 0, 0, 0], abs=1e-9) and np.ptp(spread(made)) == 0


def test_a_modifier_is_too_large_or_too_small_in_energy_and_at_the_peak():
    layers = {
        "port": {"kind": "table", "energy_mwh": {2023: 87_600}},
        "off": {"kind": "demand_response", "mw": {2023: 5}},
    }
    made = only({"modifier_sd": {"PORT": 0.1}}, modifiers=layers)
    assert np.ptp(spread(made)[[50, 90]]) == pytest.approx(Z90 * 0.1 * HOURS * 10, rel=0.01)
    assert np.ptp(spread(made, "peak_mw")[[50, 90]]) == pytest.approx(Z90 * 0.1 * 10 / KEPT, rel=0.01)


def test_a_driver_moves_the_class_that_reads_it_and_is_not_counted_twice():
    """Industrial sales are in proportion to `industrial_size`."""
    stated = dict.fromkeys(["commercial_size", "residential_size", "heat", "cool"], 0) | {"industrial_size": 0.08}
    given = inputs(hourly=False)
    months = pd.date_range("2012", "2032-12", freq="MS")
    steady = [
        pd.DataFrame({"series": name, "period_start": months, "period_months": 1, "value": 1.0}) for name in stated
    ]
    given["drivers"] = pd.concat(steady, ignore_index=True)
    made = only({"drivers": 1, "driver_sd": stated}, given, 120)
    industrial = of_class(made, "industrial", 2032)
    assert industrial[90] / industrial[50] - 1 == pytest.approx(Z90 * 0.08, rel=0.06)
    assert np.ptp(of_class(made, "commercial", 2032)) == 0

    swinging = 1 + 0.008 * (-1) ** given["drivers"]["period_start"].dt.year.where(lambda years: years < 2015, 0)
    given["drivers"] = given["drivers"].assign(value=swinging)
    both = {"drivers": 1, "drift": 1}
    read, unread = (
        of_class(only(both, given, 120, classes={"industrial": {"sales": {"target": target}}}), "industrial", 2032)
        for target in ("sales_mwh / industrial_size", "sales_mwh")
    )
    without = of_class(only({"drift": 1}, given, 120), "industrial", 2032)
    assert np.ptp(read[[10, 90]]) == pytest.approx(np.ptp(unread[[10, 90]]), rel=0.05)
    assert np.ptp(without[[10, 90]]) < 0.97 * np.ptp(unread[[10, 90]])


def test_an_equation_that_has_fallen_behind_says_so():
    sales = inputs()["sales"]
    grown = sales.assign(sales_mwh=sales["sales_mwh"] * np.where(sales["month"] >= "2022", 1.16, 1))
    made = only(
        {"equations": 1},
        inputs(hourly=False, sales=grown),
        classes={"industrial": {"sales": {"formula": "billing_days"}}},
    )
    # The fit is 2% above the old level, and so 14 points below the last year.
    industrial = of_class(made, "industrial", 2023)
    assert industrial[50] < industrial[50] * 1.16 / 1.02 < industrial[90] < 1.25 * industrial[50]


def test_only_what_a_trend_has_yet_to_add_is_in_doubt():
    """A line through history, which adds 100 MWh a month to each month's sales."""
    sales = inputs()["sales"]
    months = 12 * (sales["month"].dt.year - 2023) + sales["month"].dt.month
    given = inputs(hourly=False, sales=sales.assign(sales_mwh=1e5 + 100 * months))
    line = {name: {"sales": {"target": "sales_mwh", "formula": "trend"}} for name in CLASSES}
    industrial = of_class(only({"equations": 1}, given, classes=line), "industrial")
    added_mwh = 100 * sum(range(13, 25))
    assert np.ptp(industrial[[50, 90]]) == pytest.approx(Z90 * drift.TREND_DOUBT * added_mwh, rel=0.01)


def test_years_before_an_equations_sample_are_not_its_misses():
    sales = inputs()["sales"]
    given = inputs(hourly=False, sales=sales.assign(sales_mwh=np.where(sales["month"] < "2018", 2e5, 1e5)))
    mean = {name: {"sales": {"kind": "mean", "sample_start": "2018-01"}} for name in CLASSES}
    assert np.ptp(spread(only({"equations": 1}, given, classes=mean))) == pytest.approx(0, abs=1)


@pytest.mark.parametrize("kind", ["adaptive", "mean", "trend", "latest"])
def test_every_kind_of_equation_widens_with_time(kind):
    classes = {name: {"sales": {"kind": kind}} for name in CLASSES}
    ranges = forecast(inputs(hourly=False), 60, classes=classes)["annual_ranges"].query("measure == 'sales_mwh'")
    by_year = ranges.pivot(index="year", columns="percentile", values="value")
    width = (by_year[90] - by_year[10]) / by_year[50]
    assert (width.diff().dropna() > 0).all() and 0.01 < width.iloc[0] < width.iloc[-1] < 0.3


def test_a_longer_horizon_or_another_layer_keeps_the_draws():
    short, long = (forecast(inputs(hourly=False), months) for months in (24, 48))
    assert spread(long).to_numpy() == pytest.approx(spread(short), rel=1e-12)
    assert (
        spread(forecast(inputs(hourly=False), modifiers={"plant": PLANT})) - spread(short)
    ).to_numpy() == pytest.approx(100 * HOURS)
    assert not np.allclose(spread(forecast(inputs(hourly=False), ranges={"seed": 1})), spread(short), rtol=1e-6)


def test_growth_errors_add_up_as_their_memory_says():
    steps, kept = (0.5, 1.0, 1.0), np.exp(-1 / 5)
    assert wander_sd(steps, 0) ** 2 == pytest.approx([0.5, 1.5, 2.5])
    assert wander_sd(steps, 5) ** 2 == pytest.approx([0.25, 1.25 + kept, 2.25 + 3 * kept + kept**2])
    draws = Draws(0, 10_000)
    one, other = (draws.wander("growth", name, 0.25, steps, 5)[-1] for name in "ab")
    assert (one.std(), np.corrcoef(one, other)[0, 1]) == pytest.approx((wander_sd(steps, 5)[-1], 0.25), abs=0.04)
    # Student's t with four degrees of freedom has its 90th and 99th percentiles at 1.533 and 3.747.
    assert np.quantile(draws.normal("a")[0] * draws.tails, [0.9, 0.99]) == pytest.approx(
        [Z90, Z90 * 3.747 / 1.533], rel=0.05
    )


def test_a_series_record_by_hand():
    monthly = np.repeat([99.0, 101, 101, 303], 12)
    monthly[14] = np.nan
    # Changes of 2%, none, and one that is cut to 10%; and the usual 2%.
    assert drift.yearly_changes(monthly) == pytest.approx(((0.005 + 0.1 + 0.02) / 2.75, 0.14 / 4))


def test_the_manuals_worked_number():
    by_turns = np.repeat([99.0, 101] * 5, 12)
    (level_sd,), (growth_sd,) = drift.drift_sizes([by_turns], ["commercial"], 1e7)
    tenth_year = level_sd * wander_sd((1.0,) * 10, 0)[-1], growth_sd * wander_sd((1.0,) * 10, 5)[-1]
    assert tenth_year == pytest.approx((0.051, 0.113), abs=5e-4)


def test_range_scores_by_hand():
    percentiles = dict(
        zip(["p5", "p10", "p25", "p50", "p75", "p90", "p95"], [80, 85, 90, 95, 98, 110, 120], strict=True)
    )
    held = pd.DataFrame(
        {"measure": "sales_mwh", "horizon_year": 1, "weather": "normal", "actual": [100.0], **percentiles}
    )
    (scores,) = score_ranges(held).drop(columns=["measure", "horizon_year", "weather"]).to_dict("records")
    expected = {"held_50_pct": 0, "held_80_pct": 100, "held_90_pct": 100, "width_80_pct": 25, "years": 1}
    assert scores == pytest.approx(expected | {"pinball_pct": (1 + 1.5 + 2.5 + 2.5 + 1.5 + 1 + 1) / 7})


def test_a_backtests_summary_counts_outcomes_over_all_territories():
    """Three of four years held in one territory, and none of one in the other."""
    with duckdb.connect() as connection:
        create_tables(connection)
        connection.execute("""
            insert into backtest_total_scores (territory, horizon_year, weather) values ('a', 10, 'normal');
            insert into backtest_range_scores (territory, measure, horizon_year, weather, years, held_80_pct)
            values ('a', 'sales_mwh', 10, 'normal', 4, 75), ('b', 'sales_mwh', 10, 'normal', 1, 0),
                ('a', 'peak_mw', 10, 'normal', 2, 50)""")
        (row,) = summary.results(connection, "backtest").records()
    assert (row["sales_in_80_pct"], row["peak_in_80_pct"]) == (60, 50)


@pytest.fixture(scope="module")
def portfolio(tmp_path_factory):
    """Two territories that are the same, whose sales end in September, and a scenario that changes nothing."""
    sales = pd.concat([small_utility.sales("2018-09").assign(territory=name) for name in ("east", "west")])
    root = write_project(
        tmp_path_factory.mktemp("ranges"), "2018-09", "scenarios: {same: {ranges: {seed: 0}}}", sales=sales
    )
    run_inline(root)
    return root


def test_ranges_are_the_same_anywhere_and_recorded_months_are_certain(portfolio):
    assert rows(
        portfolio,
        "select distinct count(*), count(distinct value) from annual_ranges group by year, measure, percentile",
    ) == [(4, 1)]
    width_pct = """select 100 * (max(value) - min(value)) / any_value(sales_mwh) from annual_ranges
        join annual_totals using (territory, scenario, year) where measure = 'sales_mwh' group by year order by year"""
    (first,), (second,), _ = rows(portfolio, width_pct)
    assert 0 < first < second / 3


@pytest.mark.parametrize(
    ("fault", "audit"),
    [
        ("update annual_ranges set percentile = 100 - percentile", "ranges_are_whole_and_in_order"),
        (
            "insert into peak_demand by name select territory, scenario, month, is_forecast, 9 as peak_mw"
            " from retail_totals where not is_forecast",
            "ranges_are_whole_and_in_order",
        ),
        ("delete from class_ranges where year = 2020", "ranges_are_whole_and_in_order"),
        ("update annual_ranges set value = value / 4 where year = 2018", "ranges_surround_the_forecast"),
        ("update annual_ranges set value = value * 0.95 where measure like 'net%'", "ranges_surround_the_forecast"),
        ("update range_sources set standard_deviation = standard_deviation / 10", "ranges_surround_the_forecast"),
        ("update range_sources set standard_deviation = standard_deviation * 100", "ranges_surround_the_forecast"),
        ("update class_ranges set sales_mwh = sales_mwh * 1.05", "class_ranges_surround_their_sales"),
        (
            "insert into large_load_forecast by name select 2019 as year, 5 as energy_mwh",
            "large_loads_sum_to_their_layers",
        ),
    ],
)
def test_the_audits_trip(stored, fault, audit):
    stored.execute(f"begin; {fault}")
    failures = failing_rows(stored, audit)
    stored.execute("rollback")
    assert failures and not failing_rows(stored, audit)


@pytest.fixture(scope="module")
def stored(portfolio):
    with duckdb.connect() as connection:
        create_tables(connection)
        tables = ["annual_ranges", "class_ranges", "range_sources", "retail_sales", "retail_totals"]
        for table in (*tables, "bundled_sales", "losses", "annual_peak", "peak_demand", "territories"):
            connection.register("published", api.query(portfolio, f"from {table}"))
            connection.execute(f"insert into {table} by name from published")
        yield connection
