"""An ordinary sheet into tables with one row per observation, whatever its layout."""

import difflib
import re
from collections import Counter, defaultdict

import numpy as np
import pandas as pd

from ..common.errors import InputError
from ..common.names import fold
from .dates import MONTHS, month_number
from .delimited import split_on_spaces
from .headers import Meaning, meaning_of, squashed
from .layout import Layout, NoTable, find_layout, time_position
from .numbers import is_number
from .rows import data_rows, fill_down
from .table import Reading, Sheet, Table, each, listed, objects, quoted, repeated, text_of
from .units import unit_in_title, words

_UNINFORMATIVE = {"sheet", "data", "table", "export", "report", "daily", "monthly", "hourly", "fy", "cy", "q", "part"}


def extract(sheet: Sheet, reading: Reading) -> list[Table]:
    if (
        sheet.cells.shape[1] == 1
        and all(isinstance(cell, str) for cell in sheet.cells[:, 0])
        and "sheet" not in sheet.source
    ):
        sheet = split_on_spaces(sheet)
    layout = find_layout(sheet, reading)
    title = "\n".join(" ".join(row).strip() for row in sheet.head()[: layout.header_row])
    if title and not any(cell and cell in " ".join(layout.headers) for cell in sheet.head()[0][1:]):
        evidence = f"{sheet.source}, above row {sheet.rows[layout.header_row]}: {quoted(title)}"
        reading.note("rows_skipped", "Rows above the header were taken for a title.", evidence)
    table, ignored = _body(sheet, layout, reading)
    _add_implied_keys(table, sheet, layout, ignored, reading)
    measure = _measure_of(sheet.label, title, reading)
    if layout.spread:
        table = _stacked(table, layout, measure, reading)
    tables = _by_measure(table, measure, reading) if "value" in table.columns else [table]
    for part in tables:
        _complete_units(part, f"{title}\n{sheet.label}", measure, reading)
    return tables


def _body(sheet: Sheet, layout: Layout, reading: Reading) -> tuple[Table, list[str]]:
    """The rows of data, with the columns of a wide layout under their positions, and the headers left unread."""
    spec, cells = reading.spec, sheet.cells[layout.first_row :]
    positions = layout.fixed | {str(position): position for position in layout.spread}
    for position in layout.unused:
        for key in reading.options.select:
            if squashed(key) == squashed(layout.headers[position]):
                positions[key] = position
    table = Table(
        sheet.source,
        sheet.rows[layout.first_row :],
        {name: cells[:, position] for name, position in positions.items()},
        {name: unit for name, unit in layout.units.items() if unit and name in layout.fixed},
        {name: layout.headers[position] or name for name, position in positions.items()},
        sheet.separator,
    )
    measures = {column.name for column in spec.measures} | {"value"}
    values = [name for name in positions if name in measures or name.isdigit()]
    anchor = next((name for name, position in layout.fixed.items() if position == time_position(layout, reading)), "")
    keep = data_rows(table, anchor, values, sheet.head()[layout.header_row], cells, reading)
    if not keep.any():
        raise NoTable(
            f"{sheet.source}, row {sheet.rows[layout.header_row]}: there is a header and no rows of data. Export it again, or remove it.",
            99,
        )
    if not keep.all():
        table, cells = table.take(keep), cells[keep]
    labels = [anchor, "year", "month", *(c.name for c in spec.others if c.kind == "text" and c.required)]
    fill_down(table, [name for name in dict.fromkeys(labels) if name in table.columns], reading)
    unread = [position for position in layout.unused if position not in positions.values()]
    return table, _note_unread(table, cells, layout, unread, reading)


