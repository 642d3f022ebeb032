"""Plots of a territory's history and forecast, by year and by month."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...common.names import BASE_SCENARIO
from .charts import BLUE, GREY, INK, Plot, Trace
from .data import Territory, annual, on_grid
from .wording import numbers

_LEAST_YEARS_TO_OPEN_ANNUAL = 4
_MONTHS_BESIDE_A_SHORT_FORECAST = 36
_FAN = {90: "#56b4e9", 80: "#2b93ce", 50: BLUE}


def by_year(own: Territory, unit: str, traces: Sequence[Trace]) -> Plot:
    return Plot("year", unit, traces, int(own.years[0]), own.first_forecast_year)


def by_month(own: Territory, unit: str, traces: Sequence[Trace]) -> Plot:
    """A short forecast is shown with recent history only, which would otherwise squeeze it into a sliver."""
    if not own.forecast_years:
        recent = own.months > own.last_actual - _MONTHS_BESIDE_A_SHORT_FORECAST
        traces = [replace(trace, y=np.where(recent, trace.y, np.nan)) for trace in traces]
    return Plot("month", unit, traces, int(own.months[0]), own.last_actual + 1)


def by_hour(traces: Sequence[Trace]) -> Plot:
    return Plot("hour", "MW", traces, x_title="Hour beginning, local time")


def views(own: Territory, yearly: Plot, monthly: Plot) -> dict[str, Plot]:
    """Annual first, unless there are too few whole years to show the forecast."""
    if own.forecast_years and len(own.whole_years) >= _LEAST_YEARS_TO_OPEN_ANNUAL:
        return {"Annual": yearly, "Monthly": monthly}
    return {"Monthly": monthly, "Annual": yearly} if own.whole_years else {"Monthly": monthly}


def split(values: np.ndarray, is_forecast: np.ndarray, history: str = "Actual") -> list[Trace]:
    return [
        Trace(history, np.where(is_forecast, np.nan, values), INK),
        Trace("Forecast", np.where(is_forecast, values, np.nan), BLUE),
    ]


def percentile(own: Territory, query: str, name: str, level: int) -> np.ndarray:
    return on_grid(own.series(query).get(name), f"p{level}", own.years)


def fan(own: Territory, query: str, name: str, scale: np.ndarray) -> list[Trace]:
    """The widest range first. `scale` is by year, and NaN for a year that is not to be drawn."""
    bands = []
    for width, color in _FAN.items():
        low, high = (percentile(own, query, name, 50 + side * width // 2) * scale for side in (-1, 1))
        bands.append(Trace(f"{width}% range", high, color, "band", low=low))
    return bands


def sales_views(own: Territory, customer_class: str | None = None) -> dict[str, Plot]:
    """Of a class or of all: the years with their simulated ranges, and the months with their equations' band."""
    query, name = ("totals", BASE_SCENARIO) if customer_class is None else ("classes", customer_class)
    ranges = ("ranges", "sales_mwh") if customer_class is None else ("class_ranges", customer_class)
    sales, low, high = (own.energy(query, f"sales{end}_mwh", name) for end in ("", "_low", "_high"))
    normalised, by_years = own.energy(query, "normalised_mwh", name), annual(sales)
    if not (np.abs(normalised - sales) > 1e-6 * np.abs(sales)).any():
        normalised = normalised * np.nan
    yearly = [
        *fan(own, *ranges, np.where(np.isfinite(by_years), own.per_mwh, np.nan)),
        *split(by_years, own.years >= own.first_forecast_year),
        in_normal_weather(annual(normalised)),
    ]
    monthly = [
        Trace("95% band", high, kind="band", low=low),
        *split(sales, own.months > own.last_actual),
        in_normal_weather(normalised),
    ]
    return views(own, by_year(own, f"{own.unit} a year", yearly), by_month(own, f"{own.unit} a month", monthly))


def in_normal_weather(values: np.ndarray) -> Trace:
    return Trace("Actual in normal weather", values, GREY, dash="dash")


def year_row(own: Territory, label: str, values: np.ndarray, years: Sequence[int], sign: str = "") -> list[str]:
    return [label, *numbers([own.at(values, year) for year in years], sign)]
