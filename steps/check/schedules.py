"""Columns that the suites of meter reads, drivers and the smaller inputs judge. Their JSON says what each one means."""

import numpy as np
import pandas as pd

from ...project.settings import ForecastSettings
from ..drivers.joins import USUAL_ELASTICITY
from .arrays import Columns, by_group, combined_ids, group_ids, log_of_positive, neighbours, ticks, values

UNIT_FACTOR = 5
"""No steady driver moves this many times over in a period, and stays there."""
SPIKE_MOVES = 5
"""A spike in a driver is this many times its ordinary move."""
MANY_UNITS = 500
"""A smaller stock may well multiply in a year."""


def billing_columns(frame: pd.DataFrame, _: ForecastSettings) -> Columns:
    cycle = group_ids(frame, ["territory", "schedule", "region", "cycle"])
    month, day = ticks(frame["month"], "M"), ticks(frame["read_date"], "D")
    before = neighbours(cycle, month)[0]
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


def driver_columns(frame: pd.DataFrame, _: ForecastSettings) -> Columns:
    run = group_ids(frame, ["territory", "series", "scenario", "period_months"])
    series, value = group_ids(frame, ["territory", "series"]), values(frame, "value")
    before, gap = _gaps(frame, run)
    is_first = before == np.arange(len(frame))
    before = np.where(is_first, _history_before(frame, series), before)
    change = log_of_positive(value) - log_of_positive(value[before])
    # A flow's year is twelve of its months, and only the settings say which series are flows.
    lengths = np.log(values(frame, "period_months") / values(frame, "period_months")[before])
    change = np.where(np.abs(change - lengths) < np.abs(change), change - lengths, change)
    moves = np.where(before == np.arange(len(frame)), np.nan, np.abs(change))
    steady = by_group(np.where(is_first, np.nan, moves), series, "median") < 0.1
    other_unit = np.zeros(len(frame), dtype=bool)
    jumps, start = np.flatnonzero(steady & (moves > np.log(UNIT_FACTOR))).tolist(), ticks(frame["period_start"], "M")
    rows_of = pd.Series(series).groupby(series).indices if jumps else {}
    for row in jumps:
        own = rows_of[series[row]]
        later = own[(run[own] == run[row]) & (start[own] >= start[row]) & (start[own] < start[row] + 24)]
        other_unit[row] = _is_other_unit(float(value[before[row]]), value[row], value[later], moves[own])
    after = neighbours(run, start)[1]
    spike = np.where(steady, _spike(value, before, after), np.nan)
    usual_move = by_group(np.where(is_first, np.nan, moves), series, "quantile", 0.75)
    # The way back from a slipped digit is no step of its own.
    slipped = other_unit[after] & (np.abs(np.log(spike)) > np.log(UNIT_FACTOR))
    other_unit[after[slipped]] = other_unit[slipped] = False
    return {
        "months_missing": np.maximum(gap, 0),
        "slipped": slipped,
        "spike": np.where(np.abs(np.log(spike)) > SPIKE_MOVES * usual_move, spike, np.nan),
        "spike_pct": 100 * (spike**USUAL_ELASTICITY - 1) * values(frame, "period_months") / 12,
        "value_before": value[before],
        "value_after": value[after],
        "times": np.exp(change),
        "other_unit": other_unit,
        "ratio": np.where(steady & ~other_unit, np.exp(change), np.nan),
    }


def _spike(amounts: np.ndarray, before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """An amount that is above both of its neighbours, or below both, over the nearer of them. Else NaN."""
    low, high = np.minimum(amounts[before], amounts[after]), np.maximum(amounts[before], amounts[after])
    nearest = np.clip(amounts, low, high)
    return np.where((nearest != amounts) & (low * high > 0), amounts / nearest, np.nan)


def _history_before(frame: pd.DataFrame, series: np.ndarray) -> np.ndarray:
    """For each row, the series' latest earlier one that has no scenario. Its own position if there is none."""
    is_history = (frame["scenario"] == "").to_numpy() if "scenario" in frame else np.ones(len(frame), dtype=bool)
    order = np.lexsort((is_history, ticks(frame["period_start"], "M"), series))
    latest = np.maximum.accumulate(np.where(is_history[order], np.arange(len(order)), -1))
    latest = np.append(-1, latest[:-1])
    found = np.empty_like(order)
    found[order] = np.where((latest >= 0) & (series[order[latest]] == series[order]), order[latest], order)
    return found


def _is_other_unit(before: float, after: float, later: np.ndarray, moves: np.ndarray) -> bool:
    """Whether a jump lasts, in a series that always moves a little. A shock fades, and a plan moves in steps."""
    kept = np.log(np.abs(np.median(later)) / before) / np.log(after / before)
    ordinary = moves[moves < np.log(UNIT_FACTOR)]
    return kept > 0.8 and len(ordinary) >= 3 and np.median(ordinary) > 0 and np.quantile(ordinary, 0.95) < 0.25


def layer_columns(frame: pd.DataFrame, _: ForecastSettings) -> Columns:
    layer, months = group_ids(frame, ["territory", "layer", "customer_class"]), values(frame, "period_months")
    before, gap = _gaps(frame, layer)
    # A month or a quarter is set beside the same one of other years.
    start = ticks(frame["period_start"], "M")
    season = combined_ids(layer, start % 12, months)
    return {
        "overlaps": _with_earlier(gap < 0, before),
        "months_missing": np.maximum(gap, 0),
        "spike": _spike(values(frame, "energy_mwh"), *neighbours(season, start)),
    }


def adoption_columns(frame: pd.DataFrame, _: ForecastSettings) -> Columns:
    month, units = ticks(frame["month"], "M"), values(frame, "units")
    before, after = neighbours(group_ids(frame, ["territory", "technology"]), month)
    is_newest = (after == np.arange(len(frame))) & (units[before] >= MANY_UNITS) & (month - month[before] <= 12)
    return {
        "units_before": units[before],
        "units_added": units - units[before],
        "newest_growth": np.where(is_newest, units / units[before], np.nan),
    }


def facility_columns(frame: pd.DataFrame, _: ForecastSettings) -> Columns:
    if "retired_date" not in frame:
        return {}
    return {"days_in_service": (frame["retired_date"] - frame["online_date"]).dt.days.to_numpy(dtype=float)}


def end_use_columns(frame: pd.DataFrame, _: ForecastSettings) -> Columns:
    end_use = group_ids(frame, ["territory", "customer_class", "end_use"])
    before = neighbours(end_use, values(frame, "year"))[0]
    group = group_ids(frame, ["group"])
    rated, metered = (by_group(values(frame, name), end_use, "count") for name in ("efficiency", "uec_kwh"))
    return {
        "efficiency_measures": np.sign(rated) + np.sign(metered),
        "efficiency_years": rated + metered,
        "changes_group": _with_earlier(group != group[before], before),
    }


def multiplier_columns(frame: pd.DataFrame, _: ForecastSettings) -> Columns:
    return _completeness(frame, "end_use", "multiplier")


def shape_columns(frame: pd.DataFrame, _: ForecastSettings) -> Columns:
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
    before = neighbours(series, start)[0]
    gap = start - (start + frame["period_months"].to_numpy())[before]
    return before, np.where(before == np.arange(len(frame)), 0, gap)


def _with_earlier(flags: np.ndarray, before: np.ndarray) -> np.ndarray:
    """Marks both rows of each clash."""
    both = flags.copy()
    both[before[flags]] = True
    return both