def _note_unread(table: Table, cells: np.ndarray, layout: Layout, unread: list[int], reading: Reading) -> list[str]:
    last_named = max(position for position, header in enumerate(layout.headers) if header)
    absent = [column.name for column in reading.spec.columns if column.name not in table.columns and not layout.spread]
    ignored = []
    for position in unread:
        header, filled = layout.headers[position], cells[:, position] != ""
        if (
            position == last_named + 1
            and table.separator
            and (split := each(cells[:, position], is_number, bool)).any()
        ):
            raise InputError(
                f"{table.place(split)}: there are more cells than headers. A name or a number probably holds the "
                f"separator (`{table.separator}`): put it in quotation marks, or give the extra column a header."
            )
        if nearest := difflib.get_close_matches("_".join(words(header)), absent, 1, 0.8):
            message = f"A column was not read. If it is `{nearest[0]}`, name it in {reading.setting('columns.' + nearest[0])}."
            reading.note("columns_ignored", message, f"{table.source}: {quoted(header)}", "warning")
        if filled.any():
            ignored.append(quoted(header) if header else f"column {position + 1}, which has no header")
    if ignored:
        reading.note(
            "columns_ignored",
            "Columns that are not part of this input were not read.",
            f"{table.source}: {listed(ignored)}",
        )
    return ignored


def _add_implied_keys(table: Table, sheet: Sheet, layout: Layout, ignored: list[str], reading: Reading) -> None:
    """Adds what the settings, or the name of the sheet or file, say of every row."""
    spec, count = reading.spec, len(table.rows)
    for name, value in reading.options.constants.items():
        if name != layout.spread_key:
            table.columns.setdefault(name, repeated(value, count))
    year = re.fullmatch(r"(?:\D*[ _-])?((?:19|20)\d\d)", sheet.label)
    if (
        year
        and spec.time.kind == "month"
        and "year" not in (*table.columns, layout.spread_key)
        and not {"fy", "fiscal"} & set(words(sheet.label))
    ):
        if "month" in table.columns and each(table.columns["month"], month_number, int).all():
            table.columns["year"] = repeated(year[1], count)
            reading.note(
                "name_assumed", "The calendar year was taken from the name of the sheet or file.", sheet.source
            )
    implied = spec.across not in ("", spec.area, layout.spread_key, *table.columns)
    if ignored and (implied or layout.spread_key == spec.across != ""):
        keys = {
            name: cells
            for name, cells in table.columns.items()
            if name in spec.by_name and spec.by_name[name].kind != "number" and name != "value"
        }
        if (twice := pd.DataFrame(keys, dtype=object).duplicated().to_numpy()).mean() > 0.3:
            raise InputError(
                f"{table.place(twice)}: dates repeat, and no header is known to mean `{spec.across}`. If it is "
                f"{' or '.join(ignored[:4])}, name that header in {reading.setting('columns.' + spec.across)}."
            )
    if implied:
        name = _name_in(sheet.label, reading) or spec.unnamed
        if not name:
            raise NoTable(
                f"{sheet.source}: there is no `{spec.across}` column. Add one, or give the {spec.across} of every row "
                f"in {reading.setting('constants.' + spec.across)}.",
                len(layout.fixed),
            )
        table.columns[spec.across] = repeated(name, count)
        table.hints.unnamed = True
        message = f"There is no `{spec.across}` column, so the rows were named after their sheet or file. To choose a name, set {reading.setting('constants.' + spec.across)}."
        reading.note("name_assumed", message, f"{sheet.source}: {quoted(name)}")


def _name_in(label: str, reading: Reading) -> str:
    """`Residential` from `Residential 2023` or `sales_Residential`, and nothing from `Sheet1`."""
    if meaning_of(label, reading):
        return ""
    skipped = {*_UNINFORMATIVE, *MONTHS, *reading.spec.name.split("_"), "kwh", "mwh", "gwh", ""}
    parts = [part for part in re.split(r"[\s_]+", label) if re.sub(r"[\d()-]+", "", part.lower()) not in skipped]
    return " ".join(parts)


def _measure_of(label: str, title: str, reading: Reading) -> Meaning:
    """What unlabelled cells hold: the sheet `Customers` holds customers."""
    names = {column.name for column in reading.spec.measures}
    for text in (label, *title.split("\n")):
        if (meaning := meaning_of(re.sub(r"[\s_-]*\b\d{4}\b", "", text), reading)) and meaning.column in names:
            return meaning
    for word in words(label):
        if (
            (meaning := meaning_of(word, reading))
            and meaning.column in names
            and word not in ("sales", "kwh", "mwh", "gwh")
        ):
            return meaning
    return Meaning(reading.spec.main)


