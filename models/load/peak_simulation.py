"""Peaks from an hourly model run over every year of weather, as system operators do it."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd

from ..calendar.clock import Clock, month_edges
from ..calendar.day_types import WORKING
from ..layers.layer import Layer
from ..weather.years import WeatherYears, hours_like_reference, reference_cells
from .hourly_regression import Calendar, HourlyRegression, Weather

WEATHER_CASES = ("1-in-2", "1-in-5", "1-in-10", "1-in-20")
CASE_QUANTILES = np.array([0.5, 0.8, 0.9, 0.95])
CASE_DEVIATIONS = np.array([NormalDist().inv_cdf(quantile) for quantile in CASE_QUANTILES])
"""How many standard deviations above its mean each case lies, for a normal distribution."""

ERROR_YEARS = 6
ERROR_JITTER_DAYS = 10
SEED = 0


@dataclass(frozen=True)
class Extremes:
    """One row per simulated path, or per weather case, and one column per month."""

    peak_mw: np.ndarray
    peak_hour: np.ndarray
    minimum_mw: np.ndarray

    def cases(self) -> "Extremes":
        """From paths to weather cases. The hour is the commonest among the paths whose peaks are nearest the case."""
        count = len(self.peak_mw)
        ranked_hours = np.take_along_axis(self.peak_hour, self.peak_mw.argsort(axis=0, kind="stable"), axis=0)
        nearest = [ranked_hours[int((q - 0.25) * count) : int((q + 0.25) * count) + 1] for q in CASE_QUANTILES]
        return Extremes(
            np.quantile(self.peak_mw, CASE_QUANTILES, axis=0),
            np.array([commonest(hours) for hours in nearest]),
            np.tile(np.median(self.minimum_mw, axis=0), (len(CASE_QUANTILES), 1)),
        )


def commonest(small_numbers: np.ndarray) -> np.ndarray:
    """The mode of each column, for whole numbers from 0 to 23."""
    columns = small_numbers.shape[1]
    counts = np.bincount((small_numbers + 24 * np.arange(columns)).ravel(), minlength=24 * columns)
    return counts.reshape(columns, 24).argmax(axis=1)


@dataclass(frozen=True)
class Paths:
    """Simulated years on the calendar of the forecast's first twelve months, at the level of the end of history.

    Later years differ only by a factor, so they are not simulated again; under a warming trend they lie between two
    simulations, of the first year's climate and of the last's.
    """

    dates: np.ndarray
    load_mw: np.ndarray
    """One or two climates by paths by days by 24 hours."""
    temperature_f: np.ndarray
    """Paths by days by 24 hours, in the first year's climate."""
    warming_f: np.ndarray
    """For each month of the forecast, since its first year."""
    years_ago: np.ndarray
    """Of each weather year."""

    def mean_mw(self) -> np.ndarray:
        """Expected load in each month of the forecast."""
        edges = month_edges(pd.DatetimeIndex(self.dates))
        daily = self.load_mw.mean(axis=(1, 3), dtype=float)
        means = (np.add.reduceat(daily, edges[:-1], axis=1) / np.diff(edges))[:, np.arange(len(self.warming_f)) % 12]
        return means[0] + self._towards_last_climate() * (means[-1] - means[0])

    def extremes(self, clock: Clock, mean_mw: np.ndarray, layers: list[Layer], gross_up: np.ndarray) -> Extremes:
        """Each path's monthly extremes, scaled so that expected load is `mean_mw`, with `layers` added hour by hour.

        `gross_up` is system MW per MW at the meter, for each hour of `clock`.
        """
        days = pd.DatetimeIndex(self.dates)
        edges, scale, towards = month_edges(days), mean_mw / self.mean_mw(), self._towards_last_climate()
        fixed_mw = gross_up * sum(layer.load_mw for layer in layers if layer.under_weather is None)
        responsive = [layer.under_weather for layer in layers if layer.under_weather is not None]
        count = self.load_mw.shape[1]
        peak_mw, minimum_mw = np.empty((2, count, len(mean_mw)))
        peak_hour = np.empty(peak_mw.shape, int)

        for month in range(len(mean_mw)):
            if month >= 12 and not layers and not towards[month] and scale[month % 12] > 0:
                growth = scale[month] / scale[month % 12]
                peak_mw[:, month], minimum_mw[:, month] = (
                    growth * peak_mw[:, month % 12],
                    growth * minimum_mw[:, month % 12],
                )
                peak_hour[:, month] = peak_hour[:, month % 12]
                continue
            first, end = edges[month % 12 : month % 12 + 2]
            climates = self.load_mw[:, :, first:end].reshape(len(self.load_mw), count, -1)
            load_mw = climates[0] * np.float32(scale[month] * (1 - towards[month]))
            if towards[month]:
                load_mw += climates[-1] * np.float32(scale[month] * towards[month])
            span = clock.month_hours(month)
            if layers:
                like = hours_like_reference(clock, month, end - first, days[first].weekday())
                load_mw += fixed_mw[span][like].astype(np.float32)
            if responsive:
                cells = reference_cells(clock, month, end - first)
                temperature_f = self.temperature_f[:, first:end].reshape(count, -1).take(cells, axis=1)
                temperature_f += np.float32(self.warming_f[month])
                added_mw = gross_up[span].astype(np.float32) * sum(of(span, temperature_f) for of in responsive)
                load_mw += added_mw.take(hours_like_reference(clock, month, end - first), axis=1)
            highest = load_mw.argmax(axis=1)
            peak_mw[:, month], peak_hour[:, month] = load_mw[np.arange(count), highest], highest % 24
            minimum_mw[:, month] = load_mw.min(axis=1)
        median_mw = np.median(peak_mw, axis=0)
        return Extremes(median_mw + self._widening() * (peak_mw - median_mw), peak_hour, minimum_mw)

    def _widening(self) -> float:
        """A new year lies further from the centre of n years than they do themselves, by sqrt((n + 1) / (n - 1))."""
        years = max(len(self.years_ago), 3)
        return float(np.sqrt((years + 1) / (years - 1)))

    def _towards_last_climate(self) -> np.ndarray:
        return self.warming_f / self.warming_f[-1] if self.warming_f[-1] else np.zeros(len(self.warming_f))


