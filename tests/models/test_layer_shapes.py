import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from loadbook.models.calendar.clock import Clock
from loadbook.models.calendar.typical_year import lay_on
from loadbook.models.layers.energy import latest_by_season, spread_periods
from loadbook.models.layers.solar_output import Site, after_degradation, pvlib_output, sun_shape

SACRAMENTO = Site(38.6, -121.5, -8)


def test_the_sun_rises_and_sets_as_the_almanac_says():
    """Sacramento, in standard time: about 04:45 to 19:25 on June 1, and 07:20 to 16:50 on December 21."""
    days = sun_shape(SACRAMENTO).reshape(365, 24)
    assert np.flatnonzero(days[151])[[0, -1]].tolist() == [5, 18]
    assert np.flatnonzero(days[354])[[0, -1]].tolist() == [7, 16]


def test_west_facing_panels_peak_later_and_southern_ones_in_december():
    west = sun_shape(Site(38.6, -121.5, -8, tilt_deg=40, azimuth_deg=270)).reshape(365, 24)
    assert west[171].argmax() == 14
    sydney = sun_shape(Site(-33.9, 151.2, 10)).reshape(365, 24).sum(axis=1)
    assert sydney[354] > 1.5 * sydney[171]


def test_the_built_in_shape_agrees_with_pvlib():
    pytest.importorskip("pvlib")
    theirs = pvlib_output(SACRAMENTO)
    assert np.corrcoef(sun_shape(SACRAMENTO), theirs)[0, 1] > 0.99
    assert 1700 < theirs.sum() < 2200


def test_each_vintage_degrades_from_its_own_start():
    assert after_degradation(np.repeat([10.0, 30.0, 30.0], 12), 0.1)[[0, 12, 24]] == pytest.approx([10, 29, 26.1])


def test_the_clock_knows_leap_days_and_daylight_saving():
    hours = pd.date_range("2024-01-01", "2024-12-31 23:00", freq="h", tz="America/Los_Angeles")
    clock = Clock.of(hours)
    hour_of_year = lay_on(clock, np.arange(8760))
    assert clock.sums(np.ones(len(hours)))[[1, 2, 10]].tolist() == [29 * 24, 31 * 24 - 1, 30 * 24 + 1]
    leap_noon, july_noon = (hours.get_loc(text) for text in ("2024-02-29 12:00", "2024-07-06 12:00"))
    assert hour_of_year[leap_noon] == 58 * 24 + 12
    assert (hour_of_year[july_noon], clock.hour[july_noon]) == (186 * 24 + 11, 12)
    assert clock.is_weekend[july_noon] and not clock.is_weekend[leap_noon]


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.integers(-1000, 1000), min_size=1, max_size=8), st.booleans())
def test_spreading_keeps_each_period_s_sum_and_sign(amounts, one_sign):
    energy = np.abs(amounts).astype(float) if one_sign else np.array(amounts, float)
    weight = np.resize(np.arange(1.0, 13), 12 * len(energy))
    level = spread_periods(12 * np.arange(len(energy)), np.full(len(energy), 12), energy, weight)
    months = (level * weight).reshape(-1, 12)
    assert months.sum(axis=1) == pytest.approx(energy)
    assert (months * energy[:, None] >= 0).all()


def test_a_seasonal_series_is_brought_up_to_the_last_actual():
    season = np.resize(np.arange(1.0, 13), 48)
    level = (np.arange(48) * season)[:, None]
    assert latest_by_season(level, 24)[:, 0] == pytest.approx(23 * season[24:])
