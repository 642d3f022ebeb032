"""A class's hours relative to its own mean: the usual ones for a sector, or those that load research shows.

The usual figures are round numbers for the northern hemisphere. They are assumptions, and stand in for a utility's own.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from ...common.sectors import Sector
from ..calendar.day_types import SATURDAY, SUNDAY, WORKING, Calendar
from ..calendar.periods import group_means

DAY_TYPES = 3
WEATHER_FOLLOWS_USE = 0.7
"""Heating and cooling are assumed to follow the hours of other use, raised to this power: they never quite stop."""
HALF_LIFE_YEARS = 3
LEAST_DAYS_IN_MONTH = 14
PEAK_DAYS = 2
"""A researched peak day has the hours of this many of a month's highest days, and the height of the highest."""

# fmt: off
_DAYS = {  # By clock hour, in percent of a rough mean: a working day, a Saturday, and a Sunday or holiday.
    "residential": (
        [74, 67, 64, 63, 65, 74, 93, 108, 104, 97, 94, 94, 94, 93, 95, 102, 116, 131, 138, 138, 134, 124, 106, 87],
        [77, 69, 65, 63, 63, 67, 76, 91, 106, 114, 116, 116, 115, 113, 112, 114, 121, 130, 134, 132, 128, 120, 106, 90],
        [78, 70, 66, 64, 64, 67, 75, 89, 105, 114, 117, 118, 118, 116, 115, 117, 125, 135, 140, 139, 134, 123, 105, 86],
    ),
    "commercial": (
        [77, 75, 75, 75, 78, 87, 102, 118, 129, 135, 137, 138, 137, 136, 134, 129, 121, 112, 106, 102, 97, 91, 84, 79],
        [76, 74, 73, 73, 74, 78, 83, 88, 94, 99, 102, 103, 103, 102, 101, 99, 98, 96, 94, 92, 89, 85, 80, 76],
        [74, 73, 72, 72, 73, 75, 79, 82, 85, 89, 92, 94, 95, 95, 94, 93, 92, 91, 90, 88, 85, 81, 78, 75],
    ),
    "industrial": (
        [93, 92, 91, 91, 93, 99, 107, 113, 116, 117, 118, 117, 116, 117, 115, 112, 107, 104, 102, 101, 100, 99, 97, 95],
        [90, 89, 88, 88, 88, 89, 91, 92, 92, 92, 92, 92, 91, 90, 89, 88, 87, 86, 86, 86, 86, 85, 85, 84],
        [83, 83, 82, 82, 82, 83, 84, 84, 84, 85, 85, 85, 85, 85, 85, 85, 85, 85, 86, 86, 87, 88, 89, 90],
    ),
    "agriculture": (
        [88, 87, 86, 86, 88, 93, 102, 110, 115, 117, 117, 116, 115, 114, 113, 111, 108, 104, 100, 97, 95, 93, 91, 89],
        [88, 87, 86, 86, 87, 91, 98, 104, 107, 108, 108, 107, 106, 104, 103, 101, 99, 97, 94, 92, 91, 89, 88, 87],
        [86, 85, 84, 84, 85, 87, 91, 95, 97, 98, 98, 98, 97, 97, 96, 95, 94, 93, 91, 90, 89, 88, 87, 86],
    ),
}
_LOAD_FACTORS = {  # A month's mean over the class's own peak, January to December.
    "residential": [0.66, 0.66, 0.66, 0.65, 0.56, 0.52, 0.53, 0.53, 0.50, 0.60, 0.66, 0.65],
    "commercial": [0.70, 0.70, 0.70, 0.69, 0.64, 0.62, 0.63, 0.63, 0.60, 0.66, 0.69, 0.69],
    "industrial": [0.82] * 12,
    "agriculture": [0.70] * 12,
}
_HOT_DAY = [35, 28, 22, 18, 15, 14, 16, 23, 35, 49, 63, 76, 86, 94, 99, 100, 98, 92, 83, 72, 62, 54, 47, 41]
_COLD_DAY = [82, 84, 87, 89, 92, 96, 100, 100, 94, 85, 77, 70, 65, 62, 62, 66, 73, 81, 85, 86, 85, 84, 83, 82]
# fmt: on
_SUMMER_WEIGHTS = np.array([0, 0, 0, 0.3, 0.8, 1, 1, 1, 1, 0.5, 0, 0])[:, None]
_HOURS_OF_DAYLIGHT = np.array([9.7, 10.7, 12, 13.3, 14.4, 15, 14.7, 13.7, 12.4, 11.1, 10, 9.4])[:, None]
_MIXED = {"residential": 0.45, "commercial": 0.4, "industrial": 0.15}
"""What a class of no known sector is taken to hold."""
_DAYS_A_WEEK = np.array([5, 1, 1])[:, None]


