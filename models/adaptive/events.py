"""Outliers and level shifts, found one at a time by their t statistics under the series' own covariance."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

SOFT = 1.0
MAX_EVENT_SHARE = 0.25
"""Of the months. More than this are not exceptions."""


@dataclass(frozen=True)
class Event:
    kind: Literal["outlier", "shift"]
    position: int
    """In the sample. A shift holds from here on."""
    variance: float
    """Of its size. It grows from 0 at the threshold, so a forecast does not jump when an event is first found."""
    t_statistic: float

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
    below = np.einsum("ij,ij->j", precision, np.tri(count))
    information = np.concatenate([diagonal, _from_here_on(2 * below - diagonal)])
    score = _by_pattern(precision @ values)
    limit = np.repeat([outlier_threshold**2, shift_threshold**2], count)
    limit[[count, count + 1, -1]] = np.inf
    events: list[Event] = []
    updates = np.empty((int(count * MAX_EVENT_SHARE), count))
    for update in updates:
        t_squared = score**2 / np.maximum(information, 1e-9)
        best = int((t_squared - limit).argmax())
        if t_squared[best] <= limit[best]:
            break
        variance = float((t_squared[best] / (1 + SOFT * (limit[best] - 1)) - 1) / information[best])
        event = Event("outlier" if best < count else "shift", best % count, variance, float(np.sqrt(t_squared[best])))
        pattern, earlier = event.pattern(count), updates[: len(events)]
        update[:] = (precision @ pattern - (earlier @ pattern) @ earlier) / np.sqrt(1 / variance + information[best])
        change = _by_pattern(update)
        score -= change * (update @ values)
        information -= change**2
        limit[best] = np.inf
        events.append(event)
    used = updates[: len(events)]
    return events, precision - used.T @ used if events else precision


def _by_pattern(values: np.ndarray) -> np.ndarray:
    return np.concatenate([values, _from_here_on(values)])


def _from_here_on(values: np.ndarray) -> np.ndarray:
    return values[::-1].cumsum()[::-1]
