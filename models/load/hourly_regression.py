"""The hourly load model: for each clock hour, a ridge regression of log load on weather, calendar and a drifting level.

Everything is on a grid of days by 24 hours. Weather and calendar terms add, so that a year of weather is evaluated
once and then laid over any calendar.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from ..calendar.day_types import WORKING, Calendar

KNOT_QUANTILES = (0.04, 0.15, 0.3, 0.45, 0.6, 0.72, 0.84, 0.95)
SMOOTHING_HOURS = (3, 16, 72)
LEVEL_STEP_DAYS = 91
WEATHER_PENALTY = 3.0
CALENDAR_PENALTY = 0.1
LEVEL_PENALTY = 4.0
SENSITIVITY_DRIFT_DAYS = 3000
DEGREE_SCALE_F = 10
SATURATION_QUANTILES = (0.95, 0.99, 0.998)
SATURATION_PENALTY = 0.05
SATURATION_SLOPES = (0.4, 1.3)
SLOPE_BEYOND_SAMPLE = 0.4
"""What a degree counts for beyond any that was fitted. A line in logs would compound, while equipment runs flat out."""


@dataclass(frozen=True)
class Weather:
    """Measures of temperature [°F] on consecutive days, each as an array of 24 clock hours by days."""

    days: pd.DatetimeIndex
    measures: np.ndarray
    """Three exponential averages, fastest first; the temperature now, two hours ago and in two hours; the maximum
    of the day and of the day before; and the minimum of the day and of the day after. Minimums stand in for humidity,
    and the differences for cloud."""

    @classmethod
    def of(cls, days: pd.DatetimeIndex, temperature_f: np.ndarray) -> Self:
        """From a grid with no gaps."""
        highs, lows = temperature_f.max(axis=1), temperature_f.min(axis=1)
        grids = [
            *(_exponential_average(temperature_f, hours) for hours in SMOOTHING_HOURS),
            *(_later(temperature_f.ravel(), hours).reshape(-1, 24) for hours in (0, -2, 2)),
            *(daily[:, None] for daily in (highs, _later(highs, -1), lows, _later(lows, 1))),
        ]
        return cls(days, np.array([np.broadcast_to(grid, temperature_f.shape).T for grid in grids], order="C"))

    def __getitem__(self, span: slice) -> "Weather":
        return Weather(self.days[span], self.measures[:, :, span])

    @property
    def felt_f(self) -> np.ndarray:
        """A grid of the middle average, which tells a day of heating from one of cooling."""
        return self.measures[1].T

    def warmer(self, by_f: np.ndarray | float) -> "Weather":
        return Weather(self.days, self.measures + by_f)


@dataclass(frozen=True)
class Saturation:
    """A rising, piecewise-linear map from the regression's log load to actual log load.

    Weather terms multiply, so on the rare day when all are extreme the regression overshoots: air conditioners that
    already run flat out draw no more. The map is the identity below the highest twentieth of hours.
    """

    knots: np.ndarray
    bends: np.ndarray
    """The change of slope at each knot."""

    @classmethod
    def fit(cls, index: np.ndarray, log_load: np.ndarray) -> Self:
        knots = np.quantile(index, SATURATION_QUANTILES)
        high = index > knots[0]
        above = np.maximum(index[high, None] - knots, 0)
        gram = above.T @ above + SATURATION_PENALTY * np.eye(len(knots))
        slopes = 1 + np.linalg.solve(gram, above.T @ (log_load - index)[high]).cumsum()
        return cls(knots, np.diff(np.clip(slopes, *SATURATION_SLOPES), prepend=1))

    def apply(self, index: np.ndarray) -> np.ndarray:
        bent, high = index.copy(), index > self.knots[0]
        bent[high] += np.maximum(index[high, None] - self.knots, 0) @ self.bends
        return bent

    def undo(self, log_load: np.ndarray) -> np.ndarray:
        slopes = 1 + self.bends.cumsum()
        return Saturation(self.apply(self.knots), np.diff(1 / slopes, prepend=1)).apply(log_load)


@dataclass(frozen=True)
class HourlyFit:
    """Grids over the sample."""

    fitted_mw: np.ndarray
    """At each day's own level."""
    log_errors: np.ndarray
    """What the regression, before saturation, fell short by, counting the swings of its level within a year, which no
    forecast would know. NaN where an hour was left out."""


