"""Columns that the `weather` suite judges. Its JSON says what each one means."""

import numpy as np
import pandas as pd

from ...project.settings import ForecastSettings
from .arrays import Columns, by_group, combined_ids, group_ids, neighbours, ticks, values
from .temperatures import in_celsius, placeholder_days, possible, tenths_share


def weather_columns(frame: pd.DataFrame, _: ForecastSettings) -> Columns:
    station, territory = group_ids(frame, ["territory", "station"]), group_ids(frame, ["territory"])
    day, month = ticks(frame["date"], "D"), ticks(frame["date"], "M")
    given_f = values(frame, "tmax_f"), values(frame, "tmin_f")
    placeholder = placeholder_days(station, day, *map(possible, given_f))
    high_f, low_f = (np.where(placeholder, np.nan, temperature_f) for temperature_f in given_f)
    before, after = neighbours(station, day)
    is_last = after == np.arange(len(frame))
    season, station_month = combined_ids(station, month % 12), combined_ids(station, month)
    crossed = np.where(np.isfinite(high_f + low_f), low_f > high_f, np.nan)
    enough = by_group(crossed, station_month, "count") >= 10
    high_surprise = _surprise(high_f, season, before, after, least_rise_f=35)
    low_surprise = _surprise(low_f, season, before, after, least_rise_f=25)
    mean_f = (possible(high_f) + possible(low_f)) / 2
    month_mean_f = np.where(enough, by_group(mean_f, station_month, "mean"), np.nan)
    month_anomaly_f = month_mean_f - by_group(month_mean_f, season, "median")
    days = by_group(day, territory, "max") - by_group(day, territory, "min") + 1
    first_of_territory = ~pd.Index(territory).duplicated()
    return {
        "tenths_share": np.fmax(tenths_share(high_f, station_month), tenths_share(low_f, station_month)),
        "placeholder": placeholder,
        "celsius": in_celsius(station, day, possible(high_f), possible(low_f)),
        "crossed_share": np.where(enough & (crossed == 1), by_group(crossed, station_month, "mean"), np.nan),
        "high_surprise": high_surprise,
        "low_surprise": low_surprise,
        "range_f": np.where(np.fmax(high_surprise, low_surprise) > 1, np.nan, possible(high_f) - possible(low_f)),
        "month_anomaly_f": np.where(pd.Index(station_month).duplicated(), np.nan, month_anomaly_f),
        "days_missing": np.maximum(day - day[before] - 1, 0),
        "mean_f": (given_f[0] + given_f[1]) / 2,
        "days_behind": np.where(is_last, by_group(day, territory, "max") - day, np.nan),
        "history_days": np.where(first_of_territory, days, np.nan),
    }


def _surprise(
    temperature_f: np.ndarray, season: np.ndarray, before: np.ndarray, after: np.ndarray, least_rise_f: float
) -> np.ndarray:
    """A reading's distance from its station's median for the month, over the distance that real weather reaches.

    Heat waves and cold snaps set the peaks and must survive, so the limit is far wider where a neighbouring day agrees.
    """
    possible_f = possible(temperature_f)
    anomaly_f = possible_f - by_group(possible_f, season, "median")
    spread_f = 1.4826 * by_group(np.abs(anomaly_f), season, "median")
    alone = np.ones(len(season), dtype=bool)
    for other in (before, after):
        no_witness = np.isnan(possible_f[other]) | (other == np.arange(len(other)))
        alone &= no_witness | ((possible_f - possible_f[other]) * np.sign(anomaly_f) > 20)
    least_f = np.where(alone, np.where(anomaly_f > 0, least_rise_f, 25), 55)
    return np.abs(anomaly_f) / np.maximum(least_f, 5 * spread_f)
