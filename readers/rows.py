"""Tells rows of data from footers, repeated headers and totals."""

import re

import numpy as np
import pandas as pd

from ..common.names import fold
from .dates import MONTHS
from .hours import ZONE_HOURS
from .numbers import is_missing, is_number
from .table import Cell, Reading, Table, each, listed, quoted, text_of

_DIGITS = re.compile(r"\d[\d\s/:.,+TZ-]*")
_TIME_WORDS = {*MONTHS, *ZONE_HOURS, "q", "qtr", "m", "t", "am", "pm", "a", "p", "he", "hb", "h", "hr", "dst", "x"}
_TIME_WORDS |= {"st", "nd", "rd", "th", "hour", "ending"}
_WEEKDAY = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)[a-z]*")
_SUMMARY = re.compile(
    r"\b((sub|grand)?totals?|sum|ytd|annual|average|avg|mean|min(imum)?|max(imum)?|peak|count|all|rows?|records?)\b",
    re.IGNORECASE,
)
_REMARK = re.compile(r"(?i)[#*(]|(source|note|generated|printed|exported|created|report|page|end of|run|prepared)")
_TOTAL = re.compile(
    r"(grand |sub-? ?)?totals?:?|sum|all (classes|sectors|customers|regions|cycles)"
    r"|total (all|system|company|retail|sales)( \w+)?|(system|company|retail) total"
)
_PARTS = (
    "customer_class",
    "region",
    "cycle",
    "service",
    "provider",
    "territory",
    "layer",
    "technology",
    "facility",
    "end_use",
)


def is_time(cell: Cell) -> bool:
    """Whether it is written like a date or a time, valid or not."""
    if not isinstance(cell, str) or _DIGITS.fullmatch(cell):
        return True
    letters = re.findall(r"[^\W\d_]+", cell.lower())
    dated = bool(re.search(r"\d", cell)) or any(word in MONTHS for word in letters)
    return dated and all(word in _TIME_WORDS or _WEEKDAY.fullmatch(word) for word in letters)


def data_rows(
    table: Table, anchor: str, values: list[str], header: list[str], cells: np.ndarray, reading: Reading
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
            is_remark = row[0].startswith("#") or (is_footer and _REMARK.match(next(filter(None, row))))
            time = table.columns[anchor][index]
            labels = " ".join(text_of(column[index]) for name, column in table.columns.items() if name not in values)
            if labels.strip():
                is_sum = timed[index] or _is_summary(time) or (time == "" and "total" in fold(labels))
            else:
                is_sum = is_footer and _sums_column(table, values, index, keep)
            keep[index] = not (is_sum or is_remark)
    if not keep.all():
        first = " ".join(text_of(cell) for cell in cells[np.argmin(keep)])
        message = "Rows that hold totals, notes or a repeated header were left out."
        reading.note("rows_skipped", message, f"{table.place(~keep)}, starting with {quoted(first)}")
    return keep


def _is_summary(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_SUMMARY.search(cell))


def _sums_column(table: Table, values: list[str], index: int, keep: np.ndarray) -> bool:
    def amount(cell: Cell) -> float:
        return cell if isinstance(cell, float) else pd.to_numeric(re.sub(r"[$,\s]", "", text_of(cell)), errors="coerce")

    columns = (each(table.columns[name], amount, float) for name in values)
    return any(np.isclose(np.nansum(column[:index][keep[:index]]), column[index], rtol=1e-4) for column in columns)


def fill_down(table: Table, names: list[str], reading: Reading) -> None:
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


def without_named_totals(tables: list[Table], reading: Reading) -> list[Table]:
    """Leaves out `Total` and `Residential total` beside their parts. `Total electric homes` is a class, and stays."""
    distinct = {
        column: {cell for table in tables if column in table.columns for cell in pd.unique(table.columns[column])}
        for column in _PARTS
    }
    known = {fold(text_of(cell)) for cells in distinct.values() for cell in cells} - {""}
    for column, cells in distinct.items():
        totals = {cell for cell in cells if is_total(text_of(cell)) or _total_of(text_of(cell)) in known}
        if not totals or all(cell in totals or is_missing(cell) for cell in cells):
            continue
        kept = []
        for table in tables:
            if column in table.columns and (drop := each(table.columns[column], totals.__contains__, bool)).any():
                evidence = f"{listed(map(quoted, pd.unique(table.columns[column][drop])))} in {table.place(drop)}"
                reading.note("totals_skipped", "Totals were left out, since their parts are given.", evidence)
                table = table.take(~drop)
            kept.append(table)
        tables = kept
    return tables


def _total_of(name: str) -> str:
    found = re.fullmatch(r"(?:sub-?)?total:? (.+)|(.+?) (?:- )?(?:sub-?)?total", fold(name))
    return (found[1] or found[2]) if found else ""


def without_summed_class(sales: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """Leaves out a class that, whatever its name, is the sum of the others in every month."""
    months = sales.groupby(["territory", "month"], sort=False).ngroup().to_numpy()
    energy = sales["sales_mwh"].fillna(0).to_numpy()
    half, parts = np.bincount(months, energy)[months] / 2, np.bincount(months, energy != 0)[months]
    sums = (np.abs(energy - half) <= 1e-4 * np.abs(half)) & (parts >= 3)
    if sums.sum() < 3:
        return sales
    by_class = pd.Series(sums).groupby([sales["territory"].to_numpy(), sales["customer_class"].to_numpy()])
    drop = (by_class.transform("all") & (by_class.transform("size") >= 3)).to_numpy()
    if drop.any():
        evidence = f"{listed(map(quoted, sales['customer_class'][drop].unique()))} in {sales['source'][drop].iloc[0]}"
        message = "A class that equals the sum of the others in every month was left out as their total."
        reading.note("totals_skipped", message, evidence, "warning")
    return sales[~drop]
