"""Hours of recorded load that say nothing about demand: faulty readings, and outages."""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

MAD_TO_SIGMA = 1.4826
SMALLEST_SPIKE = 0.2
FALSE_LEVEL_FACTOR = 2.75
STUCK_HOURS = 12
SMALLEST_OUTAGE = 0.15
OUTAGE_HOURS = 3
LOW_MIDDAY = 0.15
"""Of the day's highest load."""
HOLLOW_DAYS = 3
NEGATIVE_SHARE = 0.005
_HOURS = (np.arange(9, 17), np.r_[0:5, 20:24])
"""Those of midday, and of night."""


def export_offset(load_mw: np.ndarray) -> float:
    """What to add to consecutive hours, from a midnight, before taking logs. 0 unless generation takes load near zero.

    That is taken to be so where many readings are negative, or where middays alone are very low on several days.
    """
    grid = _by_day(np.where(load_mw == 0, np.nan, load_mw))
    grid = grid[np.isfinite(grid).sum(axis=1) >= 12]
    if not len(grid):
        return 0.0
    high, midday, night = (np.fmax.reduce(grid, axis=1), *(np.fmin.reduce(grid[:, at], axis=1) for at in _HOURS))
    is_hollow = (midday < LOW_MIDDAY * high) & (night > 2 * LOW_MIDDAY * high)
    is_hollow &= (grid[:, _HOURS[0]] < 2 * LOW_MIDDAY * high[:, None]).sum(axis=1) >= 3
    if is_hollow.sum() < HOLLOW_DAYS and (grid < 0).mean() < NEGATIVE_SHARE:
        return 0.0
    return float(max(np.median(high) * 1.5 - np.nanquantile(grid, 0.002), 0))


def faulty_readings(load_mw: np.ndarray) -> dict[str, np.ndarray]:
    """Masks over consecutive hours, from a midnight, by fault. An hour has at most one."""
    offset_mw, zero = export_offset(load_mw), load_mw <= 0
    if offset_mw:  # A meter may read zero in an hour of export, but not in one that usually has load.
        is_usually_low = _usual_for_the_hour(load_mw) < 0.5 * np.nanquantile(load_mw, 0.9)
        zero = (load_mw <= -offset_mw) | ((load_mw == 0) & ~is_usually_low)
    log_load = np.log(np.where(zero, np.nan, load_mw + offset_mw))
    level = log_load - _usual_for_the_hour(log_load)
    false_level = np.abs(level) > max(np.log(FALSE_LEVEL_FACTOR), 6 * _sigma(level))
    log_load[false_level] = np.nan
    spike = _spikes(log_load)
    return {"zero": zero, "false_level": false_level, "spike": spike, "stuck": _stuck(log_load) & ~spike}


def outage_days(log_error: np.ndarray, month_of_year: np.ndarray) -> np.ndarray:
    """Days on which load fell far below a model's for hours on end, and the days of recovery that follow.

    `log_error` is log(load / fitted), days by 24 hours. "Far" is five standard deviations for the month and for the
    hour, and at least 15%. High load is never flagged this way: it is what the forecast is for.
    """
    by_month = np.array([_sigma(log_error[month_of_year == month]) for month in range(1, 13)])[month_of_year - 1]
    by_hour = np.array([_sigma(column) for column in log_error.T])
    limit = np.maximum(5 * np.maximum(by_month[:, None], by_hour), -np.log(1 - SMALLEST_OUTAGE))
    far_below = (log_error < -limit).ravel()
    run_starts = np.flatnonzero(sliding_window_view(far_below, OUTAGE_HOURS).all(axis=1))
    out = np.zeros(len(log_error), bool)
    out[run_starts // 24] = out[(run_starts + OUTAGE_HOURS - 1) // 24] = True
    still_low = np.nan_to_num(log_error).mean(axis=1) < -np.maximum(2.5 * by_month, SMALLEST_OUTAGE / 3)
    for day in np.flatnonzero(still_low):
        out[day] |= day > 0 and out[day - 1]
    return out


def _sigma(values: np.ndarray) -> float:
    known = values[~np.isnan(values)]
    return MAD_TO_SIGMA * float(np.median(np.abs(known))) if len(known) else 0.0


def _by_day(values: np.ndarray) -> np.ndarray:
    return np.append(values, np.full(-len(values) % 24, np.nan)).reshape(-1, 24)


def _usual_for_the_hour(values: np.ndarray) -> np.ndarray:
    """The median at the same time of day over the surrounding month."""
    return (
        pd.DataFrame(_by_day(values)).rolling(31, center=True, min_periods=1).median().to_numpy().ravel()[: len(values)]
    )


def _spikes(log_load: np.ndarray) -> np.ndarray:
    """One or two hours that stand far from the median of the five around them."""
    jump = log_load - pd.Series(log_load).rolling(5, center=True, min_periods=3).median().to_numpy()
    known = np.abs(jump[~np.isnan(jump)])
    usual_turn = float(np.quantile(known, 0.98)) if len(known) else 0.0
    return np.abs(jump) > max(np.log1p(SMALLEST_SPIKE), 3 * usual_turn)


def _stuck(values: np.ndarray) -> np.ndarray:
    """Long runs of one value, unless the load is so steady or so coarsely rounded that repeats are usual."""
    run = np.cumsum(np.append(True, values[1:] != values[:-1]))
    length = np.bincount(run)[run]
    stuck = length >= STUCK_HOURS
    repeats_are_usual = (length > 1).sum() > 0.4 * np.isfinite(values).sum()
    return stuck & ~repeats_are_usual
