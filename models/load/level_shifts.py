"""Sudden and lasting changes in the size of a system, as when it gains or loses an area."""

import numpy as np

from ..calendar.day_types import WORKING, Calendar

SMALLEST_SHIFT = 0.07
"""In logs. The hourly model's own level follows smaller and slower changes."""
NEARBY_DAYS = 21
MOST_SHIFTS = 4


def level_shifts(log_load: np.ndarray, calendar: Calendar, mean_f: np.ndarray | None) -> dict[int, float]:
    """The first day of each shift, and its size in logs, from each day's log of mean load (NaN where unknown).

    A shift is the step that best improves a regression on season, day type, weather and trend. It must show at
    most of its size between the three weeks on either side, so that growth and slow recoveries do not count.
    """
    known = np.flatnonzero(np.isfinite(log_load))
    terms, values, days = _terms(calendar, mean_f)[known], log_load[known], list[int]()
    sizes = np.empty(0)
    while len(days) < MOST_SHIFTS and len(known) > 8 * NEARBY_DAYS:
        basis = np.linalg.svd(terms, full_matrices=False)[0][:, : np.linalg.matrix_rank(terms)]
        errors = values - basis @ (basis.T @ values)
        # For a step on each day: its product with the errors, and the part of its square that the terms leave over.
        products, explained = (np.cumsum(each[::-1], axis=0)[::-1] for each in (errors, basis))
        squares = np.maximum(np.arange(len(known), 0, -1) - (explained**2).sum(axis=1), 1e-9)
        at = NEARBY_DAYS + int((products**2 / squares)[NEARBY_DAYS : 1 - NEARBY_DAYS].argmax())
        with_step = np.column_stack([terms, np.arange(len(known)) >= at])
        fitted = np.linalg.lstsq(with_step, values)[0]
        level = values - with_step[:, :-1] @ fitted[:-1]
        nearby = np.median(level[at : at + NEARBY_DAYS]) - np.median(level[at - NEARBY_DAYS : at])
        noise = 1.4826 * np.median(np.abs(values - with_step @ fitted))
        if abs(fitted[-1]) < max(SMALLEST_SHIFT, 3 * noise) or nearby / fitted[-1] < 0.7:
            break
        terms, days = with_step, [*days, int(known[at])]
        sizes = fitted[-len(days) :]
    return dict(sorted(zip(days, sizes.tolist(), strict=True)))


def _terms(calendar: Calendar, mean_f: np.ndarray | None) -> np.ndarray:
    angle = 2 * np.pi * np.outer([1, 2], calendar.days.day_of_year) / 365.25
    years = np.arange(len(calendar.days)) / 365.25
    terms = [np.ones(len(years)), calendar.types != WORKING, *np.sin(angle), *np.cos(angle)]
    terms += [np.maximum(years - start, 0) for start in np.arange(0, years[-1] - 1.5, 3)]
    if mean_f is not None:
        terms += [mean_f, np.append(mean_f[0], mean_f[:-1])]
        for knot_f in np.quantile(mean_f, [0.1, 0.3, 0.5, 0.7, 0.9]):
            terms += [np.maximum(mean_f - knot_f, 0), np.maximum(np.append(mean_f[0], mean_f[:-1]) - knot_f, 0)]
    return np.array(terms, float).T
