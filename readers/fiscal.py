"""Fiscal years and periods into calendar months."""

import calendar
import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..common.errors import InputError
from .dates import MONTHS, month_number
from .table import Cell, RawTable, Reading, each, objects, place_of, quoted, text_of

ADJUSTS = "adjusts"
"""A column that marks the rows of an adjustment period, such as period 13. Their month is the year's last."""

_FISCAL = re.compile(r"fisc|financial y|fin ?year|(?<![a-z])(fye?|fp)(?![a-z])")
_CALENDAR = re.compile(r"(?i)(?<![a-z])cal")
_MARK = r"(?:fye?|fiscal(?:[ _]?year)?)[ _'-]*"
_YEAR = r"((?:19|20)\d\d|\d\d)(?:\.0)?(?: ?[-/–] ?((?:19|20)\d\d|\d\d))?"
_PERIOD = r"(?:period|per|fp|p)[ ._-]*"
_NAME = "|".join(sorted(MONTHS, key=len, reverse=True))
_PART = rf"{_PERIOD}\d{{1,3}}|\d{{1,3}}|{_NAME}"
_BETWEEN = r"[ /_.,:-]"
_ONE_CELL = [
    re.compile(rf"(?P<year>(?:{_MARK})?{_YEAR}){_BETWEEN}+(?P<part>{_PART})"),
    re.compile(rf"(?P<year>(?:{_MARK})?{_YEAR})(?P<part>{_PERIOD}\d\d?)"),
    re.compile(r"(?P<year>(?:fy)?(?:19|20)\d\d)(?P<part>\d{2,3})(?:\.0)?"),
    re.compile(rf"(?P<part>{_PART}){_BETWEEN}+(?P<year>(?:{_MARK})?{_YEAR})"),
]
_LAST_PERIOD = 16


class _Label(NamedTuple):
    year: int
    number: int
    is_name: bool
    """A month's name, which says which calendar month it is."""
    is_period: bool
    """Written as `P03` or `Period 3`."""
    is_fiscal: bool
    """Its year is written as `FY24` or `2023-24`."""
    spans: bool
    """Its year is written as `2023-24`, and `year` is the later."""


def is_fiscal(text: str) -> bool:
    return bool(_FISCAL.search(text.lower()))


def period_in(cell: Cell) -> int:
    """The number of a month or a period written without its year, and otherwise 0."""
    text = text_of(cell).lower()
    if named := re.fullmatch(rf"(?:{_PERIOD})?\d\d?\W+({_NAME})\W?", text):
        return MONTHS[named[1]]
    found = re.fullmatch(rf"(?:{_PERIOD})?(\d{{1,3}})(?:\.0)?(?:\W+adj.*)?", text)
    return int(found[1]) if found and int(found[1]) <= _LAST_PERIOD else month_number(cell)


def is_year_label(text: str) -> bool:
    """`FY24` or `2023-24`."""
    label = _label(text, "1")
    return bool(label and label.is_fiscal)


def fiscal_year_in(text: str) -> str:
    """`FY2024` from a title or a sheet's name that speaks of just one fiscal year, and otherwise ""."""
    found = {match[0] for match in re.finditer(rf"(?<![a-z]){_MARK}{_YEAR}(?!\d)", text.lower())}
    found = found or {text}
    return next(iter(found)) if len(found) == 1 and is_year_label(next(iter(found))) else ""


def fiscal_month_in(text: str) -> bool:
    """Whether one cell is marked as a month of a fiscal year, as `FY24 P01` is."""
    label = _label_in_one_cell(text)
    return bool(label and (label.is_fiscal or label.is_period))


def _label(year_cell: Cell, month_cell: Cell) -> _Label | None:
    found, number = re.fullmatch(rf"({_MARK})?{_YEAR}", text_of(year_cell).lower()), period_in(month_cell)
    if not (found and number):
        return None
    mark, first, second = found.groups()
    year = int(first) + (len(first) == 2) * (2000 if first < "70" else 1900)
    if second and int(second) % 100 != (year + 1) % 100:
        return None
    text = text_of(month_cell).lower()
    is_name = bool(re.search(_NAME, text))
    is_period = not is_name and bool(re.match(_PERIOD, text))
    return _Label(year + bool(second), number, is_name, is_period, bool(mark or second), bool(second))


def _label_in_one_cell(cell: Cell) -> _Label | None:
    if re.fullmatch(r"\d{8}|\d+\W\d+\W\d+", text := text_of(cell).lower()):
        return None
    if re.fullmatch(rf"{_MARK}(19|20)\d\d[-/](1[7-9]|[2-9]\d)", text):
        return None
    matches = (found for pattern in _ONE_CELL if (found := pattern.fullmatch(text)))
    return next(filter(None, (_label(found["year"], found["part"]) for found in matches)), None)


