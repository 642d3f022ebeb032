"""A month's peak and minimum as multiples of its mean load: from history, or assumed where there is none.

The assumed figures are round numbers in the range of ISO New England's zones and of Los Angeles, for a system in the
northern hemisphere. They are placeholders for a utility's own.
"""

import numpy as np

from ..calendar.periods import group_means

ASSUMED_LOAD_FACTORS = np.array([0.75, 0.76, 0.76, 0.74, 0.67, 0.63, 0.64, 0.64, 0.61, 0.70, 0.75, 0.74])
"""Those at which the assumed minimums hold."""
ASSUMED_MINIMUM_RATIOS = np.array([0.72, 0.73, 0.72, 0.73, 0.71, 0.65, 0.63, 0.63, 0.66, 0.72, 0.71, 0.71])
ASSUMED_SPREAD = 0.06
SPREAD_PRIOR_YEARS = 2
ONE_YEAR_WIDENING = 2**0.5
"""Of the spread. A peak forecast from one year misses by that year's departure from normal as well as its own."""


def assumed_minimum_ratio(load_factor: np.ndarray, month_of_year: np.ndarray) -> np.ndarray:
    """A flatter load has a higher minimum too."""
    flatness = (1 / load_factor - 1) / (1 / ASSUMED_LOAD_FACTORS[month_of_year] - 1)
    return 1 - (1 - ASSUMED_MINIMUM_RATIOS[month_of_year]) * np.minimum(flatness, 1)


def peak_spread(peak_mw: np.ndarray, mean_mw: np.ndarray, month_number: np.ndarray) -> np.ndarray:
    """By month of the year, the standard deviation of the log peak between years, with growth taken out.

    `month_number` counts months from a January. Growth is the deseasonalised mean load of the surrounding year: the
    month's own would take its weather out too. A short record is drawn towards the assumed spread.
    """
    month = month_number % 12
    level = np.log(mean_mw) - group_means(month, np.log(mean_mw), 12)[month]
    nearby = np.abs(month_number[:, None] - month_number) <= 6
    relative = np.log(peak_mw) - nearby @ level / nearby.sum(axis=1)
    squares = np.bincount(month, (relative - group_means(month, relative, 12)[month]) ** 2, minlength=12)
    freedom = np.maximum(np.bincount(month, minlength=12) - 1, 0)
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
