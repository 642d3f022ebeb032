"""Columns that the suites of meter reads, drivers and the smaller inputs judge. Their JSON says what each one means."""

import numpy as np
import pandas as pd

from .arrays import Columns, by_group, group_ids, log_of_positive, neighbours, ticks, values


def billing_columns(frame: pd.DataFrame) -> Columns:
    cycle = group_ids(frame, ["territory", "schedule", "region", "cycle"])
    month, day = ticks(frame["month"], "M"), ticks(frame["read_date"], "D")
    before, _ = neighbours(cycle, month)
    step = np.where(month > month[before], month - month[before], np.nan)
    usual_step = np.where(by_group(step == 1, cycle, "sum") >= by_group(step == 2, cycle, "sum"), 1, 2)
    days = np.where(step > 0, day - day[before], np.nan)
    first_day = ticks(frame["month"], "D")
    return {
        "overlaps": _with_earlier(days <= 0, before),
        "days_from_month": np.maximum(np.maximum(first_day - day, day - first_day - 30), 0),
        "reads_missing": np.ceil(step / usual_step) - 1,
        "bill_days": days,
        "days_per_month": np.where((days > 0) & (step == usual_step), days / step, np.nan),
    }


def driver_columns(frame: pd.DataFrame) -> Columns:
    series = group_ids(frame, ["territory", "series", "scenario", "period_months"])
    value = values(frame, "value")
    before, gap = _gaps(frame, series)
    change = log_of_positive(value) - log_of_positive(value[before])
    steady = by_group(np.abs(change), series, "median") < 0.1
    return {
        "months_missing": np.maximum(gap, 0),
        "value_before": value[before],
        "ratio": np.where(steady, np.exp(change), np.nan),
    }


def layer_columns(frame: pd.DataFrame) -> Columns:
    before, gap = _gaps(frame, group_ids(frame, ["territory", "layer", "customer_class"]))
    return {"overlaps": _with_earlier(gap < 0, before), "months_missing": np.maximum(gap, 0)}


def adoption_columns(frame: pd.DataFrame) -> Columns:
    before, _ = neighbours(group_ids(frame, ["territory", "technology"]), ticks(frame["month"], "M"))
    units = values(frame, "units")
    return {"units_before": units[before], "units_added": units - units[before]}


def facility_columns(frame: pd.DataFrame) -> Columns:
    if "retired_date" not in frame:
        return {}
    return {"days_in_service": (frame["retired_date"] - frame["online_date"]).dt.days.to_numpy(dtype=float)}


def end_use_columns(frame: pd.DataFrame) -> Columns:
    end_use = group_ids(frame, ["territory", "customer_class", "end_use"])
    before, _ = neighbours(end_use, values(frame, "year"))
    group = group_ids(frame, ["group"])
    rated, metered = (by_group(values(frame, name), end_use, "count") for name in ("efficiency", "uec_kwh"))
    return {
        "efficiency_measures": np.sign(rated) + np.sign(metered),
        "efficiency_years": rated + metered,
        "changes_group": _with_earlier(group != group[before], before),
    }


def multiplier_columns(frame: pd.DataFrame) -> Columns:
    return _completeness(frame, "end_use", "multiplier")


def shape_columns(frame: pd.DataFrame) -> Columns:
    return _completeness(frame, "shape", "value")


def _completeness(frame: pd.DataFrame, name: str, amount: str) -> Columns:
    group = group_ids(frame, ["territory", name])
    first = ~pd.Index(group).duplicated()
    return {
        "rows_given": np.where(first, by_group(group, group, "count"), np.nan),
        "largest": np.where(first, by_group(np.abs(values(frame, amount)), group, "max"), np.nan),
    }


def _gaps(frame: pd.DataFrame, series: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each period's predecessor, and the months between them: negative where they overlap."""
    start = ticks(frame["period_start"], "M")
    before, _ = neighbours(series, start)
    gap = start - (start + frame["period_months"].to_numpy())[before]
    return before, np.where(before == np.arange(len(frame)), 0, gap)


def _with_earlier(flags: np.ndarray, before: np.ndarray) -> np.ndarray:
    """Marks both rows of each clash."""
    both = flags.copy()
    both[before[flags]] = True
    return both
