"""Working days, weekends and holidays."""

import datetime
import re
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Self

import numpy as np
import pandas as pd

from .clock import is_daylight_time

WORKING, SATURDAY, SUNDAY = 0, 1, 2

MINOR_US_HOLIDAYS = ("Martin Luther King", "Washington", "Juneteenth", "Columbus", "Veterans")
"""Most businesses stay open, so these are working days in a shape. The hourly model gives each its own effect."""


def holidays_in(years: range, place: str) -> dict[datetime.date, str]:
    """Holidays and the days on which they are observed, with their names. `place` is like `US` or `CA-ON`.

    Raises NotImplementedError for a place that the `holidays` package does not know.
    """
    import holidays

    country, _, region = place.upper().partition("-")
    return dict(holidays.country_holidays(country, subdiv=region or None, years=years, language="en_US").items())


@cache
def has_holidays(place: str) -> bool:
    try:
        holidays_in(range(0), place)
    except NotImplementedError:
        return False
    return True


def holiday_names(days: pd.DatetimeIndex, place: str | None) -> np.ndarray:
    """The holiday that falls or is observed on each of consecutive `days`, or "". See `holidays_in` for `place`."""
    names = np.full(len(days), "", dtype=object)
    if place is None:
        return names
    years = range(days[0].year, days[-1].year + 1)
    first = days[0].date()
    for date, name in holidays_in(years, place).items():
        if 0 <= (at := (date - first).days) < len(days):
            names[at] = re.sub(r" \(.*\)", "", name.split(";")[0])
    return names


def day_types(days: pd.DatetimeIndex, holidays: np.ndarray) -> np.ndarray:
    """WORKING, SATURDAY or SUNDAY for each day. A holiday counts as a Sunday."""
    types = np.maximum(days.day_of_week.to_numpy() - 4, WORKING)
    for at in np.flatnonzero(holidays != ""):
        if not holidays[at].startswith(MINOR_US_HOLIDAYS):
            types[at] = SUNDAY
    return types


@dataclass(frozen=True)
class Calendar:
    """Consecutive days and what is special about them."""

    days: pd.DatetimeIndex
    holidays: np.ndarray
    is_daylight_time: np.ndarray

    @classmethod
    def of(cls, days: pd.DatetimeIndex, timezone: str, holiday_place: str | None) -> Self:
        noons = (days + pd.Timedelta(hours=12)).tz_localize(timezone, nonexistent="shift_forward")
        return cls(days, holiday_names(days, holiday_place), is_daylight_time(noons))

    def __getitem__(self, span: slice) -> "Calendar":
        return Calendar(self.days[span], self.holidays[span], self.is_daylight_time[span])

    @cached_property
    def types(self) -> np.ndarray:
        return day_types(self.days, self.holidays)
