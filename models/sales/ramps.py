"""A ramp in a short history: a climb or a fall, all one way, that is neither the weather nor a season."""

from dataclasses import dataclass

import numpy as np

from .adaptive.growth import median
from .adaptive.regression import MAD_TO_SD

SHORT_HISTORY_MONTHS = 24
"""With this many, each month of the year has been seen twice, and the data tell a season from a ramp."""
LEAST_GROWTH_ON_YEAR = np.log(1.15)
"""Once a ramp is found, a month is still part of it if the same month a year later differs by this much."""
LEAST_UNEXPLAINED = 0.1
"""The standard deviation, in logs, that the weather must leave for a ramp to explain."""
LEAST_TURN = 0.1
"""A series that has come back by this much, along a yearly wave, is in a season."""
SETTLED_WITHIN = 0.05


@dataclass(frozen=True)
class Ramp:
    settled_from: int
    """The position of the first month at the latest level. It is the last month if the ramp is still going on."""
    factor: float
    """The latest level over the first."""


def find_ramp(
    months: np.ndarray,
    logs: np.ndarray,
    weather: np.ndarray,
    least_factor: float,
    may_be_season: bool = False,
) -> Ramp | None:
    """`months` rise, and may have gaps. `weather` has a column for each effect on `logs`, at its largest believable.

    A ramp changes the level by `least_factor` or more, over the whole history or on the same month a year later.
    A series that `may_be_season`, as pumping may, has a ramp only if a second year shows it.
    """
    if not 2 <= len(months) < SHORT_HISTORY_MONTHS:
        return None
    least, is_repeated = np.log(least_factor), np.isin(months + 12, months)
    on_year = logs[np.isin(months - 12, months)] - logs[is_repeated]
    if not len(on_year):
        return None if may_be_season else _one_way(months, logs, weather, least)
    if abs(on_year[0]) < least:
        # Its first month came round again. Since then it may have left a level that it had held.
        is_late = len(on_year) > 1 and np.abs(on_year[-2:]).min() > least
        return _one_way(months, logs, weather, least) if is_late else None
    is_ramping = np.logical_and.accumulate(on_year * np.sign(on_year[0]) > LEAST_GROWTH_ON_YEAR)
    after = int(np.flatnonzero(is_repeated)[is_ramping][-1]) + 1
    further = None if may_be_season else _one_way(months, logs, weather, least)
    return further if further and further.settled_from >= after else Ramp(after, float(np.exp(on_year[0])))


def _one_way(months: np.ndarray, logs: np.ndarray, weather: np.ndarray, least: float) -> Ramp | None:
    """By the closest path that only rises or only falls, once single odd months are smoothed away."""
    from scipy.optimize import isotonic_regression, lsq_linear

    smooth = logs.copy()
    smooth[1:-1] = np.median([logs[:-2], logs[1:-1], logs[2:]], axis=0)
    path = isotonic_regression(smooth, increasing=bool(smooth[-1] > smooth[0])).x
    # One month is not enough to show a change in four or more: it may be a billing error.
    confirmed = path[-2 if len(path) >= 4 else -1] - path[0]
    if abs(path[-1] - path[0]) < least or abs(confirmed) < least / 2:
        return None
    if _has_turned(months, logs, path):
        return None
    unexplained = smooth - smooth.mean()
    if weather.any():
        unexplained = lsq_linear(weather - weather.mean(axis=0), unexplained, bounds=(0, 1)).fun
    if np.std(unexplained) < max(LEAST_UNEXPLAINED, 3 * np.std(smooth - path)):
        return None
    tolerance = max(SETTLED_WITHIN, 2 * MAD_TO_SD * median(np.abs(logs - path)))
    return Ramp(int((np.abs(path - path[-1]) <= tolerance).argmax()), float(np.exp(path[-1] - path[0])))


def _has_turned(months: np.ndarray, logs: np.ndarray, path: np.ndarray) -> bool:
    """Whether it has begun to come back, and a yearly wave fits it better than the one-way `path` does."""
    onward = logs * np.sign(path[-1] - path[0])
    wave = np.column_stack([np.ones(len(months)), np.cos(months * np.pi / 6), np.sin(months * np.pi / 6)])
    misses = logs - wave @ np.linalg.lstsq(wave, logs)[0]
    return bool(onward.max() - onward[-1] > LEAST_TURN and np.std(misses) < np.std(logs - path))
