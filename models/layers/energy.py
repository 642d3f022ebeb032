"""A layer's energy by month: from a table of periods, and the part of it that a regression already holds."""

import numpy as np

_SMOOTHING_PASSES = 8


def spread_periods(first: np.ndarray, length: np.ndarray, energy: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """A level for each month such that level x `weight` sums to each period's `energy`, without steps between periods.

    Periods are in order, starting at positions `first` of `weight`. The level is zero before the first, follows a
    straight line across gaps, and stays at the last period's mean after it. It never changes sign within a period.
    """
    months = np.arange(len(weight))
    inside = np.concatenate([np.arange(start, start + size) for start, size in zip(first, length, strict=True)])
    period = np.repeat(np.arange(len(first)), length)
    total_weight = np.bincount(period, weight[inside])
    mean = np.divide(energy, total_weight, out=np.zeros(len(first)), where=total_weight != 0)
    middle, knots = first + (length - 1) / 2, mean

    def misfit(level: np.ndarray) -> np.ndarray:
        made = np.bincount(period, level[inside] * weight[inside])
        return np.divide(energy, made, out=np.zeros(len(first)), where=made != 0)

    def between(knots: np.ndarray) -> np.ndarray:
        """At a steady rate of growth where that is defined: a line would empty a small period beside a large one."""
        if (knots == 0).any():
            return np.interp(months, middle, knots)
        return np.sign(knots[0]) * np.exp(np.interp(months, middle, np.log(np.abs(knots))))

    if (energy >= 0).all() or (energy <= 0).all():
        for _ in range(_SMOOTHING_PASSES):
            knots = knots * misfit(between(knots))
        level = between(knots)
        level[inside] *= misfit(level)[period]
    else:
        level = np.zeros(len(weight))
        level[inside] = mean[period]
    outside = np.setdiff1d(months, inside)
    level[outside] = np.interp(outside, middle, mean, left=0)
    return level


def latest_by_season(level: np.ndarray, history: int) -> np.ndarray:
    """For each forecast month, what a monthly series with its own season stood at as of the last actual.

    That is the same month of the last recorded year, plus its growth since then at the pace of the year before, but
    never past the same month of the first forecast year. `level` is (month, class) with 24 or more months of history.
    """
    before, last = level[history - 24 : history - 12], level[history - 12 : history]
    coming = np.concatenate([level[history : history + 12], last[len(level) - history :]])
    grown = last + (last - before) * np.arange(11, -1, -1)[:, None] / 12
    latest = np.clip(grown, np.minimum(last, coming), np.maximum(last, coming))
    return latest[np.arange(len(level) - history) % 12]


def above_sample(energy: np.ndarray, in_sample: np.ndarray, history: int) -> np.ndarray:
    """What each forecast month's impact exceeds the sample's mean for that month of the year by; never the reverse.

    `energy` and `in_sample` are (month, class). This is PG&E's rule for efficiency and distributed generation.
    """
    season = np.arange(len(energy)) % 12
    in_season = np.eye(12)[season].T
    count = in_season @ in_sample
    overall = (energy * in_sample).sum(axis=0) / np.maximum(in_sample.sum(axis=0), 1)
    embedded = np.where(count > 0, in_season @ (energy * in_sample) / np.maximum(count, 1), overall)[season[history:]]
    excess = energy[history:] - embedded
    return np.where(excess * energy[history:] > 0, excess, 0.0)