@dataclass(frozen=True)
class HourlyRegression:
    """Coefficients have one row per clock hour. Without weather, `knots_f` and `range_f` are None."""

    knots_f: np.ndarray | None
    range_f: np.ndarray | None
    """The lowest and highest of each measure in the sample, by clock hour."""
    holiday_names: tuple[str, ...]
    harmonics: int
    calendar: np.ndarray
    weather: np.ndarray
    weather_off: np.ndarray
    """What the response to weather differs by on a day off."""
    saturation: Saturation
    offset_mw: float
    """Added to load before its log is taken, for a system whose net load nears zero."""

    def load_mw(self, index: np.ndarray) -> np.ndarray:
        """From the sum of the calendar's and the weather's effects."""
        return np.exp(self.saturation.apply(index)) - self.offset_mw

    def calendar_effect(self, calendar: Calendar) -> np.ndarray:
        """Log load before weather, at the level of the end of the sample."""
        return _calendar_terms(calendar, self.holiday_names, self.harmonics).T @ self.calendar.T

    def weather_effects(self, weather: Weather) -> tuple[np.ndarray, np.ndarray]:
        """What the weather adds to log load if a day is a working day, and if it is not."""
        assert self.knots_f is not None and self.range_f is not None
        inside = np.clip(weather.measures, *self.range_f[..., None])
        weather = Weather(weather.days, inside + SLOPE_BEYOND_SAMPLE * (weather.measures - inside))
        working, extra = np.empty((2, 24, len(weather.days)))
        for hour, terms in enumerate(_weather_terms(weather, self.knots_f)):
            working[hour] = self.weather[hour] @ terms
            extra[hour] = self.weather_off[hour] @ terms[: self.weather_off.shape[1]]
        return working.T, (working + extra).T

    def predict(self, calendar: Calendar, weather: Weather | None) -> np.ndarray:
        """Load [MW] at the level of the end of the sample."""
        log_load = self.calendar_effect(calendar)
        if weather is not None:
            working, off = self.weather_effects(weather)
            log_load += np.where((calendar.types == WORKING)[:, None], working, off)
        return self.load_mw(log_load)


def fit_hourly_regression(
    load_mw: np.ndarray, calendar: Calendar, weather: Weather | None, half_life_years: float, offset_mw: float = 0
) -> tuple[HourlyRegression, HourlyFit]:
    """Hours to leave out are NaN in `load_mw`."""
    count, load_mw = len(calendar.days), load_mw + offset_mw
    age_days = np.arange(count)[::-1]
    recency = 0.5 ** (age_days / (365.25 * half_life_years))
    named = tuple(sorted(set(calendar.holidays) - {""}))
    harmonics = 6 if count > 700 else 3
    calendar_terms = _calendar_terms(calendar, named, harmonics)
    level_terms, level_penalty = _level_terms(age_days, recency)
    shared = np.vstack([calendar_terms, level_terms])
    shared_penalty = np.concatenate([[1e-9], np.full(len(calendar_terms) - 1, CALENDAR_PENALTY), level_penalty])
    is_off = calendar.types != WORKING

    knots_f = None if weather is None else np.quantile(weather.measures, KNOT_QUANTILES, axis=2).transpose(1, 2, 0)
    by_hour = [np.empty((0, count))] * 24 if weather is None or knots_f is None else _weather_terms(weather, knots_f)
    simple_count = 0 if weather is None else _SIMPLE_TERMS
    edges = np.cumsum([len(calendar_terms), len(level_terms) + simple_count, simple_count])
    drifting = slice(edges[0], edges[1])
    coefficients, (fitted, drift) = [], np.empty((2, count, 24))
    for hour, weather_terms in enumerate(by_hour):
        simple = weather_terms[:simple_count]
        terms = np.vstack([shared, simple * age_days / SENSITIVITY_DRIFT_DAYS, simple * is_off, weather_terms])
        known = load_mw[:, hour] > 0
        log_load = np.log(np.where(known, load_mw[:, hour], 1))
        root_weight = np.sqrt(recency * known)
        weighted = terms * root_weight
        penalty = np.append(shared_penalty, np.full(len(terms) - len(shared), WEATHER_PENALTY))
        beta = np.linalg.solve(weighted @ weighted.T + np.diag(penalty), weighted @ (log_load * root_weight))
        fitted[:, hour], drift[:, hour] = beta @ terms, beta[drifting] @ terms[drifting]
        coefficients.append(beta)

    of_calendar, of_drift, of_days_off, of_weather = np.split(np.array(coefficients), edges, axis=1)
    index, log_load = fitted - drift, np.log(np.where(load_mw > 0, load_mw, np.nan)) - drift
    saturation = Saturation.fit(index[load_mw > 0], log_load[load_mw > 0])
    seen = None if weather is None else weather.measures[..., (load_mw > 0).any(axis=1)]
    range_f = None if seen is None else np.array([seen.min(axis=2), seen.max(axis=2)])
    model = HourlyRegression(
        knots_f, range_f, named, harmonics, of_calendar, of_weather, of_days_off, saturation, offset_mw
    )
    level = pd.DataFrame((of_drift[:, : len(level_terms)] @ level_terms).T)
    passing = (level - level.rolling(365, center=True, min_periods=1).mean()).to_numpy()
    fitted_mw = np.exp(saturation.apply(index) + drift) - offset_mw
    return model, HourlyFit(fitted_mw, saturation.undo(log_load) - index + passing)


