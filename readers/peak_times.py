"""When each month's peak fell, from a date and an hour in one column or two, as `YYYY-MM-DD HH:MM` in local time."""

import re

import numpy as np
import pandas as pd

from .dates import month_number, read_days, read_months, readings
from .hours import ENDING, Clock, clock_of, zone_in
from .numbers import is_missing
from .table import Cell, RawTable, Reading, each, objects, repeated, text_of
from .units import words

_COLUMNS = ("peak_date", "peak_time", "peak_hour")
_RANGE = re.compile(r"(?:^|(?<=\s))\d\d?(?::?\d\d)? ?(?:[ap]m)? ?(?:[-–]|to) ?(\d\d?(?::?\d\d)? ?(?:[ap]m)?)$")
_DAY_AND_MONTH = re.compile(r"(\d\d?|[a-z]{3,9})[-/. ]+(\d\d?|[a-z]{3,9})\.?")


def with_peak_times(table: RawTable, reading: Reading) -> RawTable:
    """`peak_time` in its normal form: the start of the hour, or only the day, or blank. It may supply the month."""
    given = [name for name in _COLUMNS if name in table.columns]
    if "month" in table.columns and _month_is_peak_date(table, given):
        table.columns["peak_date"], table.headers["peak_date"] = table.columns["month"], table.header("month")
        given = ["peak_date", *given]
    if not given:
        return table
    days, clocks, ends = repeated("", len(table.rows)), repeated(None, len(table.rows)), np.zeros(len(table.rows), bool)
    day_column = hour_column = given[0]
    for name in given:
        for row, cell in enumerate(table.columns[name]):
            day, clock, is_end = _split(table, name, row, cell)
            if day != "" and days[row] == "":
                days[row], day_column = day, name
            if clock:
                clocks[row], ends[row], hour_column = clock, is_end, name
    dates = _dates(table, day_column, days, reading)
    ends |= _hours_end(table, hour_column, clocks, ends, reading)
    zone = reading.options.timezone or zone_in(table.header(hour_column))
    times = objects(_written(*row, zone, reading) for row in zip(dates, clocks, ends, strict=True))
    if (undated := (times == "") & np.array([clock is not None for clock in clocks])).any():
        reading.note(
            "peak_time_unused", "An hour with no date says too little, and was not read.", table.place(undated)
        )
    columns = {name: cells for name, cells in table.columns.items() if name not in _COLUMNS}
    table.columns = {"month": each(times, lambda time: time[:7])} | columns | {"peak_time": times}
    table.headers.setdefault("month", table.header(day_column))
    months = read_months(table, "month", reading)
    if (far := np.abs(dates.astype("datetime64[M]") - months) > np.timedelta64(1, "M")).any():
        raise table.error("peak_time", far, "is not in or next to its row's month. Correct the date.")
    return table


def _month_is_peak_date(table: RawTable, given: list[str]) -> bool:
    """A file with one `Date` and an hour has no other month."""
    if "peak_date" in given or not {"date", "datetime"} & set(words(table.header("month"))):
        return False
    stamps = [stamp for cell in table.columns["month"] for stamp in readings(cell).values()]
    timed = any((clock := clock_of(cell)) and clock.minutes for cell in table.columns["month"])
    return bool(given or timed) and not all(stamp.span_months or stamp.day == 1 for stamp in stamps)


def _split(table: RawTable, column: str, row: int, cell: Cell) -> tuple[Cell, Clock | None, bool]:
    """A cell's day, its time, and whether it says that the time ends the hour."""
    if is_missing(cell) or re.fullmatch(r"(?i)(mon|tue|wed|thu|fri|sat|sun)[a-z]*", text_of(cell)):
        return "", None, False
    if isinstance(cell, str | float):
        text = re.sub(r"\s*(?:@|\bat\b|,(?= *(?:he|hour)))\s*", " ", text_of(cell).lower())
        if column == "peak_date" and re.fullmatch(r"\d\d?(\.0|st|nd|rd|th)?", text):
            return re.sub(r"\.0|\D", "", text), None, False
        is_day = any(not stamp.span_months for stamp in readings(text).values()) or _DAY_AND_MONTH.fullmatch(text)
        if is_day and column != "peak_hour" and not re.search(r":|^\d{5}\.\d*[1-9]|\bhe|\d ?[ap]m", text):
            return text, None, False
        cell, ranges = _RANGE.subn(r"\1", text)
        is_end = bool(ranges or re.search(r"\bhe ?\d|ending", text))
        cell = re.sub(r"(^|\s)(\d\d?)(15|30|45)$", r"\1\2:\3", cell)
    else:
        is_end = False
    clock = clock_of(cell)
    if clock is None or clock.minutes > 24 * 60:
        problem = "is not a date or an hour. Write it as 2024-07-31 17:00, or leave it blank."
        raise table.error(column, np.arange(len(table.rows)) == row, problem)
    is_bare_date = not isinstance(cell, str) and clock.minutes == 0
    return clock.day, None if is_bare_date else clock, is_end


def _dates(table: RawTable, column: str, days: np.ndarray, reading: Reading) -> np.ndarray:
    """The row's month gives a day the month or year that it lacks, and tells 7/3 from 3/7."""
    if "month" in table.columns:
        days = objects(map(_completed, days, read_months(table, "month", reading)))
    return read_days(table.with_only(column, days), column, reading, optional=True)


def _completed(day: str, month: np.datetime64) -> str:
    if in_month := [stamp for stamp in readings(day).values() if stamp.month == int(str(month)[5:])]:
        stamp = next((stamp for stamp in in_month if stamp.year % 100 == int(str(month)[2:4])), None)
        if stamp and not stamp.span_months:
            return f"{month}-{stamp.day:02}"
    if re.fullmatch(r"\d\d?", day):
        return f"{month}-{int(day):02}"
    if not (found := _DAY_AND_MONTH.fullmatch(day)):
        return day
    for near in (month, month - np.timedelta64(1, "M"), month + np.timedelta64(1, "M")):
        for own, number in (found.groups(), found.groups()[::-1]):
            if month_number(own) == int(str(near)[5:]) and number.isdecimal():
                return f"{near}-{int(number):02}"
    return day


def _hours_end(table: RawTable, column: str, clocks: np.ndarray, marked: np.ndarray, reading: Reading) -> bool:
    if reading.options.hour_ending is not None:
        return reading.options.hour_ending
    header = set(words(table.header(column)))
    if header & ENDING or any(clock and clock.minutes == 24 * 60 for clock in clocks):
        return True
    if column != "peak_time" and any(clocks[~marked]) and not header & {"beginning", "starting", "hb"}:
        message = (
            f"Each time was read as the start of its hour. If it is the end, set {reading.setting('hour_ending')}."
        )
        reading.note("hour_convention_assumed", message, table.source)
    return False


def _written(day: np.datetime64, clock: Clock | None, is_end: bool, zone: str | None, reading: Reading) -> str:
    if np.isnat(day) or clock is None:
        return "" if np.isnat(day) else str(day)
    time = pd.Timestamp(day) + pd.Timedelta(minutes=clock.minutes - int(is_end))
    if not np.isnan(clock.offset_minutes):
        time, zone = time - pd.Timedelta(minutes=clock.offset_minutes), "UTC"
    if zone:
        time = time.tz_localize(zone, ambiguous=True, nonexistent="shift_forward").tz_convert(reading.timezone)
    return f"{time:%Y-%m-%d %H}:00"
