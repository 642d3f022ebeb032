"""The shapes of load that follows the temperature."""

import numpy as np

from ..calendar.typical_year import HOURS_IN_YEAR

# Water heating and cooking by clock hour: a generic morning and evening pattern.
_HOUSEHOLD_DAY = np.array([4, 3, 3, 3, 4, 7, 13, 16, 15, 12, 11, 10, 10, 9, 9, 10, 12, 15, 17, 16, 14, 12, 9, 6], float)
_HEAT_PUMP_SAG_PER_F = 0.012
"""Extra electricity per unit of heat for each degree below the base: about half the efficiency at -20 °F."""


def generic_temperature_f(southern: bool) -> np.ndarray:
    """An 8760 year of a temperate climate: 55 °F, plus or minus 22 through the year and 9 through the day."""
    hour = np.arange(HOURS_IN_YEAR)
    season = np.cos(2 * np.pi * (hour / 24 - 20) / 365) * (1 if southern else -1)
    return 55 + 22 * season + 9 * np.cos(2 * np.pi * (hour % 24 - 15) / 24)


def heating_need(temperature_f: np.ndarray, base_f: float) -> np.ndarray:
    """A heat pump's relative load: degrees below the base, and more as its efficiency sags in the cold."""
    below = np.maximum(base_f - temperature_f, 0)
    return below * (1 + _HEAT_PUMP_SAG_PER_F * below)


def cooling_need(temperature_f: np.ndarray, base_f: float) -> np.ndarray:
    return np.maximum(temperature_f - base_f, 0)


def household_shape(hour: np.ndarray) -> np.ndarray:
    """Water heating and cooking at each clock hour, with a mean of 1."""
    return (_HOUSEHOLD_DAY / _HOUSEHOLD_DAY.mean())[hour]


def daily_means(hourly: np.ndarray, day: np.ndarray) -> np.ndarray:
    """For each hour on the last axis, the mean of its day."""
    first = np.flatnonzero(np.diff(day, prepend=day[0] - 1))
    lengths = np.diff(first, append=len(day))
    return np.repeat(np.add.reduceat(hourly, first, axis=-1) / lengths, lengths, axis=-1)


def degree_response(load_mw: np.ndarray, daily_f: np.ndarray, balance_f: float) -> tuple[float, float]:
    """The shares of mean load that a degree of daily mean temperature adds above and below `balance_f`."""
    degrees = np.column_stack([np.maximum(daily_f - balance_f, 0), np.maximum(balance_f - daily_f, 0)])
    slopes = np.linalg.lstsq(degrees - degrees.mean(axis=0), load_mw / load_mw.mean() - 1, rcond=None)[0]
    return max(float(slopes[0]), 0.0), max(float(slopes[1]), 0.0)


def warming_effect(
    daily_f: np.ndarray, warming_f: np.ndarray, balance_f: float, cooling_per_f: float, heating_per_f: float
) -> np.ndarray:
    """The change in load, as a share of its mean, when each day is `warming_f` warmer."""
    more_cooling = np.maximum(daily_f + warming_f, balance_f) - np.maximum(daily_f, balance_f)
    return cooling_per_f * more_cooling - heating_per_f * (warming_f - more_cooling)