def in_calendar_months(table: RawTable, title: str, reading: Reading) -> None:
    """If the table's months are fiscal, rewrites them as calendar months."""
    if reading.spec.time.kind != "month":
        _warn_of_fiscal_years(table, reading)
    if reading.spec.time.kind != "month" or "month" not in table.columns:
        return
    months = table.columns["month"]
    has_years = "year" in table.columns and bool(each(months, period_in, int).any())
    codes, distinct = pd.factorize(objects(zip(table.columns["year"], months, strict=True)) if has_years else months)
    found = [_label(*cells) if has_years else _label_in_one_cell(cells) for cells in distinct]
    labels = [label for label in found if label]
    if not labels or not _are_fiscal(labels, has_years, table, title, reading):
        return
    if len(labels) < len(found):
        problem = "is not a period or a month of a fiscal year. Write FY2024 and P01, in one column or two."
        raise table.error("month", np.array([label is None for label in found])[codes], problem)
    wraps_at = _wraps_at(labels)
    counts_periods = _counts_periods(labels, wraps_at is not None, table, title, reading)
    start = 1 if reading.options.years == "calendar" else _first_month(wraps_at, table, title, reading)
    dated = [_calendar_month(label, start, counts_periods, reading) for label in labels]
    table.columns["month"] = objects(dated)[codes]
    table.columns.pop("year", None)
    if (adjusts := np.array([label.number > 12 for label in labels])[codes]).any():
        table.columns[ADJUSTS] = adjusts


def _warn_of_fiscal_years(table: RawTable, reading: Reading) -> None:
    times = (table.header(name) for name in (reading.spec.time.name, "year") if name in table.columns)
    for header in filter(is_fiscal, times):
        message = "Fiscal years were read as calendar years. Only monthly inputs are converted: give months instead."
        reading.note("fiscal_years", message, f"{table.source}: {quoted(header)}", "warning")


def _are_fiscal(labels: list[_Label], has_years: bool, table: RawTable, title: str, reading: Reading) -> bool:
    years, header = reading.options.years, table.header("month").lower()
    has_periods = any(label.is_period or (label.number > 12 and has_years and "per" in header) for label in labels)
    if years == "calendar":
        return has_periods
    if any(label.is_fiscal for label in labels) or (has_years and (years or is_fiscal(table.header("year")))):
        return True
    if all(label.is_name for label in labels) and not has_years:
        return False
    if years or (is_fiscal(header) and not any(label.is_name for label in labels)):
        return True
    wraps = has_years and _wraps_at(labels) is not None
    if is_fiscal(f"{title} {header}"):
        if has_years:
            is_calendar = labels[0].is_name or _CALENDAR.search(f"{header} {table.header('year')}")
            return wraps or (not is_calendar and ("per" in header or "fiscal" in title.lower() or has_periods))
        if has_periods:
            return True
        # Under a fiscal title, 202401 is a month if the rows start with the fiscal year, and in doubt otherwise.
        wraps = "per" in header and min(labels).number == 1 != reading.fiscal_year_start
    if wraps or (has_periods and reading.fiscal_year_start != 1):
        cause = "the periods are numbered" if has_periods or not has_years else "the months run on past December"
        raise InputError(
            f"{table.source}, row {table.rows[0]}: {cause} within each year, so the years may be fiscal. Set "
            f"{reading.setting('years')} to `fiscal_ending` or `fiscal_starting` if they are named for the calendar "
            "year in which they end or start, or else to `calendar`."
        )
    return has_periods


def _wraps_at(labels: list[_Label]) -> int | None:
    """If each year's months are listed in order, on past December: the month that starts a year, or 0 if unknown."""
    by_year: dict[int, list[int]] = {}
    for label in dict.fromkeys(label for label in labels if label.number <= 12):
        by_year.setdefault(label.year, []).append(label.number)
    steps = {(after - before) % 12 for months in by_year.values() for before, after in pairwise(months)}
    if steps not in ({1}, {11}):
        return None
    runs = [months if steps == {1} else months[::-1] for _, months in sorted(by_year.items())]
    if all(months == sorted(months) for months in runs):
        return None
    starts = {months[0] for index, months in enumerate(runs) if index or len(months) == 12}
    return None if len(starts) > 1 or 1 in starts else max(starts, default=0)


