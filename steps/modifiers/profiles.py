"""The hourly shapes that layers are spread by."""

from dataclasses import replace

import numpy as np

from ...models.calendar.typical_year import HOURS_IN_YEAR, lay_on, monthly_means
from ...models.layers.layer import UnderWeather
from ...models.layers.shapes import generic_temperature_f
from ...models.layers.solar_output import Site
from ..calendar import is_southern
from .context import Context, Profile

_DEFAULT_LATITUDE = 38.0
"""The middle of the contiguous United States' people, near enough."""


def from_hours(
    context: Context,
    hourly_mw: np.ndarray,
    typical_mw: np.ndarray | None = None,
    under_weather: UnderWeather | None = None,
) -> Profile:
    """A profile from the horizon's hours. History takes `typical_mw` (January to December), or else their means."""
    clock = context.clock
    forecast_mwh = clock.sums(hourly_mw)
    if typical_mw is None:
        typical_mw = seasonal_means(context, forecast_mwh, np.full(12, hourly_mw.mean()))
    history_mwh = (typical_mw[context.month_of_year] * context.hours_in_month)[: context.history]
    return Profile(hourly_mw, np.concatenate([history_mwh, forecast_mwh]), under_weather)


def seasonal_means(context: Context, forecast_mwh: np.ndarray, otherwise: np.ndarray) -> np.ndarray:
    """Mean MW in January to December over the horizon, and `otherwise` in months that it does not reach."""
    season = context.month_of_year[context.history :]
    hours = np.bincount(season, context.hours_in_month[context.history :], 12)
    return np.where(hours > 0, np.bincount(season, forecast_mwh, 12) / np.maximum(hours, 1), otherwise)


def from_year(context: Context, year_mw: np.ndarray, by_weekday: bool = False) -> Profile:
    return from_hours(
        context, lay_on(context.clock, year_mw, context.day_types if by_weekday else None), monthly_means(year_mw)
    )


def flat(context: Context) -> Profile:
    return from_hours(context, np.ones(len(context.clock.month)), np.ones(12))


def like_class(context: Context, seasons: np.ndarray) -> Profile:
    """`seasons` is the mean MW of one unit in January to December."""
    return replace(from_hours(context, seasons[context.clock.month_of_year], seasons), is_like_class=True)


def given_year(context: Context, layer: str, shape: str) -> np.ndarray:
    """A shape from the `shapes` input, with a mean of 1."""
    rows = context.select(layer, "shapes", "shape", shape).sort_values("hour_of_year")
    values = rows["value"].to_numpy(float)
    if not np.array_equal(rows["hour_of_year"], np.arange(1, HOURS_IN_YEAR + 1)) or not np.isfinite(values).all():
        raise context.error(
            layer,
            f"the shape `{shape}` has {np.isfinite(values).sum():,} values. Give one for each hour from 1 to 8760.",
        )
    if abs(values.mean()) <= 1e-6 * np.abs(values).mean():
        raise context.error(
            layer, f"the shape `{shape}` sums to zero, so it cannot be scaled to an energy. Include its losses."
        )
    return values / values.mean()


def given(context: Context, layer: str, shape: str | None) -> Profile | None:
    return from_year(context, given_year(context, layer, shape), by_weekday=True) if shape else None


def site(context: Context, layer: str, tilt_deg: float = 20, azimuth_deg: float | None = None) -> Site:
    settings, offset_h = context.settings, context.standard_offset_h
    usual = -_DEFAULT_LATITUDE if is_southern(settings) else _DEFAULT_LATITUDE
    latitude = usual if settings.latitude is None else settings.latitude
    longitude = 15 * offset_h if settings.longitude is None else settings.longitude
    if settings.latitude is None or settings.longitude is None:
        message = (
            f"The sun is placed for latitude {latitude:g} and longitude {longitude:g}. Set `latitude` and `longitude`."
        )
        context.warn("solar_site_assumed", layer, message)
    return Site(latitude, longitude, offset_h, tilt_deg, azimuth_deg)


def generic_year_f(context: Context) -> np.ndarray:
    return generic_temperature_f(southern=is_southern(context.settings))


def temperature_f(context: Context, layer: str) -> np.ndarray:
    """The temperature in each hour of the horizon."""
    if context.temperature_f is not None:
        return context.temperature_f
    message = "There are no hourly temperatures, so the layer follows a generic temperate climate. Add daily `weather`."
    context.warn("modifier_temperature_assumed", layer, message)
    return lay_on(context.clock, generic_year_f(context))
