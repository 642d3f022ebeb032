"""Quarters and years that stand among the months of sales, as their totals."""

import re

import numpy as np
import pandas as pd

from .dates import readings
from .fiscal import fiscal_month_in, is_year_label, period_in
from .headers import meaning_of
from .numbers import rough_amount
from .table import Cell, RawTable, Reading, each, listed, objects, quoted, repeated, text_of

_LONGEST_YEAR_PERIODS = 13


def without_period_totals(table: RawTable, reading: Reading) -> RawTable:
    """Leaves out a `2023` or a `Q1` that is the sum of the months beside it. Any other is left to be refused."""
    if reading.spec.main != "sales_mwh" or "month" not in table.columns:
        return table
    months = table.columns["month"]
    is_month = each(months, _is_month, bool)
    if is_month.all() or not is_month.any():
        return table
    years = table.columns.get("year", repeated("", len(months)))
    codes = pd.factorize(objects(zip(years, months, strict=True)))[0]
    sums, are_months = np.bincount(codes, _energy(table, reading)), np.bincount(codes, is_month) > 0
    if "year" in table.columns:
        order = np.argsort(pd.factorize(years)[0][np.unique(codes, return_index=True)[1]], kind="stable")
        codes, sums, are_months = np.argsort(order)[codes], sums[order], are_months[order]

    is_period = np.bincount(codes, each(months, _is_quarter_or_year, bool)) > 0

    def is_total(code: int) -> bool:
        sides = (sums[:code][are_months[:code]][::-1], sums[code:][are_months[code:]])
        runs = (np.cumsum(side[:_LONGEST_YEAR_PERIODS])[0 if is_period[code] else 1 :] for side in sides)
        return sums[code] != 0 and any(np.isclose(run, sums[code], rtol=1e-3).any() for run in runs)

    totals = np.isin(codes, [code for code in np.flatnonzero(~are_months) if is_total(int(code))])
    if totals.any():
        evidence = f"{listed(map(quoted, pd.unique(months[totals])))} in {table.place(totals)}"
        reading.note("totals_skipped", "Totals of several months were left out.", evidence)
    return table.take(~totals)


def _is_month(cell: Cell) -> bool:
    stamps = readings(cell).values()
    is_dated = any(stamp.span_months <= 1 for stamp in stamps)
    return bool(is_dated or period_in(cell) or (fiscal_month_in(text_of(cell)) and not is_year_label(text_of(cell))))


def _is_quarter_or_year(cell: Cell) -> bool:
    """Only what is named so may be the total of a single month."""
    return bool(readings(cell) or is_year_label(text_of(cell)) or re.fullmatch(r"(?i)q(tr)? ?[1-4]", text_of(cell)))


def _energy(table: RawTable, reading: Reading) -> np.ndarray:
    cells = table.columns.get("sales_mwh", table.columns.get("value", repeated("", len(table.rows))))
    amounts = np.nan_to_num(each(cells, rough_amount, float))
    if "measure" not in table.columns:
        return amounts
    meanings = each(table.columns["measure"], lambda label: meaning_of(text_of(label), reading))
    return amounts * [bool(meaning and meaning.column == "sales_mwh") for meaning in meanings]
