"""How forecasts of sales have aged. Sizes are shares of sales, and docs/methods/ranges.md gives their grounds.

A class drifts in two ways: its level takes lasting steps, and it grows faster or slower than forecast for years on end.
"""

import numpy as np

RECORD_YEARS = 12
USUAL_CHANGE = 0.02
"""A class's change from one year to the next, up or down, in normal weather."""
LARGEST_CHANGE = 0.1
"""A larger one is more likely a reclassification or a merger than a sign of the next."""
RECENT_HALF_LIFE_YEARS = 1
LEVEL_PER_CHANGE = 0.8
"""The standard deviation of a year's step in level, over the class's recent change."""
GROWTH_SD = {"residential": 0.01, "commercial": 0.015}
OTHER_GROWTH_SD = 0.025
"""Of a year's growth, for a class with the usual change in a territory of the usual size."""
GROWTH_MEMORY_YEARS = 5
USUAL_SIZE_MWH = 1e7
SIZES_SEEN_MWH = (5e5, 5e7)
SIZE_POWER = -0.25
"""One plant or one town is more of a small territory."""
CLASS_CORRELATION = 0.25
TREND_DOUBT = 0.75
"""The standard deviation of what a fixed time trend adds, as a share of that."""

DRIVER_MEMORY_YEARS = 2
DRIVER_CORRELATION = 0.5
USUAL_DRIVER_SD = 0.015
"""Of a driver's yearly growth, where it has little history."""


def yearly_changes(monthly_mwh: np.ndarray) -> tuple[float, float]:
    """The mean size of a series' changes between twelve-month spans: weighted to the latest, and over its record.

    Months that are NaN are left out on both sides of a comparison. The usual change counts as one more year.
    """
    years = min(len(monthly_mwh) // 12, RECORD_YEARS + 1)
    by_year = monthly_mwh[len(monthly_mwh) - 12 * years :].reshape(years, 12)
    change_mwh, size_mwh = np.diff(by_year, axis=0), np.nansum(by_year[1:] + by_year[:-1], axis=1) / 2
    is_known = (np.isfinite(change_mwh).sum(axis=1) >= 6) & (size_mwh > 0)
    changes = np.minimum(np.abs(np.nansum(change_mwh, axis=1))[is_known] / size_mwh[is_known], LARGEST_CHANGE)
    weights = 0.5 ** (np.arange(len(changes))[::-1] / RECENT_HALF_LIFE_YEARS)
    return (weights @ changes + USUAL_CHANGE) / (weights.sum() + 1), (changes.sum() + USUAL_CHANGE) / (len(changes) + 1)


def drift_sizes(
    histories_mwh: list[np.ndarray], sectors: list[str], territory_mwh: float
) -> tuple[np.ndarray, np.ndarray]:
    """By class: the standard deviations of a year's step in level, and of a year's growth.

    The histories are by month, in normal weather. `territory_mwh` is a year's sales.
    """
    recent, overall = np.array([yearly_changes(history) for history in histories_mwh]).T
    usual_sd = np.array([GROWTH_SD.get(sector, OTHER_GROWTH_SD) for sector in sectors])
    for_size = (np.clip(territory_mwh, *SIZES_SEEN_MWH) / USUAL_SIZE_MWH) ** SIZE_POWER
    return LEVEL_PER_CHANGE * recent, usual_sd * for_size * np.sqrt(overall / USUAL_CHANGE)


def driver_growth_sd(values: np.ndarray) -> float:
    """How much a driver's yearly growth has varied over its last twenty years, which end with `values`."""
    yearly = values[::-12][:21]
    with np.errstate(all="ignore"):
        growth = 2 * np.diff(yearly) / (np.abs(yearly[1:]) + np.abs(yearly[:-1]))
    growth = growth[np.isfinite(growth)]
    squares = ((growth - growth.mean()) ** 2).sum() if len(growth) else 0.0
    return float(np.sqrt((squares + USUAL_DRIVER_SD**2) / max(len(growth), 1)))
