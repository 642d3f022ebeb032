"""Net energy in normal weather, against a planted response."""

import numpy as np
import pandas as pd
import pytest
from small_utility import USE_MWH, degree_days, rows, sales

from loadbook.steps.explain.calendar_weather import calendar_weather


def test_the_planted_weather_comes_out_of_net_energy_with_its_losses(project):
    januaries = degree_days("2018-12").query("month >= '1989' and month.str.endswith('-01')")["hdd"]
    billed = sales().query("month == '2018-01'").set_index("customer_class")
    mwh_per_hdd = sum(billed.loc[name, "customers"] * heating for name, (_, heating, _) in USE_MWH.items())
    query = "select net_energy_for_load_mwh, normalised_mwh from normalised_net_energy where month = '2018-01-01'"
    ((recorded, normalised),) = rows(project, query)
    load_per_mwh = recorded / billed["sales_mwh"].sum()
    planted_mwh = load_per_mwh * mwh_per_hdd * (januaries.iloc[-1] - januaries.mean())
    assert load_per_mwh > 1.02 and recorded - normalised == pytest.approx(planted_mwh, rel=0.01)


def test_weather_that_is_billed_late_is_moved_to_its_own_month():
    """Half of each month's degree days are on the next bill, and each is 2 MWh."""
    calendar_cdd = np.append(0, np.random.default_rng(0).normal(0, 50, 35))
    cdd = (calendar_cdd + np.append(0, calendar_cdd[:-1])) / 2
    months = pd.DataFrame(
        {"month": pd.date_range("2016-01", periods=36, freq="MS"), "customer_class": "homes", "region": "all"}
    )
    none = ["hdd", "calendar_hdd", "normal_hdd", "normal_cdd", "normal_calendar_hdd", "normal_calendar_cdd"]
    variables = months.assign(is_forecast=False, cdd=cdd, calendar_cdd=calendar_cdd, **dict.fromkeys(none, 0.0))
    normalised = months.assign(normalised_mwh=1000.0, weather_mwh=2 * cdd)
    moved = calendar_weather([{"variables": variables}], [{"normalised_regional_sales": normalised}], None, True)
    assert moved.tables["calendar_weather"]["weather_mwh"].tolist() == pytest.approx(2 * calendar_cdd, abs=1e-6)
