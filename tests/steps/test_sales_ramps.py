"""A short history's ramp is not forecast as a season, and its seasons are not taken for a ramp."""

import numpy as np
import pandas as pd
import pytest

from .sales_support import Utility, codes, finding, forecast

LEVELS = {
    "done": lambda age: np.minimum((age + 0.5) / 5, 1),
    "going on": lambda age: (age + 1) / 30,
    "decline": lambda age: np.maximum(0.7**age, 0.1),
    "flat": lambda age: np.ones(len(age)),
}


def new_class(months, level, season=lambda town: 1, name="data_centre", by_customers=False, history=120, **adaptive):
    """Its output, and its sales for the next year if it stays at its latest level."""
    town = Utility(history, ahead=12)
    age = np.clip(town.step - (town.past.stop - months), 0, months - 1)
    size, is_open = LEVELS[level](age), town.step >= town.past.stop - months
    sales = 100 * size * town.billing_days * season(town) * np.exp(town.noise(0.015))
    town.add(
        np.where(is_open, sales, np.nan), np.where(is_open, np.round(900 * size) if by_customers else 1, np.nan), name
    )
    return town.run({"class_defaults": {"sales": {"adaptive": adaptive}}}), sales[town.future]


def error_pct(output, expected, name="data_centre"):
    return 100 * np.abs(forecast(output, name=name) - expected).sum() / expected.sum()


def heating(town):
    return np.exp(0.02 * town.hdd / town.billing_days)


def summer(town):
    return np.exp(-1.2 * np.cos(2 * np.pi * town.step / 12))


@pytest.mark.parametrize("months", [2, 3, 5, 9, 12, 14, 20])
@pytest.mark.parametrize("level", ["done", "going on", "decline"])
def test_the_forecast_stays_at_the_latest_level(months, level):
    output, expected = new_class(months, level)
    assert error_pct(output, expected) < 5
    assert ("may not be over" in finding(output, "ramp_found").message) == (
        months <= 5 or level == "going on" or (months, level) == (9, "decline")
    )
    assert (forecast(output, "sales_low_mwh", "data_centre") < expected).all()


def test_nine_months_of_a_new_customer_give_its_latest_876_gwh_a_year():
    town = Utility(ahead=12)
    town.billing_days, sales = town.months.days_in_month.to_numpy(float), np.full(len(town.step), np.nan)
    sales[135:144] = [5e3, 2e4, 4e4, 6e4, 7e4, 7.2e4, 7.4e4, 7.2e4, 7.4e4]
    output = town.add(sales, sales * 0 + 1).run({"class_defaults": {}})
    assert forecast(output).sum() == pytest.approx(876_000, rel=0.01)
    assert "4 months from 2019-09" in finding(output, "ramp_found").message
    assert output.tables["samples"].first_month.item() == pd.Timestamp("2019-09")


def test_months_of_no_sales_before_a_ramp_are_not_a_season():
    town = Utility(ahead=12)
    sales = 100 * town.billing_days * np.clip((town.step - 135) / 5, 0, 1)
    np.testing.assert_allclose(forecast(town.add(sales, 1.0).run({"class_defaults": {}})), sales[town.future])


def test_homes_that_ramp_by_their_count_keep_their_response_to_weather():
    output, expected = new_class(16, "going on", heating, "homes", by_customers=True)
    assert error_pct(output, expected, "homes") < 5


def test_a_ramp_on_top_of_a_season_keeps_the_season():
    output, expected = new_class(17, "done", summer, "irrigation")
    assert error_pct(output, expected, "irrigation") < 6


@pytest.mark.parametrize(
    ("name", "season", "months", "history"),
    [
        ("homes", heating, 4, 120),
        ("homes", heating, 7, 121),
        ("irrigation", summer, 6, 115),
        ("lake", summer, 7, 111),
        ("lake", summer, 9, 118),
        ("lake", summer, 18, 115),
    ],
)
def test_a_season_is_not_a_ramp(name, season, months, history):
    assert "ramp_found" not in codes(new_class(months, "flat", season, name, history=history)[0])


def test_the_search_can_be_turned_off():
    output, expected = new_class(9, "done", find_ramps=False)
    assert "ramp_found" not in codes(output) and error_pct(output, expected) > 20
