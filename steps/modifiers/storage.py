"""Batteries behind the meter, paired with solar or standing alone."""

import numpy as np
import pandas as pd

from ...common.names import lookup, suggest
from ...models.calendar.by_year import interpolated
from ...models.calendar.typical_year import DAYS_IN_MONTH, MONTH_OF_HOUR
from ...models.layers.bass import additions
from ...models.layers.storage import Battery, dispatch, market_share
from ...project.settings.modifiers import Storage, Tariff
from . import profiles
from .adoption import Adoption, filled, in_service, publish_adoption, publish_parameters, record_or_none
from .context import Context, Impact, OnlyElsewhere, Profile

_DAYS = np.outer(DAYS_IN_MONTH, [5 / 7, 2 / 7])
"""The days of a year that each typical day stands for: (month, weekday or weekend)."""


def storage(context: Context, layer: str, spec: Storage) -> list[Impact]:
    shares = context.class_shares(layer, spec.customer_class, spec.class_shares)
    price = charge_price = _prices(spec.tariff)
    if spec.paired_with:
        paired = lookup(context.solar_systems, spec.paired_with)
        if paired is None:
            solar = lookup(context.settings.modifiers, spec.paired_with)
            if solar and solar.kind == "solar":
                raise OnlyElsewhere(spec.paired_with)
            raise context.error(
                layer, f"`{spec.paired_with}` is not a solar layer. {suggest(spec.paired_with, context.solar_systems)}"
            )
        eligible, charge_limit_kw = paired[0], _solar_days(context, paired[1])
        if spec.tariff.export_usd_per_kwh is not None:
            charge_price = np.full_like(price, spec.tariff.export_usd_per_kwh)
    else:
        eligible, charge_limit_kw = context.customers(layer, shares), np.full_like(price, np.inf)

    battery = Battery(spec.power_kw, spec.energy_kwh, spec.round_trip_efficiency)
    prices, charge_prices, limits_kw = (values.reshape(-1, 24) for values in (price, charge_price, charge_limit_kw))
    charge_kw, discharge_kw = (
        kw.reshape(price.shape)
        for kw in dispatch(battery, prices, charge_prices, limits_kw, spec.customer_load_kw or np.inf)
    )
    savings_usd = float(((discharge_kw * price - charge_kw * charge_price).sum(axis=-1) * _DAYS).sum())
    if savings_usd <= 0:
        message = "The tariff's spread does not cover a battery's losses, so none is dispatched and no more are bought."
        context.warn("storage_saves_nothing", layer, message)

    record = record_or_none(context, layer, spec.technology, may_start_from_none=True)
    cost_usd = interpolated(spec.cost_usd, context.years + (context.month_of_year - 5.5) / 12)
    market = eligible * spec.eligible_share * market_share(cost_usd, savings_usd, spec.payback_sensitivity)
    ahead = market[record.months :]
    added = additions(record.units[-1], ahead, np.full(len(ahead), 1 / 12), spec.innovation, spec.imitation)
    units = np.concatenate([filled(record.units), record.units[-1] + np.cumsum(added)])
    if savings_usd > 0 and ahead[0] < record.units[-1]:
        message = (
            f"Its savings make a market of {ahead[0]:,.0f} systems, below the {record.units[-1]:,.0f} recorded, so "
            "adoption waits for the market to grow. Check `cost_usd`, the tariff and `payback_sensitivity`."
        )
        context.warn("storage_market_below_record", layer, message)

    publish_adoption(context, layer, record, Adoption(units, market, units * np.nan), units * spec.power_kw / 1000)
    parameters = {"innovation": (spec.innovation, "set"), "imitation": (spec.imitation, "set")}
    publish_parameters(context, layer, parameters | {"savings_usd_per_year": (savings_usd, "derived")})
    _publish_dispatch(context, layer, price, charge_kw, discharge_kw)
    profile = _profile(context, (charge_kw - discharge_kw) / 1000)
    return [Impact(np.outer(in_service(units), shares), profile)]


def _prices(tariff: Tariff) -> np.ndarray:
    """By month, weekday or weekend, and clock hour."""
    price = np.full((12, 2, 24), tariff.usd_per_kwh)
    for period in tariff.periods.values():
        hours = np.arange(period.start_hour, period.end_hour + 24 * (period.end_hour <= period.start_hour)) % 24
        months = np.array(period.months, int) - 1
        price[np.ix_(months, np.arange(1 if period.weekdays_only else 2), hours)] = period.usd_per_kwh
    return price


def _solar_days(context: Context, year_kw: np.ndarray) -> np.ndarray:
    """One solar system's mean day in each month, moved from standard time to the clock as it is in mid-month."""
    days = (
        np.bincount(MONTH_OF_HOUR * 24 + np.arange(len(year_kw)) % 24, year_kw).reshape(12, 24) / DAYS_IN_MONTH[:, None]
    )
    noons = pd.DatetimeIndex([pd.Timestamp(context.horizon.start.year, month, 15, 12) for month in range(1, 13)])
    offset_h = (noons - noons.tz_localize(context.settings.timezone).tz_convert(None)) / pd.Timedelta(hours=1)
    shifts = np.rint(offset_h.to_numpy() - context.standard_offset_h).astype(int)
    on_clock = np.array([np.roll(day, shift) for day, shift in zip(days, shifts, strict=True)])
    return np.repeat(np.maximum(on_clock, 0)[:, None], 2, axis=1)


def _profile(context: Context, days_mw: np.ndarray) -> Profile:
    clock = context.clock
    hourly_mw = days_mw[clock.month_of_year, clock.is_weekend.astype(int), clock.hour]
    return profiles.from_hours(context, hourly_mw, (days_mw.mean(axis=-1) * _DAYS).sum(axis=1) / DAYS_IN_MONTH)


def _publish_dispatch(
    context: Context, layer: str, price: np.ndarray, charge_kw: np.ndarray, discharge_kw: np.ndarray
) -> None:
    month, weekend, hour = np.indices(price.shape).reshape(3, -1)
    rows = {
        "layer": layer,
        "month_of_year": month + 1,
        "day_type": np.where(weekend, "weekend", "weekday"),
        "hour": hour,
        "usd_per_kwh": price.ravel(),
        "charge_kw": charge_kw.ravel(),
        "discharge_kw": discharge_kw.ravel(),
    }
    context.rows["storage_dispatch"].append(pd.DataFrame(rows))
