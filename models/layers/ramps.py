"""Projects that climb to their full size in equal monthly steps."""

import numpy as np


def ramp(first: np.ndarray, length: np.ndarray, months: np.ndarray) -> np.ndarray:
    """By project and month: the part that is done. The first step is taken in the month `first`."""
    return np.clip((months - first[:, None] + 1) / length[:, None], 0, 1)


def summed_ramps(
    size: np.ndarray, first: np.ndarray, length: np.ndarray, group: np.ndarray, groups: int, months: int
) -> np.ndarray:
    """`size` times `ramp` over months 0 and up, added up by `group`. No ramp starts before month 0.

    A ramp is two changes of slope, so the work does not grow with projects times months.
    """
    step, bends = size / length, np.zeros(groups * (months + 1))
    for month, change in ((first, step), (first + length, -step)):
        bends += np.bincount(group * (months + 1) + np.minimum(month, months), change, len(bends))
    return bends.reshape(groups, -1)[:, :months].cumsum(axis=1).cumsum(axis=1)
