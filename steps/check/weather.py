"""Columns that the suites of `weather`, `degree_days` and `hourly_load` judge. Their JSON says what each one means."""

import numpy as np
import pandas as pd

from .arrays import Columns, by_group, combined_ids, group_ids, neighbours, ticks, values

RECORD_LOW_F, RECORD_HIGH_F = -80, 135
"""The extremes recorded in the United States, which the suites also use."""


def weather_columns(frame: pd.DataFrame) -> Columns:
    station, territory = group_ids(frame, ["territory", "station"]), group_ids(frame, ["territory"])
    day, month = ticks(frame["date"], "D"), ticks(frame["date"], "M")
    high_f, low_f = values(frame, "tmax_f"), values(frame, "tmin_f")
    before, after = neighbours(station, day)
    is_last = after == np.arange(len(frame))
    season, station_month = combined_ids(station, month % 12), combined_ids(station, month)
    crossed = np.where(np.isfinite(high_f + low_f), low_f > high_f, np.nan)
    enough = by_group(crossed, station_month, "count") >= 10
    high_surprise = _surprise(high_f, season, before, after, least_rise_f=35)
    low_surprise = _surprise(low_f, season, before, after, least_rise_f=25)
    mean_f = (_possible(high_f) + _possible(low_f)) / 2
    month_mean_f = np.where(enough, by_group(mean_f, station_month, "mean"), np.nan)
    month_anomaly_f = month_mean_f - by_group(month_mean_f, season, "median")
    days = by_group(day, territory, "max") - by_group(day, territory, "min") + 1
    first_of_territory = ~pd.Index(territory).duplicated()
    return {
        "tenths_share": np.fmax(_tenths_share(high_f, station_month), _tenths_share(low_f, station_month)),
        "celsius": _celsius(high_f, station, month) | _lows_in_celsius(high_f, low_f, station, month),
        "crossed_share": np.where(enough & (crossed == 1), by_group(crossed, station_month, "mean"), np.nan),
        "high_surprise": high_surprise,
        "low_surprise": low_surprise,
        "range_f": np.where(np.fmax(high_surprise, low_surprise) > 1, np.nan, _possible(high_f) - _possible(low_f)),
        "month_anomaly_f": np.where(pd.Index(station_month).duplicated(), np.nan, month_anomaly_f),
        "days_missing": np.maximum(day - day[before] - 1, 0),
        "mean_f": (high_f + low_f) / 2,
        "days_behind": np.where(is_last, by_group(day, territory, "max") - day, np.nan),
        "history_days": np.where(first_of_territory, days, np.nan),
    }


def degree_day_columns(frame: pd.DataFrame) -> Columns:
    territory, month = group_ids(frame, ["territory"]), ticks(frame["month"], "M")
    before, after = neighbours(territory, month)
    is_last = after == np.arange(len(frame))
    net_cooling = values(frame, "cdd") - values(frame, "hdd")
    july, january = (by_group(np.where(month % 12 == one, net_cooling, np.nan), territory, "mean") for one in (6, 0))
    months = by_group(month, territory, "count")
    return {
        "months_missing": np.maximum(month - month[before] - 1, 0),
        "july_over_january": np.where(is_last, july - january, np.nan),
        "history_months": np.where(is_last, months, np.nan),
    }


