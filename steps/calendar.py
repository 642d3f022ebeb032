"""A territory's calendar: its holidays, its hemisphere and its seasons."""

import numpy as np
import pandas as pd

from ..common.errors import InputError
from ..models.calendar.day_types import Calendar, has_holidays, holidays_in
from ..models.calendar.zones import zone_place
from ..project.settings import ForecastSettings


def calendar_of(settings: ForecastSettings, days: pd.DatetimeIndex) -> Calendar:
    """The days that load is modelled on."""
    return Calendar.of(days, settings.timezone, _holiday_place(settings, "hourly.holidays", settings.hourly.holidays))


def reading_days(settings: ForecastSettings, years: range) -> np.busdaycalendar:
    """The days on which meters are read."""
    billing = settings.billing
    place = _holiday_place(settings, "billing.holiday_calendar", billing.holiday_calendar)
    days_off = [*billing.extra_holidays, *(holidays_in(years, place) if place else ())]
    return np.busdaycalendar("1111110" if billing.read_on_saturdays else "1111100", days_off)


def _holiday_place(settings: ForecastSettings, key: str, place: str | None) -> str | None:
    """`place`, as set under `key`; or else the territory's own; or else the country of its time zone."""
    if place == "auto":
        key, place = "holidays", settings.holidays
    if place == "auto":
        country, _ = zone_place(settings.timezone) or ("US", False)
        return country if has_holidays(country) else None
    if place is not None and not has_holidays(place):
        raise InputError(
            f"loadbook.yaml, {key}: `{place}` is not a place whose holidays are known. "
            "Write a country code such as US, a country and region such as CA-ON, or null."
        )
    return place


def is_southern(settings: ForecastSettings) -> bool:
    """By `latitude`, or else by the time zone."""
    if settings.latitude is not None:
        return settings.latitude < 0
    return (zone_place(settings.timezone) or ("", False))[1]


def northern_months(settings: ForecastSettings, month_of_year: np.ndarray) -> np.ndarray:
    """Places in tables that are written for the northern hemisphere. Months count from 0."""
    return (month_of_year + 6 * is_southern(settings)) % 12


def season_months(settings: ForecastSettings) -> dict[str, list[int]]:
    """The months, 1 to 12, of `summer` and `winter`. Those that are not stated follow the hemisphere."""
    peak, shift = settings.peak, 6 * is_southern(settings)
    return {
        season: months if key in peak.model_fields_set else sorted((month + shift - 1) % 12 + 1 for month in months)
        for season, key, months in (
            ("summer", "summer_months", peak.summer_months),
            ("winter", "winter_months", peak.winter_months),
        )
    }
