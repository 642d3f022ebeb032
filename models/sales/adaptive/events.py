"""Outliers and level shifts, found one at a time by their t statistics under the series' own covariance."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

MAX_EVENT_SHARE = 0.25
"""Of the months. More than this are not exceptions."""


@dataclass(frozen=True)
class Event:
    kind: Literal["outlier", "shift"]
    position: int
    """In the sample. A shift holds from here on."""
    variance: float
    """Of its size. It grows from 0 at the threshold, so a forecast does not jump when an event is first found."""

    def pattern(self, count: int) -> np.ndarray:
        positions = np.arange(count)
        return (positions == self.position if self.kind == "outlier" else positions >= self.position).astype(float)

    def size(self, precision: np.ndarray, weights: np.ndarray) -> float:
        """The coefficient that a dummy for it would have."""
        pattern = self.pattern(len(weights))
        return float(pattern @ weights / max(pattern @ precision @ pattern, 1e-12))


def find_events(
    precision: np.ndarray, values: np.ndarray, outlier_threshold: float, shift_threshold: float
) -> tuple[list[Event], np.ndarray]:
    """The events, and the inverse covariance once each is allowed for.

    With P the inverse covariance, the pattern v has t = v'Py / sqrt(v'Pv). The one furthest over its threshold gets
    a variance of its own, which changes P by rank one, and so on. A shift needs two months on each side of it.
    """
    count = len(values)
    diagonal = precision.diagonal()
    below = np.vecdot(precision, _upper_triangle(count))
    # Entry i is an outlier in month i; entry count + i is a shift over the last i + 1 months.
    information = np.concatenate([diagonal, (2 * below - diagonal)[::-1].cumsum()]) + 1e-9
    score = _by_pattern(precision @ values)
    limit = np.repeat([outlier_threshold**2, shift_threshold**2], count)
    limit[[count, -2, -1]] = np.inf
    events: list[Event] = []
    updates = np.empty((int(count * MAX_EVENT_SHARE), count))
    for found, update in enumerate(updates):
        t_squared = score * score / information
        best = int((t_squared - limit).argmax())
        if not t_squared[best] > limit[best]:
            break
        variance = float((t_squared[best] / limit[best] - 1) / information[best])
        if best < count:
            events.append(Event("outlier", best, variance))
            column = precision[best] - updates[:found, best] @ updates[:found]
        else:
            start = 2 * count - 1 - best
            events.append(Event("shift", start, variance))
            column = precision[start:].sum(axis=0) - updates[:found, start:].sum(axis=1) @ updates[:found]
        update[:] = column / (1 / variance + information[best]) ** 0.5
        change = _by_pattern(update)
        score -= change * (update @ values)
        information = np.maximum(information - change * change, 1e-9)
        limit[best] = np.inf
    used = updates[: len(events)]
    return events, precision - used.T @ used if events else precision


def _by_pattern(values: np.ndarray) -> np.ndarray:
    return np.concatenate([values, values[::-1].cumsum()])


@lru_cache(maxsize=8)
def _upper_triangle(count: int) -> np.ndarray:
    return np.triu(np.ones((count, count)))
