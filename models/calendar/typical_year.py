"""A shape of 8,760 hours in local standard time, and how it is laid on real years."""

import numpy as np

from .clock import Clock, same_weekday_offset
from .day_types import SUNDAY
from .periods import day_numbers

HOURS_IN_YEAR = 8760
DAYS_IN_MONTH = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
MONTH_OF_HOUR = np.repeat(np.arange(12), DAYS_IN_MONTH * 24)
"""For each hour of the year, its month from 0."""

_FIRST_DAY = np.cumsum(DAYS_IN_MONTH) - DAYS_IN_MONTH
_MARCH_1 = 59
_STEADY_WEEKS = 0.75
"""The share of weeks in which a weekend must differ from the weekdays in its usual way."""


def monthly_means(year: np.ndarray) -> np.ndarray:
    """January to December."""
    return np.bincount(MONTH_OF_HOUR, year) / (DAYS_IN_MONTH * 24)


def lay_on(clock: Clock, year: np.ndarray, day_types: np.ndarray | None = None) -> np.ndarray:
    """The shape in each real hour. February 29 repeats the 28th.

    Given `day_types`, a shape with a weekly rhythm gives each day its nearest day on the same weekday, and a holiday a
    Sunday.
    """
    earlier_day, hour = np.divmod(clock.hour - clock.is_daylight_time, 24)
    at = np.maximum(clock.day + earlier_day, 0)
    month = clock.days.month.to_numpy() - 1
    day = _FIRST_DAY[month] + np.minimum(clock.days.day.to_numpy(), DAYS_IN_MONTH[month]) - 1
    grid = year.reshape(365, 24)
    if day_types is not None and (own_weekday := _weekdays(grid)) is not None:
        weekday = np.where(day_types == SUNDAY, 6, (day_numbers(clock.days) + 3) % 7)
        candidates = np.clip(day[:, None] + np.arange(-7, 8), 0, 364)
        distance = np.abs(candidates - day[:, None]) + 99 * np.abs(
            same_weekday_offset(weekday[:, None], own_weekday[candidates])
        )
        day = candidates[np.arange(len(day)), distance.argmin(axis=1)]
    return grid[day[at], hour]


def _weekdays(grid: np.ndarray) -> np.ndarray | None:
    """Each day's weekday, Monday 0, taking for the weekend the two days that differ most from the other five.

    A shape from a leap year has lost February 29, so its weekdays may skip one there. None without a weekly rhythm.
    """
    day = np.arange(365)
    around = np.lib.stride_tricks.sliding_window_view(np.pad(grid, ((3, 3), (0, 0)), "wrap"), 7, axis=0).mean(axis=-1)
    unusual = grid - around
    calendars = [(day + first + skipped * (day >= _MARCH_1)) % 7 for skipped in (0, 1) for first in range(7)]
    contrasts = [unusual[weekday >= 5].mean(axis=0) - unusual[weekday < 5].mean(axis=0) for weekday in calendars]
    best = int(np.argmax([contrast @ contrast for contrast in contrasts]))
    weekday, contrast = calendars[best], contrasts[best]
    if np.abs(contrast).max() < 0.01 * np.abs(grid).mean():
        return None
    # Judged on other weeks than gave the contrast, so that the chance pattern of real weather does not pass.
    is_weekend, is_even = weekday >= 5, day // 14 % 2 == 0
    agrees = []
    for half in (is_even, ~is_even):
        usual = unusual[half & is_weekend].mean(axis=0) - unusual[half & ~is_weekend].mean(axis=0)
        agrees.append(unusual[~half & is_weekend] @ usual > 0)
    return weekday if np.concatenate(agrees).mean() > _STEADY_WEEKS else None
