"""Recorded months: from hourly load where it covers them, and else from `monthly_peaks`.

One row for each: month, hours, energy_mwh, form_factor, peak_mw, peak_date, peak_hour, minimum_mw, is_ordinary (fit to
learn load factors from) and to_latest (what brings it to the system's present size). What is not known is NaN.
An hourly model adds latest_mwh: the month's own weather, at the level of the end of history.
"""

import numpy as np
import pandas as pd

from ...common.findings import Finding
from ...common.horizon import Horizon
from ...common.wording import count
from ...models.calendar.clock import hours_in_months
from ...models.calendar.periods import month_numbers, spans_text
from ...models.load.extremes import UNKNOWN_HOUR, highest_places
from .history import LEAST_COVERAGE, History

PEAKS_AGREE = 0.05
"""A supplier's peak may be of a quarter of an hour, or at another meter, and so a little off the highest hour."""


def recorded_months(
    history: History | None, peaks: pd.DataFrame | None, horizon: Horizon, timezone: str, findings: list[Finding]
) -> pd.DataFrame:
    given = _given_months(
        pd.DataFrame({"month": horizon.index[:0], "peak_mw": 0.0}) if peaks is None else peaks, timezone
    )
    given = given[given["month"] < horizon.start]
    if history is None:
        return given.reset_index(drop=True)
    hourly = _hourly_months(history)
    both = hourly.merge(given, on="month", suffixes=("", "_given"))
    apart = both[(both["peak_mw_given"] / both["peak_mw"] - 1).abs() > PEAKS_AGREE]
    if len(apart):
        message = (
            f"`monthly_peaks` is over {PEAKS_AGREE:.0%} from the highest hour of `hourly_load` in "
            f"{count(len(apart), 'month')} of the {len(both)} that have both. The hourly load is used there. Check "
            "that both measure the same system."
        )
        findings.append(
            Finding("monthly_peaks_differ", message, "monthly_peaks", spans_text(month_numbers(apart["month"]), "M"))
        )
    earlier = given[~given["month"].isin(hourly["month"])]
    to_latest = history.to_latest[
        history.clock.days.searchsorted(earlier["month"]).clip(max=len(history.to_latest) - 1)
    ]
    return pd.concat([earlier.assign(to_latest=to_latest), hourly]).sort_values("month", ignore_index=True)


def _given_months(peaks: pd.DataFrame, timezone: str) -> pd.DataFrame:
    text = peaks["peak_time"].fillna("") if "peak_time" in peaks else pd.Series("", peaks.index, dtype=str)
    when = pd.to_datetime(text, format="ISO8601", errors="coerce")
    return pd.DataFrame(
        {
            "month": peaks["month"],
            "energy_mwh": peaks.get("net_energy_mwh", np.nan),
            "hours": hours_in_months(pd.DatetimeIndex(peaks["month"]), timezone),
            "form_factor": 1.0,
            "peak_mw": peaks["peak_mw"],
            "peak_date": when.dt.normalize().dt.as_unit("us"),
            "peak_hour": when.dt.hour.where(text.str.contains(":")).fillna(UNKNOWN_HOUR).astype(int),
            "minimum_mw": np.nan,
            "is_ordinary": True,
            "to_latest": 1.0,
        }
    )


def _hourly_months(history: History) -> pd.DataFrame:
    """The months with readings for nine hours in ten. Energy counts an estimate for each of the others."""
    clock = history.clock
    load_mw = np.where(history.is_reading, history.load_mw, clock.from_grid(history.repaired_mw))
    readings_mw = np.where(history.is_reading, history.load_mw, np.nan)
    hours, energy_mwh = np.diff(clock.first_hours), clock.sums(load_mw)
    lowest_good_mw = clock.by_month(np.fmin, np.where(history.flag == 0, history.load_mw, np.nan))
    at = highest_places(np.nan_to_num(readings_mw, nan=-np.inf), clock.first_hours)
    is_one_size = history.to_latest[clock.first_days[:-1]] == history.to_latest[clock.first_days[1:] - 1]
    months = pd.DataFrame(
        {
            "month": clock.months,
            "energy_mwh": energy_mwh,
            "hours": hours,
            "form_factor": clock.sums(load_mw**2) * hours / energy_mwh**2,
            "peak_mw": readings_mw[at],
            "peak_date": clock.days[clock.day[at]],
            "peak_hour": clock.hour[at],
            "minimum_mw": np.where(np.isnan(lowest_good_mw), clock.by_month(np.fmin, readings_mw), lowest_good_mw),
            "is_ordinary": (history.share_by_month(history.flag == 0) >= LEAST_COVERAGE) & is_one_size,
            "to_latest": clock.sums(load_mw * history.to_latest[clock.day]) / energy_mwh,
        }
    )
    return months[history.share_by_month(history.is_reading) >= LEAST_COVERAGE]
