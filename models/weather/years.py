"""Past years of weather, laid over the calendar of a forecast."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from ..calendar.clock import Clock, month_edges, same_weekday_offset
from ..calendar.day_types import WORKING

MARGIN_DAYS = 21
LEAST_COVERAGE = 0.9
WEDNESDAY = 2
SPLICE_HOURS = 12


@dataclass(frozen=True)
class WeatherYears:
    days: pd.DatetimeIndex
    """The first twelve months of the forecast: the reference calendar."""
    years_ago: np.ndarray
    temperature_f: np.ndarray
    """Years by days by 24 hours, with `MARGIN_DAYS` more days at each end."""

    @classmethod
    def cut(
        cls,
        record_days: pd.DatetimeIndex,
        temperature_f: np.ndarray,
        is_known: np.ndarray,
        start: pd.Timestamp,
        years_ago: range,
    ) -> Self:
        """Those of the twelve-month periods starting `years_ago` before `start` that the record covers."""
        days = pd.date_range(start, start + pd.DateOffset(years=1), inclusive="left")
        last = min(len(record_days), (start - record_days[0]).days) - 1
        firsts = np.array([(start - pd.DateOffset(years=ago) - record_days[0]).days for ago in years_ago], dtype=int)
        at = firsts[:, None] + np.arange(-MARGIN_DAYS, len(days) + MARGIN_DAYS)
        inside = np.clip(last - np.abs(last - np.abs(at)), 0, last)  # Past either end, the record is mirrored.
        covered = (is_known[inside] & (inside == at))[:, MARGIN_DAYS:-MARGIN_DAYS].mean(axis=1) >= LEAST_COVERAGE
        return cls(days, np.array(years_ago)[covered], temperature_f[inside[covered]])

    @cached_property
    def first_days(self) -> np.ndarray:
        return month_edges(self.days)

    @property
    def days_with_margins(self) -> pd.DatetimeIndex:
        return pd.date_range(self.days[0] - pd.Timedelta(days=MARGIN_DAYS), periods=self.temperature_f.shape[1])

    def shifted(self, grids: np.ndarray, shift_days: int = 0) -> np.ndarray:
        """The reference days of `grids`, which are shaped like `temperature_f`, taken `shift_days` later."""
        return grids[:, MARGIN_DAYS + shift_days : MARGIN_DAYS + shift_days + len(self.days)]

    def brought_forward(self, f_per_year: float) -> "WeatherYears":
        """Each year as it would have been in the first year of the forecast, under a warming trend."""
        warmer_f = f_per_year * self.years_ago[:, None, None]
        return WeatherYears(self.days, self.years_ago, self.temperature_f + warmer_f)

    def typical(self, stress: np.ndarray, clock: Clock, day_types: np.ndarray) -> np.ndarray:
        """Temperatures [°F] for every day of `clock`, each calendar month from its most ordinary weather year.

        `stress` is load, or something like it, shaped like `temperature_f`. The month chosen has a mean, a peak and a
        peak hour near the usual ones. It is moved by a few days each year so that its hardest day is a working
        Wednesday, or the peak would fall on a weekend in some years.
        """
        grid = np.empty((len(clock.days), 24))
        weekdays = clock.days.day_of_week.to_numpy()
        for month in range(min(12, len(clock.months))):
            first, end = self.first_days[month : month + 2]
            year, hardest_day = _most_ordinary(self.shifted(stress)[:, first:end])
            for later in range(month, len(clock.months), 12):
                span = clock.month_days(later)
                hosts = np.flatnonzero((weekdays[span] == WEDNESDAY) & (day_types[span] == WORKING))
                source = MARGIN_DAYS + first + hardest_day - hosts[np.abs(hosts - hardest_day).argmin()]
                grid[span] = self.temperature_f[year, source : source + span.stop - span.start]
        joins = clock.first_days[1:-1]
        step_f = grid[joins - 1, 23] - grid[joins, 0]
        grid[joins, :SPLICE_HOURS] += step_f[:, None] * np.linspace(1, 0, SPLICE_HOURS + 2)[1:-1]
        return grid


def _most_ordinary(stress: np.ndarray) -> tuple[int, int]:
    """Of one month's years by days by hours: the year, and the day of its peak."""
    flat = stress.reshape(len(stress), -1)
    day, hour = np.divmod(flat.argmax(axis=1), 24)
    distance = 1.0 * (hour != np.bincount(hour).argmax()) + 1.0 * ((day < 3) | (day >= stress.shape[1] - 3))
    for values in (flat.max(axis=1), flat.mean(axis=1), flat.min(axis=1)):
        distance += np.abs(values - np.median(values)) / (values.std() + 1e-9)
    year = int(distance.argmin())
    return year, int(day[year])


def reference_cells(clock: Clock, month: int, reference_days: int) -> np.ndarray:
    """For each hour of a month, its place among the 24 x `reference_days` cells of the same date and clock hour."""
    span = clock.month_hours(month)
    return np.minimum(clock.day[span] - clock.first_days[month], reference_days - 1) * 24 + clock.hour[span]


def hours_like_reference(clock: Clock, month: int, reference_days: int, weekday: int | None = None) -> np.ndarray:
    """For each cell of a reference month, the place within the month's hours of the same date and clock hour.

    Given the `weekday` on which the reference month starts, the date is the nearest one on the same weekday.
    """
    span, days = clock.month_hours(month), clock.month_days(month)
    count, day = days.stop - days.start, np.arange(reference_days)
    if weekday is not None:
        day = day + same_weekday_offset(weekday, clock.days[days.start].weekday())
        day += 7 * (day < 0) - 7 * (day >= count)
    cells = (np.minimum(day, count - 1)[:, None] * 24 + np.arange(24)).ravel()
    own = (clock.day[span] - days.start) * 24 + clock.hour[span]
    return np.minimum(np.searchsorted(own, cells), len(own) - 1)
