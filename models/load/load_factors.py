"""A month's peak and minimum as multiples of its mean load: from history, or assumed where there is none.

The assumed figures are round numbers in the range of ISO New England's zones and of Los Angeles, for a system in the
northern hemisphere. They are placeholders for a utility's own.
"""

import numpy as np

ASSUMED_LOAD_FACTORS = np.array([0.75, 0.76, 0.76, 0.74, 0.67, 0.63, 0.64, 0.64, 0.61, 0.70, 0.75, 0.74])
ASSUMED_MINIMUM_RATIOS = np.array([0.72, 0.73, 0.72, 0.73, 0.71, 0.65, 0.63, 0.63, 0.66, 0.72, 0.71, 0.71])
INDUSTRIAL_LOAD_FACTOR = 0.85
ASSUMED_SPREAD = 0.06
SPREAD_PRIOR_YEARS = 2
ONE_YEAR_WIDENING = 2**0.5
"""Of the spread. A peak forecast from one year misses by that year's departure from normal as well as its own."""

# fmt: off
_SUMMER_PEAK_DAY = np.array([
    0.64, 0.60, 0.58, 0.56, 0.56, 0.58, 0.63, 0.69, 0.75, 0.80, 0.85, 0.89,
    0.93, 0.96, 0.98, 0.99, 1.00, 1.00, 0.98, 0.95, 0.92, 0.87, 0.79, 0.71,
])
_WINTER_PEAK_DAY = np.array([
    0.73, 0.71, 0.70, 0.70, 0.72, 0.78, 0.88, 0.93, 0.93, 0.92, 0.91, 0.90,
    0.89, 0.88, 0.88, 0.89, 0.94, 0.99, 1.00, 0.98, 0.95, 0.90, 0.84, 0.78,
])
# fmt: on
_SUMMER_WEIGHTS = np.array([0, 0, 0, 0.3, 0.8, 1, 1, 1, 1, 0.5, 0, 0])[:, None]
_BLENDED = _SUMMER_WEIGHTS * _SUMMER_PEAK_DAY + (1 - _SUMMER_WEIGHTS) * _WINTER_PEAK_DAY
ASSUMED_PEAK_DAYS = _BLENDED / _BLENDED.max(axis=1, keepdims=True)
"""By month and clock hour, load as a fraction of the day's peak. It only decides how layers coincide with the peak."""


def assumed_load_factors(industrial_share: float) -> np.ndarray:
    """By month of the year. Industry's flatter load is taken to peak with the rest."""
    return 1 / (industrial_share / INDUSTRIAL_LOAD_FACTOR + (1 - industrial_share) / ASSUMED_LOAD_FACTORS)


def mean_by_month(values: np.ndarray, month_of_year: np.ndarray) -> np.ndarray:
    """Twelve means, January first. NaN for a month that does not occur."""
    counts = np.bincount(month_of_year - 1, minlength=12)
    return np.bincount(month_of_year - 1, values, minlength=12) / np.where(counts, counts, np.nan)


def peak_spread(peak_mw: np.ndarray, mean_mw: np.ndarray, month_number: np.ndarray) -> np.ndarray:
    """By month of the year, the standard deviation of the log peak between years, with growth taken out.

    `month_number` counts months from a January. Growth is the deseasonalised mean load of the surrounding year: the
    month's own would take its weather out too. A short record is drawn towards the assumed spread.
    """
    month = month_number % 12 + 1
    level = np.log(mean_mw) - mean_by_month(np.log(mean_mw), month)[month - 1]
    nearby = np.abs(month_number[:, None] - month_number) <= 6
    relative = np.log(peak_mw) - nearby @ level / nearby.sum(axis=1)
    squares = np.bincount(month - 1, (relative - mean_by_month(relative, month)[month - 1]) ** 2, minlength=12)
    freedom = np.maximum(np.bincount(month - 1, minlength=12) - 1, 0)
    return np.sqrt((squares + SPREAD_PRIOR_YEARS * ASSUMED_SPREAD**2) / (freedom + SPREAD_PRIOR_YEARS))


def steady_pattern(mean_mw: np.ndarray, years: int = 7) -> np.ndarray:
    """Each month's share of its twelve averaged over the nearest `years`, which keeps every year's total.

    Bills swing a month by several percent as its weekdays come and go, and peaks do not.
    """
    whole = mean_mw[: len(mean_mw) // 12 * 12].reshape(-1, 12)
    total = whole.sum(axis=1, keepdims=True)
    if not len(whole) or (total <= 0).any():
        return mean_mw
    year = np.arange(len(whole))
    middle = np.clip(year, years // 2, max(len(whole) - 1 - years // 2, years // 2))
    near = np.abs(middle[:, None] - year) <= years // 2
    steady = total * (near @ (whole / total)) / near.sum(axis=1, keepdims=True)
    return np.append(steady, mean_mw[whole.size :])