def _stacked(table: Table, layout: Layout, measure: Meaning, reading: Reading) -> Table:
    """The wide columns one below another. A header that comes twice gives duplicates, for the checks to show."""
    by_name = layout.spread_key == reading.spec.across
    blocks: dict[tuple[str, int], dict[str, int]] = defaultdict(dict)
    seen: Counter[tuple[str, str]] = Counter()
    for position, meaning in layout.spread.items():
        name = (
            measure.column
            if meaning.column == "value" and by_name and "measure" not in table.columns
            else meaning.column
        )
        seen[fold(meaning.label), name] += 1
        blocks[fold(meaning.label), seen[fold(meaning.label), name]][name] = position
    count = len(table.rows)
    labels = objects(layout.spread[next(iter(block.values()))].label for block in blocks.values())
    columns = {name: np.tile(cells, len(blocks)) for name, cells in table.columns.items() if not name.isdigit()}
    columns[layout.spread_key] = labels.repeat(count)
    stacked = Table(
        table.source,
        np.tile(table.rows, len(blocks)),
        columns,
        table.units,
        table.headers,
        table.separator,
        table.hints,
    )
    filled = np.zeros(len(stacked.rows), dtype=bool)
    for name in dict.fromkeys(name for _, name in seen):
        positions = [block.get(name) for block in blocks.values()]
        columns[name] = np.concatenate(
            [table.columns.get(str(position), repeated("", count)) for position in positions]
        )
        units = objects("" if position is None else layout.spread[position].unit for position in positions)
        if any(units):
            stacked.units[name] = np.where([position is None for position in positions], max(units), units).repeat(
                count
            )
        filled |= columns[name] != ""
    if layout.spread_key == "hour_start" and re.match(r"(?i)he|hour ?end", labels[0]):
        stacked.headers["hour_start"] = "hour ending"
    message = f"The headers were read as values of `{layout.spread_key}`. An empty cell under one gives no row."
    reading.note("wide_layout", message, f"{table.source}: {listed(labels)}")
    return stacked.take(filled)


def _by_measure(table: Table, measure: Meaning, reading: Reading) -> list[Table]:
    """Gives the `value` column its real name, or splits it among the measures that the `measure` column names."""
    names = {column.name for column in reading.spec.measures}
    if "value" in names:
        return [table]
    if names & table.columns.keys():
        del table.columns["value"]
        return [table]
    labels = table.columns.get("measure", repeated("", len(table.rows)))
    parts = []
    for label in pd.unique(labels):
        meaning = meaning_of(text_of(label), reading) if label else measure
        if meaning is None or meaning.column not in names:
            if not label:
                raise NoTable(
                    f"{table.source}: nothing says whether the cells hold {' or '.join(sorted(names))}. Put that in the headers, or name the sheet or file so.",
                    2,
                )
            reading.note(
                "rows_skipped",
                "Rows of a measure that is not part of this input were left out.",
                f"{table.source}: {quoted(label)}",
            )
            continue
        part = table.take(labels == label)
        part.columns[meaning.column] = part.columns.pop("value")
        part.units |= {meaning.column: meaning.unit} if meaning.unit else {}
        parts.append(part)
    return parts


def _complete_units(table: Table, title: str, measure: Meaning, reading: Reading) -> None:
    """Where a header gives no unit, a `unit` column does, or else the title."""
    present = [column for column in reading.spec.measures if column.name in table.columns]
    for column in (column for column in present if column.quantity != "plain"):
        units = table.units.get(column.name, "")
        if "unit" in table.columns and column.quantity == present[0].quantity:
            units = units + each(table.columns["unit"], lambda cell: f" {text_of(cell)}".rstrip())
        stated = unit_in_title(title, column) or (measure.unit if measure.column == column.name else "")
        if not isinstance(units, str):
            table.units[column.name] = np.where(units == "", stated, units)
        elif units or stated:
            table.units[column.name] = units or stated
