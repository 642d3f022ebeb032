"""Layers whose energy is given: any table, efficiency and building electrification."""

import numpy as np
import pandas as pd

from ...models.calendar.by_year import interpolated
from ...models.calendar.typical_year import monthly_means
from ...models.layers.energy import latest_by_season, spread_periods
from ...models.layers.shapes import cooling_need, heating_need, household_shape
from ...project.settings.modifiers import Efficiency, Electrification, TableModifier
from . import profiles
from .context import Context, Impact, Profile


def table(context: Context, layer: str, spec: TableModifier) -> list[Impact]:
    profile = profiles.given(context, layer, spec.shape) or profiles.flat(context)
    return [_impact(context, layer, spec, _periods(context, layer, spec), profile)]


def efficiency(context: Context, layer: str, spec: Efficiency) -> list[Impact]:
    periods = _periods(context, layer, spec)
    energy_mwh = periods["energy_mwh"].to_numpy()
    if energy_mwh.min() < 0 < energy_mwh.max():
        raise context.error(
            layer,
            "its savings are positive in some periods and negative in others. Correct them, or use `kind: table`.",
        )
    # Savings that are added back are even through the year, so that the equation takes them for no season of its own.
    seasons = np.ones(12) if spec.counting == "added_back" else context.seasons(_classes(context, layer, spec, periods))
    profile = profiles.given(context, layer, spec.shape) or profiles.like_class(context, seasons)
    return [_impact(context, layer, spec, periods.assign(energy_mwh=-np.abs(energy_mwh)), profile)]


def electrification(context: Context, layer: str, spec: Electrification) -> list[Impact]:
    profile = profiles.given(context, layer, spec.shape) or _following_temperature(context, layer, spec)
    return [_impact(context, layer, spec, _periods(context, layer, spec), profile)]


def _following_temperature(context: Context, layer: str, spec: Electrification) -> Profile:
    """Heating, cooling and the rest, each scaled to its share of the energy at the forecast's temperatures."""
    temperature_f, generic_f = profiles.temperature_f(context, layer), profiles.generic_year_f(context)
    uses = (
        ("heating", heating_need, spec.heating_base_f, spec.heating_share),
        ("cooling", cooling_need, spec.cooling_base_f, spec.cooling_share),
    )
    steady_share = 1 - spec.heating_share - spec.cooling_share
    typical_mw, responses = np.zeros(12), []
    for use, need, base_f, share in uses:
        forecast = context.clock.sums(need(temperature_f, base_f))
        means = profiles.seasonal_means(context, forecast, monthly_means(need(generic_f, base_f)))
        if means.any():
            responses.append((need, base_f, share / means.mean()))
            typical_mw += share * means / means.mean()
        elif share:
            steady_share += share
            message = f"The temperature never passes `{use}_base_f`, so the {use} share is spread like water heating."
            context.warn("electrification_without_season", layer, message)
    steady_mw = steady_share * household_shape(context.clock.hour)

    def under_weather(hours: slice, weather_f: np.ndarray) -> np.ndarray:
        following = (size * need(weather_f, base_f) for need, base_f, size in responses)
        return sum(following, np.broadcast_to(steady_mw[hours], weather_f.shape))

    return profiles.from_hours(
        context, under_weather(slice(None), temperature_f), typical_mw + steady_share, under_weather
    )


def _periods(context: Context, layer: str, spec: TableModifier | Efficiency | Electrification) -> pd.DataFrame:
    if spec.energy_mwh:
        years = np.arange(min(spec.energy_mwh), max(spec.energy_mwh) + 1)
        starts, energy_mwh = pd.to_datetime([f"{year}-01-01" for year in years]), interpolated(spec.energy_mwh, years)
        periods = pd.DataFrame({"period_start": starts, "period_months": 12, "energy_mwh": energy_mwh})
    else:
        periods = context.select(layer, "layer_energy", "layer", spec.table or layer)
    classes = periods["customer_class"].fillna("") if "customer_class" in periods else ""
    return periods.assign(customer_class=classes).sort_values("period_start")


def _classes(context: Context, layer: str, spec: Efficiency, periods: pd.DataFrame) -> np.ndarray:
    names = (str(name) or spec.customer_class for name in periods["customer_class"].unique())
    return np.sum([context.class_shares(layer, name, spec.class_shares) for name in names], axis=0)


def _impact(
    context: Context,
    layer: str,
    spec: TableModifier | Efficiency | Electrification,
    periods: pd.DataFrame,
    profile: Profile,
) -> Impact:
    level = np.zeros((len(context.months), len(context.classes)))
    latest = np.zeros_like(level[context.history :])
    weight = profile.monthly_mwh[:, None]
    for name, rows in periods.groupby("customer_class"):
        shares = context.class_shares(layer, str(name) or spec.customer_class, spec.class_shares)
        part = np.outer(_level(context, layer, rows, profile.monthly_mwh, stated=bool(spec.energy_mwh)), shares)
        level += part
        if (rows["period_months"].to_numpy() < 12).any():
            latest += latest_by_season(part * weight, context.history) / np.where(weight, weight, 1)[context.history :]
        else:
            latest += part[context.history - 1]
    return Impact(level, profile, latest)


def _level(context: Context, layer: str, rows: pd.DataFrame, weight: np.ndarray, stated: bool) -> np.ndarray:
    """One class's periods as a level by month. Years `stated` in the settings are meant to be held at the last."""
    first, length = context.position(rows["period_start"]), rows["period_months"].to_numpy(int)
    energy_mwh = rows["energy_mwh"].to_numpy(float)
    starts = rows["period_start"].dt.strftime("%Y-%m").to_numpy()
    gap = first[1:] - (first + length)[:-1]
    if (gap < 0).any():
        at = np.argmax(gap < 0)
        raise context.error(layer, f"its periods that start in {starts[at]} and {starts[at + 1]} overlap. Remove one.")
    # Periods may reach outside the context's months: there, the nearest year's weights repeat.
    before, months, end = max(-first[0], 0), len(weight), first[-1] + length[-1]
    beyond = np.resize(weight[-12:], max(end - months, 0))
    weights = np.concatenate([np.resize(weight[11::-1], before)[::-1], weight, beyond])
    running = np.concatenate([[0], np.cumsum(weights)])
    unshaped = (running[before + first + length] == running[before + first]) & (energy_mwh != 0)
    if unshaped.any():
        raise context.error(
            layer, f"it has energy in {starts[np.argmax(unshaped)]}, when its shape has none. Change one of them."
        )
    level = spread_periods(first + before, length, energy_mwh, weights)
    if gap.any():
        message = f"Its table skips {gap.sum()} months, which were interpolated. Write 0 where there is no energy."
        context.warn("layer_table_interpolated", layer, message, f"first gap after {starts[np.argmax(gap > 0)]}")
    if end < months:
        if length[-1] < 12 and end - first[0] >= 12:
            last_year, after = slice(before + end - 12, before + end), slice(before + end, None)
            held_mwh = np.resize(level[last_year] * weights[last_year], months - end)
            level[after] = held_mwh / np.where(weights[after], weights[after], 1)
        last_month = np.datetime64(starts[-1]) + length[-1] - 1
        message = f"Its energy is given to {last_month}, and is held at the last year's from then on."
        (context.note if stated else context.warn)("layer_table_extended", layer, message)
    return level[before : before + months]
