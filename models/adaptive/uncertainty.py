"""What a forecast's variance must allow for beyond the fitted processes."""

import numpy as np

from .regression import Fit

UNUSUAL_WEATHER_SHARE = 0.25


def variance_of_surprises(fit: Fit, variance: np.ndarray) -> np.ndarray:
    return 1.4 * variance


def variance_of_weather(effect: np.ndarray, months: np.ndarray) -> np.ndarray:
    """How much the weather's `effect` varies from year to year, for each month of the year and its neighbours."""
    of_year = months % 12
    counts = np.bincount(of_year, minlength=12)
    departures = effect - (np.bincount(of_year, effect, 12) / np.maximum(counts, 1))[of_year]
    apart = np.subtract.outer(np.arange(12), np.arange(12)) % 12
    nearness = (apart == 0) + 0.25 * np.isin(apart, (1, 11))
    # With one year there is nothing to compare: a made-up year departs by a share of the seasonal swing.
    guess = (UNUSUAL_WEATHER_SHARE * effect.std()) ** 2
    squares, freedom = np.bincount(of_year, departures**2, 12), np.maximum(counts - 1, 0)
    return (nearness @ squares + guess) / (nearness @ freedom + 1)
