"""Cells into the UTC start of each hour. An offset in the cell is authoritative; other times are on a local clock."""

import datetime
import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from .clock_changes import HOUR, to_utc
from .dates import BEFORE_CLOCK, CLOCK, EXCEL_EPOCH, read_days
from .intervals import is_energy, place_in_hour, whole_numbers, with_interval_times
from .table import Cell, RawTable, Reading, each, objects, text_of
from .units import words

ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6}
ZONE_HOURS |= {"pst": -8, "pdt": -7, "akst": -9, "akdt": -8, "hst": -10}
_SUFFIX = r"\s*(?:(?:utc|gmt)?([-+])(\d\d?):?(\d\d)?|([a-z]{1,4}|\*))?"
_STAMP = re.compile(rf"(?:(.*?\d){BEFORE_CLOCK})??{CLOCK}{_SUFFIX}")
_BARE_HOUR = re.compile(
    r"(?:(.*\d)(?:t|\s+))?(?:(?:hour ?ending|hour|he|hb|hr|h)[ _]?)?(\d\d?)(?:00|\.0)?\s*(?:([ap])m|(x|\*|dst))?"
)
ENDING = {"ending", "end", "he", "hourending"}
_STARTING = {"start", "starting", "beginning", "begin", "hb"}


class Clock(NamedTuple):
    day: Cell
    """Empty if the cell holds only a time."""
    minutes: int
    offset_minutes: float = np.nan
    repeat: bool = False
    """Marked as the second of the two hours that share a name in autumn."""


def clock_of(cell: Cell) -> Clock | None:
    if isinstance(cell, datetime.datetime):
        cell += datetime.timedelta(seconds=30)
        return Clock(cell.date().isoformat(), cell.hour * 60 + cell.minute)
    text = text_of(cell).lower()
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        return clock_of(EXCEL_EPOCH + datetime.timedelta(float(text.replace(",", "."))))
    if re.fullmatch(r"0\.\d+", text) and float(text):
        return Clock("", round(float(text) * 1440))
    if compact := re.fullmatch(r"(\d{8})[t ]?(\d\d)(\d\d)?(?:00)?(z)?", text):
        return Clock(compact[1], int(compact[2]) * 60 + int(compact[3] or 0), 0 if compact[4] else np.nan)
    if found := _STAMP.fullmatch(text):
        day, hour, minute, second, half, sign, offset_hours, offset_minutes, word = found.groups()
        repeat = word in ("dst", "x", "*")
        if word and not repeat and word not in ZONE_HOURS:
            return None
        offset = ZONE_HOURS.get(word, np.nan) * 60
        if sign:
            offset = int(f"{sign}1") * (int(offset_hours) * 60 + int(offset_minutes or 0))
        return Clock(day or "", _hour(hour, half) * 60 + int(minute) + (int(second or 0) >= 30), offset, repeat)
    if found := _BARE_HOUR.fullmatch(text):
        return Clock(found[1] or "", _hour(found[2], found[3]) * 60, repeat=bool(found[4]))
    return Clock(cell, 0) if re.fullmatch(r"\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}", text) else None


def _hour(digits: str, half: str | None) -> int:
    return int(digits) % 12 + 12 * (half == "p") if half else int(digits)


