"""Equations read back from their tables, and evaluated on other drivers and in the weather of later bills."""

import datetime

import numpy as np
import pandas as pd
import pytest

from loadbook.common.horizon import Horizon
from loadbook.project.settings import Settings
from loadbook.steps.prepare.variables import prepare
from loadbook.steps.sales import StoredEquations, Subject
from loadbook.steps.validation.verdict import validate_territory

from .sales_support import Utility, forecast, run_groups

END_USES = pd.DataFrame({"year": 2010, "end_use": "all", "group": "other", "intensity_kwh": [9000.0]})
SETTINGS = {
    "equations": {"meters": {"formula": "lag(starts, 6)"}},
    "class_defaults": {"customers": {"kind": "latest"}},
    "classes": {
        "home": {
            "customers": {"target": "diff(customers)", "formula": "meters"},
            "sales": {"formula": "hdd + xother"},
            "sae": {"income": "`Real Income`", "electric_price": "real_price", "long_run_years": 3}
            | {"other": {"long_run_electric_price": -0.2}},
            "price": {"outlook": "planned", "deflator": "cpi"},
        },
        "shops": {"sales": {"formula": "home.sales_mwh + lag(target) + log(jobs) * trend", "ar": [1]}},
        "mills": {"sales": {"adaptive": {"elasticities": {"jobs": 0.6}}}},
        "lights": {"sales": {"kind": "trend", "formula": "cpi"}},
    },
}
DRIVERS = ["starts", "Real Income", "planned", "cpi", "jobs"]
MOVES = {
    "starts": {"home", "shops"},
    "Real Income": {"home", "shops"},
    "planned": {"home", "shops"},
    "cpi": {"home", "shops", "lights"},
    "jobs": {"shops", "mills"},
}


@pytest.fixture(scope="module")
def town():
    town = Utility()
    town.drivers = {name: 100 * np.exp(town.noise(0.01).cumsum()) for name in DRIVERS}
    town.drivers["meters"] = 0.2 * np.roll(town.drivers["starts"], 6) + town.noise(1)
    homes = 1000 + town.drivers["meters"].cumsum()
    sales = homes * (0.02 * town.billing_days + 0.001 * town.hdd + town.noise(0.01))
    town.add(sales, homes, revenue_usd=sales * 10 * town.drivers["planned"])
    town.add(sales + town.drivers["jobs"] + town.noise(20), name="shops")
    town.add(town.drivers["jobs"] * town.billing_days * np.exp(town.noise(0.01)), name="mills")
    town.add(town.drivers["cpi"] * (2 + np.cos(town.step * np.pi / 6)), name="lights")
    town.base = town.run(SETTINGS, {"end_uses": END_USES})
    return town


def by_class(forecasts):
    return {subject.owner: values for subject, values in forecasts.items() if subject.role == "sales"}


@pytest.mark.parametrize("driver", DRIVERS)
def test_another_outlook_gives_what_a_whole_run_on_it_gives(town, driver, monkeypatch):
    equations = StoredEquations(town.base.tables)
    outlook = town.drivers[driver] * np.where(town.step >= town.past.stop, 1.1, 1)
    np.testing.assert_allclose(equations.drivers[driver.casefold()], town.drivers[driver][town.future])
    monkeypatch.setitem(town.drivers, driver, outlook)
    rerun = town.run(SETTINGS, {"end_uses": END_USES})
    # Two cases at once: the outlook as it was, and the other.
    evaluated = by_class(equations.forecast({driver: np.array([outlook / 1.1, outlook])[:, town.future]}))
    for name, values in evaluated.items():
        expected = [forecast(town.base, name=name), forecast(rerun, name=name)]
        np.testing.assert_allclose(np.broadcast_to(values, (2, 24)), expected, rtol=1e-9)
        assert np.allclose(*expected, rtol=1e-6) == (name not in MOVES[driver])


def test_one_equations_own_variable_can_be_changed_and_no_forecast_falls_below_zero():
    town = Utility()
    output = town.add(2000 - 12.5 * town.step + town.hdd).fit(formula="hdd + trend")
    assert (forecast(output) == 0).any()
    equations, home = StoredEquations(output.tables), Subject("sales", "home")
    colder = equations.forecast(variables={home: {("hdd",): equations[home].ahead(("hdd",)) + 30}})
    expected = np.maximum(2030 - 12.5 * town.step + town.hdd, 0)[town.future]
    np.testing.assert_allclose(colder[home], expected, atol=1e-6)


