"""What is peculiar to an interconnection queue: its rows are requests, and their dates are plans."""

import re

import numpy as np

from ..common.names import fold
from .dates import read_stamps
from .numbers import is_missing, is_number
from .rows import is_total, total_of
from .table import Cell, RawTable, Reading, each, listed, quoted, text_of
from .units import words

_UNDATED = {"tbd", "tba", "tbc", "unknown", "pending", "to be determined", "not set"}
_PARTS_OF_YEAR = {"early": 1, "h1": 1, "1h": 1, "spring": 4, "summer": 6, "mid": 7, "h2": 7, "2h": 7}
_PARTS_OF_YEAR |= {"fall": 10, "autumn": 10, "late": 10, "end": 12, "end of": 12}


def requests(table: RawTable, reading: Reading) -> np.ndarray:
    """Which rows to keep. A date does not tell, since a request may have none."""
    project, stage, start, mw = (
        each(table.columns[name], text_of) if name in table.columns else np.full(len(table.rows), "", object)
        for name in ("project", "stage", "start", "mw")
    )

    def is_sum(label: str) -> bool:
        return is_total(label) or bool(total_of(label))

    is_remark = ~each(mw, is_number, bool) & ((stage == "") | (project == "")) & (start == "")
    is_summed = (start == "") & (each(project, is_sum, bool) | each(stage, is_sum, bool))
    is_summed |= (project == "") & (stage == "") & ((start == "") | each(start, is_sum, bool))
    is_header = each(mw, fold) == fold(table.header("mw"))
    if (dropped := is_remark | is_summed | is_header).any():
        reading.note(
            "rows_skipped", "Rows that hold totals, notes or a repeated header were left out.", table.place(dropped)
        )
    return ~dropped


def read_milestones(table: RawTable, column: str, reading: Reading) -> np.ndarray:
    """Each cell's month, or the first month of its quarter or year. `TBD` is blank."""
    cells = table.columns[column]
    plain = each(cells, _plain)
    days, spans = read_stamps(table.with_only(column, plain), column, "month", reading, optional=True)
    if (is_vague := (plain != "") & ((spans > 1) | (plain != cells))).any():
        shown = dict(zip(cells[is_vague], days[is_vague].astype("datetime64[M]"), strict=True))
        evidence = f"{table.source}: {listed(f'{quoted(cell)} as {month}' for cell, month in shown.items())}"
        reading.note("period_inferred", "A year, or a part of one, was read as its first month.", evidence)
    return days.astype("datetime64[M]")


def _plain(cell: Cell) -> Cell:
    if not isinstance(cell, str):
        return cell
    if is_missing(cell) or fold(cell) in _UNDATED:
        return ""
    year = re.search(r"(?<!\d)20\d\d(?!\d)", cell)
    part = year and _PARTS_OF_YEAR.get(" ".join(words(cell.replace(year[0], " "))))
    return f"{year[0]}-{part:02}" if year and part else cell


def with_ramps_in_months(table: RawTable, numbers: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    if "ramp_months" in numbers and {"year", "years", "yr", "yrs"} & set(words(table.header("ramp_months"))):
        return numbers | {"ramp_months": 12 * numbers["ramp_months"]}
    return numbers