def read_hours(
    table: RawTable, series: np.ndarray, values: dict[str, np.ndarray], reading: Reading
) -> tuple[np.ndarray, np.ndarray, dict[str, object]]:
    """Rows of the table, the UTC hour that each is in, and for shorter intervals their `minute` and `minutes` long.

    A clock change may drop a row or use it twice.
    """
    if "hour_start" not in table.columns and "interval" in table.columns:
        table = with_interval_times(table)
    column = "hour_start" if "hour_start" in table.columns else "date"
    codes, distinct = pd.factorize(table.columns[column])
    everything = np.arange(len(codes))
    if not table.columns.keys() & {"minute", "interval"} and (instants := _with_offsets(distinct)) is not None:
        return everything, instants[codes] - HOUR * _is_ending(table, column, None, reading), {}

    clocks = [clock_of(cell) for cell in distinct]
    if (bad := np.array([clock is None or clock.minutes > 25 * 60 for clock in clocks])).any():
        raise table.error(column, bad[codes], "is not an hour. Write it as 2024-07-31 15:00 or 2024-07-31T15:00-04:00.")
    day_cells, minutes, offsets, repeats = zip(*clocks, strict=True)
    minutes, offsets, repeats = (
        np.array(minutes)[codes],
        np.array(offsets, dtype=float)[codes],
        np.array(repeats)[codes],
    )
    days = _days(table, column, objects(day_cells)[codes], reading)
    if "minute" in table.columns:
        minutes = minutes + whole_numbers(table, "minute", 0, 60)
    if not minutes.any() and len(np.unique(days)) > 1:
        raise table.error(
            column, everything == 0, "has no hour, nor has any other row. Add the time or an `hour` column."
        )
    if reading.options.hour_ending is not False and minutes.max() < 24 * 60:
        minutes = np.where(_closes_day(series, days, minutes), 24 * 60, minutes)
    ending = _is_ending(table, column, minutes, reading)
    hour_minutes, minute, length = place_in_hour(table, column, days, minutes, offsets, ending)
    local = days.astype("datetime64[s]") + hour_minutes * np.timedelta64(60, "s")
    if ending:
        days = days - (minutes == 0).astype("timedelta64[D]")
    if "load_mw" in values and (length < 60).any():
        values["load_mw"] *= np.where(is_energy(table, "load_mw"), 60 / length, 1)
        series = series * 60 + minute  # Each quarter of the hour goes through a clock change as an hourly series does.

    def intervals(rows: np.ndarray) -> dict[str, object]:
        return {"minute": minute[rows], "minutes": length[rows]} if (length < 60).any() else {}

    zone = reading.options.timezone or table.hints.timezone or zone_in(table.header(column))
    if "timezone" in table.columns and zone is None:
        named = each(table.columns["timezone"], lambda cell: ZONE_HOURS.get(text_of(cell).lower(), np.nan), float)
        offsets = np.where(np.isnan(offsets), 60 * named, offsets)
    naive = np.isnan(offsets)
    stated = local[~naive] - offsets[~naive].astype(int) * np.timedelta64(60, "s")
    load = values.get("load_mw", np.ones(len(codes)))
    if not naive.any():
        return everything, stated, intervals(everything)
    hours = pd.DataFrame({"series": series, "day": days, "local": local, "repeat": repeats, "load": load})[naive]
    placed = to_utc(hours, zone or reading.timezone, ending, table, column, reading)
    if "load_mw" in values:
        values["load_mw"][placed.index] = placed["load"].to_numpy()
    rows = np.concatenate([everything[~naive], placed.index.to_numpy()])
    order = np.argsort(rows, kind="stable")
    starts = np.concatenate([stated, placed["utc"].to_numpy("datetime64[s]")])
    return rows[order], starts[order], intervals(rows[order])


def zone_in(header: str) -> str | None:
    """The zone of a header such as `Time (UTC)`."""
    return next((f"Etc/GMT{-ZONE_HOURS[word]:+}" for word in words(header) if word in ZONE_HOURS), None)


def _with_offsets(distinct: np.ndarray) -> np.ndarray | None:
    """The quick way, for ISO 8601 times that all have an offset and are all on the hour."""
    try:
        instants = pa.array(distinct, pa.string()).cast(pa.timestamp("s", "UTC")).to_numpy()
    except pa.ArrowException:
        return None
    years = instants.astype("datetime64[Y]").astype(int) + 1970
    return instants if not (instants.astype(int) % 3600).any() and 1750 <= years.min() <= years.max() <= 2200 else None


def _days(table: RawTable, column: str, own: np.ndarray, reading: Reading) -> np.ndarray:
    if (own != "").any():
        if (own == "").any():
            raise table.error(column, own == "", "has no date, unlike other rows. Add it.")
        return read_days(table.with_only(column, own), column, reading)
    if "date" in table.columns or {"year", "month", "day"} <= table.columns.keys():
        return read_days(table, "date", reading)
    raise table.error(column, np.arange(len(own)) == 0, "has no date. Add a `date` column.")


def _closes_day(series: np.ndarray, days: np.ndarray, minutes: np.ndarray) -> np.ndarray:
    """24:00 is often shown as 0:00 or 12 AM. Then it follows 23:00 under the same date, day after day."""
    before = pd.Series(minutes).groupby([series, days]).shift().to_numpy()
    follows = (minutes == 0) & (before >= 23 * 60)
    return (minutes == 0) & (follows.sum() > 0.8 * (minutes == 0).sum())


def _is_ending(table: RawTable, column: str, minutes: np.ndarray | None, reading: Reading) -> bool:
    if reading.options.hour_ending is not None:
        return reading.options.hour_ending
    if table.hints.hour_ending is not None:
        return table.hints.hour_ending
    header = set(words(table.header(column)))
    if header & ENDING:
        return True
    one_to_24 = minutes is not None and minutes.max() >= 24 * 60 and minutes.min() > 0
    setting = reading.setting("hour_ending")
    if one_to_24:
        message = f"Hours run from 1 to 24, so each was read as the end of its hour. If that is wrong, set {setting}."
        reading.note("hour_convention_assumed", message, table.source, "warning" if header & _STARTING else "note")
    elif not header & _STARTING and minutes is not None and 0 < minutes[0] <= 30 and minutes[-1] == 0:
        message = f"The last time is midnight, so each was read as the end of its interval. If not, set {setting}."
        reading.note("hour_convention_assumed", message, table.source)
        return True
    elif not header & _STARTING:
        doubtful = minutes is not None and minutes[0] == 60 and minutes[-1] == 0
        message = f"Each time was read as the start of its hour. If it is the end, set {setting} to true."
        reading.note("hour_convention_assumed", message, table.source, "warning" if doubtful else "note")
    return bool(one_to_24)
