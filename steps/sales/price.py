"""The variable `real_price`: bundled customers' average price, with tax, in constant money [cents per kWh]."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...common.errors import InputError
from ...common.wording import count
from ...models.calendar.periods import month_text
from .plan import REAL_PRICE

if TYPE_CHECKING:
    from ...project.settings.classes import PriceSettings
    from .variables import SeriesVariables


def define_real_price(variables: SeriesVariables) -> None:
    settings, horizon = variables.settings.price, variables.horizon
    texts = (settings.tax_rate, settings.deflator, settings.outlook)
    if any("real_price" in text.casefold() for text in texts if text):
        raise InputError("Its `price` settings use `real_price`, which is made from them. Use drivers instead.")
    nominal = _billed_price(variables)
    read = variables.required if settings.outlook else variables.evaluate
    tax_rate = read(settings.tax_rate)
    if (tax_rate > 1).any():
        raise InputError(f"`price.tax_rate` reaches {np.nanmax(tax_rate):g}. Write it as a fraction: 0.1 for 10%.")
    if settings.outlook:
        nominal[horizon] = variables.required(settings.outlook)[horizon]
    real = nominal * (1 + tax_rate)
    if settings.deflator:
        real /= _relative_deflator(variables, read(settings.deflator), settings.base_year)
    else:
        variables.warn("price_not_deflated", "`real_price` is in nominal money, because `price.deflator` is not set.")
    variables.values[REAL_PRICE] = _carried_on(variables, real, 0.0 if settings.outlook else settings.real_growth_rate)
    if settings.outlook:
        _follow_outlook(variables, settings)


def _follow_outlook(variables: SeriesVariables, settings: PriceSettings) -> None:
    """Defines the price so that, in the horizon, it moves with the drivers of its outlook, tax and deflator."""
    for name in ("outlook", "tax_rate", "deflator"):
        variables.define(("price", name), getattr(settings, name) or "1")
    start = month_text(variables.months[variables.first_forecast])
    planned = f"(price.outlook * (1 + price.tax_rate) / price.deflator)^step({start})"
    with np.errstate(all="ignore"):
        variables.values["price", "rest"] = variables.values[REAL_PRICE] / variables.evaluate(planned)
    variables.define(REAL_PRICE, f"price.rest * {planned}")


def _billed_price(variables: SeriesVariables) -> np.ndarray:
    prices = variables.column("bundled_cents_per_kwh")
    is_priced = np.isfinite(prices) & (variables.column("in_fit") == 1)
    if is_priced.sum() < 12:
        raise InputError(
            "`real_price` needs at least 12 months of `revenue_usd` for bundled customers in `sales`. "
            "Add it, or use a driver."
        )
    filled = np.interp(variables.months, variables.months[is_priced], prices[is_priced], left=np.nan, right=np.nan)
    if (gaps := np.isfinite(filled) & ~is_priced).any():
        message = f"The price is interpolated in {count(gaps.sum(), 'month')} with no bundled revenue or sales."
        variables.warn("price_filled", message, variables.listed(gaps))
    return filled


def _relative_deflator(variables: SeriesVariables, deflator: np.ndarray, base_year: int | None) -> np.ndarray:
    if base_year is None:
        base = deflator[: variables.first_forecast]
        base = base[np.isfinite(base)][-12:]
    else:
        base = deflator[variables.months // 12 == base_year - 1970]
    if len(base) < 12 or not (base > 0).all():
        raise InputError(
            "`price.deflator` has no positive value for each month of the base year. Set `price.base_year`."
        )
    return deflator / base.mean()


def _carried_on(variables: SeriesVariables, real: np.ndarray, growth_rate: float) -> np.ndarray:
    """Months after the last billed price that have no outlook take the price of a year before."""
    known = np.flatnonzero(np.isfinite(real[: variables.first_forecast]))
    if len(known) < 12:
        raise InputError("`price.tax_rate` and `price.deflator` cover fewer than 12 months of revenue. Lengthen them.")
    unknown = np.flatnonzero(np.isnan(real[known[-1] :])) + known[-1]
    for month in unknown:
        real[month] = real[month - 12] * (1 + growth_rate)
    if len(unknown):
        months = f"{count(len(unknown), 'month')} from {month_text(variables.months[unknown][0])}"
        message = f"For {months}, `real_price` is that of a year before, grown by {growth_rate:.1%}."
        variables.note("price_carried_on", message)
    return real
