"""Hourly shapes from past load alone. `past` holds, for each month of the year, the years in which it is complete."""

from dataclasses import dataclass

import numpy as np

from ..calendar.clock import Clock
from ..calendar.day_types import SUNDAY, WORKING


@dataclass(frozen=True)
class PastMonth:
    load: np.ndarray
    """Days by 24 hours, over the month's mean, with no gaps."""
    weekdays: np.ndarray
    day_types: np.ndarray


def rank_average(
    past: dict[int, list[PastMonth]], clock: Clock, day_types: np.ndarray, peak_week: int, peak_weekday: int
) -> np.ndarray:
    """LADWP's shape, month by month, as a grid.

    Each past year is rearranged so that weekdays match and its peak day falls on the chosen day. The average of these
    ranks the hours. The hour of each rank then takes the average of the years' loads of that rank, which keeps the
    extremes that a plain average would flatten.
    """
    grid, made = np.empty((len(clock.days), 24)), {}
    all_weekdays = clock.days.day_of_week.to_numpy()
    for month, month_of_year in enumerate(clock.months.month):
        span = clock.month_days(month)
        weekdays, types = all_weekdays[span], day_types[span]
        key = (month_of_year, weekdays[0], types.tobytes())
        if key not in made:
            hosts = np.flatnonzero(weekdays == peak_weekday)
            hosts = hosts[np.argsort(np.abs(np.arange(len(hosts)) - (peak_week - 1.1)))]
            peak_day = int(hosts[(types[hosts] == WORKING).argmax()])
            years = past[month_of_year]
            index = np.mean([_lined_up(year, weekdays, types, peak_day) for year in years], axis=0)
            ranked = np.mean([_resampled(np.sort(year.load, axis=None), index.size) for year in years], axis=0)
            made[key] = ranked[index.argsort(axis=None).argsort()].reshape(index.shape)
        grid[span] = made[key]
    return grid


def _lined_up(year: PastMonth, weekdays: np.ndarray, types: np.ndarray, peak_day: int) -> np.ndarray:
    """The past month rotated to put its peak on `peak_day`; each other day takes the nearest day like it."""
    own_peak, count = int(year.load.max(axis=1).argmax()), len(year.load)
    apart = (np.arange(len(types))[:, None] - peak_day + own_peak - np.arange(count)) % count
    other_weekday = (weekdays[:, None] != year.weekdays) & (types != SUNDAY)[:, None]
    cost = np.minimum(apart, count - apart) + 5 * other_weekday + 100 * (types[:, None] != year.day_types)
    cost[:, own_peak] += 1000
    source = cost.argmin(axis=1)
    source[peak_day] = own_peak
    return year.load[source]


def typical_days(past: dict[int, list[PastMonth]], clock: Clock, day_types: np.ndarray) -> np.ndarray:
    """PG&E's typical shape by month and day type, as a grid.

    A month's highest working day is the average of past years' highest, its second of their second, and so on; and
    likewise for Saturdays and for Sundays and holidays. High and low days come in the order of the latest year.
    """
    grid, made = np.empty((len(clock.days), 24)), {}
    for month, month_of_year in enumerate(clock.months.month):
        span = clock.month_days(month)
        for kind in np.unique(day_types[span]):
            days = span.start + np.flatnonzero(day_types[span] == kind)
            key = (month_of_year, kind, len(days))
            if key not in made:
                alike = [year.load[year.day_types == kind] for year in past[month_of_year]]
                by_rank = np.mean([_resampled(load[load.max(axis=1).argsort()], len(days)) for load in alike], axis=0)
                made[key] = by_rank[_resampled(alike[-1].max(axis=1), len(days)).argsort().argsort()]
            grid[days] = made[key]
    return grid


def _resampled(rows: np.ndarray, count: int) -> np.ndarray:
    """`count` rows, interpolated evenly from the first to the last."""
    at = np.linspace(0, len(rows) - 1, count)
    below = at.astype(int)
    share = (at - below).reshape(-1, *[1] * (rows.ndim - 1))
    return (1 - share) * rows[below] + share * rows[np.minimum(below + 1, len(rows) - 1)]
