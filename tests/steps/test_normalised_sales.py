"""History at normal weather, against sales made from a planted response to it."""

import shutil

import duckdb
import numpy as np
import pandas as pd
import pytest

from loadbook.steps.sales import normalising
from loadbook.warehouse.audits import failing_rows
from loadbook.warehouse.schema import create_tables

from .sales_support import Utility, codes, finding

COLUMNS = ["normalised_mwh", "weather_mwh", "billing_days_mwh"]
AUDIT = "normalised_sales_follow_the_coefficients"


class Town(Utility):
    """Its three cases are the weather as it was, normal weather on the same days, and that on normal days."""

    def __init__(self):
        super().__init__()
        season, days = np.cos(2 * np.pi * self.step / 12), np.full(len(self.step), 30.4)
        hdd, cdd = np.maximum(300 + 400 * season, 5), np.maximum(100 - 200 * season, 5)
        longer = self.billing_days / days
        self.cases = [(self.hdd, self.cdd, self.billing_days), (hdd * longer, cdd * longer, self.billing_days)]
        self.cases.append((hdd, cdd, days))
        self.normals = {"normal_hdd": hdd * longer, "normal_cdd": cdd * longer, "normal_billing_days": days}
        self.normals |= {"normal_reads_hdd": hdd, "normal_reads_cdd": cdd}

    def plant(self, sales_of, customers=1000.0, **more):
        """Returns what the history should split into."""
        actual, in_normal_weather, normal = (sales_of(*case) for case in self.cases)
        self.add(actual, customers, **self.normals, **more)
        return np.array([normal, actual - in_normal_weather, in_normal_weather - normal]).T[self.past]


def normalised(output, name="home"):
    return output.tables["normalised_regional_sales"].query("customer_class == @name")


def last(values):
    return np.roll(values, 1)


def carried(values):
    return pd.Series(values).ewm(alpha=0.5, adjust=False).mean().to_numpy()


STEP = np.arange(168.0)
PATTERN = 1 + 0.2 * np.sin(2 * np.pi * STEP / 12)
EQUATIONS = {
    "linear": ({"formula": "hdd + cdd + billing_days"}, lambda h, c, d: 30 * d + h + 2 * c),
    "curved and lagged": (
        {"target": "log(sales_mwh / billing_days)", "formula": "hdd^2 + lag(cdd) + max(cdd - 200, 0)"},
        lambda h, c, d: 40 * d * np.exp(1e-6 * h**2 + 1e-3 * last(c) + 2e-3 * np.maximum(c - 200, 0)),
    ),
    "a short sample": (
        {"formula": "hdd + total_billing_days", "sample_start": "2014-01", "sample_end": "2018-06"},
        lambda h, c, d: 30 * d + h,
    ),
    "differenced": (
        {"target": "diff(log(sales_mwh), 12)", "formula": "diff(hdd, 12) + diff(lag(cdd), 12)", "exclude": ["2013-01"]},
        lambda h, c, d: 900 * np.exp(0.002 * STEP + 1e-3 * h + 2e-3 * last(c)),
    ),
    "indexed to a year": ({"formula": "hdd / year_mean(hdd, 2012)"}, lambda h, c, d: 900 + h),
    "its own past": ({"formula": "hdd + lag(target)"}, lambda h, c, d: carried(900 + h)),
}


@pytest.mark.parametrize("name", EQUATIONS)
def test_every_month_of_history_splits_as_planted(name):
    town, (equation, sales_of) = Town(), EQUATIONS[name]
    expected = town.plant(sales_of)
    np.testing.assert_allclose(normalised(town.fit(**equation))[COLUMNS], expected, atol=1e-3)


def test_the_manuals_worked_month():
    town = Town()
    for (_, cdd, days), values in zip(town.cases, [(400, 31), (310, 31), (300, 30)], strict=True):
        cdd[30], days[30] = values
    town.normals["normal_cdd"] = town.cases[1][1]
    town.plant(lambda h, c, d: 100_000 * (0.001 * c + 0.02 * d), 100_000.0)
    july = normalised(town.fit(formula="cdd + billing_days")).set_index("month").loc["2010-07-01"]
    assert july[["sales_mwh", *COLUMNS]].tolist() == pytest.approx([102_000, 90_000, 9_000, 3_000])


def test_a_trend_kind_spreads_its_weather_term_by_the_pattern():
    town = Town()
    expected = town.plant(lambda h, c, d: PATTERN * (900 + h))
    output = town.fit(kind="trend", formula="hdd")
    np.testing.assert_allclose(normalised(output)[COLUMNS], expected, atol=0.1 * np.abs(expected[:, 1]).mean())


@pytest.mark.parametrize("kind", ["mean", "latest"])
def test_an_equation_without_weather_leaves_history_as_billed(kind):
    town = Town()
    town.plant(lambda h, c, d: 900 + h)
    table = normalised(town.fit(kind=kind))
    assert len(table) == 120 and table.normalised_mwh.equals(table.sales_mwh)


def test_calendar_degree_days_and_rain_are_weather_too():
    town = Town()
    rain, normal_rain = 2 + town.noise(0.5), np.full(168, 2.0)
    normal = town.normals["normal_reads_hdd"]
    columns = {"calendar_hdd": town.hdd + 9, "normal_calendar_hdd": normal, "normal_precip_in": normal_rain}
    town.add(909 + town.hdd - 50 * rain, precip_in=rain, **columns)
    table = normalised(town.fit(formula="calendar_hdd + precip_in"))
    np.testing.assert_allclose(table.normalised_mwh, 800 + normal[town.past])
    np.testing.assert_allclose(table.normal_hdd, normal[town.past])