MONTHS = pd.date_range("2011-12", "2018-12", freq="MS")
DAYS = pd.date_range("2011-01-01", "2018-12-31")
IS_NEW = DAYS >= "2018"
ORIGIN = pd.Timestamp("2017-12-01")
NORMAL_F = 75.0
# Past years mirror each other about 75 °F, so every day's normal is 10 cooling degree days.
SWING_F = np.random.default_rng(0).uniform(-6, 6, 13)[DAYS.month] * np.select(
    [IS_NEW, DAYS.year == 2011], [1.5, 0], (-1.0) ** DAYS.year
)


def billed(daily, reads):
    """Its total between each read and the next."""
    return np.diff(pd.Series(daily, DAYS).cumsum()[reads].to_numpy())


def validated(equation, sales_of, reads_by_cycle, assumed_by_cycle=None):
    """`sales_of(cdd, days, calendar_cdd)` is a cycle's bills. Returns the new year's rows and its planted split."""
    assumed_by_cycle = assumed_by_cycle or reads_by_cycle

    def bills(temperature_f, by_cycle):
        calendar = billed(temperature_f - 65, MONTHS + pd.offsets.MonthEnd())
        ones = np.ones(len(DAYS))
        return np.array([sales_of(billed(temperature_f - 65, x), billed(ones, x), calendar) for x in by_cycle])

    def schedule(by_cycle):
        cycles = [pd.DataFrame({"month": MONTHS, "cycle": f"c{n}", "read_date": x}) for n, x in enumerate(by_cycle)]
        return pd.concat(cycles, ignore_index=True)

    actual_f, assumed_f = NORMAL_F + SWING_F, NORMAL_F + SWING_F * ~IS_NEW
    actual = bills(actual_f, reads_by_cycle)
    sales = schedule(reads_by_cycle).query("month >= '2012'").drop(columns="read_date")
    sales = sales.assign(customer_class="home", sales_mwh=actual.ravel(), customers=50.0, in_fit=True)
    weather = pd.DataFrame({"date": DAYS, "station": "A", "tmax_f": actual_f, "tmin_f": actual_f})
    then = {"sales": sales[sales.month <= ORIGIN], "weather": weather[~IS_NEW]}
    then["billing_cycles"] = schedule(assumed_by_cycle)
    settings = Settings(class_defaults={"sales": equation, "customers": {"kind": "latest"}})
    horizon = Horizon(ORIGIN, 12)
    stored = run_groups({"base": settings}, horizon, prepare(settings, horizon, then).tables)["base"].tables
    stored["retail_sales"] = stored["regional_sales"] = stored["region_forecast"].assign(is_forecast=True)
    now = {"sales": sales, "weather": weather, "billing_cycles": schedule(reads_by_cycle)}
    table = validate_territory(settings, now, stored, then, settings, datetime.date(2019, 1, 9)).tables
    cases = np.array([actual, bills(assumed_f, reads_by_cycle), bills(assumed_f, assumed_by_cycle)]).sum(axis=1)
    return table["forecast_validation"][["weather_mwh", "billing_days_mwh"]].T, -np.diff(cases, axis=0)[:, -12:]


EARLY = MONTHS + pd.to_timedelta(np.random.default_rng(1).integers(3, 7, len(MONTHS)), "D")
LATE = MONTHS + pd.Timedelta(days=24)
PLANTED = {
    "curved and lagged": (
        {"target": "log(sales_mwh / billing_days)", "formula": "(cdd / billing_days)^2 + lag(cdd)"},
        lambda cdd, days, _: 30 * days * np.exp(0.003 * (cdd / days) ** 2 + 0.0004 * np.roll(cdd, 1)),
    ),
    "calendar": ({"formula": "calendar_cdd + billing_days"}, lambda _, days, calendar: 20 * days + calendar),
    "differenced": ({"target": "diff(sales_mwh)", "formula": "diff(cdd)"}, lambda cdd, *_: 600 + cdd),
}


@pytest.mark.parametrize("name", PLANTED)
def test_validation_is_exact_in_other_weather_and_on_other_read_dates(name):
    equation, sales_of = PLANTED[name]
    moved = EARLY + pd.to_timedelta(np.where((MONTHS > ORIGIN) & (MONTHS.month % 2 == 0), 3, 0), "D")
    found, planted = validated(equation | {"sample_start": "2012-02"}, sales_of, [moved], [EARLY])
    assert np.abs(planted[0]).max() > 100 and np.abs(planted[1]).max() > 20
    np.testing.assert_allclose(found, planted, atol=1e-3)


def test_validation_adjusts_each_cycle_by_its_own_weather():
    found, planted = validated({"formula": "cdd + billing_days"}, lambda cdd, days, _: 20 * days + cdd, [EARLY, LATE])
    np.testing.assert_allclose(found, planted, atol=1e-3)
