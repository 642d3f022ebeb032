"""Cells into days, months and periods. The order of day and month is settled for a whole column, never for a cell."""

import calendar
import datetime
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..common.errors import InputError
from .numbers import is_missing
from .table import Cell, RawTable, Reading, each, objects, quoted, text_of

FIRST_YEAR, LAST_YEAR = 1750, 2200
EXCEL_EPOCH = datetime.datetime(1899, 12, 30)
_NAMES = "january february march april may june july august september october november december"
MONTHS = {form: number for number, name in enumerate(_NAMES.split(), 1) for form in (name, name[:3])} | {"sept": 9}
CLOCK = r"(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*(?:([ap])\.?m\.?)?"
BEFORE_CLOCK = r"(?:t|,?\s+|(?<=[a-z]{3}\d{4}):|(?<=[a-z]{3}\d\d):)"
"""What parts a date from its time: a T, a space, or the colon of SAS's 01JAN2020:13:00."""
_TIME_OF_DAY = re.compile(rf"(?<=\d){BEFORE_CLOCK}{CLOCK}\s*(?:[a-z]{{1,4}}|[-+][\d:]+)?$")
_NOISE = re.compile(r"\b(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?\b|(?<=\d)(?:st|nd|rd|th)\b")
_EXAMPLES = {"month": "2024-07 or Jul 2024", "date": "2024-07-31 or 7/31/2024", "period": "2024, 2024Q3 or 2024-07"}


class Stamp(NamedTuple):
    year: int
    month: int
    day: int
    span_months: int
    """12, 3 or 1 for the label of a year, quarter or month, and 0 for a day."""


def readings(cell: Cell) -> dict[str, Stamp]:
    """What the cell may mean, by date order. The key is "" where order plays no part. A year may have two digits."""
    if isinstance(cell, datetime.datetime):
        return {"": Stamp(cell.year, cell.month, cell.day, 0)}
    text = text_of(cell).lower().lstrip("'")
    if iso := re.fullmatch(r"(\d{4})-(\d\d)-(\d\d)|(\d{4})(\d\d)(\d\d)(?:\.0)?", text):
        year, month, day = (int(part) for part in iso.groups() if part)
        found = {"": Stamp(year, month, day, 0)}
    elif re.fullmatch(r"\d{5}(\.\d+)?", text):
        return readings(EXCEL_EPOCH + datetime.timedelta(float(text) + 1e-6))
    elif compact := re.fullmatch(r"(\d{4})(\d\d)?(?:\.0)?", text):
        found = {"": Stamp(int(compact[1]), int(compact[2] or 1), 1, 1 if compact[2] else 12)}
    elif isinstance(cell, float):
        year_month = re.fullmatch(r"(\d{4})\.(\d\d)0*", f"{cell:.6f}")
        found = {"": Stamp(int(year_month[1]), int(year_month[2]), 1, 1)} if year_month else {}
    else:
        text = _NOISE.sub("", _TIME_OF_DAY.sub("", text))
        found = {} if re.search(r"[^\w\s/.,:'’–-]", text) else _from_tokens(re.findall(r"[^\W\d_]+|\d+", text))
    return {order: stamp for order, stamp in found.items() if _exists(stamp)}


def _kind_of(token: str) -> str:
    """Y for four digits, n for one or two, B for a month's name, and Q or M for those letters."""
    if token.isdecimal():
        return {1: "n", 2: "n", 4: "Y"}.get(len(token), "?")
    return "B" if token in MONTHS else {"q": "Q", "qtr": "Q", "m": "M"}.get(token, "?")


