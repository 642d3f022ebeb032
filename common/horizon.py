"""The months that one territory's forecast covers."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd


@dataclass(frozen=True)
class Horizon:
    """The `months` months after `last_actual`. Fits and normals use nothing dated `start` or later."""

    last_actual: pd.Timestamp
    """The first day of the territory's last sales month."""
    months: int
    weather: Literal["normal", "observed"] = "normal"
    """`observed` puts recorded weather in the forecast months that have it."""

    @property
    def start(self) -> pd.Timestamp:
        return self.last_actual + pd.DateOffset(months=1)

    @property
    def end(self) -> pd.Timestamp:
        """The first day after the horizon."""
        return self.last_actual + pd.DateOffset(months=self.months + 1)

    @property
    def index(self) -> pd.DatetimeIndex:
        return pd.date_range(self.start, periods=self.months, freq="MS", name="month")

    def hours(self, timezone: str) -> pd.DatetimeIndex:
        """The start of every real hour, so that days have 23, 24 or 25."""
        return hours_between(self.start, self.end, timezone)


def hours_between(first_day: pd.Timestamp, end_day: pd.Timestamp, timezone: str) -> pd.DatetimeIndex:
    """The start of every real hour from the start of `first_day` up to the start of `end_day`."""
    start, end = (
        day.tz_localize(timezone, ambiguous=True, nonexistent="shift_forward") for day in (first_day, end_day)
    )
    return pd.date_range(start, end, freq="h", inclusive="left", name="hour_start")