def test_a_share_of_system_energy_follows_the_systems_weather():
    town = Town()
    days, normal = town.months.days_in_month.to_numpy(), town.normals["normal_reads_hdd"]
    system_mwh = (300 + 0.1 * STEP) * days + 8 * town.hdd
    zero = {"calendar_cdd": 0.0, "normal_calendar_cdd": 0.0}
    town.add(0.4 * PATTERN * system_mwh, calendar_hdd=town.hdd, normal_calendar_hdd=normal, **zero)
    top_down = pd.DataFrame({"month": town.months, "system_energy_mwh": system_mwh})[60:]
    output = town.run({"classes": {"home": {"sales": {"kind": "share"}}}}, top_down=top_down)
    np.testing.assert_allclose(normalised(output).weather_mwh, (0.4 * PATTERN * 8 * (town.hdd - normal))[town.past])
    assert finding(output, "system_energy_response").evidence.startswith("8.0 MWh")


def test_weather_passes_to_a_class_that_reads_anothers_sales():
    town = Town()
    expected = town.plant(lambda h, c, d: 30 * d + h)
    town.plant(lambda h, c, d: 100 + 0.5 * (30 * d + h), name="shops")
    classes = {"home": {"sales": {"formula": "hdd + billing_days"}}, "shops": {"sales": {"formula": "home.sales_mwh"}}}
    table = normalised(town.run({"classes": classes}), "shops")
    np.testing.assert_allclose(table[COLUMNS[1:]], 0.5 * expected[:, 1:], atol=1e-6)


def test_a_percentage_effect_is_of_use_before_solar():
    town = Town()
    use = [900 * np.exp(1e-3 * cdd) for _, cdd, _ in town.cases]
    town.add(use[0] - 3 * STEP, added_back_mwh=3 * STEP, **town.normals)
    table = normalised(town.fit(target="log(sales_mwh)", formula="cdd"))
    np.testing.assert_allclose(table.normalised_mwh, (use[2] - 3 * STEP)[town.past])


def test_months_without_a_driver_or_a_count_take_the_nearest_and_say_so():
    town = Town()
    stock = np.maximum(STEP, 60) / 60
    town.drivers["stock"] = np.where(STEP >= 60, stock, np.nan)
    expected = town.plant(lambda h, c, d: 900 + stock * h, np.where(STEP >= 48, 1000, np.nan))
    output = town.fit(formula="hdd * stock")
    np.testing.assert_allclose(normalised(output)[COLUMNS], expected, atol=1e-6)
    assert "36 months" in finding(output, "normalised_with_estimates").message
    assert "normalised_with_estimates" not in codes(town.fit(target="log(sales_mwh / customers)", formula="hdd"))


def test_a_month_of_no_sales_is_not_adjusted_and_a_missing_one_has_no_row():
    town = Town()
    town.plant(lambda h, c, d: np.select([STEP == 36, STEP == 37], [0, np.nan], 900 + h))
    table = normalised(town.fit(formula="hdd", exclude=["2011-01"])).set_index("month")
    assert len(table) == 119 and table.loc["2011-01-01", COLUMNS].tolist() == [0, 0, 0]


def loaded(output):
    connection = duckdb.connect()
    create_tables(connection)
    for name in ("equations", "coefficients", "normalised_regional_sales"):
        connection.register("made", output.tables[name].assign(territory="t", scenario="base"))
        connection.execute(f"insert into {name} by name from made")
    return connection


def test_the_audit_works_the_adjustment_out_afresh_and_so_trips_on_a_faulty_method(monkeypatch):
    """Each fault leaves the columns adding up."""
    town = Town()
    noise = np.exp(town.noise(0.005))
    for name in ("home", "shops", "farms"):
        town.plant(lambda h, c, d: noise * 40 * d * np.exp((0.01 * h + 0.02 * last(c)) / d), name=name)
    classes = {
        "shops": {"sales": {"target": "1000 * sales_mwh / customers", "formula": "hdd + lag(cdd)^2 + billing_days"}},
        "farms": {"sales": {"formula": "hdd / billing_days^2"}},
    }
    assert failing_rows(loaded(town.run({"classes": classes})), AUDIT) == []
    right = normalising.weather_effects
    for fault in (lambda effects: effects[::-1], lambda effects: 0.99 * effects):
        monkeypatch.setattr(normalising, "weather_effects", lambda *given, fault=fault: fault(right(*given)))
        failing = failing_rows(loaded(town.run({"classes": classes})), AUDIT)
        assert {row["customer_class"] for row in failing} == {"home", "shops"}


def test_a_run_publishes_all_history_and_its_growth(_published, tmp_path):
    """The small utility's use per customer is flat in normal weather, and it adds 600 homes a year."""
    with duckdb.connect(shutil.copyfile(_published / "warehouse.duckdb", tmp_path / "copy.duckdb")) as connection:
        years = connection.sql("from annual_normalised_sales where customer_class = 'residential' order by year").df()
        planted_pct = 100 * 600 / (100_275 + 600 * np.arange(6))
        assert years.normalised_growth_pct[1:].to_numpy() == pytest.approx(planted_pct, abs=0.25)
        assert np.abs(years.growth_pct[1:] - planted_pct).max() > 1 and np.isnan(years.growth_pct[0])
        assert failing_rows(connection, "all_history_is_normalised") == []
        connection.execute("delete from normalised_sales where month = '2012-01-01'")
        assert len(failing_rows(connection, "all_history_is_normalised")) == 2
