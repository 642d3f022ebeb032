"""Dates as whole numbers, so that calendars are array arithmetic. Days and months both count from January 1970."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

DAYS_PER_YEAR = 365.2425


def day_numbers(dates: ArrayLike) -> np.ndarray:
    return np.asarray(dates).astype("datetime64[D]").astype(np.int64)


def month_numbers(dates: ArrayLike) -> np.ndarray:
    return np.asarray(dates).astype("datetime64[M]").astype(np.int64)


def month_number(date: pd.Timestamp) -> int:
    return (date.year - 1970) * 12 + date.month - 1


def first_days(months: ArrayLike) -> np.ndarray:
    """The day number of the 1st of each month."""
    return day_numbers(np.asarray(months).astype("datetime64[M]"))


def month_dates(months: ArrayLike) -> np.ndarray:
    return np.asarray(months).astype("datetime64[M]").astype("datetime64[us]")


def day_dates(days: ArrayLike) -> np.ndarray:
    return np.asarray(days).astype("datetime64[D]").astype("datetime64[us]")


def month_text(month: int) -> str:
    return str(np.datetime64(int(month), "M"))


def day_text(day: int) -> str:
    return str(np.datetime64(int(day), "D"))


def spans_text(numbers: np.ndarray, unit: str, limit: int = 5) -> str:
    """Sorted days (`D`) or months (`M`) as the first few unbroken runs: `2020-01 to 2020-03, 2021-07`."""
    runs = np.split(numbers.astype(f"datetime64[{unit}]"), np.flatnonzero(np.diff(numbers) > 1) + 1)
    shown = [str(run[0]) if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs[:limit]]
    return ", ".join(shown) + (f" and {len(runs) - limit} more" if len(runs) > limit else "")


def group_means(groups: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    """The mean of the known values in each of `count` groups; NaN where a group has none."""
    known = ~np.isnan(values)
    sizes = np.bincount(groups[known], minlength=count)
    return np.bincount(groups[known], values[known], count) / np.where(sizes > 0, sizes, np.nan)


class Days:
    """Every day of a run of whole calendar years."""

    def __init__(self, first_year: int, last_year: int) -> None:
        self.years = np.arange(first_year, last_year + 1)
        self.months = np.arange((first_year - 1970) * 12, (last_year - 1969) * 12)
        edges = first_days(np.append(self.months, self.months[-1] + 1))
        self.first = int(edges[0])
        self.month_lengths = np.diff(edges)
        self.numbers = np.arange(edges[0], edges[-1])
        self.year_index = np.repeat((self.months - self.months[0]) // 12, self.month_lengths)
        self.month_of_year = np.repeat(self.months % 12, self.month_lengths)
        """0 for January."""
        leap_year_starts = np.array([0, 31, 60, 91, 121, 152, 182, 213, 244, 274, 305, 335])
        self.date_of_year = self.numbers + np.repeat(
            leap_year_starts[self.months % 12] - edges[:-1], self.month_lengths
        )
        """0 to 365 on a leap year's calendar, so that March 1 is always 60."""

    def __len__(self) -> int:
        return len(self.numbers)

    def between(self, first_day: int, end_day: int) -> slice:
        """The positions from `first_day` up to but not including `end_day`."""
        return slice(max(first_day - self.first, 0), max(end_day - self.first, 0))

    def total_through(self, daily: np.ndarray, day: np.ndarray) -> np.ndarray:
        """The running total of `daily` at the end of each `day`, which may be fractional."""
        whole = np.floor(day).astype(np.int64) - self.first
        return np.cumsum(daily)[whole] + (day % 1) * daily[whole + 1]
