"""Finds the header of an ordinary sheet, and what each of its columns holds."""

import re
from collections import defaultdict

from ..common.errors import InputError
from ..common.names import suggest
from .dates import readings
from .fiscal import is_fiscal
from .header_rows import header_at
from .headers import Meaning, loose_meaning, meaning_of, without_averaging
from .hours import clock_of
from .measure_parts import claim_sum_of_parts
from .numbers import is_number
from .rows import is_time
from .table import Reading, Sheet, listed, quoted
from .wide import Layout, spread_over_names, spread_over_time

_TIME_FROM_PARTS = {"date": [{"year", "month", "day"}], "period": [{"year"}, {"quarter"}], "hour": [{"date"}]}
_TIME_FROM_PARTS["month"] = [{"peak_date"}, {"peak_time"}]
SHOWN_HEADERS = 40


class NoTable(InputError):
    """The sheet does not hold this input. That is an error only if no other sheet of the file does."""

    def __init__(self, message: str, recognised: int) -> None:
        super().__init__(message)
        self.recognised = recognised
        """How many of its headers belong to the input."""


def find_layout(sheet: Sheet, reading: Reading) -> Layout:
    """The last row that could be the header before the data start."""
    head = sheet.head()
    found: Layout | None = None
    failed: list[Layout] = []
    for index, row in enumerate(head):
        if found and index < found.first_row:
            continue
        if found and _is_data(row, found, reading):
            break
        layout = _layout_at(sheet, head, index, reading)
        if _lacking(layout, reading):
            failed.append(layout)
        elif not found or layout.fixed.keys() & {reading.spec.time.name, "date", "year"} or not found.fixed:
            found = layout
    if found is None:
        raise _no_table(sheet, max(failed, key=lambda layout: len(layout.fixed)), reading)
    check_rivals(sheet, found, reading)
    return found


def check_rivals(sheet: Sheet, layout: Layout, reading: Reading) -> None:
    for name, positions in layout.rivals.items():
        headers = " and ".join(quoted(layout.headers[position]) for position in positions[:3])
        raise InputError(
            f"{sheet.source}, row {sheet.rows[layout.header_row]}: {headers} could each be `{name}`. Remove or rename "
            f"all but one, or name the right one in {reading.setting('columns.' + name)}."
        )


def anchor_of(layout: Layout, reading: Reading) -> str:
    """The column of times that tells a row of data from a footer, or "" if times run across."""
    times = ("date", reading.spec.time.name, "year", "quarter", "peak_date", "peak_time")
    return next((name for name in times if name in layout.fixed), "")


def _is_data(row: list[str], layout: Layout, reading: Reading) -> bool:
    if anchor := anchor_of(layout, reading):
        main = layout.fixed.get(reading.spec.main)
        return is_time(row[layout.fixed[anchor]]) or (main is not None and is_number(row[main]))
    return sum(is_time(row[position]) or is_number(row[position]) for position in layout.spread) > 1


def _layout_at(sheet: Sheet, head: list[list[str]], index: int, reading: Reading) -> Layout:
    spec = reading.spec
    headers, first_row = header_at(head, index)
    if spec.name == "class_load" and "load_mw" not in reading.options.columns:
        headers = list(map(without_averaging, headers))
    layout = Layout(headers, index, first_row)
    claim_columns(layout, reading)
    claim_leftovers(layout, [column.name for column in spec.aids if column.kind == "text"], reading)
    if "rate_code" in layout.fixed and "customer_class" not in (*layout.fixed, *reading.options.constants):
        layout.fixed["customer_class"] = layout.fixed.pop("rate_code")
    if "day" in layout.fixed and not layout.fixed.keys() & {"date", "year"}:
        layout.fixed["date"] = layout.fixed.pop("day")
    # Statistical packages leave the first column's header empty.
    first_cells = [row[0] for row in head[first_row : first_row + 3]]
    if spread_over_time(sheet, layout, reading):
        if spec.across not in ("", *layout.fixed) and 0 in layout.unused and not any(map(is_number, first_cells)):
            layout.fixed[spec.across] = 0
        return layout
    if not headers[0] and all(headers[1:]) and not anchor_of(layout, reading) and _are_times(first_cells):
        layout.fixed[spec.time.name] = 0
    if spec.across not in ("", *layout.fixed) and anchor_of(layout, reading):
        spread_over_names(sheet, layout, reading)
    if not layout.spread and "value" not in layout.fixed:
        claim_leftovers(layout, [column.name for column in (*spec.columns, *spec.aids) if column.beside], reading)
        claim_sum_of_parts(head, layout, reading)
    return layout