@dataclass(frozen=True)
class ClassShape:
    parts: np.ndarray
    """Base, heating and cooling, by month of the year, day type and clock hour, at any scale."""
    is_measured: np.ndarray
    """By month of the year. Where it is, the first of `parts` is all of the class's load in usual weather."""
    peak_days: np.ndarray
    """By month of the year and clock hour: load on the peak day over the month's mean."""
    weather_shares: np.ndarray
    """Heating's and cooling's shares of a year's energy. NaN where they are not known."""


@cache
def usual_shape(sector: Sector) -> ClassShape:
    unknown, never = np.full(2, np.nan), np.zeros(12, bool)
    if sector == "other":
        mixed = [(share, usual_shape(name)) for name, share in _MIXED.items()]  # pyright: ignore[reportArgumentType]
        parts, peak_days = (
            np.sum([share * getattr(of, key) for share, of in mixed], axis=0) for key in ("parts", "peak_days")
        )
        return ClassShape(parts, never, peak_days, unknown)
    if sector == "lighting":
        dark = np.clip(np.abs(np.arange(24) + 0.5 - 12.5) - _HOURS_OF_DAYLIGHT / 2 + 0.5, 0.03, 1)
        dark /= dark.mean(axis=1, keepdims=True)
        return ClassShape(np.broadcast_to(dark[:, None], (3, 12, DAY_TYPES, 24)), never, dark, np.zeros(2))
    days = np.array(_DAYS[sector], float)
    days /= (days * _DAYS_A_WEEK).sum() / (7 * 24)
    parts = np.broadcast_to(np.array([days, *[days**WEATHER_FOLLOWS_USE] * 2])[:, None], (3, 12, DAY_TYPES, 24))
    # The peak day is a working day with just enough weather on top to give the load factor.
    weather = (_SUMMER_WEIGHTS * _HOT_DAY + (1 - _SUMMER_WEIGHTS) * _COLD_DAY) * parts[1, 0, WORKING]
    room = 1 / np.array(_LOAD_FACTORS[sector])[:, None] - days[WORKING]
    return ClassShape(parts, never, days[WORKING] + (room / weather).min(axis=1, keepdims=True) * weather, unknown)


def researched_shape(
    load: np.ndarray, calendar: Calendar, degrees_f: np.ndarray | None, usual: ClassShape
) -> ClassShape:
    """From a grid of days by clock hours, NaN where unknown, and each hour's degrees of cold and of heat.

    Each clock hour is regressed on the day's type, the season and the degrees. Months that the research does not
    cover keep the `usual` shape.
    """
    month, types = calendar.days.month.to_numpy() - 1, calendar.types
    is_whole = np.isnan(load).sum(axis=1) <= 1
    is_covered = np.bincount(month, is_whole, 12) >= LEAST_DAYS_IN_MONTH
    relative = load / _level(load, has_year=bool(is_covered.all()))[:, None]
    recency = 0.5 ** (np.arange(len(load))[::-1] / (365.25 * HALF_LIFE_YEARS))
    seen = _calendar_terms(calendar.days.day_of_year.to_numpy(), types)
    wanted = _calendar_terms(np.repeat(15 + 30.4 * np.arange(12), DAY_TYPES), np.tile(np.arange(DAY_TYPES), 12))
    degrees = np.zeros((2, *load.shape)) if degrees_f is None else degrees_f / 10
    is_off = types != WORKING
    parts, weather_mwh = np.empty((3, 12, DAY_TYPES, 24)), np.zeros(2)
    for hour in range(24):
        terms = np.vstack([seen, degrees[:, :, hour] * ~is_off, degrees[:, :, hour] * is_off])
        weights = recency * np.isfinite(relative[:, hour])
        penalty = np.diag(np.where(np.arange(len(terms)) < 1, 1e-9, 0.3))
        sizes = np.linalg.solve(
            (terms * weights) @ terms.T + penalty, terms @ (weights * np.nan_to_num(relative[:, hour]))
        )
        slopes = sizes[len(seen) :].reshape(2, 2)[[0, 1, 1]]
        usual_f = np.nan_to_num([group_means(month, degrees[part, :, hour], 12) for part in range(2)])
        parts[1:, :, :, hour] = slopes.T[:, None]
        parts[0, :, :, hour] = (sizes[: len(seen)] @ wanted).reshape(12, DAY_TYPES) + (slopes @ usual_f).T
        mean_f = terms[len(seen) :] @ weights / max(weights.sum(), 1e-9)
        weather_mwh += (sizes[len(seen) :] * mean_f).reshape(2, 2).sum(axis=0)
    parts = np.maximum(parts, 0) + 0.01 * np.abs(parts[0]).mean() * np.array([1, 0.1, 0.1])[:, None, None, None] + 1e-9
    shares = np.clip(weather_mwh / 24, 0, 0.8) if degrees_f is not None and is_covered.all() else usual.weather_shares
    peak_days = _peak_days(load[is_whole], calendar.days[is_whole].to_numpy().astype("datetime64[M]").astype(int))
    return ClassShape(
        np.where(is_covered[:, None, None], parts, usual.parts),
        is_covered,
        np.where(is_covered[:, None] & np.isfinite(peak_days), peak_days, usual.peak_days),
        shares,
    )


