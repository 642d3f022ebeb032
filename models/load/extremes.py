"""Each month's peak and minimum, by simulated year or by weather case."""

from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import NormalDist
from typing import Self

import numpy as np

WEATHER_CASES = ("1-in-2", "1-in-5", "1-in-10", "1-in-20")
CASE_QUANTILES = np.array([0.5, 0.8, 0.9, 0.95])
CASE_DEVIATIONS = np.array([NormalDist().inv_cdf(quantile) for quantile in CASE_QUANTILES])
"""How many standard deviations above its mean each case lies, for a normal distribution."""
UNKNOWN_HOUR = -1


@dataclass(frozen=True)
class Extremes:
    """One row per simulated path, or per weather case, and one column per month."""

    peak_mw: np.ndarray
    peak_hour: np.ndarray
    minimum_mw: np.ndarray
    bundled_mw: np.ndarray
    """Bundled load in the hour of the peak."""
    own_mw: np.ndarray
    """Bundled load's own peak."""
    own_hour: np.ndarray

    @classmethod
    def of(cls, load_mw: np.ndarray, bundled_mw: np.ndarray | None, starts: np.ndarray, hour: np.ndarray) -> Self:
        """From rows of hours, whose months begin at `starts` and whose clock hours are `hour`."""
        at, rows = highest_places(load_mw, starts), np.arange(len(load_mw))[:, None]
        own_at = at if bundled_mw is None else highest_places(bundled_mw, starts)
        bundled_mw = load_mw if bundled_mw is None else bundled_mw
        lowest_mw = np.minimum.reduceat(load_mw, starts[:-1], axis=1)
        return cls(load_mw[rows, at], hour[at], lowest_mw, bundled_mw[rows, at], bundled_mw[rows, own_at], hour[own_at])

    @classmethod
    def joined(cls, months: list[Self]) -> Self:
        return cls(*(np.hstack(columns) for columns in zip(*(vars(one).values() for one in months), strict=True)))

    def cases(self) -> "Extremes":
        """From paths to weather cases."""
        peak_mw, bundled_mw, own_mw = (
            np.quantile(mw, CASE_QUANTILES, axis=0) for mw in (self.peak_mw, self.bundled_mw, self.own_mw)
        )
        minimum_mw = np.tile(np.median(self.minimum_mw, axis=0), (len(CASE_QUANTILES), 1))
        hour, own_hour = likeliest(self.peak_hour, self.peak_mw), likeliest(self.own_hour, self.own_mw)
        return Extremes(peak_mw, hour, minimum_mw, bundled_mw, own_mw, own_hour)

    def at_peaks(self, peak_mw: np.ndarray) -> "Extremes":
        """With other peaks, of which bundled load has the same shares."""
        scale = np.divide(peak_mw, self.peak_mw, out=np.ones(peak_mw.shape), where=self.peak_mw != 0)
        return replace(self, peak_mw=peak_mw, bundled_mw=self.bundled_mw * scale, own_mw=self.own_mw * scale)


def highest_places(load_mw: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """On the last axis, the place of each month's highest value."""
    if len(set(np.diff(starts))) == 1:
        return load_mw.reshape(*load_mw.shape[:-1], len(starts) - 1, -1).argmax(axis=-1) + starts[:-1]
    return np.stack([first + load_mw[..., first:end].argmax(axis=-1) for first, end in pairwise(starts)], axis=-1)


def likeliest(when: np.ndarray, peak_mw: np.ndarray) -> np.ndarray:
    """By case and column: the commonest hour or month, 0 to 23, among the paths whose peaks are nearest the case."""
    count, columns = when.shape
    ranked = np.take_along_axis(when, peak_mw.argsort(axis=0, kind="stable"), axis=0) + 24 * np.arange(columns)
    nearest = [ranked[int((q - 0.25) * count) : int((q + 0.25) * count) + 1] for q in CASE_QUANTILES]
    return np.array(
        [np.bincount(rows.ravel(), minlength=24 * columns).reshape(-1, 24).argmax(axis=1) for rows in nearest]
    )
