"""Assumptions that are stated for a few years, brought to every month."""

from collections.abc import Mapping

import numpy as np


def held(values: Mapping[int, float], at: np.ndarray, before: float = 0.0) -> np.ndarray:
    """Each value from its key until the next key, and `before` ahead of the first."""
    keys = sorted(values)
    return np.array([before, *(values[key] for key in keys)], float)[np.searchsorted(keys, at, side="right")]


def interpolated(values: Mapping[int, float], at: np.ndarray) -> np.ndarray:
    """Straight lines between the keys, level beyond them."""
    keys = sorted(values)
    return np.interp(at, keys, [values[key] for key in keys])


def by_year(value: float | Mapping[int, float], years: np.ndarray) -> np.ndarray:
    """A constant, or values by year with straight lines between them."""
    return interpolated(value, years) if isinstance(value, Mapping) else np.full(len(years), float(value))