def claim_columns(layout: Layout, reading: Reading) -> None:
    claims: dict[str, dict[int, Meaning]] = defaultdict(dict)
    for position, header in enumerate(layout.headers):
        if header and (meaning := meaning_of(header, reading)):
            claims[meaning.column][position] = meaning
    for name, claimants in claims.items():
        _claim(layout, name, claimants, contested=True)
    if "month" in layout.fixed and re.search(r"(?i)period|fiscal", layout.headers[layout.fixed["month"]]):
        # Beside both kinds of year, a period counts within the fiscal one.
        for position in (position for position in claims.get("year", ()) if is_fiscal(layout.headers[position])):
            layout.fixed["year"] = position


def claim_leftovers(layout: Layout, names: list[str], reading: Reading) -> None:
    """Gives each of these columns that has no header yet the best of those left over."""
    for name in (name for name in names if name not in layout.fixed and name not in reading.options.columns):
        column = reading.spec.by_name[name]
        found = {place: loose_meaning(layout.headers[place], column, reading.spec) for place in layout.unused}
        if claimants := {position: meaning for position, meaning in found.items() if meaning}:
            _claim(layout, name, claimants, column.required)


def _claim(layout: Layout, name: str, claimants: dict[int, Meaning], contested: bool) -> None:
    rank = min(meaning.rank for meaning in claimants.values())
    best = [position for position, meaning in claimants.items() if meaning.rank == rank]
    layout.fixed[name], layout.meanings[name] = best[0], claimants[best[0]]
    if len(best) > 1 and contested:
        layout.rivals[name] = best


def _are_times(cells: list[str]) -> bool:
    return bool(cells) and all(readings(cell) or (":" in cell and clock_of(cell)) for cell in cells)


def _lacking(layout: Layout, reading: Reading) -> list[str]:
    """What keeps the layout from being a table of this input. Other sheets or files may bring more measures."""
    spec = reading.spec
    present = {*layout.fixed, layout.spread_key, *reading.options.constants}
    ways = [{spec.time.name}, *_TIME_FROM_PARTS.get(spec.time.kind, [])]
    lacking = [] if any(way <= present for way in ways) else [spec.time.name]
    keys = [column.name for column in spec.others if column.required and column not in spec.measures]
    lacking += [name for name in keys if name not in present and name != spec.across]
    if not layout.spread and not present & {"value", *(column.name for column in spec.measures)}:
        lacking += [column.name for column in spec.measures if column.required]
    return lacking


def _no_table(sheet: Sheet, layout: Layout, reading: Reading) -> NoTable:
    headers = [quoted(header) for header in layout.headers if header]
    # A row of data may be someone's bill, and is not shown.
    is_data = any(re.search(r"\d{5}", text) and not re.fullmatch(r"(19|20)\d{4}", text) for text in layout.headers)
    if is_data or not layout.fixed:
        wanted = ", ".join(column.name for column in reading.spec.columns if column.required)
        first = (
            "holds data" if is_data or any(map(is_number, layout.headers)) else f"is {listed(headers, SHOWN_HEADERS)}"
        )
        return NoTable(
            f"{sheet.source}: no header was found. The first row {first}. `{reading.spec.name}` needs "
            f"the columns {wanted}: add a header row, or name yours in {reading.setting('columns')}.",
            0,
        )
    return no_column(sheet, layout, _lacking(layout, reading), reading)


def no_column(sheet: Sheet, layout: Layout, lacking: list[str], reading: Reading) -> NoTable:
    headers = [quoted(header) for header in layout.headers if header]
    unused = [layout.headers[position] for position in layout.unused if layout.headers[position]]
    nearest = suggest(reading.options.columns.get(lacking[0], lacking[0]), unused)
    return NoTable(
        f"{sheet.source}, row {sheet.rows[layout.header_row]}: there is no column for {listed(map(quoted, lacking))} "
        f"among {listed(headers, SHOWN_HEADERS)}. {nearest + ' ' if nearest.startswith('Did') else ''}"
        f"Rename the header, or give it in {reading.setting('columns.' + lacking[0])}.",
        len(layout.fixed),
    )
