"""Covariances of the ways in which a series wanders. Time is in months, and 0 is the last month fitted."""

from functools import lru_cache

import numpy as np

CYCLE_PERSISTENCE = 0.9
"""From month to month: half of a passing swing is gone in seven months."""
SLOPE_MEMORY_MONTHS = 36
"""A spurt of growth lasts about as long as one phase of the business cycle."""

NOISE = ("noise", "timing")
"""The processes that make up the residual."""


def covariance(process: str, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Of a process of unit size, between the months `rows` and `columns`, which broadcast."""
    apart = np.abs(rows - columns)
    walked = (np.abs(rows) + np.abs(columns) - apart) / 2
    lags = np.arange(apart.max() + 1)
    match process:
        case "noise":
            return (apart == 0).astype(float)
        case "timing":  # Energy billed a month early or late: one month's excess is the next one's shortfall.
            return (apart == 0) - 0.5 * (apart == 1)
        case "cycle":
            return (CYCLE_PERSISTENCE**lags)[apart]
        case "level":
            return walked
        case "slope":
            return _slope_spread(np.abs(rows)) + _slope_spread(np.abs(columns)) - _slope_spread(lags)[apart]
        case "month_drift":  # Each month of the year walks on its own, about their mean.
            return ((lags % 12 == 0) - 1 / 12)[apart] * walked / 12
        case "season_drift":  # The yearly and half-yearly waves walk.
            return (np.cos(lags * np.pi / 6) + np.cos(lags * np.pi / 3))[apart] / 2 * walked
        case _:
            raise ValueError(f"unknown process {process}")


def covariance_with_sample(process: str, sample: np.ndarray, months_ahead: int) -> np.ndarray:
    """A row for each month of `sample` and then for months 1 to `months_ahead`; a column for each of `sample`."""
    span = -60 * (int(sample[0] - 1) // 60)
    table, places = _table(process, span, months_ahead), sample + span - 1
    if len(sample) == span - places[0]:
        return table[places[0] :, places[0] :]
    return table[np.concatenate([places, span + np.arange(months_ahead)])][:, places]


@lru_cache(maxsize=64)
def variance_ahead(process: str, months_ahead: int) -> np.ndarray:
    ahead = np.arange(1, months_ahead + 1)
    return covariance(process, ahead, ahead)


def month_effect_covariances() -> dict[str, np.ndarray]:
    """Between the twelve months' effects: a smooth wave through the year, and what is each month's own."""
    apart = np.subtract.outer(np.arange(12), np.arange(12))
    wave = np.sum([np.cos(apart * np.pi / 6 * harmonic) / harmonic**2 for harmonic in (1, 2, 3)], axis=0)
    return {"seasons": wave, "months": np.eye(12)}


def damped_years(months: np.ndarray, half_life_years: float) -> np.ndarray:
    """Years since month 0, of which each later one counts for less."""
    rate = np.log(2) / half_life_years
    return np.where(months > 0, -np.expm1(-rate * np.maximum(months, 0) / 12) / rate, months / 12)


def _slope_spread(months: np.ndarray) -> np.ndarray:
    """Half the variance of the sum, over so many months, of a growth rate that reverts to zero."""
    memories = months / SLOPE_MEMORY_MONTHS
    return SLOPE_MEMORY_MONTHS**2 * (memories + np.expm1(-memories))


@lru_cache(maxsize=32)
def _table(process: str, span: int, months_ahead: int) -> np.ndarray:
    months = np.arange(1 - span, months_ahead + 1)
    return covariance(process, months[:, None], months[:span])