def simulate(
    model: HourlyRegression,
    years: WeatherYears,
    calendar: Calendar,
    log_errors: np.ndarray,
    shift_days: int,
    warming_f: np.ndarray,
) -> tuple[Paths, np.ndarray]:
    """One path per weather year and shift; and, without errors, each year's load if every day were a working day.

    The model's errors belong in a peak, since the highest of many hours is likely one that the model underrates.
    Each path takes a whole year of them from `log_errors` (days by hours, ending the day before `calendar` starts),
    in their order and season.
    """
    shifts = range(-shift_days, shift_days + 1)
    shape = years.temperature_f.shape
    weather = Weather.of(
        pd.DatetimeIndex(np.tile(years.days_with_margins, shape[0])), years.temperature_f.reshape(-1, 24)
    )
    is_working = (calendar.types == WORKING)[:, None]
    calendar_effect = model.calendar_effect(calendar)
    rest = (calendar_effect + _drawn_errors(log_errors, len(shifts) * shape[0], len(years.days))).astype(np.float32)

    climates, working_effects = [], []
    for climate in [weather, weather.warmer(warming_f[-1])] if warming_f[-1] else [weather]:
        working, off = (effect.reshape(shape).astype(np.float32) for effect in model.weather_effects(climate))
        by_shift = [np.where(is_working, years.shifted(working, shift), years.shifted(off, shift)) for shift in shifts]
        climates.append(np.exp(model.saturation.apply(np.concatenate(by_shift) + rest)))
        working_effects.append(working)

    temperature_f = np.concatenate([years.shifted(years.temperature_f, shift) for shift in shifts], dtype=np.float32)
    paths = Paths(years.days.to_numpy(), np.array(climates), temperature_f, warming_f, years.years_ago)
    working_days = np.flatnonzero(is_working)
    nearest = np.searchsorted(years.days[working_days], years.days_with_margins).clip(max=len(working_days) - 1)
    return paths, np.exp(working_effects[0] + calendar_effect[working_days[nearest]])


def _drawn_errors(log_errors: np.ndarray, paths: int, days: int) -> np.ndarray:
    """Each path starts on another of the latest years that have errors for the day."""
    years_ago = np.arange(1, len(log_errors) // 365 + 2)
    at = len(log_errors) - np.round(365.25 * years_ago).astype(int)[:, None] + np.arange(days)
    inside = np.clip(at, 0, len(log_errors) - 1)
    usable = (inside == at) & (np.isfinite(log_errors).sum(axis=1)[inside] > 0)
    usable_first = np.take_along_axis(inside, np.argsort(~usable, axis=0, kind="stable"), axis=0)
    choice = np.arange(paths)[:, None] % np.clip(usable.sum(axis=0), 1, ERROR_YEARS)
    jitter = np.random.default_rng(SEED).integers(-ERROR_JITTER_DAYS, ERROR_JITTER_DAYS + 1, (paths, 1))
    drawn = np.take_along_axis(usable_first, choice, axis=0) + jitter
    return np.nan_to_num(log_errors)[np.clip(drawn, 0, len(log_errors) - 1)]
