"""Forecasts for classes too small, short or odd for a model of their own."""

import numpy as np

UNMEASURED_ERROR = 0.25
"""The standard deviation assumed, as a fraction of the forecast, where history is too short to measure one."""


def patterned_fit(target: np.ndarray, design: np.ndarray, month_of_year: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`b` and `pattern` in target = pattern[month] × (design @ b), with a pattern that averages 1 over the year.

    Each month's factor is its total over the line's total, and the line is least squares given the factors.
    """
    pattern, coefficients = np.ones(12), np.linalg.lstsq(design, target)[0]
    totals = np.bincount(month_of_year, target, 12)
    for _ in range(100):
        expected, before = np.bincount(month_of_year, design @ coefficients, 12), pattern
        pattern = np.divide(totals, expected, out=np.ones(12), where=expected != 0)
        pattern = pattern / pattern.mean() if pattern.mean() > 0 else np.ones(12)
        coefficients = np.linalg.lstsq(design * pattern[month_of_year, None], target)[0]
        if np.abs(pattern - before).max() < 1e-12:
            break
    return coefficients, pattern


def repeat_latest(values: np.ndarray, period_months: int) -> tuple[np.ndarray, np.ndarray]:
    """Each month's latest earlier value a whole number of periods back, and its variance as a random walk.

    After the last value, a month of the period that was never seen takes the mean of the last period's worth.
    """
    path, periods_back = np.full(len(values), np.nan), np.ones(len(values))
    for month in range(period_months, len(values)):
        before = month - period_months
        if np.isnan(values[before]):
            path[month], periods_back[month] = path[before], periods_back[before] + 1
        else:
            path[month] = values[before]
    known = np.flatnonzero(np.isfinite(values))
    ahead = np.arange(len(values)) - known[-1]
    never_seen = np.isnan(path) & (ahead > 0)
    path[never_seen] = values[known[-period_months:]].mean()
    periods_back[never_seen] = np.ceil(ahead[never_seen] / period_months)
    errors = (values - path)[np.isfinite(values - path)]
    variance = np.mean(errors**2) if len(errors) >= 3 else (UNMEASURED_ERROR * path) ** 2 * period_months / 12
    return path, variance * periods_back