def _exponential_average(grid: np.ndarray, hours: float) -> np.ndarray:
    return pd.Series(grid.ravel()).ewm(alpha=1 / hours).mean().to_numpy().reshape(grid.shape)


def _later(values: np.ndarray, steps: int) -> np.ndarray:
    return values[np.clip(np.arange(len(values)) + steps, 0, len(values) - 1)]


def _waves(days: pd.DatetimeIndex, harmonics: int) -> np.ndarray:
    angle = 2 * np.pi * np.outer(np.arange(1, harmonics + 1), days.day_of_year) / 365.25
    return np.vstack([np.sin(angle), np.cos(angle)])


def _calendar_terms(calendar: Calendar, names: tuple[str, ...], harmonics: int) -> np.ndarray:
    """One row per term, the constant first."""
    days = calendar.days
    weekday, month, day = days.day_of_week.to_numpy(), days.month.to_numpy(), days.day.to_numpy()
    is_weekday, is_off = weekday < 5, calendar.types != WORKING
    is_holiday = calendar.holidays != ""
    named = [calendar.holidays == name for name in names]
    year_end = ((month == 12) & (day >= 24)) | ((month == 1) & (day <= 2))
    terms = [
        np.ones(len(days)),
        *(weekday == other for other in (0, 1, 3, 4, 5, 6)),
        *_waves(days, harmonics),
        *_waves(days, 2) * is_off,
        calendar.is_daylight_time,
        is_off & is_weekday,
        is_holiday & ~is_weekday,
        year_end & is_weekday,
        year_end & ~is_weekday,
        *(on & is_weekday for on in named),
        *(np.append(False, on[:-1]) & ~is_off for on in named),
        *(np.append(on[1:], False) & ~is_off for on in named),
    ]
    return np.array(terms, dtype=float)


def _level_terms(age_days: np.ndarray, recency: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Ramps that let the level wander back in time from zero on the last day, and the penalty on each."""
    starts = np.arange(0, age_days[0], LEVEL_STEP_DAYS)
    ramps = np.clip((age_days - starts[:, None]) / LEVEL_STEP_DAYS, 0, 1)
    return ramps, LEVEL_PENALTY * recency[::-1][starts]


_SIMPLE_TERMS = 4
_ALL, _SOME, _FEW = slice(None), slice(1, None, 2), slice(2, None, 3)
_KNOTS_BY_MEASURE = (_ALL, _ALL, _SOME, _SOME, _FEW, _FEW, _SOME, _FEW, _SOME, _FEW)


def _weather_terms(weather: Weather, knots_f: np.ndarray) -> Iterator[np.ndarray]:
    """For each clock hour, one row per term. The first `_SIMPLE_TERMS` also vary by season, day type and year."""
    waves = _waves(weather.days, 2)
    for hour in range(24):
        measures, knots = weather.measures[:, hour] / DEGREE_SCALE_F, knots_f[:, hour] / DEGREE_SCALE_F
        simple = np.vstack([_cold_and_heat(measures[at], knots[at, 3], knots[at, 4]) for at in (0, 1)])
        splines = [_spline(measures[at], knots[at, chosen]) for at, chosen in enumerate(_KNOTS_BY_MEASURE)]
        yield np.vstack([simple, *splines, *(simple * wave for wave in waves), simple[:2] * simple[2:] / 2])


def _cold_and_heat(values: np.ndarray, cold_below: float, hot_above: float) -> np.ndarray:
    return np.maximum([cold_below - values, values - hot_above], 0)


def _spline(values: np.ndarray, knots: np.ndarray) -> np.ndarray:
    """A line, and a bend at each knot. Bends open away from the middle, so shrinking one continues the nearer slope."""
    middle = len(knots) // 2
    side = np.where(np.arange(len(knots)) < middle, -1, 1)[:, None]
    return np.vstack([values - knots[middle], np.maximum(side * (values - knots[:, None]), 0)])
