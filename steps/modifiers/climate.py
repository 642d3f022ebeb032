"""Warming beyond the weather normal."""

import numpy as np

from ...models.calendar.typical_year import HOURS_IN_YEAR
from ...models.layers.shapes import daily_means, degree_response, warming_effect
from ...project.settings.modifiers import Climate
from . import profiles
from .context import Context, Impact


def climate(context: Context, layer: str, spec: Climate) -> list[Impact]:
    day = context.clock.day
    temperature_f = profiles.temperature_f(context, layer)
    cooling, heating = _response(context, layer, spec, temperature_f)
    warming_f = spec.warming_f_per_decade * day / 3652.5

    def under_weather(hours: slice, weather_f: np.ndarray) -> np.ndarray:
        return warming_effect(daily_means(weather_f, day[hours]), warming_f[hours], spec.balance_f, cooling, heating)

    # The level is the regression's mean MW in each year of the horizon, or in the twelve months that end it.
    energy_mwh, hours = context.regression_mwh.sum(axis=1), context.hours_in_month[context.history :]
    mean_mw = np.zeros(len(context.months))
    for first in range(0, len(hours), 12):
        year = slice(max(min(first, len(hours) - 12), 0), first + 12)
        mean_mw[context.history + first :] = energy_mwh[year].sum() / hours[year].sum()
    profile = profiles.from_hours(context, under_weather(slice(None), temperature_f), np.zeros(12), under_weather)
    return [Impact(np.outer(mean_mw, context.class_shares(layer, spec.customer_class, spec.class_shares)), profile)]


def _response(context: Context, layer: str, spec: Climate, temperature_f: np.ndarray) -> tuple[float, float]:
    if spec.cooling_per_f is not None and spec.heating_per_f is not None:
        return spec.cooling_per_f, spec.heating_per_f
    if context.base_load_mw is None or context.temperature_f is None:
        raise context.error(
            layer,
            "there is no hourly load with temperatures to learn its response from. Set `cooling_per_f` and "
            "`heating_per_f`, or use the warming trend of the weather normals instead.",
        )
    year = slice(HOURS_IN_YEAR)
    daily_f = daily_means(temperature_f[year], context.clock.day[year])
    cooling, heating = degree_response(context.base_load_mw[year], daily_f, spec.balance_f)
    cooling = cooling if spec.cooling_per_f is None else spec.cooling_per_f
    heating = heating if spec.heating_per_f is None else spec.heating_per_f
    message = (
        f"By the first forecast year's hours, a degree above {spec.balance_f:g} °F adds {cooling:.2%} of mean load "
        f"and a degree below it {heating:.2%}."
    )
    context.note("climate_response_estimated", layer, message)
    return cooling, heating
