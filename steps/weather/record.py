"""The weather inputs as arrays by day, with gaps filled."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.findings import Finding
from ...common.wording import count
from ...models.calendar.periods import Days, day_numbers, month_numbers, spans_text
from ...models.weather.gaps import SHORT_GAP_DAYS, fill_from_stations, fill_short_gaps


@dataclass(frozen=True)
class StationRecord:
    """Arrays of days by stations over `span`. A day is NaN for every station or for none, except in `precip_in`."""

    span: slice
    stations: list[str]
    tmax_f: np.ndarray
    tmin_f: np.ndarray
    precip_in: np.ndarray | None


@dataclass(frozen=True)
class MonthlyRecord:
    """Each month's degree days spread evenly over its days, for every day."""

    hdd: np.ndarray
    cdd: np.ndarray


def station_record(
    weather: pd.DataFrame, days: Days, history_end: int, end: int, findings: list[Finding]
) -> StationRecord:
    """The days before `end`. Those before `history_end` are filled with no knowledge of later ones."""
    day = day_numbers(weather["date"])
    codes, names = pd.factorize(weather["station"], sort=True)
    tmax_f, tmin_f = weather["tmax_f"].to_numpy(), weather["tmin_f"].to_numpy()
    measured = ~np.isnan(tmax_f + tmin_f)
    has_history = np.bincount(codes[measured & (day < history_end)], minlength=len(names)) > 0
    if not has_history.any():
        raise InputError(
            "weather: no temperatures are dated before the forecast. Add the weather of the months in `sales`."
        )
    for name in names[np.setdiff1d(codes[day < history_end], np.flatnonzero(has_history))]:
        findings.append(Finding("station_unused", f"Station {name} has no temperatures, and is left out.", name))
    stations = list(names[has_history])
    rows = has_history[codes] & (day < end)
    first, last = int(day[rows].min()), int(day[rows].max())
    span = days.between(first, last + 1)
    cells = day[rows] - first, (np.cumsum(has_history) - 1)[codes[rows]]

    def table(values: np.ndarray) -> np.ndarray:
        result = np.full((last + 1 - first, len(stations)), np.nan)
        result[cells] = values[rows]
        return result

    given = table(tmax_f), table(tmin_f)
    high_f, low_f = (_filled(values, days.month_of_year[span], history_end - first) for values in given)
    unknown = np.asarray(np.isnan(high_f + low_f).any(axis=1))
    high_f[unknown] = low_f[unknown] = np.nan
    findings.extend(_fill_findings(stations, np.isnan(given[0] + given[1]), unknown, days.numbers[span]))
    precip_in = table(weather["precip_in"].to_numpy()) if "precip_in" in weather else None
    return StationRecord(span, stations, high_f, low_f, precip_in)


def _filled(temperature_f: np.ndarray, month_of_year: np.ndarray, history_days: int) -> np.ndarray:
    if not np.isnan(temperature_f).any():
        return temperature_f
    filled = fill_short_gaps(fill_from_stations(temperature_f, month_of_year))
    if history_days < len(filled):
        filled[:history_days] = _filled(temperature_f[:history_days], month_of_year[:history_days], history_days)
    return filled


def _fill_findings(stations: list[str], blank: np.ndarray, unknown: np.ndarray, day: np.ndarray) -> list[Finding]:
    findings = []
    for station, missing in zip(stations, blank.T, strict=True):
        first, last = np.flatnonzero(~missing)[[0, -1]]
        filled = missing & ~unknown
        parts = {"station_starts_late": day < day[first], "station_ends_early": day > day[last]}
        parts = {code: part for code, part in parts.items() if (part & filled).sum() > SHORT_GAP_DAYS}
        for code, part in parts.items():
            edge = f"starts on {day[first].astype('M8[D]')}" if part[0] else f"ends on {day[last].astype('M8[D]')}"
            message = (
                f"Station {station} {edge}. For its other {count((part & filled).sum(), 'day')}, the station that "
                "tracks it best is used, moved by their usual difference."
            )
            findings.append(Finding(code, message, station, spans_text(day[part & filled], "D")))
            filled &= ~part
        if filled.any():
            message = (
                f"Station {station} lacks a temperature on {filled.sum():,} of its days. They are filled from the "
                "station that tracks it best or, where none has them, from the days on either side."
            )
            findings.append(Finding("weather_gap_filled", message, station, spans_text(day[filled], "D")))
    if unknown.any():
        message = (
            f"No station has temperatures on {count(unknown.sum(), 'day')}, in gaps too long to bridge. "
            "They are left out of the normals and are given normal weather."
        )
        findings.append(Finding("weather_gap_normal", message, evidence=spans_text(day[unknown], "D")))
    return findings


def monthly_record(degree_days: pd.DataFrame, days: Days, end: int) -> MonthlyRecord:
    """The months before the day `end`."""
    rows = day_numbers(degree_days["month"]) < end
    position = month_numbers(degree_days["month"])[rows] - days.months[0]
    monthly = np.full((2, len(days.months)), np.nan)
    monthly[:, position] = [degree_days[name].to_numpy()[rows] for name in ("hdd", "cdd")]
    monthly[:, np.isnan(monthly).any(axis=0)] = np.nan
    hdd, cdd = np.repeat(monthly / days.month_lengths, days.month_lengths, axis=1)
    return MonthlyRecord(hdd, cdd)
