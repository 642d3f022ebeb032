"""An ordinary sheet into tables with one row per observation, whatever its layout."""

import difflib
import re

import numpy as np
import pandas as pd

from ..common.errors import InputError
from .context import add_implied_keys, complete_units, implied_measure
from .delimited import split_on_spaces
from .fiscal import in_calendar_months
from .headers import is_derived, squashed
from .layout import NoTable, anchor_of, find_layout
from .measure_parts import add_up_parts
from .numbers import is_number
from .period_totals import without_period_totals
from .queue import requests
from .rows import data_rows, fill_down
from .table import RawTable, Reading, Sheet, each, listed, quoted
from .units import words
from .unpivot import by_measure, stacked
from .wide import Layout, holds_values, title_of


def extract(sheet: Sheet, reading: Reading) -> list[RawTable]:
    if sheet.whole_lines:
        sheet = split_on_spaces(sheet)
    layout = find_layout(sheet, reading)
    above = sheet.head()[: layout.header_row]
    title = title_of(sheet, layout)
    reading.headers |= dict.fromkeys(filter(None, layout.headers))
    if above and not any(cell and cell in " ".join(layout.headers) for cell in above[0][1:]):
        evidence = f"{sheet.source}, above row {sheet.rows[layout.header_row]}: {quoted(title)}"
        reading.note("rows_skipped", "Rows above the header were taken for a title.", evidence)
    table, unread = _body(sheet, layout, reading)
    _check_keys_are_known(table, layout, _note_unread(table, unread, layout, reading), reading)
    _find_unread_key(table, unread, layout, reading)
    add_up_parts(table, layout, reading)
    add_implied_keys(table, sheet, layout, reading)
    measure = implied_measure(sheet.label, title, reading)
    if layout.spread:
        table = stacked(table, layout, measure, reading)
    table = without_period_totals(table, reading)
    in_calendar_months(table, f"{title}\n{sheet.label}", reading)
    tables = by_measure(table, measure, reading) if "value" in table.columns else [table]
    for part in tables:
        complete_units(part, f"{title}\n{sheet.label}", measure, reading)
    return tables


def _body(sheet: Sheet, layout: Layout, reading: Reading) -> tuple[RawTable, dict[int, np.ndarray]]:
    """The rows of data, with the columns of a wide layout under their positions; and the columns left unread."""
    spec, cells = reading.spec, sheet.cells[layout.first_row :]
    positions = layout.fixed | {str(position): position for position in (*layout.spread, *layout.addends)}
    selected = {squashed(key): key for key in reading.options.select}
    with_units = {squashed(layout.headers[place]): name for name, place in layout.fixed.items()}
    for position in layout.unused:
        header = squashed(layout.headers[position])
        if key := selected.get(header):
            positions[key] = position
        elif (found := re.fullmatch("(.+?)(?:units?|uom)", header)) and found[1] in with_units:
            positions[f"{with_units[found[1]]} unit"] = position
    table = RawTable(
        sheet.source,
        sheet.rows[layout.first_row :],
        {name: cells[:, position] for name, position in positions.items()},
        {name: meaning.unit for name, meaning in layout.meanings.items() if meaning.unit and name in layout.fixed},
        {name: layout.headers[position] or name for name, position in positions.items()},
        sheet.separator,
    )
    measures = {column.name for column in spec.measures} | {"value"}
    values = [name for name in positions if name in measures or name.isdigit()]
    anchor = anchor_of(layout, reading)
    header, is_queue = sheet.head()[layout.header_row], spec.time.kind == "milestone"
    keep = requests(table, reading) if is_queue else data_rows(table, anchor, values, header, cells, reading)
    if not keep.any():
        raise NoTable(
            f"{sheet.source}, row {sheet.rows[layout.header_row]}: there is a header and no rows of data. "
            "Export it again, or remove it.",
            len(positions),
        )
    if not keep.all():
        table, cells = table.take(keep), cells[keep]
    labels = [anchor, "year", "month", *(c.name for c in spec.others if c.kind == "text" and c.required)]
    if is_queue:
        labels = ["stage"]
    if "region" in table.columns and positions["region"] < positions.get(spec.across, -1) and _repeats(table, reading):
        labels.append("region")
    fill_down(table, [name for name in dict.fromkeys(labels) if name in table.columns], reading)
    return table, {position: cells[:, position] for position in layout.unused if position not in positions.values()}