def with_added_back(shape: ClassShape, used_mw: np.ndarray, added_back_mw: np.ndarray) -> ClassShape:
    """Research is metered, and so net of solar that was added back to the class's sales. This puts that in it too.

    `used_mw` is the class's mean load with it, by month of the year; `added_back_mw` also has day types and hours.
    """

    def mean(days: np.ndarray) -> np.ndarray:
        return (days * _DAYS_A_WEEK).sum(axis=(1, 2)) / (7 * 24)

    added_back = added_back_mw / used_mw[:, None, None]
    metered, parts = (1 - mean(added_back)).clip(0.01), shape.parts.copy()
    with_it = parts[0] * (metered / mean(parts[0]))[:, None, None] + added_back
    peak_days = shape.peak_days * metered[:, None] + added_back[:, WORKING]
    parts[0, shape.is_measured] = with_it[shape.is_measured].clip(0.01)
    return replace(
        shape,
        parts=parts,
        peak_days=np.where(shape.is_measured[:, None], peak_days.clip(0), shape.peak_days),
        weather_shares=shape.weather_shares * np.average(metered, weights=used_mw),
    )


def _level(load: np.ndarray, has_year: bool) -> np.ndarray:
    """The mean of the nearest whole year, so that growth, or a sample that changes size, is not taken for shape."""
    known = np.flatnonzero(np.isfinite(load).any(axis=1))
    daily = np.nanmean(np.abs(load[known]), axis=1) + 1e-12
    if not has_year or len(daily) <= 365:
        return np.full(len(load), daily.mean())
    yearly = np.convolve(daily, np.full(365, 1 / 365), "valid")
    return np.interp(np.arange(len(load)), known[182:-182], yearly)


def _calendar_terms(day_of_year: np.ndarray, types: np.ndarray) -> np.ndarray:
    angle = 2 * np.pi * np.outer([1, 2], day_of_year) / 365.25
    waves = np.vstack([np.sin(angle), np.cos(angle)])
    return np.vstack([np.ones(len(types)), types == SATURDAY, types == SUNDAY, waves, waves[::2] * (types != WORKING)])


def _peak_days(load: np.ndarray, month: np.ndarray) -> np.ndarray:
    """From whole days, and their months counted from a January. NaN for a month of the year that has none."""
    load = np.where(np.isnan(load), np.nanmean(load, axis=1, keepdims=True), load)
    months, days = [], []
    for one in np.unique(month):
        own = load[month == one]
        if len(own) >= LEAST_DAYS_IN_MONTH and own.mean() > 0:
            day = own[own.max(axis=1).argsort()[-PEAK_DAYS:]].mean(axis=0)
            months.append(one % 12)
            days.append(day / day.max() * own.max() / own.mean())
    by_hour = np.reshape(days, (-1, 24)).T
    return np.array([group_means(np.array(months, int), values, 12) for values in by_hour]).T
