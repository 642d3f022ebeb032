"""The hours of the horizon as layers see them, and the shapes of load that follows the temperature."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..calendar.clock import Clock, standard_offset
from ..calendar.periods import day_dates

HOURS_IN_YEAR = 8760
DAYS_IN_MONTH = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
MONTH_OF_HOUR = np.repeat(np.arange(12), DAYS_IN_MONTH * 24)
"""For each hour of an 8760 year, its month from 0."""

_FIRST_DAY = np.cumsum(DAYS_IN_MONTH) - DAYS_IN_MONTH
# Water heating and cooking by clock hour: a generic morning and evening pattern.
_HOUSEHOLD_DAY = np.array([4, 3, 3, 3, 4, 7, 13, 16, 15, 12, 11, 10, 10, 9, 9, 10, 12, 15, 17, 16, 14, 12, 9, 6], float)
_HEAT_PUMP_SAG_PER_F = 0.012
"""Extra electricity per unit of heat for each degree below the base: about half the efficiency at -20 °F."""


@dataclass(frozen=True)
class LayerClock:
    """A `Clock` spelled out with one value for each real hour, and the place of that hour in an 8760 shape."""

    month: np.ndarray
    """Months since the first."""
    month_of_year: np.ndarray
    """From 0."""
    day: np.ndarray
    """Days since the first."""
    hour: np.ndarray
    """The hour on the wall clock, which tariffs and habits follow."""
    is_weekend: np.ndarray
    hour_of_year: np.ndarray
    """The position in an 8760 year of local standard time, which the sun follows. February 29 repeats the 28th."""

    def by_month(self, hourly: np.ndarray) -> np.ndarray:
        return np.bincount(self.month, hourly)


def standard_offset_hours(timezone: str, year: int) -> float:
    """Hours by which local standard time is ahead of UTC."""
    return standard_offset(timezone, year).total_seconds() / 3600


def clock_of(hours: pd.DatetimeIndex, standard_offset_h: float) -> LayerClock:
    """`hours` are consecutive, local, and start on the first of a month."""
    wall = Clock.of(hours)
    utc = hours.tz_convert(None).to_numpy().astype("datetime64[m]").astype(np.int64)
    standard_day, standard_hour = np.divmod((utc + round(standard_offset_h * 60)) // 60, 24)
    # Standard time has days of its own, since it may start on the day before.
    days = pd.DatetimeIndex(day_dates(np.arange(standard_day[0], standard_day[-1] + 1)))
    month_of_year = days.month.to_numpy() - 1
    day_of_year = _FIRST_DAY[month_of_year] + np.minimum(days.day.to_numpy(), DAYS_IN_MONTH[month_of_year]) - 1
    return LayerClock(
        month=wall.spread(np.arange(len(wall.months))),
        month_of_year=wall.spread(wall.months.month.to_numpy() - 1),
        day=wall.day,
        hour=wall.hour,
        is_weekend=(wall.days.day_of_week.to_numpy() >= 5)[wall.day],
        hour_of_year=day_of_year[standard_day - standard_day[0]] * 24 + standard_hour,
    )


def monthly_means(year: np.ndarray) -> np.ndarray:
    """The mean of an 8760 shape in January to December."""
    return np.bincount(MONTH_OF_HOUR, year) / (DAYS_IN_MONTH * 24)


def generic_temperature_f(southern: bool) -> np.ndarray:
    """An 8760 year of a temperate climate: 55 °F, plus or minus 22 through the year and 9 through the day."""
    hour = np.arange(HOURS_IN_YEAR)
    season = np.cos(2 * np.pi * (hour / 24 - 20) / 365) * (1 if southern else -1)
    return 55 + 22 * season + 9 * np.cos(2 * np.pi * (hour % 24 - 15) / 24)


def heating_need(temperature_f: np.ndarray, base_f: float) -> np.ndarray:
    """A heat pump's relative load: degrees below the base, and more as its efficiency sags in the cold."""
    below = np.maximum(base_f - temperature_f, 0)
    return below * (1 + _HEAT_PUMP_SAG_PER_F * below)


def cooling_need(temperature_f: np.ndarray, base_f: float) -> np.ndarray:
    return np.maximum(temperature_f - base_f, 0)


def household_shape(hour: np.ndarray) -> np.ndarray:
    """Water heating and cooking at each clock hour, with a mean of 1."""
    return (_HOUSEHOLD_DAY / _HOUSEHOLD_DAY.mean())[hour]


def daily_means(hourly: np.ndarray, day: np.ndarray) -> np.ndarray:
    """For each hour on the last axis, the mean of its day."""
    first = np.flatnonzero(np.diff(day, prepend=day[0] - 1))
    lengths = np.diff(first, append=len(day))
    return np.repeat(np.add.reduceat(hourly, first, axis=-1) / lengths, lengths, axis=-1)


def degree_response(load_mw: np.ndarray, daily_f: np.ndarray, balance_f: float) -> tuple[float, float]:
    """The shares of mean load that a degree of daily mean temperature adds above and below `balance_f`."""
    degrees = np.column_stack([np.maximum(daily_f - balance_f, 0), np.maximum(balance_f - daily_f, 0)])
    slopes = np.linalg.lstsq(degrees - degrees.mean(axis=0), load_mw / load_mw.mean() - 1, rcond=None)[0]
    return max(float(slopes[0]), 0.0), max(float(slopes[1]), 0.0)


def warming_effect(
    daily_f: np.ndarray, warming_f: np.ndarray, balance_f: float, cooling_per_f: float, heating_per_f: float
) -> np.ndarray:
    """The change in load, as a share of its mean, when each day is `warming_f` warmer."""
    more_cooling = np.maximum(daily_f + warming_f, balance_f) - np.maximum(daily_f, balance_f)
    return cooling_per_f * more_cooling - heating_per_f * (warming_f - more_cooling)