def _counts_periods(labels: list[_Label], wraps: bool, table: RawTable, title: str, reading: Reading) -> bool:
    """Whether the number 1 is the fiscal year's first month, and not January."""
    header = table.header("month").lower()
    if reading.options.fiscal_periods is not None:
        return reading.options.fiscal_periods
    if any(label.is_period or label.number > 12 for label in labels):
        return True
    if wraps or _CALENDAR.search(header) or all(label.is_name for label in labels):
        return False
    if (
        is_fiscal(header)
        or re.search("per|prd", header)
        or "fiscal period" in title.lower()
        or reading.fiscal_year_start == 1
    ):
        return True
    # A first or last year that is not whole leaves a gap under one of the two readings.
    start = _start_in_title(title) or reading.fiscal_year_start
    spans = [
        np.ptp([np.datetime64(_calendar_month(label, start, periods, reading)) for label in labels])
        for periods in (True, False)
    ]
    are_marked = reading.options.years or labels[0].is_fiscal or is_fiscal(table.header("year"))
    if are_marked and spans[0] != spans[1]:
        return bool(spans[0] < spans[1])
    raise InputError(
        f"{table.source}, column {quoted(table.header('month'))}: the years are fiscal, and month 1 may be January or "
        f"the first month of the fiscal year. Set {reading.setting('fiscal_periods')} to true if it is the first, or "
        f"to false if it is January. If the years are not fiscal, set {reading.setting('years')} to `calendar`."
    )


def _start_in_title(title: str) -> int:
    """From `July-June`, `ending June 30` or `beginning October 1`; otherwise 0."""
    text = title.lower()
    for first, last in re.findall(rf"\b({_NAME})\b[\s\d,.]*(?:[-–—/]|to|through|thru)[\s\d]*({_NAME})\b", text):
        if MONTHS[first] == MONTHS[last] % 12 + 1:
            return MONTHS[first]
    if found := re.search(rf"(?:years?|fy)\W+(end|start|begin)\w*\s+(?:on |in )?(?:\d\d? )?({_NAME})\b", text):
        return MONTHS[found[2]] % 12 + 1 if found[1] == "end" else MONTHS[found[2]]
    return 0


def _first_month(wraps_at: int | None, table: RawTable, title: str, reading: Reading) -> int:
    """The file's own word for it comes before the project's `fiscal_year_start`."""
    shown = _start_in_title(f"{title} {table.header('year')}") or wraps_at
    start = shown or reading.fiscal_year_start
    if shown:
        reading.read_as["fiscal_year_start", str(shown)] = None
    example = _calendar_month(_Label(2024, 1, False, True, True, False), start, True, reading)
    message = (
        f"Fiscal years were turned into calendar months. They start in {calendar.month_name[start]}, as "
        f"{'the file shows' if shown else '`fiscal_year_start` says'}, so period 1 of fiscal 2024 is {example}."
    )
    is_sure = shown or reading.options.years
    message += "" if is_sure else f" If that is right, set {reading.setting('years')} to `fiscal_ending`."
    reading.note("fiscal_years", message, table.source, "note" if is_sure else "warning")
    return start


def _calendar_month(label: _Label, start: int, counts_periods: bool, reading: Reading) -> str:
    month = (start + min(label.number, 12) - 2) % 12 + 1 if counts_periods and not label.is_name else label.number
    named_for_start = start == 1 or (reading.options.years == "fiscal_starting" and not label.spans)
    return f"{label.year - (not named_for_start) + (month < start)}-{min(month, 12):02}"


def with_adjustments_added(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """The energy and money of period 13 join period 12. Its customers are the same people, and are not added."""
    adjusts = frame.pop(ADJUSTS).to_numpy(dtype=bool)
    amounts = [c.name for c in reading.spec.measures if c.quantity in ("energy", "money") and c.name in frame]
    extra, regular = frame[adjusts], frame[~adjusts].copy()
    main = reading.spec.main or reading.spec.measures[0].name
    size = extra[main].abs().groupby(extra["month"]).sum()
    usual = regular[main].abs().groupby(regular["month"]).sum().median()
    if size.any() and (main not in amounts or not size.median() < usual / 2):
        raise InputError(
            f"{place_of(extra)}: period 13 is not a small adjustment, so the year may have thirteen periods of four "
            "weeks. Those are not months: export the data by calendar or revenue month."
        )
    if not size.any():
        reading.note("rows_skipped", "Adjustment periods with nothing in them were left out.", place_of(extra))
        return regular
    measures = [column.name for column in reading.spec.measures]
    keys = [name for name in frame.columns if name not in (*measures, "source", "row")]
    ids = frame.groupby(keys, sort=False).ngroup().to_numpy()
    added = extra[amounts].groupby(ids[adjusts]).sum()
    is_first = ~pd.Index(ids[~adjusts]).duplicated()
    regular[amounts] += added.reindex(np.where(is_first, ids[~adjusts], -1), fill_value=0).to_numpy()
    alone = extra[~np.isin(ids[adjusts], ids[~adjusts]) & (extra[main].fillna(0) != 0)]
    message = "Adjustment periods, such as period 13, were added to the last month of their fiscal year."
    severity = "warning" if size.max() > 0.05 * usual else "note"
    reading.note("fiscal_years", message, place_of(extra), severity)
    return pd.concat([regular, alone[[*keys, *amounts, "source", "row"]]], ignore_index=True)
