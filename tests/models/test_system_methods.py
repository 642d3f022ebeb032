import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from loadbook.models.calendar.clock import Clock, hours_in_months
from loadbook.models.calendar.day_types import SUNDAY, WORKING, day_types, holiday_names
from loadbook.models.calendar.typical_year import lay_on
from loadbook.models.load import peak_equations
from loadbook.models.load.hourly_regression import Saturation
from loadbook.models.load.losses import LossFunction
from loadbook.models.load.shapes import PastMonth, rank_average, typical_days
from loadbook.models.weather.hourly import close_short_gaps, diurnal_curve

ZONE = "America/New_York"


def clock_of(first, end, zone=ZONE):
    return Clock.between(pd.Timestamp(first), pd.Timestamp(end), zone)


def test_months_have_their_real_hours():
    months = pd.DatetimeIndex(["2024-02-01", "2024-03-01", "2024-11-01", "2025-02-01"])
    assert hours_in_months(months, ZONE).tolist() == [696, 743, 721, 672]


def test_holidays_fall_on_their_dates_and_observed_days():
    days = pd.date_range("2026-01-01", "2026-12-31")
    types = pd.Series(day_types(days, holiday_names(days, "US")), days)
    assert types[["2026-07-03", "2026-11-26", "2026-05-25"]].tolist() == [SUNDAY] * 3
    assert types[["2026-07-02", "2026-10-12"]].tolist() == [WORKING] * 2


def test_the_diurnal_curve_passes_through_the_days_extremes():
    grid = diurnal_curve(np.array([80.0, 90.0]), np.array([60.0, 50.0]))
    assert grid[:, [5, 10, 15]] == pytest.approx(np.array([[60, 70, 80], [50, 70, 90]]))
    assert grid[0, 22] == pytest.approx((80 + 50) / 2)


def test_only_short_gaps_in_temperature_are_closed():
    grid = np.arange(48.0).reshape(2, 24)
    grid[0, 3:9] = grid[1, 3:10] = np.nan
    closed = close_short_gaps(grid)
    assert closed[0] == pytest.approx(np.arange(24))
    assert np.isnan(closed[1]).sum() == 7


def test_saturation_finds_a_planted_ceiling_and_can_be_undone():
    index = np.linspace(0, 1, 200_001)
    load = index - 0.5 * np.maximum(index - 0.95, 0)
    saturation = Saturation.fit(index, load)
    assert saturation.apply(index) == pytest.approx(load, abs=1e-3)
    assert saturation.undo(saturation.apply(index)) == pytest.approx(index)


def test_a_loss_curve_by_hand():
    # At 1,000 MW: 5 + 20 + 30 lost in distribution, 25 in transmission, 5 unaccounted, and 915 delivered.
    # At 1,100 MW: 5 + 22 + 36.3, 27.5 and 5.5, so 1,003.7 delivered.
    function = LossFunction(5, 0.02, 3e-5, 0.025, 0.005)
    assert function.system_load_mw(np.array([915.0])) == pytest.approx([1000])
    assert function.gross_up(np.array([1000.0]), np.array([88.7])) == pytest.approx([100 / 88.7])
    # Hours of 500 and 1,500 MW lose 22.5 and 102.5.
    assert function.distribution_mwh(np.array(2000.0), np.array(2), np.array(1.25)) == pytest.approx(125)


def test_least_squares_agrees_with_statsmodels():
    random = np.random.default_rng(1)
    terms = peak_equations.energy_terms(random.uniform(1e5, 3e5, 60), np.arange(60) % 12 + 1)
    peaks = 0.002 * terms["energy_mwh"].to_numpy() + random.normal(0, 20, 60)
    ours, theirs = peak_equations.least_squares(terms, peaks), sm.OLS(peaks, terms.astype(float)).fit()
    assert ours.coefficients.to_numpy() == pytest.approx(theirs.params.to_numpy())
    assert ours.standard_errors.to_numpy() == pytest.approx(theirs.bse.to_numpy())
    assert ours.r_squared == pytest.approx(theirs.rsquared)


def past_august(year, peak_date, peak):
    days = pd.date_range(f"{year}-08-01", f"{year}-08-31")
    types = day_types(days, holiday_names(days, None))
    load = np.where(types == WORKING, 1.0, 0.7)[:, None] * (1 + np.arange(24) / 100)
    load[peak_date - 1, 16] = peak
    return PastMonth(load, days.day_of_week.to_numpy(), types)


@pytest.mark.parametrize(("make", "peak_date"), [(lambda *same: rank_average(*same, 4, 3), 28), (typical_days, None)])
def test_averaged_shapes_keep_the_extreme_and_the_weekends(make, peak_date):
    clock = clock_of("2025-08-01", "2025-09-01")
    types = day_types(clock.days, holiday_names(clock.days, None))
    grid = make({8: [past_august(2022, 3, 2.0), past_august(2023, 15, 3.0)]}, clock, types)
    day, hour = np.unravel_index(grid.argmax(), grid.shape)
    assert (grid.max(), hour, types[day]) == (pytest.approx(2.5), 16, WORKING)
    assert peak_date in (None, day + 1)  # The fourth Thursday.
    assert grid[types != WORKING].mean() < 0.75 * grid[types == WORKING].mean()


def test_a_given_shape_keeps_standard_time_and_moves_to_the_years_weekdays():
    days = pd.date_range("2023-01-01", "2023-12-31")
    year = np.where(days.day_of_week < 5, 2.0, 1.0)[:, None] * np.where(np.arange(24) == 12, 5, 1)
    clock = clock_of("2028-01-01", "2029-01-01")
    types = day_types(clock.days, holiday_names(clock.days, "US"))
    load = pd.Series(lay_on(clock, year.ravel(), types), clock.hours)
    assert load[["2028-02-29 12:00", "2028-07-05 13:00", "2028-07-05 12:00"]].tolist() == [10, 10, 2]
    assert load[["2028-07-04 13:00", "2028-07-08 13:00", "2028-12-31 12:00"]].tolist() == [5, 5, 5]


@pytest.mark.parametrize("source_year", [2020, 2022, 2023, 2024])
@pytest.mark.parametrize("weekend", [0.5, 1.2])
def test_a_shape_keeps_its_weekends_whichever_year_it_is_from(source_year, weekend):
    days = pd.date_range(f"{source_year}-01-01", f"{source_year}-12-31")
    days = days[(days.month != 2) | (days.day != 29)]
    year = np.where(days.day_of_week < 5, 1, weekend)[:, None] * (1 + np.sin(np.arange(24) / 4) / 5)
    clock = Clock.between(pd.Timestamp("2027"), pd.Timestamp("2029"), "UTC")
    load = lay_on(clock, year.ravel(), np.maximum(clock.days.day_of_week.to_numpy() - 4, 0))
    assert load[::24] == pytest.approx(np.where(clock.days.day_of_week < 5, 1, weekend))


def test_a_shape_of_real_sunshine_keeps_its_dates():
    year = np.random.default_rng(0).uniform(0.2, 1, (365, 1)) * np.maximum(np.sin((np.arange(24) - 6) * np.pi / 12), 0)
    clock = Clock.between(pd.Timestamp("2027"), pd.Timestamp("2028"), "UTC")
    assert np.array_equal(lay_on(clock, year.ravel(), np.zeros(365, int)), year.ravel())
