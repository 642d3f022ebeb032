"""Tells rows of data from footers, repeated headers and totals."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..common.names import fold
from .dates import MONTHS
from .hours import ZONE_HOURS
from .numbers import is_missing, is_number, rough_amount
from .table import Cell, RawTable, Reading, each, listed, quoted, repeated, text_of

_DIGITS = re.compile(r"\d[\d\s/:.,+TZ-]*")
_TIME_WORDS = {*MONTHS, *ZONE_HOURS, "q", "qtr", "m", "t", "am", "pm", "a", "p", "he", "hb", "h", "hr", "dst", "x"}
_TIME_WORDS |= {"st", "nd", "rd", "th", "hour", "ending", "fy", "fiscal", "year", "period", "per", "fp"}
_WEEKDAY = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)[a-z]*")
_SUMMARY = re.compile(
    r"\b((sub|grand)?totals?|sum|ytd|annual|average|avg|mean|min(imum)?|max(imum)?|peak|count|all|rows?|records?)\b",
    re.IGNORECASE,
)
_REMARK = re.compile(r"(?i)[#*(]|(source|note|generated|printed|exported|created|report|page|end of|run|prepared)")
_TOTAL = re.compile(
    r"(grand |sub-? ?)?totals?:?|sum|all (classes|sectors|customers|regions|cycles)"
    r"|total (all|system|company|retail|sales|billed|utility|electric)( (?!homes|heat)\w+)?"
    r"|(system|company|retail|utility|report|overall) totals?|all (rates|rate (classes|codes)|customer classes)"
)
_PARTS_OF_CLASS = ("region", "cycle")
_PARTS = ("customer_class", *_PARTS_OF_CLASS, "territory", "layer", "technology", "facility", "end_use")


def is_time(cell: Cell) -> bool:
    """Whether it is written like a date or a time, valid or not."""
    if not isinstance(cell, str) or _DIGITS.fullmatch(cell):
        return True
    letters = re.findall(r"[^\W\d_]+", cell.lower())
    dated = bool(re.search(r"\d", cell)) or any(word in MONTHS for word in letters)
    return dated and all(word in _TIME_WORDS or _WEEKDAY.fullmatch(word) for word in letters)


def data_rows(
    table: RawTable, anchor: str, values: list[str], header: list[str], cells: np.ndarray, reading: Reading
) -> np.ndarray:
    """Which rows to keep. One that has numbers and no sign of being a total stays, to be refused with its cause.

    `anchor` is the column of times, or "" where times run across. `cells` is the whole of each row.
    """
    keep = np.ones(len(table.rows), dtype=bool)
    if anchor:
        timed = each(table.columns[anchor], is_time, bool)
        doubtful = np.flatnonzero(~timed)
        for part in {"year", "month", "hour_start"} & (table.columns.keys() - {anchor}):
            doubtful = np.union1d(doubtful, np.flatnonzero(each(table.columns[part], _is_summary, bool)))
    else:
        timed = np.any([each(table.columns[name], is_number, bool) for name in values], axis=0)
        doubtful = np.arange(len(keep))
    last_timed = np.flatnonzero(timed).max(initial=-1)
    for index in doubtful:
        row = [text_of(cell) for cell in cells[index]]
        amounts = [table.columns[name][index] for name in values]
        is_header = list(map(fold, row)) == list(map(fold, header))
        if is_header or not any(is_number(cell) or is_time(cell) for cell in amounts):
            keep[index] = False
        elif anchor:
            is_footer = index > last_timed
            first = next(filter(None, row))
            is_remark = not is_missing(first) and (row[0].startswith("#") or (is_footer and _REMARK.match(first)))
            time = table.columns[anchor][index]
            labels = " ".join(text_of(column[index]) for name, column in table.columns.items() if name not in values)
            if labels.strip():
                is_sum = timed[index] or _is_summary(time) or (time == "" and "total" in fold(labels))
            else:
                is_sum = is_footer and _sums_column(table, values, int(index), keep)
            keep[index] = not (is_sum or is_remark)
    if not keep.all():
        first = " ".join(text_of(cell) for cell in cells[np.argmin(keep)])
        message = "Rows that hold totals, notes or a repeated header were left out."
        reading.note("rows_skipped", message, f"{table.place(~keep)}, starting with {quoted(first)}")
    return keep


def _is_summary(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_SUMMARY.search(cell))


def _sums_column(table: RawTable, values: list[str], index: int, keep: np.ndarray) -> bool:
    columns = (each(table.columns[name], rough_amount, float) for name in values)
    return any(np.isclose(np.nansum(column[:index][keep[:index]]), column[index], rtol=1e-4) for column in columns)


def fill_down(table: RawTable, names: list[str], reading: Reading) -> None:
    """A pivot table writes a label once above its rows. A few blanks are a mistake, and are left to be refused."""
    for name in names:
        blank = table.columns[name] == ""
        if len(blank) and not blank[0] and blank.mean() >= 0.5:
            above = np.maximum.accumulate(np.where(blank, 0, np.arange(len(blank))))
            table.columns[name] = table.columns[name][above]
            message = "Labels that are written once above their rows were carried down."
            reading.note("labels_filled", message, f"{quoted(table.header(name))} in {table.place(blank)}")


def is_total(name: str) -> bool:
    return bool(_TOTAL.fullmatch(fold(name.replace("_", " "))))


def without_named_totals(tables: list[RawTable], reading: Reading, columns: Sequence[str] = _PARTS) -> list[RawTable]:
    """Leaves out `Total` and `Solar total` beside their parts, going by their names alone."""
    distinct = {
        column: {cell for table in tables if column in table.columns for cell in pd.unique(table.columns[column])}
        for column in columns
    }
    known = {fold(text_of(cell)) for cells in distinct.values() for cell in cells} - {""}
    for column, cells in distinct.items():
        if totals := {cell for cell in cells if is_total(text_of(cell)) or total_of(text_of(cell)) in known}:
            tables = _without(tables, column, totals, reading)
    return tables


def _without(tables: list[RawTable], column: str, totals: set[Cell], reading: Reading) -> list[RawTable]:
    """A class whose only region is `Total` has no parts, and keeps its rows as a class with no regions."""
    within = [] if column == "territory" else [name for name in ("territory", "customer_class") if name != column]

    def groups(table: RawTable) -> np.ndarray:
        names = (
            each(table.columns[name], lambda cell: fold(text_of(cell)) + "\n")
            for name in within
            if name in table.columns
        )
        return sum(names, repeated("", len(table.rows)))

    holders = [table for table in tables if column in table.columns]
    marks = [each(table.columns[column], totals.__contains__, bool) for table in holders]
    with_parts = {
        group
        for table, total in zip(holders, marks, strict=True)
        for group in pd.unique(groups(table)[~total & (table.columns[column] != "")])
    }
    kept = [table for table in tables if column not in table.columns]
    for table, total in zip(holders, marks, strict=True):
        over_all = np.any([table.columns[name] == "" for name in within if name in table.columns], axis=0)
        drop = total & (each(groups(table), with_parts.__contains__, bool) | (over_all & bool(with_parts)))
        if drop.any():
            evidence = f"{listed(map(quoted, pd.unique(table.columns[column][drop])))} in {table.place(drop)}"
            reading.note("totals_skipped", "Totals were left out, since their parts are given.", evidence)
        if column in _PARTS_OF_CLASS:
            table.columns[column] = np.where(total, "", table.columns[column])
        kept.append(table.take(~drop))
    return kept


def total_of(name: str) -> str:
    """`residential` from `Total Residential` or `Residential subtotal`."""
    total = r"(?:sub-? ?)?totals?"
    found = re.fullmatch(rf"{total}(?::| -| for)? (.+)|(.+?) (?:- )?{total}:?", fold(name.replace("_", " ")))
    return (found[1] or found[2]) if found else ""
