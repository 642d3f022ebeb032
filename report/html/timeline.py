"""Plots of a territory's history and forecast, by year and by month."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .charts import BLUE, INK, Plot, Trace
from .data import Territory, annual
from .wording import numbers

_LEAST_YEARS_TO_OPEN_ANNUAL = 4
_MONTHS_BESIDE_A_SHORT_FORECAST = 36


def by_year(own: Territory, unit: str, traces: Sequence[Trace]) -> Plot:
    return Plot("year", unit, traces, int(own.years[0]), own.first_forecast_year)


def by_month(own: Territory, unit: str, traces: Sequence[Trace]) -> Plot:
    """A short forecast is shown with recent history only, which would otherwise squeeze it into a sliver."""
    if not own.forecast_years:
        recent = own.months > own.last_actual - _MONTHS_BESIDE_A_SHORT_FORECAST
        traces = [replace(trace, y=np.where(recent, trace.y, np.nan)) for trace in traces]
    return Plot("month", unit, traces, int(own.months[0]), own.last_actual + 1)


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


def sales_views(own: Territory, query: str, name: str) -> dict[str, Plot]:
    """With the 95% band. A year's band is the sum of its months', in which a billed month counts as known."""
    sales, low, high = (own.energy(query, f"sales{end}_mwh", name) for end in ("", "_low", "_high"))
    ahead, years_ahead = own.months > own.last_actual, own.years >= own.first_forecast_year
    year_low, year_high = (np.where(years_ahead, annual(np.where(ahead, end, sales)), np.nan) for end in (low, high))
    yearly = [
        Trace("Sum of monthly 95% bands", year_high, kind="band", low=year_low),
        *split(annual(sales), years_ahead),
    ]
    monthly = [Trace("95% band", high, kind="band", low=low), *split(sales, ahead)]
    return views(own, by_year(own, f"{own.unit} a year", yearly), by_month(own, f"{own.unit} a month", monthly))


def year_row(own: Territory, label: str, values: np.ndarray, years: Sequence[int], sign: str = "") -> list[str]:
    return [label, *numbers([own.at(values, year) for year in years], sign)]