def hourly_columns(frame: pd.DataFrame) -> Columns:
    territory = group_ids(frame, ["territory"])
    minute, month = ticks(frame["hour_start"], "m"), ticks(frame["hour_start"], "M")
    load_mw = values(frame, "load_mw")
    before, after = neighbours(territory, minute)
    loaded = np.where(np.isfinite(load_mw), minute, np.nan)
    within = (minute >= by_group(loaded, territory, "min")) & (minute <= by_group(loaded, territory, "max"))
    territory_month = combined_ids(territory, month)
    month_mw = by_group(np.where(load_mw == 0, np.nan, load_mw), territory_month, "median")
    month_mw = np.where(by_group(load_mw, territory_month, "count") >= 72, month_mw, np.nan)
    hours = by_group(load_mw, territory, "count")
    columns = {
        "minutes_off": (minute - minute[before]) % 60,
        "scale": np.abs(month_mw) / by_group(np.abs(month_mw), territory, "median"),
        "month_mw": month_mw,
        "hours_missing": np.where(within & within[before], np.maximum((minute - minute[before]) // 60 - 1, 0), 0),
        "recorded_mw": np.where(within, load_mw, 0),
        "history_hours": np.where(after == np.arange(len(frame)), hours, np.nan),
    }
    if "temperature_f" in frame:
        temperature_f = values(frame, "temperature_f")
        possible_f = _possible(temperature_f)
        earlier, later = possible_f - possible_f[before], possible_f - possible_f[after]
        adjacent = minute[after] - minute[before] == 120
        columns |= {
            "tenths_share": _tenths_share(temperature_f, territory_month),
            "celsius": _celsius(temperature_f, territory, month),
            "spike_f": np.where(adjacent & (earlier * later > 0), np.minimum(np.abs(earlier), np.abs(later)), 0),
            "recorded_f": np.where(within & (by_group(temperature_f, territory, "count") > 0), temperature_f, 0),
        }
    return columns


def _possible(temperature_f: np.ndarray) -> np.ndarray:
    return np.where((temperature_f >= RECORD_LOW_F) & (temperature_f <= RECORD_HIGH_F), temperature_f, np.nan)


def _tenths_share(temperature_f: np.ndarray, station_month: np.ndarray) -> np.ndarray:
    """On each reading too large for degrees, the share of its month that is. A mark such as 999 does not vary."""
    large = np.isfinite(temperature_f) & np.isnan(_possible(temperature_f))
    if not large.any():
        return np.zeros(len(large))
    distinct = by_group(np.where(large, temperature_f, np.nan), station_month, "nunique")
    share = by_group(large, station_month, "sum") / by_group(temperature_f, station_month, "count")
    return np.where(large & (distinct >= 5), share, 0)


def _celsius(temperature_f: np.ndarray, station: np.ndarray, month: np.ndarray) -> np.ndarray:
    """Whether a reading is in a summer that never gets warm, or in a month that is only usual once converted."""
    possible_f = _possible(temperature_f)
    year, station_month = combined_ids(station, month // 12), combined_ids(station, month)
    summer_f = np.where(np.isin(month % 12, (5, 6, 7)), possible_f, np.nan)
    cold_summer = (by_group(summer_f, year, "count") >= 20) & (by_group(summer_f < 50, year, "sum") > 0)
    cold_summer &= by_group(possible_f >= 50, year, "sum") <= 0.01 * by_group(possible_f, year, "count")
    mean_f = np.where(
        by_group(possible_f, station_month, "count") >= 10, by_group(possible_f, station_month, "mean"), np.nan
    )
    usual_f = by_group(mean_f, combined_ids(station, month % 12), "median")
    converted = (usual_f >= 45) & (usual_f - mean_f > 25) & (np.abs(mean_f * 1.8 + 32 - usual_f) < 10)
    return (cold_summer | converted) & np.isfinite(possible_f)


def _lows_in_celsius(high_f: np.ndarray, low_f: np.ndarray, station: np.ndarray, month: np.ndarray) -> np.ndarray:
    """Whether a low is in a year whose lows stay under 35 while its highs are typically 40 above them."""
    year = combined_ids(station, month // 12)
    possible_f = _possible(low_f)
    never_mild = by_group(possible_f >= 35, year, "sum") <= 0.01 * by_group(possible_f, year, "count")
    far_apart = by_group(_possible(high_f) - possible_f, year, "median") > 40
    return never_mild & far_apart & (by_group(possible_f, year, "count") >= 60) & np.isfinite(possible_f)


def _surprise(
    temperature_f: np.ndarray, season: np.ndarray, before: np.ndarray, after: np.ndarray, least_rise_f: float
) -> np.ndarray:
    """A reading's distance from its station's median for the month, over the distance that real weather reaches.

    Heat waves and cold snaps set the peaks and must survive, so the limit is far wider where a neighbouring day agrees.
    """
    possible_f = _possible(temperature_f)
    anomaly_f = possible_f - by_group(possible_f, season, "median")
    spread_f = 1.4826 * by_group(np.abs(anomaly_f), season, "median")
    alone = np.ones(len(season), dtype=bool)
    for other in (before, after):
        no_witness = np.isnan(possible_f[other]) | (other == np.arange(len(other)))
        alone &= no_witness | ((possible_f - possible_f[other]) * np.sign(anomaly_f) > 20)
    least_f = np.where(alone, np.where(anomaly_f > 0, least_rise_f, 25), 55)
    return np.abs(anomaly_f) / np.maximum(least_f, 5 * spread_f)
