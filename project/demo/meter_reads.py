"""Twenty-one read cycles, one on each working day."""

import numpy as np
import pandas as pd

from .timeline import DAYS, IS_WORKING_DAY, MONTHS

CYCLES = 21
_YEARS = np.arange(np.datetime64("2008"), MONTHS[-1].astype("datetime64[Y]") + 1)


def read_dates() -> np.ndarray:
    """By revenue month, from 2008, and cycle: a year's 252 reads are spread over its working days."""
    years = []
    for year in _YEARS:
        working = DAYS[IS_WORKING_DAY & (DAYS.astype("datetime64[Y]") == year)]
        years.append(working[np.linspace(0, len(working) - 1, 12 * CYCLES).round().astype(int)])
    return np.reshape(years, (-1, CYCLES))


def billed(daily: np.ndarray, reads: np.ndarray) -> np.ndarray:
    """For each month of sales: the mean over cycles of `daily` summed from the day after one read through the next."""
    at_reads = np.cumsum(daily)[(reads - DAYS[0]).astype(int)]
    return np.diff(at_reads, axis=0).mean(axis=1)[-len(MONTHS) :]


def schedule_table(reads: np.ndarray) -> pd.DataFrame:
    months = np.arange(_YEARS[0].astype("datetime64[M]"), MONTHS[-1] + 1)
    cycles = [f"{cycle:02}" for cycle in range(1, CYCLES + 1)]
    rows = {
        "month": months.astype(str).repeat(CYCLES),
        "cycle": cycles * len(months),
        "read_date": reads.ravel().astype(str),
    }
    return pd.DataFrame(rows)
