"""Degree days, their normals, station weights and daylight."""

import numpy as np

from ..calendar.periods import DAYS_PER_YEAR, Days, group_means

LEAP_DAY = 59
DAILY_SPREAD_F = 6.0
"""A typical standard deviation of daily mean temperatures within a month in the contiguous United States."""


def weighted_degree_days(excess_f: np.ndarray, weights: np.ndarray, per_station: bool) -> np.ndarray:
    """Each day's degree days [°F-day] from the stations' degrees past the base (days by stations).

    `weights` sum to 1 across stations, for all days or for each. A missing day stays missing.
    """
    if per_station:
        excess_f = np.maximum(excess_f, 0)
    return np.maximum(np.einsum("...s,...s->...", excess_f, weights), 0)


def daily_normals(date_of_year: np.ndarray, daily: np.ndarray) -> np.ndarray:
    """The mean over the years for each of the 366 dates. February 29, seen too seldom, is its neighbours' mean."""
    normals = group_means(date_of_year, daily, 366)
    normals[LEAP_DAY] = (normals[LEAP_DAY - 1] + normals[LEAP_DAY + 1]) / 2
    return normals


def warming_trend(date_of_year: np.ndarray, day: np.ndarray, temperature_f: np.ndarray) -> float:
    """The least-squares trend of temperature [°F a year], comparing each date only with itself in other years."""
    known = ~np.isnan(temperature_f)
    dates, years, temperature_f = date_of_year[known], day[known] / DAYS_PER_YEAR, temperature_f[known]
    years = years - group_means(dates, years, 366)[dates]
    return float(years @ temperature_f / (years @ years))


def shifted_degree_days(degree_days: np.ndarray, mean_excess_f: np.ndarray, shift_f: np.ndarray) -> np.ndarray:
    """A month's degree days per day, had every day been `shift_f` further past the base.

    For monthly input, where the days are unknown: they are taken as normally distributed about the month's mean.
    """
    from scipy.special import ndtr

    def expected(mean_f: np.ndarray) -> np.ndarray:
        z = mean_f / DAILY_SPREAD_F
        return mean_f * ndtr(z) + DAILY_SPREAD_F * np.exp(-z * z / 2) / np.sqrt(2 * np.pi)

    return np.maximum(degree_days + expected(mean_excess_f + shift_f) - expected(mean_excess_f), 0)


def between_years(anchors: np.ndarray, normals: np.ndarray, days: Days) -> np.ndarray:
    """Each day's normal, from the 366 normals of each anchor year and straight lines between those years."""
    if len(anchors) == 1:
        return normals[0, days.date_of_year]
    mix = np.array([np.interp(days.years, anchors, row) for row in np.eye(len(anchors))])
    return (mix.T @ normals)[days.year_index, days.date_of_year]


def water_year_total(months: np.ndarray, monthly: np.ndarray, first_month_of_year: int) -> np.ndarray:
    """The running total since the water year began, or since the first of `months` if that is later."""
    running = np.cumsum(monthly)
    began = np.maximum(np.arange(len(months)) - (months - first_month_of_year + 1) % 12, 0)
    return running - (running - monthly)[began]


def daylight_hours(date_of_year: np.ndarray, latitude: float) -> np.ndarray:
    """Hours from sunrise to sunset, when the sun's centre is 0.833° below the horizon.

    The declination is the first terms of Spencer's Fourier series, which is good to a few minutes of daylight.
    """
    angle = 2 * np.pi * np.arange(366) / 366
    declination = (
        0.006918
        - 0.399912 * np.cos(angle)
        + 0.070257 * np.sin(angle)
        - 0.006758 * np.cos(2 * angle)
        + 0.000907 * np.sin(2 * angle)
    )
    north = np.radians(latitude)
    cosine = (np.sin(np.radians(-0.833)) - np.sin(north) * np.sin(declination)) / (np.cos(north) * np.cos(declination))
    return (24 / np.pi * np.arccos(np.clip(cosine, -1, 1)))[date_of_year]
