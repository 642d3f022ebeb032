"""Recorded monthly peaks and energy beside the stored forecast's."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...common.findings import Finding, Output
from ...common.horizon import Horizon
from ...models.calendar.periods import month_numbers, spans_text
from ...models.load.screening import faulty_readings
from ...models.sales.validation import error_pct

MIN_HOURS_SHARE = 0.95
"""Of a month's hours that need a sound reading for its peak and energy to be compared."""


def compare_load(hourly_load: pd.DataFrame, stored: Mapping[str, pd.DataFrame], timezone: str) -> Output:
    """Loads are as recorded, not adjusted for weather; the 1-in-10 peak is given beside the 1-in-2 for scale."""
    energy = stored["losses"][stored["losses"]["is_forecast"]].sort_values("month")
    months = month_numbers(energy["month"])
    first = pd.Timestamp(energy["month"].iloc[0])
    hours = Horizon(first - pd.DateOffset(months=1), len(months)).hours(timezone)
    recorded = hourly_load.set_index("hour_start")["load_mw"].dropna()
    if not np.any(recorded.index >= hours[0]):
        return Output()
    position = month_numbers(hours.tz_localize(None)) - months[0]
    due = np.bincount(position)
    hours = hours[hours <= recorded.index.max()]
    load_mw = recorded.reindex(hours.tz_convert("UTC")).to_numpy(copy=True)
    load_mw[np.any(list(faulty_readings(load_mw).values()), axis=0)] = np.nan
    by_month = pd.Series(load_mw).groupby(position[: len(hours)]).agg(["count", "mean", "max"])
    share = by_month["count"].to_numpy() / due[by_month.index]

    output, compared = Output(), share >= MIN_HOURS_SHARE
    if (left_out := by_month.index[~compared]).size:
        message = f"Under {MIN_HOURS_SHARE:.0%} of these months' hours have a sound load, so they are not compared."
        output.findings.append(Finding("load_not_compared", message, "", spans_text(months[left_out], "M"), "note"))
    if (scaled := by_month.index[compared & (share < 1)]).size:
        message = "Blank or faulty hours of these months are given the month's mean load."
        output.findings.append(Finding("load_hours_assumed", message, "", spans_text(months[scaled], "M"), "note"))
    if not compared.any():
        return output
    by_month = by_month[compared]
    energy = energy.iloc[by_month.index]
    peaks = stored["peak_demand"].pivot(index="month", columns="weather_case", values="peak_mw").loc[energy["month"]]
    forecast_mw, actual_mw = peaks["1-in-2"].to_numpy(), by_month["max"].to_numpy()
    forecast_mwh, actual_mwh = (
        energy["net_energy_for_load_mwh"].to_numpy(),
        by_month["mean"].to_numpy() * due[by_month.index],
    )
    output.tables["load_validation"] = pd.DataFrame(
        {
            "month": energy["month"].to_numpy(),
            "forecast_peak_mw": forecast_mw,
            "forecast_1_in_10_peak_mw": peaks["1-in-10"].to_numpy(),
            "actual_peak_mw": actual_mw,
            "peak_error_pct": error_pct(forecast_mw, actual_mw),
            "forecast_energy_mwh": forecast_mwh,
            "actual_energy_mwh": actual_mwh,
            "energy_error_pct": error_pct(forecast_mwh, actual_mwh),
        }
    )
    return output
