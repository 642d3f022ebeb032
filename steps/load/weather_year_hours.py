"""The simulated hours, laid on a real calendar with each past year's weather on its own dates."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...models.calendar.clock import Clock
from ...models.calendar.day_types import Calendar
from ..calendar import calendar_of
from .hours import ClassHours
from .layers import Blend, Layers
from .simulation import path_hours

REACH_DAYS = 7
"""Within this many days of any date, its month has a day of the same kind."""
SHIFT_DAYS = REACH_DAYS + 1
"""With each weather year simulated this far either way, every date's weather has met every kind of day. The extra
day is for leap years."""


def held_years(layers: Layers, months: range, added_years: np.ndarray | int = 0) -> np.ndarray:
    """The calendar years, plus each month's `added_years`, whose weather is simulated in all of these months.

    A forecast that starts in July has weather years that do too, so a calendar year is made of two of them.
    """
    system = layers.classes.system
    assert system.paths is not None
    by_month = system.clock.months.year.to_numpy()[np.array(months) % 12] + added_years
    return np.array(sorted(set.intersection(*(set(year - system.paths.years_ago) for year in by_month))), int)


def dated_hours(
    layers: Layers, blends: list[Blend], months: range, calendar: Clock, weather_years: np.ndarray
) -> Iterator[tuple[slice, list[np.ndarray], np.ndarray]]:
    """For each of `months`: its hours in `calendar`, each blend's load [MW] and the temperature [°F], by weather year.

    `calendar` has twelve months, and `weather_years` has a row of calendar years for each of `months`. Each day takes
    a simulated day of its own kind, from the path that gave that day the weather of the date wanted.
    """
    system = layers.classes.system
    clock, paths = system.clock, system.paths
    assert paths is not None
    count = len(paths.years_ago)
    shift_days = len(paths.temperature_f) // count // 2
    real, simulated = (calendar_of(system.settings, days) for days in (calendar.days, pd.DatetimeIndex(paths.dates)))
    for month, years, loads_mw in zip(months, weather_years, path_hours(layers, blends, months), strict=True):
        place = (clock.months[month].month - calendar.months[0].month) % 12
        span, days = calendar.month_hours(place), calendar.month_days(place)
        first, end = paths.first_days[month % 12 : month % 12 + 2]
        day, hour = calendar.day[span] - days.start, calendar.hour[span]
        source = _days_alike(real[days], simulated[first:end], min(shift_days, REACH_DAYS))[day]
        years_ago = clock.months[month % 12].year - years
        start = np.datetime64(clock.months[0], "M") - 12 * years_ago
        leap_days = ((start + month % 12).astype("datetime64[D]") - start.astype("datetime64[D]")).astype(int) - first
        shift = np.clip(day - source + leap_days[:, None], -shift_days, shift_days)
        path = (shift + shift_days) * count + np.searchsorted(paths.years_ago, years_ago)[:, None]
        temperature_f = paths.temperature_f[path, first + source, hour] + paths.warming_f[month]
        yield span, [load_mw[path, 24 * source + hour] for load_mw in loads_mw], temperature_f


def weather_year_hours(layers: Layers, published: ClassHours, months: range) -> pd.DataFrame:
    """Twelve months of the horizon in every weather year, which is numbered by the year in which it ends.

    The paths were shifted by `SHIFT_DAYS`. Each month is scaled so that the weather years' mean is its energy in
    `published`.
    """
    clock = layers.classes.system.clock
    calendar = Clock.of(clock.hours[clock.first_hours[months.start] : clock.first_hours[months.stop]])
    before_the_end = calendar.months[-1].year - calendar.months.year.to_numpy()
    years = held_years(layers, months, before_the_end)
    due_mwh = [clock.sums(mw.sum(axis=0)) for mw in (published.load_mw, published.bundled_mw)]
    blends = [layers.area, layers.bundled or layers.area]
    values = np.empty((3, len(years), len(calendar.hours)))
    made = dated_hours(layers, blends, months, calendar, years - before_the_end[:, None]) if len(years) else ()
    for month, (span, loads_mw, temperature_f) in zip(months, made, strict=False):
        scaled_mw = [_at_energy(mw.astype(float), mwh[month]) for mw, mwh in zip(loads_mw, due_mwh, strict=True)]
        values[..., span] = [*scaled_mw, temperature_f]
    every_hour = np.tile(np.arange(len(calendar.hours)), len(years))
    return pd.DataFrame(
        {
            "weather_year": years.repeat(len(calendar.hours)),
            "hour_start": calendar.hours.tz_convert("UTC")[every_hour],
            "local_time": calendar.hours.tz_localize(None)[every_hour],
            "load_mw": values[0].ravel(),
            "bundled_load_mw": values[1].ravel(),
            "temperature_f": values[2].ravel().round(1),
        }
    )


def _at_energy(load_mw: np.ndarray, energy_mwh: float) -> np.ndarray:
    """The rows' mean energy is met in proportion to each hour's size, which also holds where load is below zero."""
    size_mwh = np.abs(load_mw).sum(axis=1).mean()
    return load_mw + np.abs(load_mw) * ((energy_mwh - load_mw.sum(axis=1).mean()) / size_mwh if size_mwh else 0)


def _days_alike(real: Calendar, simulated: Calendar, reach_days: int) -> np.ndarray:
    """For each day of a month, the nearest simulated one of its type: the same holiday, or else the same weekday."""
    apart = np.abs(np.arange(len(real.days))[:, None] - np.arange(len(simulated.days)))
    cost = apart + 1000 * (apart > reach_days) + 100 * (real.types[:, None] != simulated.types)
    cost += 20 * (real.holidays[:, None] != simulated.holidays)
    cost += 8 * (real.days.day_of_week.to_numpy()[:, None] != simulated.days.day_of_week.to_numpy())
    return cost.argmin(axis=1)
