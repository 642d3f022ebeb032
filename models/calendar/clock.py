"""Real hours, placed on a grid of local days by 24 clock hours.

Load follows the wall clock, so models work on the grid. A 23-hour day leaves one cell unused, and a 25-hour day uses
one twice.
"""

from dataclasses import dataclass
from datetime import timedelta, tzinfo
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from ...common.horizon import hours_between


@dataclass(frozen=True)
class Clock:
    hours: pd.DatetimeIndex
    """Consecutive hour starts, in the local zone."""
    days: pd.DatetimeIndex
    """The local dates that they cover, without a zone."""
    day: np.ndarray
    """For each hour, its place in `days`."""
    hour: np.ndarray
    """For each hour, the clock hour at its start, 0-23."""

    @classmethod
    def of(cls, hours: pd.DatetimeIndex) -> Self:
        day, hour = np.divmod(hours.tz_localize(None).to_numpy().astype("datetime64[h]").astype(np.int64), 24)
        days = pd.DatetimeIndex(np.arange(day[0], day[-1] + 1).astype("datetime64[D]").astype("datetime64[us]"))
        return cls(hours, days, day - day[0], hour)

    @classmethod
    def between(cls, first_day: pd.Timestamp, end_day: pd.Timestamp, timezone: str) -> Self:
        """Every hour from the start of `first_day` up to the start of `end_day`."""
        return cls.of(hours_between(first_day, end_day, timezone))

    @cached_property
    def first_days(self) -> np.ndarray:
        """Where each month starts in `days`, and then their number."""
        return month_edges(self.days)

    @cached_property
    def first_hours(self) -> np.ndarray:
        """Where each month starts in `hours`, and then their number."""
        return np.searchsorted(self.day, self.first_days)

    @cached_property
    def months(self) -> pd.DatetimeIndex:
        return self.days[self.first_days[:-1]].to_period("M").to_timestamp()

    @cached_property
    def month(self) -> np.ndarray:
        """For each hour, its place in `months`."""
        return self.spread(np.arange(len(self.months)))

    @cached_property
    def month_of_year(self) -> np.ndarray:
        """For each hour, 0 in January."""
        return self.spread(self.months.month.to_numpy() - 1)

    @cached_property
    def is_weekend(self) -> np.ndarray:
        return (self.days.day_of_week.to_numpy() >= 5)[self.day]

    @cached_property
    def is_daylight_time(self) -> np.ndarray:
        return is_daylight_time(self.hours)

    def month_hours(self, month: int) -> slice:
        return slice(int(self.first_hours[month]), int(self.first_hours[month + 1]))

    def month_days(self, month: int) -> slice:
        return slice(int(self.first_days[month]), int(self.first_days[month + 1]))

    def by_month(self, reduction: np.ufunc, hourly: np.ndarray) -> np.ndarray:
        """`np.add` gives each month's sum; `np.fmax` its largest known value."""
        return reduction.reduceat(hourly, self.first_hours[:-1], axis=-1)

    def sums(self, hourly: np.ndarray) -> np.ndarray:
        """From MW in each hour to MWh in each month."""
        return self.by_month(np.add, hourly)

    def spread(self, monthly: np.ndarray) -> np.ndarray:
        """Each month's value in each of its hours."""
        return np.repeat(monthly, np.diff(self.first_hours), axis=-1)

    def to_grid(self, hourly: np.ndarray) -> np.ndarray:
        grid = np.full((len(self.days), 24), np.nan)
        grid[self.day, self.hour] = hourly
        return grid

    def from_grid(self, grid: np.ndarray) -> np.ndarray:
        return grid[..., self.day, self.hour]

    def peak_hours(self, hourly: np.ndarray) -> np.ndarray:
        """The clock hour of each month's highest known value."""
        known = np.nan_to_num(hourly, nan=-np.inf)
        spans = map(self.month_hours, range(len(self.months)))
        return self.hour[[span.start + known[span].argmax() for span in spans]]


def month_edges(days: pd.DatetimeIndex) -> np.ndarray:
    """Where each month starts among consecutive `days`, and then their number."""
    return np.concatenate([[0], np.flatnonzero(np.diff(days.month)) + 1, [len(days)]])


def hours_in_months(months: pd.DatetimeIndex, timezone: str) -> np.ndarray:
    """The real length of each month [h], with its change of clocks."""
    first = months.to_numpy().astype("datetime64[M]")
    edges = pd.DatetimeIndex(np.concatenate([first, first + 1]).astype("datetime64[s]"))
    local = edges.tz_localize(timezone, ambiguous=np.ones(len(edges), bool), nonexistent="shift_forward")
    starts, ends = np.split(local.asi8, 2)
    return np.ceil((ends - starts) / 3600)


def same_weekday_offset(weekday: np.ndarray | int, other_weekday: np.ndarray | int) -> np.ndarray:
    """The days, -3 to 3, from a day on `other_weekday` to the nearest on `weekday`."""
    return (np.asarray(weekday) - other_weekday + 3) % 7 - 3


def standard_offset(timezone: str | tzinfo | None, year: int) -> timedelta:
    """How far the zone's winter time, which is that of January or July, is ahead of UTC."""
    offsets = (pd.Timestamp(year, month, 15, 12, tz=timezone).utcoffset() for month in (1, 7))
    return min(offset for offset in offsets if offset is not None)


def standard_offset_hours(timezone: str, year: int) -> float:
    return standard_offset(timezone, year).total_seconds() / 3600


def is_daylight_time(times: pd.DatetimeIndex) -> np.ndarray:
    """Whether the clock is ahead of the zone's winter time in the last year."""
    winter = standard_offset(times.tz, times[-1].year)
    return np.asarray(times.tz_localize(None) - times.tz_convert(None) > winter)  # pyright: ignore[reportOperatorIssue]
