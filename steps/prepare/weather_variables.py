"""The variables that weather and meter reads give each revenue month, for a forecast and for its validation."""

from dataclasses import replace

import numpy as np

from ...models.calendar.periods import Days, first_days
from ...models.sales.billing import Schedule, calendar_schedule
from ...models.weather.degree_days import daylight_hours, water_year_total
from ..weather.climate import DailyWeather


def of_weather(
    days: Days, months: np.ndarray, weather: DailyWeather, schedule: Schedule, water_year_start: int
) -> dict[str, np.ndarray]:
    """Degree days [°F-day] of the days billed, of the calendar month and of the days not yet billed; rain [inches]."""
    calendar, columns = calendar_schedule(np.append(months[0] - 1, months)), {}
    for name, daily in (("hdd", weather.hdd), ("cdd", weather.cdd)):
        columns[name] = schedule.billed(days, daily)
        columns[f"calendar_{name}"] = calendar.billed(days, daily)
        columns[f"unbilled_{name}"] = schedule.unbilled(days, daily)
    if weather.precip_in is not None:
        columns["precip_in"] = calendar.billed(days, weather.precip_in)
        a_year_earlier = np.arange(months[0] - 12, months[-1] + 1)
        rain_in = np.add.reduceat(weather.precip_in, first_days(days.months) - days.first)
        in_year = water_year_total(a_year_earlier, rain_in[a_year_earlier - days.months[0]], water_year_start)
        columns["water_year_precip_in"] = in_year[12:]
    return columns


def of_reads(days: Days, schedule: Schedule, latitude: float | None) -> dict[str, np.ndarray]:
    columns = {"billing_days": schedule.billing_days, "unbilled_days": schedule.unbilled(days, np.ones(len(days)))}
    if latitude is not None:
        columns["daylight_hours"] = schedule.billed(days, daylight_hours(days.date_of_year, latitude))
    return columns


def normal_where(weather: DailyWeather, is_normal: np.ndarray | bool) -> DailyWeather:
    """The weather, with the days marked put at normal."""
    rain_in = weather.precip_in
    if rain_in is not None and weather.normal_precip_in is not None:
        rain_in = np.where(is_normal, weather.normal_precip_in, rain_in)
    hdd = np.where(is_normal, weather.normal_hdd, weather.hdd)
    cdd = np.where(is_normal, weather.normal_cdd, weather.cdd)
    return replace(weather, hdd=hdd, cdd=cdd, precip_in=rain_in)
