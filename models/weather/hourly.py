"""Hourly temperatures on the grid of `models.calendar.clock`, from whatever was recorded."""

import numpy as np
import pandas as pd

COLDEST_HOUR, WARMEST_HOUR = 5, 15
LONGEST_INTERPOLATED_HOURS = 6
DAYS_TO_LEARN = 330


def diurnal_curve(tmax_f: np.ndarray, tmin_f: np.ndarray) -> np.ndarray:
    """Half cosines from each day's minimum at 05:00 to its maximum at 15:00, and on to the next minimum."""
    hour = np.arange(24)
    night_hours = 24 - (WARMEST_HOUR - COLDEST_HOUR)
    since_warmest = (hour - WARMEST_HOUR) % 24
    rising = (1 - np.cos(np.pi * (hour - COLDEST_HOUR) / (WARMEST_HOUR - COLDEST_HOUR))) / 2
    warmth = np.where(since_warmest < night_hours, (1 + np.cos(np.pi * since_warmest / night_hours)) / 2, rising)
    high = np.where(hour < COLDEST_HOUR, _neighbour(tmax_f, -1)[:, None], tmax_f[:, None])
    low = np.where(hour > WARMEST_HOUR, _neighbour(tmin_f, 1)[:, None], tmin_f[:, None])
    return low + warmth * (high - low)


def learned_curve(
    days: pd.DatetimeIndex, tmax_f: np.ndarray, tmin_f: np.ndarray, recorded_f: np.ndarray, past_days: int
) -> np.ndarray | None:
    """Each clock hour regressed on the extremes of the day and its neighbours, by season. None under a year of both.

    It puts a long daily record on the footing of a short hourly one, even if they come from different stations.
    Only the first `past_days` are learned from.
    """
    extremes = [tmax_f, tmin_f, _neighbour(tmax_f, -1), _neighbour(tmin_f, -1), _neighbour(tmin_f, 1)]
    plain = np.column_stack([np.ones(len(days)), *extremes])
    angle = 2 * np.pi * days.day_of_year.to_numpy()[:, None] / 365.25
    terms = np.hstack([plain, plain[:, :3] * np.sin(angle), plain[:, :3] * np.cos(angle)])
    both = np.isfinite(terms).all(axis=1) & np.isfinite(recorded_f).all(axis=1)
    both &= np.arange(len(days)) < past_days
    if both.sum() < DAYS_TO_LEARN:
        return None
    return terms @ np.linalg.lstsq(terms[both], recorded_f[both])[0]


def close_short_gaps(temperature_f: np.ndarray) -> np.ndarray:
    """Straight lines across gaps of up to six hours."""
    flat = temperature_f.ravel().copy()
    known, missing = np.flatnonzero(~np.isnan(flat)), np.flatnonzero(np.isnan(flat))
    if len(known):
        edges = np.concatenate([[-1], known, [len(flat)]])
        short = missing[np.diff(edges)[np.searchsorted(known, missing)] <= LONGEST_INTERPOLATED_HOURS + 1]
        flat[short] = np.interp(short, known, flat[known])
    return flat.reshape(temperature_f.shape)


def fill_with_climate(days: pd.DatetimeIndex, temperature_f: np.ndarray) -> np.ndarray:
    """Every blank takes the mean of its calendar month and clock hour."""
    means = (
        pd.DataFrame(temperature_f).groupby(days.month).mean().reindex(range(1, 13)).fillna(np.nanmean(temperature_f))
    )
    return np.where(np.isnan(temperature_f), means.to_numpy()[days.month - 1], temperature_f)


def _neighbour(daily: np.ndarray, step: int) -> np.ndarray:
    """The value `step` days later, or the day's own where there is none."""
    other = daily[np.clip(np.arange(len(daily)) + step, 0, len(daily) - 1)]
    return np.where(np.isnan(other), daily, other)
