"""When the synthetic meters are read, and so which days each revenue month bills."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .timeline import DAYS, MONTHS, is_working_day

CYCLES = 21
_MONTHS = np.arange("2008-01", MONTHS[-1] + 1, dtype="datetime64[M]")


@dataclass(frozen=True)
class Reads:
    dates: np.ndarray
    """By revenue month, from 2008, and cycle."""
    months_apart: int = 1
    """With 2, there are twice as many cycles, and half of them are read each month."""

    def billed(self, daily: np.ndarray) -> np.ndarray:
        """For each month of sales: the mean over cycles of `daily` summed from the day after one read through the
        next. `daily` ends with the last of `DAYS`."""
        at_reads = np.cumsum(daily[-len(DAYS) :])[(self.dates - DAYS[0]).astype(int)]
        on_bills = at_reads[self.months_apart :] - at_reads[: -self.months_apart]
        return on_bills.mean(axis=1)[-len(MONTHS) :] / self.months_apart

    @property
    def days(self) -> np.ndarray:
        return self.billed(np.ones(len(DAYS)))

    def table(self) -> pd.DataFrame:
        cycles = np.arange(self.dates.size) % (CYCLES * self.months_apart) + 1
        rows = {
            "month": _MONTHS.astype(str).repeat(CYCLES),
            "cycle": [f"{cycle:02}" for cycle in cycles],
            "read_date": self.dates.ravel().astype(str),
        }
        return pd.DataFrame(rows)


def cycle_reads(months_apart: int = 1) -> Reads:
    """A year's 252 reads, spread over its working days."""
    years, working_days = [], DAYS[is_working_day(DAYS)]
    for year in np.unique(_MONTHS.astype("datetime64[Y]")):
        working = working_days[working_days.astype("datetime64[Y]") == year]
        years.append(working[np.linspace(0, len(working) - 1, 12 * CYCLES).round().astype(int)])
    return Reads(np.reshape(years, (-1, CYCLES)), months_apart)


def month_end_reads(days_early: int = 0) -> Reads:
    """Every meter on one day, for a utility that gives no schedule."""
    return Reads(((_MONTHS + 1).astype("datetime64[D]") - 1 - days_early)[:, None])
