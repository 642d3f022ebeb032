"""An hourly model run over every year of weather, as system operators do it to find peaks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..calendar.clock import month_edges
from ..calendar.day_types import WORKING, Calendar
from ..weather.years import WeatherYears
from .hourly_regression import HourlyRegression, Weather
from .weather_parts import MildWeather, three_parts, weather_load

ERROR_YEARS = 6
ERROR_JITTER_DAYS = 10
SEED = 0


@dataclass(frozen=True)
class Paths:
    """Simulated years on the calendar of the forecast's first twelve months, at the level of the end of history.

    Later years differ only in the size of each part, so they are not simulated again; under a warming trend they lie
    between two simulations, of the first year's climate and of the last's. Paths run through the weather years once
    for each shift of days.
    """

    dates: np.ndarray
    day_types: np.ndarray
    load_mw: np.ndarray
    """One or two climates by paths by days by 24 hours."""
    weather_mw: np.ndarray
    """The part of that which is heating (as a negative number) or cooling."""
    temperature_f: np.ndarray
    """Paths by days by 24 hours, in the first year's climate."""
    warming_f: np.ndarray
    """For each month of the forecast, since its first year."""
    years_ago: np.ndarray
    """Of each weather year."""

    @cached_property
    def first_days(self) -> np.ndarray:
        return month_edges(pd.DatetimeIndex(self.dates))

    @cached_property
    def _parts_mw(self) -> list[np.ndarray]:
        """For each of the twelve months: parts by climates by paths by hours."""
        spans = map(slice, self.first_days[:-1], self.first_days[1:])
        parts = (three_parts(self.load_mw[:, :, days], self.weather_mw[:, :, days]) for days in spans)
        return [part.reshape(*part.shape[:3], -1) for part in parts]

    @cached_property
    def _towards_last_climate(self) -> np.ndarray:
        return self.warming_f / self.warming_f[-1] if self.warming_f[-1] else np.zeros(len(self.warming_f))

    def parts_mw(self, month: int) -> np.ndarray:
        """Base, heating and cooling by paths by hours, in the climate of one month of the forecast."""
        climates, towards = self._parts_mw[month % 12], np.float32(self._towards_last_climate[month])
        return climates[:, 0] + towards * (climates[:, -1] - climates[:, 0]) if towards else climates[:, 0]

    def mean_mw(self) -> np.ndarray:
        """The expected load of each part, in each month of the forecast or of its first year if that is longer."""
        means = np.stack([parts.mean(axis=(2, 3), dtype=float) for parts in self._parts_mw], axis=-1)
        towards = np.pad(self._towards_last_climate, (0, max(12 - len(self.warming_f), 0)))
        means = means[..., np.arange(len(towards)) % 12]
        return means[:, 0] + towards * (means[:, -1] - means[:, 0])

    def widened(self, peak_mw: np.ndarray) -> np.ndarray:
        """A new year lies further from the centre of n years than they do themselves, by sqrt((n + 1) / (n - 1))."""
        years, median_mw = max(len(self.years_ago), 3), np.median(peak_mw, axis=0)
        return median_mw + np.sqrt((years + 1) / (years - 1)) * (peak_mw - median_mw)


def simulate(
    model: HourlyRegression,
    mild: MildWeather,
    years: WeatherYears,
    calendar: Calendar,
    log_errors: np.ndarray,
    shift_days: int,
    warming_f: np.ndarray,
) -> tuple[Paths, np.ndarray]:
    """One path per weather year and shift; and, without errors, each year's load if every day were a working day.

    The model's errors belong in a peak, since the highest of many hours is likely one that the model underrates.
    Each path takes a whole year of them from `log_errors` (days by hours, ending the day before `calendar` starts),
    in their order and season. They count as base load.
    """
    shifts = range(-shift_days, shift_days + 1)
    shape = years.temperature_f.shape
    weather = Weather.of(
        pd.DatetimeIndex(np.tile(years.days_with_margins, shape[0])), years.temperature_f.reshape(-1, 24)
    )
    is_working = (calendar.types == WORKING)[:, None]
    calendar_effect, mild_mw = model.calendar_effect(calendar), mild.load_mw(model, calendar).astype(np.float32)
    errors = _drawn_errors(log_errors, len(shifts) * shape[0], len(years.days)).astype(np.float32)

    def by_path(grids: np.ndarray) -> np.ndarray:
        return np.concatenate([years.shifted(grids.reshape(shape), shift) for shift in shifts], dtype=np.float32)

    loads_mw, weathers_mw, working_effects = [], [], []
    for climate in [weather, weather.warmer(warming_f[-1])] if warming_f[-1] else [weather]:
        working, off = model.weather_effects(climate)
        index = np.where(is_working, by_path(working), by_path(off)) + calendar_effect.astype(np.float32)
        loads_mw.append(model.load_mw(index + errors))
        weathers_mw.append(weather_load(model.load_mw(index), mild_mw, by_path(climate.felt_f - mild.mean_f)))
        working_effects.append(working.reshape(shape))

    temperature_f = by_path(years.temperature_f)
    load_mw, weather_mw = np.array(loads_mw, np.float32), np.array(weathers_mw, np.float32)
    paths = Paths(years.days.to_numpy(), calendar.types, load_mw, weather_mw, temperature_f, warming_f, years.years_ago)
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
