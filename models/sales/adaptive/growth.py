"""Steady growth of customer counts and drivers, and the calendar. Values are logs, by consecutive month."""

from functools import lru_cache

import numpy as np

COUNT_GROWTH_MONTHS = 36
MAX_COUNT_GROWTH = 0.05
DRIVER_GROWTH_MONTHS = 120


def median(values: np.ndarray) -> float:
    """Several times faster than numpy's on short arrays."""
    ordered = np.sort(values)
    return float(ordered[(len(values) - 1) // 2] + ordered[len(values) // 2]) / 2


def yearly_changes(logs: np.ndarray, months: int) -> np.ndarray:
    """The last `months` known changes on the same month a year before."""
    changes = logs[12:] - logs[:-12]
    return changes[np.isfinite(changes)][-months:]


def steady_counts(logs: np.ndarray, first_forecast: int) -> tuple[np.ndarray, float]:
    """The forecast counts, led into by a straight line at the history's recent growth; and that growth a year.

    Counts jump with reclassification and with the number of bills sent, while energy does not. The line ends at the
    forecast's start, unless that is outside the last year's counts: such a step is an assumption, and is kept.
    """
    history = logs[:first_forecast]
    changes = yearly_changes(history, COUNT_GROWTH_MONTHS)
    growth = float(np.clip(median(changes), -MAX_COUNT_GROWTH, MAX_COUNT_GROWTH)) if len(changes) else 0.0
    line = growth * np.arange(-first_forecast, 0) / 12
    recent = (history - line)[np.isfinite(history)][-12:]
    end = np.clip(logs[first_forecast], recent.min(), recent.max())
    return np.concatenate([end + line, logs[first_forecast:]]), growth


def completed(logs: np.ndarray, growth: float) -> np.ndarray:
    """Carried back from the first value and on from the last at `growth` a year, and joined across gaps."""
    positions = np.arange(len(logs))
    line, known = growth * positions / 12, np.isfinite(logs)
    return np.interp(positions, positions[known], (logs - line)[known]) + line


@lru_cache(maxsize=16)
def calendar_columns(first_month: int, count: int) -> np.ndarray:
    """What makes a month differ from itself in another year: its days of the week, last month's weekdays, a leap day.

    Months are counted from January 1970. The columns are weighted by how much each usually matters.
    """
    starts = np.arange(first_month - 1, first_month + count + 1).astype("datetime64[M]").astype("datetime64[D]")
    days, first_weekday = np.diff(starts).astype(int), (starts[:-1].astype(int) + 3) % 7
    has_five = (np.arange(7) - first_weekday[:, None]) % 7 < days[:, None] - 28
    extra = has_five - (days[:, None] - 28) / 7
    weekdays = extra[:, :5].sum(axis=1)
    return np.column_stack([weekdays[1:], 0.7 * weekdays[:-1], 0.5 * extra[1:], 2.0 * (days[1:] == 29)])