def _from_tokens(tokens: list[str]) -> dict[str, Stamp]:
    shape = "".join(map(_kind_of, tokens))
    if "?" in shape:
        return {}
    numbers = [MONTHS.get(token) or int(token) for token in tokens if token in MONTHS or token.isdecimal()]
    match shape, numbers:
        case ("YQn", [year, quarter]) | ("QnY" | "Qnn" | "nQY", [quarter, year]):
            return {"": Stamp(year, 3 * quarter - 2, 1, 3)}
        case "nQn", [first, second]:
            year, quarter = (first, second) if len(tokens[0]) == 2 else (second, first)
            return {"": Stamp(year, 3 * quarter - 2, 1, 3)}
        case ("Yn" | "YMn" | "YB" | "nB", [year, month]) | ("nY" | "BY" | "Bn", [month, year]):
            return {"": Stamp(year, month, 1, 1)}
        case "nn", [first, second] if len(tokens[1]) == 2:
            return {
                "mdy": Stamp(second, first, 1, 1),
                "dmy": Stamp(second, first, 1, 1),
                "ymd": Stamp(first, second, 1, 1),
            }
        case ("Ynn" | "YBn", [year, month, day]) | ("BnY" | "Bnn", [month, day, year]) | ("nBY", [day, month, year]):
            return {"": Stamp(year, month, day, 0)}
        case "nBn", [first, month, last]:
            usual = Stamp(last, month, first, 0)
            return {"mdy": usual, "dmy": usual, "ymd": Stamp(first, month, last, 0)}
        case "nnY" | "nnn", [first, second, last] if len(tokens[2]) > 1:
            found = {"mdy": Stamp(last, first, second, 0), "dmy": Stamp(last, second, first, 0)}
            return found | ({"ymd": Stamp(first, second, last, 0)} if shape == "nnn" and len(tokens[0]) == 2 else {})
    return {}


def _last_day(stamp: Stamp) -> int:
    return calendar.mdays[stamp.month] + (stamp.month == 2 and calendar.isleap(stamp.year))  # pyright: ignore[reportAttributeAccessIssue]


def _exists(stamp: Stamp) -> bool:
    known_year = stamp.year < 100 or FIRST_YEAR <= stamp.year <= LAST_YEAR
    return known_year and 1 <= stamp.month <= 12 and 1 <= stamp.day <= _last_day(stamp)


def month_number(cell: Cell) -> int:
    """1 to 12 for `7`, `07`, `M07`, `Jul`, `July` or `07 - Jul`, and otherwise 0."""
    text = text_of(cell).lower().rstrip(".")
    found = re.fullmatch(r"m?(0?[1-9]|1[0-2])(\.0)?", text)
    if (both := re.fullmatch(r"(\d\d?)\W+([a-z]+)", text)) and MONTHS.get(both[2]) == int(both[1]):
        return int(both[1])
    return int(found[1]) if found else MONTHS.get(text, 0)


