"""Flexible load: off in the year's highest hours, and made up in the quieter hours of the same months."""

import numpy as np


def ranked_with(month: int, first_month_of_year: int, months: int) -> range:
    """The months of a horizon among whose hours those of `month` are ranked: its calendar year.

    A year that the horizon cuts short is filled up with the months next to it, so that an autumn is not taken for
    the peak season. `first_month_of_year` is that of month 0, and is 0 for January.
    """
    january = month - (month + first_month_of_year) % 12
    first = max(min(january, months - 12), 0)
    return range(first, min(first + 12, months))


def called_shapes(months_mw: list[np.ndarray], hours_a_year: int) -> list[np.ndarray]:
    """For each month's load (hours on the last axis), what one flexible MW adds: -1 in the highest hours of them all.

    Each month sums to zero, since the lower half of its other hours make up for those.
    """
    load_mw = np.concatenate(months_mw, axis=-1)
    is_called = np.zeros(load_mw.shape, bool)
    if count := round(hours_a_year * len(months_mw) / 12):
        np.put_along_axis(is_called, np.argpartition(load_mw, -count, axis=-1)[..., -count:], True, axis=-1)
    edges = np.cumsum([month.shape[-1] for month in months_mw[:-1]], dtype=int)
    return [_made_up(*month) for month in zip(months_mw, np.split(is_called, edges, axis=-1), strict=True)]


def _made_up(load_mw: np.ndarray, is_called: np.ndarray) -> np.ndarray:
    called = is_called.sum(axis=-1, keepdims=True)
    if not called.any():
        return np.zeros_like(load_mw)
    middle_mw = np.take_along_axis(np.sort(load_mw, axis=-1), (load_mw.shape[-1] - called) // 2, axis=-1)
    is_quiet = (load_mw <= middle_mw) & ~is_called
    return (is_quiet * (called / is_quiet.sum(axis=-1, keepdims=True)) - is_called).astype(load_mw.dtype)