def _note_unread(table: RawTable, unread: dict[int, np.ndarray], layout: Layout, reading: Reading) -> list[str]:
    spec = reading.spec
    overflow = unread.get(max(position for position, header in enumerate(layout.headers) if header) + 1)
    if table.separator and overflow is not None and (split := each(overflow, is_number, bool)).any():
        raise InputError(
            f"{table.place(split)}: there are more cells than headers. A name or a number probably holds the "
            f"separator (`{table.separator}`): put it in quotation marks, or give the extra column a header."
        )
    absent = [column.name for column in spec.columns if column.name not in table.columns]
    ignored = []
    for position, cells in unread.items():
        header = layout.headers[position]
        if not (cells != "").any():
            continue
        ignored.append(quoted(header) if header else f"column {position + 1}, which has no header")
        if nearest := difflib.get_close_matches("_".join(words(header)), absent, 1, 0.8):
            setting = reading.setting(f"columns.{nearest[0]}")
            message = f"A column was not read. If it is `{nearest[0]}`, name it in {setting}."
            reading.note("columns_ignored", message, f"{table.source}: {ignored[-1]}", "warning")
        elif _may_be_a_series(header, cells, layout, reading):
            message = f"A column of numbers was not read. If it is a {spec.across}, write its header like the others."
            reading.note("columns_ignored", message, f"{table.source}: {ignored[-1]}", "warning")
    if ignored:
        message = "Columns that are not part of this input were not read."
        reading.note("columns_ignored", message, f"{table.source}: {listed(ignored)}")
    return ignored


def _may_be_a_series(header: str, cells: np.ndarray, layout: Layout, reading: Reading) -> bool:
    spec = reading.spec
    wide = bool(spec.main) and layout.spread_key == spec.across != ""
    return wide and holds_values(cells, spec) and not is_derived(header) and "total" not in words(header)


def _check_keys_are_known(table: RawTable, layout: Layout, ignored: list[str], reading: Reading) -> None:
    """Dates that repeat in a table with no class or station mean that its header was not recognised."""
    spec = reading.spec
    if not ignored or spec.across in ("", *table.columns, *reading.options.constants):
        return
    if layout.spread_key not in ("", spec.across) or spec.across == spec.area:
        return
    if twice := _repeats(table, reading):
        raise InputError(
            f"{twice}: dates repeat, and no header is known to mean `{spec.across}`. If it is "
            f"{' or '.join(ignored[:4])}, name that header in {reading.setting('columns.' + spec.across)}."
        )


def _find_unread_key(table: RawTable, unread: dict[int, np.ndarray], layout: Layout, reading: Reading) -> None:
    """Classes that repeat may differ in a column of text that was not read."""
    labels = {place: cells for place, cells in unread.items() if not holds_values(cells, reading.spec)}
    if reading.spec.name == "sales" and labels and _repeats(table, reading):
        telling = (layout.headers[place] for place, cells in labels.items() if not _repeats(table, reading, cells))
        table.hints.unread_key = next(telling, "")


def _repeats(table: RawTable, reading: Reading, *more_keys: np.ndarray) -> str:
    """Where rows repeat the keys of earlier ones, if many do."""
    keys = [name for name, column in reading.spec.by_name.items() if column.kind != "number" and name != "value"]
    columns = [*(table.columns[name] for name in keys if name in table.columns), *more_keys]
    twice = pd.DataFrame(dict(enumerate(columns)), dtype=object).duplicated()
    return table.place(twice.to_numpy()) if twice.mean() > 0.2 else ""