def read_stamps(
    table: RawTable, column: str, kind: str, reading: Reading, optional: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's first day, and the months that its label spans (0 for a day)."""
    codes, distinct = pd.factorize(table.columns[column])
    found = [readings(cell) for cell in distinct]
    blank = np.array([optional and is_missing(cell) for cell in distinct])
    if (bad := np.array([not options for options in found]) & ~blank).any():
        noun = {"date": "a date", "month": "a month with its year"}.get(kind, "a period")
        raise table.error(column, bad[codes], f"is not {noun}. Write it as {_EXAMPLES[kind]}.")
    order = _order(table, column, kind, dict(zip(distinct, found, strict=True)), reading)
    stamps = np.array([options.get("") or options.get(order) or (2000, 1, 1, 0) for options in found], dtype=int)
    years = _full_years(stamps[:, 0], table, reading)
    months = ((years - 1970) * 12 + stamps[:, 1] - 1).astype("datetime64[M]")
    days = np.where(
        blank, np.datetime64("NaT", "D"), months.astype("datetime64[D]") + (stamps[:, 2] - 1).astype("timedelta64[D]")
    )
    return days[codes], stamps[codes, 3]


def _order(table: RawTable, column: str, kind: str, found: dict[Cell, dict[str, Stamp]], reading: Reading) -> str:
    open_cells = {cell: options for cell, options in found.items() if options and "" not in options}
    if not open_cells:
        return ""
    cells = table.columns[column]
    _check_not_half_converted(table, column, found, open_cells)
    misfit = {
        order: next((cell for cell, options in open_cells.items() if order not in options), None)
        for order in ("mdy", "dmy", "ymd")
    }
    if given := reading.options.date_order or _order_in_header(table.header(column)):
        if misfit[given] is not None:
            problem = f"is not in the order {given}, as the header or {reading.setting('date_order')} has it."
            raise table.error(column, cells == misfit[given], problem)
        return given
    stamps = {order: [options[order] for options in open_cells.values()] for order in misfit if misfit[order] is None}
    if not stamps:
        day_first, month_first = (table.rows[np.argmax(cells == misfit[order])] for order in ("mdy", "dmy"))
        raise InputError(
            f"{table.source}, rows {day_first} and {month_first}, column {quoted(table.header(column))}: "
            f"{quoted(misfit['mdy'] or '')} has the day first and {quoted(misfit['dmy'] or '')} the month first. "
            "Write every date in one order."
        )
    orders = [order for order in stamps if _regular(stamps[order], kind)] or list(stamps)
    if len(orders) > 1 and not any(re.fullmatch(r"[\d-]+", text_of(cell)) for cell in open_cells):
        orders = [order for order in orders if order != "ymd"]
    for cell, options in open_cells.items():
        if len({options[order] for order in orders}) > 1:
            problem = (
                f"can be read in more than one order. Set {reading.setting('date_order')} to {' or '.join(orders)}."
            )
            raise table.error(column, np.arange(len(cells)) == np.argmax(cells == cell), problem)
    return orders[0]


def _check_not_half_converted(
    table: RawTable, column: str, found: dict[Cell, dict[str, Stamp]], text: dict[Cell, dict[str, Stamp]]
) -> None:
    """A spreadsheet that expects the other order swaps day and month where it can, and leaves the rest as text."""
    typed = [cell for cell in found if isinstance(cell, datetime.datetime)]
    swappable = all(day.day <= 12 for day in typed) and any(day.day not in (1, day.month) for day in typed)
    if swappable and not any({"mdy", "dmy"} <= options.keys() for options in text.values()):
        raise table.error(
            column,
            each(table.columns[column], text.__contains__, bool),
            "is text among real dates, none of them past the 12th. The spreadsheet has probably swapped their days "
            "and months. Use the original file.",
        )


def _order_in_header(header: str) -> str:
    found = re.search(r"\b([dmy])\1*[-/.]([dmy])\2*[-/.]([dmy])\3*\b", header.lower())
    order = "".join(found.groups()) if found else ""
    return order if order in ("mdy", "dmy", "ymd") else ""


def _regular(stamps: list[Stamp], kind: str) -> bool:
    """Whether they are the starts or ends of months, or for days, an almost unbroken run."""
    if kind != "date":
        return all(stamp.day in (1, _last_day(stamp)) for stamp in stamps)
    days = np.unique(
        [datetime.date(year + 2000 * (year < 100), month, day).toordinal() for year, month, day, _ in stamps]
    )
    return len(days) > 2 and bool(np.mean(np.diff(days) == 1) > 0.9)


def _full_years(years: np.ndarray, table: RawTable, reading: Reading) -> np.ndarray:
    """70 to 99 are of the last century, unless an unbroken run of years carries across 69 and 70."""
    short = set(years[years < 100].tolist())
    if not short:
        return years
    pivot = 100 if {69, 70} <= short and 99 not in short else 70
    while 99 in short and {pivot - 1, pivot} <= short:
        pivot -= 1
    full = np.where(years >= 100, years, years + np.where(years < pivot, 2000, 1900))
    evidence = f"{table.source}: {full[years < 100].min()} to {full[years < 100].max()}"
    reading.note("century_assumed", "Years written with two digits were given a century.", evidence)
    return full


def _with_parts(table: RawTable, column: str, parts: list[np.ndarray]) -> RawTable:
    """The table with `column` put together from separate cells, the year first."""
    years, *others = (each(cells, lambda cell: text_of(cell).removesuffix(".0")) for cells in parts)
    years = each(years, lambda year: f"{'20' if year < '70' else '19'}{year}" if re.fullmatch(r"\d\d", year) else year)
    joined = objects("-".join(filter(None, cells)) for cells in zip(years, *others, strict=True))
    return table.with_only(column, joined)


def read_days(table: RawTable, column: str, reading: Reading, optional: bool = False) -> np.ndarray:
    if column not in table.columns:
        table = _with_parts(table, column, [table.columns[part] for part in ("year", "month", "day")])
    days, spans = read_stamps(table, column, "date", reading, optional)
    if spans.any() and reading.spec.name != "facilities":
        raise table.error(column, spans > 0, f"is not a single day. Write it as {_EXAMPLES['date']}.")
    return days


def read_months(table: RawTable, column: str, reading: Reading) -> np.ndarray:
    if "year" in table.columns and each(table.columns[column], month_number, int).any():
        months = each(table.columns[column], lambda cell: float(month_number(cell)) or cell)
        table = _with_parts(table, column, [table.columns["year"], months])
    days, spans = read_stamps(table, column, "month", reading)
    if (spans > 1).any():
        raise table.error(column, spans > 1, f"is a year or a quarter, not a month. Write it as {_EXAMPLES['month']}.")
    return days.astype("datetime64[M]")


def read_periods(table: RawTable, series: np.ndarray, reading: Reading) -> tuple[np.ndarray, np.ndarray]:
    """Each period's first month and length. For full dates, a series' spacing gives the length."""
    cells = table.columns
    if "period" not in cells:
        quarters = [each(cells["quarter"], _quarter_label)] if "quarter" in cells else []
        table = _with_parts(table, "period", [*([cells["year"]] if "year" in cells else []), *quarters])
    elif "year" in cells and any(
        month_number(cell) or re.fullmatch(r"[Qq]\d", text_of(cell)) for cell in set(cells["period"])
    ):
        table = _with_parts(table, "period", [cells["year"], cells["period"]])
    days, spans = read_stamps(table, "period", "period", reading)
    months = days.astype("datetime64[M]").astype(int)
    if (spans == 1).all() and set(months % 12) == {0, 1, 2, 3} and len(set(months)) > 4:
        problem = "is in a column that counts only to 4 each year. Write quarters as 2024Q3, or head them `quarter`."
        raise table.error("period", np.arange(len(days)) == 0, problem)
    dated = np.flatnonzero(spans == 0)
    shared_step = np.gcd.reduce(np.diff(months[dated]))
    for members in pd.Series(dated).groupby(series[dated]).indices.values():
        rows = dated[members]
        if len(np.unique(days[rows])) > len(np.unique(months[rows])):
            problem = "starts a series with several dates in a month. Give monthly, quarterly or annual values."
            raise table.error("period", np.arange(len(days)) == rows[0], problem)
        step = np.gcd.reduce(np.diff(months[rows])) or shared_step or 1
        spans[rows] = 12 if step % 12 == 0 else 3 if step % 3 == 0 else 1
    for span, periods in ((3, "quarters"), (12, "years")):
        if len(rows := dated[spans[dated] == span]):
            may_be_fiscal = span == 12 and not np.isin(months[rows] % 12, (0, 11)).all()
            message = f"Dates that are {span} months apart were read as the calendar {periods} in which they fall."
            reading.note("period_inferred", message, table.place(rows), "warning" if may_be_fiscal else "note")
    return (months - months % spans).astype("datetime64[M]"), spans


def _quarter_label(cell: Cell) -> Cell:
    return f"Q{text_of(cell)}" if text_of(cell) in ("1", "2", "3", "4") else cell


def read_whole_numbers(table: RawTable, column: str, kind: str) -> np.ndarray:
    """A year, a month of the year or an hour of the year."""
    low, high = {"year": (FIRST_YEAR, LAST_YEAR), "month_of_year": (1, 12), "hour_of_year": (0, 8784)}[kind]

    def number(cell: Cell) -> int:
        if kind == "month_of_year":
            return month_number(cell)
        if found := re.fullmatch(r"(\d{1,4})(\.0+)?", text_of(cell).replace(",", "")):
            return int(found[1])
        return next((stamp.year for stamp in readings(cell).values()), -1) if kind == "year" else -1

    values = each(table.columns[column], number, int)
    if (bad := (values < low) | (values > high)).any():
        raise table.error(
            column, bad, f"is not a valid {kind.replace('_', ' ')}. Write a whole number from {low or 1} to {high}."
        )
    return values
