"""Quarterly and annual series brought to months, and series carried past their last value."""

from dataclasses import dataclass

import numpy as np

from ..calendar.periods import group_means

RECENT_YEARS = 10
LONG_RUN_YEARS = 20
LASTING_GROWTH = (np.log(0.99), np.log(1.04))
"""The range of yearly growth that may go on for decades."""
FADE_HALF_LIFE_YEARS = 3
RECOVERY_HALF_LIFE_YEARS = 1


def smooth_months(lengths: np.ndarray, means: np.ndarray, opening: float | None = None) -> np.ndarray:
    """Monthly values that keep the mean of each consecutive period of `lengths` months.

    They are the steps of a cubic spline through the running total: the curve of least squared slope with those
    means. It starts from `opening` if that is given. Where no mean is negative, the curve's value at each boundary is
    limited (Hyman's filter) so that no month is.
    """
    if (lengths == 1).all():
        return means.astype(float)
    edges = _boundary_values(lengths, means, opening)
    if never_negative := (means >= 0).all():
        edges = np.clip(edges, 0, 3 * np.minimum(np.append(means, means[-1]), np.append(means[0], means)))
    period = np.repeat(np.arange(len(means)), lengths)
    length, left, right, mean = lengths[period], edges[period], edges[period + 1], means[period]
    month = np.arange(len(period)) - (np.cumsum(lengths) - lengths)[period]

    def total(t: np.ndarray) -> np.ndarray:
        return length * t * (left * (1 - t) ** 2 - right * t * (1 - t) + mean * t * (3 - 2 * t))

    values = np.where(length == 1, mean, total((month + 1) / length) - total(month / length))
    return np.maximum(values, 0) if never_negative else values


def _boundary_values(lengths: np.ndarray, means: np.ndarray, opening: float | None) -> np.ndarray:
    """The curve's value at each period boundary. It is straight in the end periods, so a steady trend stays one."""
    from scipy.linalg import solve_banded

    if len(means) == 1 and opening is None:
        return np.repeat(means, 2)
    inverse = 1 / lengths
    bands = np.array(
        [[0, opening is None, *inverse[1:]], [1, *2 * (inverse[:-1] + inverse[1:]), 1], [*inverse[:-1], 1, 0]]
    )
    inner = 3 * (means[:-1] * inverse[:-1] + means[1:] * inverse[1:])
    return solve_banded((1, 1), bands, [2 * means[0] if opening is None else opening, *inner, 2 * means[-1]])


def seasonal_pattern(values: np.ndarray, per_year: int) -> np.ndarray:
    """What each period of the year adds to the trend, counting from the first value. Zero unless it clearly repeats.

    Medians of the departures from a centred yearly average, so that one shock does not become a season.
    """
    if per_year == 1 or len(values) < 3 * per_year:
        return np.zeros(per_year)
    half = per_year // 2
    kernel = np.convolve(np.ones(per_year), [0.5, 0.5]) / per_year
    departures = values[half:-half] - np.convolve(values, kernel, "valid")
    years = min(len(departures) // per_year, RECENT_YEARS)
    recent = departures[-years * per_year :].reshape(years, per_year)
    pattern = np.median(recent, axis=0)
    pattern -= pattern.mean()
    noise = np.median(np.abs(recent - recent.mean(axis=1, keepdims=True) - pattern))
    if np.abs(pattern).mean() <= 3 * noise / np.sqrt(years):
        return np.zeros(per_year)
    return np.roll(pattern, len(values) - half)


def grown(values: np.ndarray, per_year: int, log_growth: np.ndarray) -> np.ndarray:
    """The last seasonally adjusted value times exp(`log_growth`) in each later period, with the seasons put back."""
    values = values[-(RECENT_YEARS + 1) * per_year :]
    season = (len(values) - 1 + np.arange(len(log_growth) + 1)) % per_year
    if (values > 0).all():
        pattern = seasonal_pattern(np.log(values), per_year)[season]
        return values[-1] * np.exp(log_growth + pattern[1:] - pattern[0])
    pattern = seasonal_pattern(values, per_year)[season]
    path = (values[-1] + pattern[1:] - pattern[0]) * np.exp(log_growth)
    return np.maximum(path, 0) if (values >= 0).all() else path


@dataclass(frozen=True)
class RecentGrowth:
    """All in logs."""

    per_year: float
    lasting: float
    """The yearly growth that `per_year` fades to."""
    shortfall: float
    """How far a sudden fall has left the series below where it was; usually 0."""

    def path(self, years: np.ndarray) -> np.ndarray:
        """Log growth `years` after the last value."""
        fading_years = (1 - 0.5 ** (years / FADE_HALF_LIFE_YEARS)) * FADE_HALF_LIFE_YEARS / np.log(2)
        recovered = 1 - 0.5 ** (years / RECOVERY_HALF_LIFE_YEARS)
        return self.lasting * years + (self.per_year - self.lasting) * fading_years + self.shortfall * recovered


def recent_growth(values: np.ndarray, per_year: int) -> RecentGrowth:
    """The median year-over-year growth of the last ten years of a positive series that is over a year long.

    A fall within the last two years of over 2%, and over three times the usual spread of growth, is a shortfall.
    The median overlooks recessions, so it fades to the average growth of all `values` up to any such fall.
    """
    logs = np.log(values)
    recent = logs[-(RECENT_YEARS + 1) * per_year :]
    changes = recent[per_year:] - recent[:-per_year]
    growth = float(np.median(changes))
    spread = 1.4826 * np.median(np.abs(changes - growth))
    adjusted = recent - seasonal_pattern(recent, per_year)[np.arange(len(recent)) % per_year]
    latest_first = adjusted[::-1][: 2 * per_year + 1]
    falls = latest_first + min(growth, 0) * np.arange(len(latest_first)) / per_year - latest_first[0]
    since_peak = int(falls.argmax()) if falls.max() > max(0.02, 3 * spread) else 0
    before = logs[: len(logs) - since_peak]
    years = len(before) // per_year - 1
    average = np.median(before[years * per_year :] - before[: -years * per_year]) / years if years > 0 else growth
    return RecentGrowth(growth, float(np.clip(average, *LASTING_GROWTH)), float(falls[since_peak]))


def return_to_normal(values: np.ndarray, per_year: int, count: int, window: slice) -> np.ndarray:
    """The next `count` periods: the mean for the season over `window`, plus the last departure as it dies away.

    The departure shrinks by its own lag-one autocorrelation, so a drought index lingers and rain does not.
    """
    season = np.arange(len(values) + count) % per_year
    past = season[: len(values)]
    normal = np.nan_to_num(group_means(past[window], values[window], per_year), nan=values[window].mean())
    departures = values - normal[past]
    sample = departures[window]
    persistence = sample[1:] @ sample[:-1] / (sample @ sample) if sample.any() else 0.0
    persistence = np.clip(persistence, 0, 0.5 ** (1 / per_year))
    path = normal[season[len(values) :]] + departures[-1] * persistence ** np.arange(1, count + 1)
    return np.maximum(path, 0) if (values >= 0).all() else path
