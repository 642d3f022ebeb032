"""Cells into numbers. The decimal mark is settled for a whole column, never for a cell."""

import re
import unicodedata

import numpy as np
import pandas as pd

from ..common.errors import InputError
from ..common.inputs import Column
from .table import Cell, RawTable, Reading, listed, objects, quoted, text_of
from .units import Unit, choices, convert, parse_unit, unit_name

MISSING_MARKS = frozenset(
    {"", "na", "n/a", "n.a.", "n.a", "nan", "nat", "null", "none", "nil", "missing", "empty", "nd", "n/d", "m", "nm"}
    | {"-", "--", "---", "–", "—", ".", "..", "...", "?", "*", "\\n", "<na>", "(na)", "(d)", "(nm)", "(blank)", "$-"}
    | {"#n/a", "#na", "#value!", "#div/0!", "#ref!", "#num!", "#null!", "no data", "not available"}
)
_SENTINELS = {
    "temperature": (-9999, -999, -999.9, -99, -99.9, -99.99, 999.9, 9999.9),
    "depth": (-9999, -999, -999.9, -99, -99.9, -99.99, -9.99, 99.99),
    "power": (-9999, -99999, -999),
    "count": (-9999, -99999, -999),
    "plain": (-9999, -99999),
}
_PLAIN_COLUMN = re.compile(r"[-+0-9.eE\n]*")
_OWN_UNIT = re.compile(r"%|°\s?[FC]|(?<=[\d )])(?:[kmg]wh?|[FC]|mm|in)$", re.IGNORECASE)
_DECORATION = re.compile(rf"US\$|USD|EUR|[$€£]|{_OWN_UNIT.pattern}|°", re.IGNORECASE)
_GROUPING = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_NUMBER = {
    mark: re.compile(
        rf"[1-9]\d{{0,2}}(?:[{other}]\d{{3}})+(?:[{mark}]\d*)?"
        rf"|(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower().replace("$ ", "$") in MISSING_MARKS


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or (isinstance(cell, str) and bool(_marks_for(cell)))


def rough_amount(cell: Cell) -> float:
    """A cell's number before its column's decimal mark is settled, for comparing cells. NaN if it has none."""
    if not isinstance(cell, str) or not (marks := _marks_for(cell)):
        return cell if isinstance(cell, float) else np.nan
    return _value(cell, marks[0])


def _value(text: str, mark: str) -> float:
    """Infinite for what is not a number."""
    sign, digits = _unsigned(text)
    if not _NUMBER[mark].fullmatch(digits):
        return np.inf
    return sign * float(digits.replace("," if mark == "." else ".", "").replace(",", "."))


def read_numbers(table: RawTable, columns: list[Column], reading: Reading) -> dict[str, np.ndarray]:
    """Each column in its tidy unit. One that cannot settle its decimal mark follows the others.

    The table is left with the units that its cells were taken to be in.
    """
    encoded = {column.name: pd.factorize(table.columns[column.name]) for column in columns}
    plain = {name: _plain(distinct) for name, (_, distinct) in encoded.items()}
    simple = table.separator in (",", "") and all(values is not None for values in plain.values())
    if reading.options.decimal or simple:
        marks = dict.fromkeys(encoded, reading.options.decimal or ".")
    else:
        marks = decimal_marks(table, columns, {name: distinct for name, (_, distinct) in encoded.items()}, reading)
    numbers = {}
    for column in columns:
        codes, distinct = encoded[column.name]
        values = plain[column.name] if marks[column.name] == "." and not reading.options.missing else None
        units = reading.options.units.get(column.name, table.units.get(column.name, ""))
        if values is None:
            values = _parsed(table, column, codes, distinct, marks[column.name], reading)
            own = objects(map(_unit_of_cell, distinct))[codes]
            units = np.where(own != "", own, units) if column.quantity != "plain" and any(own) else units
        table.units[column.name] = units
        sentinel = np.isin(values, _SENTINELS.get(column.quantity, ()))
        _note_missing(table, column, codes, distinct, sentinel | np.isnan(values), reading)
        numbers[column.name] = _in_tidy_unit(np.where(sentinel, np.nan, values)[codes], units, table, column, reading)
    return numbers


def _plain(distinct: np.ndarray) -> np.ndarray | None:
    """The quick way, for a column of bare digits or of a workbook's own numbers."""
    if not _PLAIN_COLUMN.fullmatch("\n".join(cell for cell in distinct if isinstance(cell, str))):
        return None
    try:
        values = np.where(distinct == "", np.nan, distinct).astype(float)
    except (ValueError, TypeError):
        return None
    return None if np.isinf(values).any() else values


def _unsigned(text: str) -> tuple[float, str]:
    text = (
        _GROUPING.sub("", _DECORATION.sub("", unicodedata.normalize("NFKC", text)))
        .replace("−", "-")
        .replace("–", "-")
        .strip()
    )
    if text.startswith("(") and text.endswith(")"):
        return -1.0, text[1:-1].strip()
    if text.startswith("-"):
        return -1.0, text[1:].strip()
    return (-1.0, text[:-1].strip()) if text.endswith("-") else (1.0, text.removeprefix("+"))


def _marks_for(text: str) -> str:
    """The decimal marks under which `text` is a number."""
    digits = _unsigned(text)[1]
    return "".join(mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(digits))


def decimal_marks(
    table: RawTable, columns: list[Column], distinct: dict[str, np.ndarray], reading: Reading
) -> dict[str, str]:
    settled: dict[str, str] = {}
    doubtful: dict[str, str] = {}
    for name, cells in distinct.items():
        example = {_marks_for(cell): cell for cell in cells[::-1] if isinstance(cell, str) and re.search("[.,]", cell)}
        if "." in example and "," in example:
            first, second = (table.rows[np.argmax(table.columns[name] == example[mark])] for mark in ".,")
            raise InputError(
                f"{table.source}, rows {first} and {second}, column {quoted(table.header(name))}: "
                f"{quoted(example['.'])} has a decimal point and {quoted(example[','])} a decimal comma. Use one."
            )
        if "." in example or "," in example:
            settled[name] = "." if "." in example else ","
        elif ".," in example:
            doubtful[name] = example[".,"]
    agreed = set(settled.values())
    if not agreed:
        # Customers come in whole numbers, so a mark among their digits groups thousands.
        counts = [column.name for column in columns if column.quantity == "count" and column.name not in table.units]
        agreed = {"." if "," in doubtful[name] else "," for name in counts if name in doubtful}
    for name, cell in doubtful.items():
        if len(agreed) == 1:
            settled[name] = next(iter(agreed))
        elif agreed or table.separator == ";":
            raise table.error(
                name,
                table.columns[name] == cell,
                f'may have a decimal mark or a thousands separator. Set {reading.setting("decimal")} to "." or ",".',
            )
        elif "," in cell or table.separator != ",":
            reading.note(
                "decimal_mark_assumed",
                "Nothing settles the decimal mark, so a point was taken for it and a comma for a thousands separator. "
                f"If that is wrong, set {reading.setting('decimal')}.",
                f"{table.source}: {quoted(cell)}",
                "note" if table.separator == "," else "warning",
            )
    return {name: settled.get(name, ".") for name in distinct}


def _parsed(
    table: RawTable, column: Column, codes: np.ndarray, distinct: np.ndarray, mark: str, reading: Reading
) -> np.ndarray:
    own_marks = {text.strip().lower() for text in reading.options.missing}

    def number(cell: Cell) -> float:
        """Infinite for what is not a number."""
        if is_missing(cell) or text_of(cell).lower() in own_marks:
            return np.nan
        if not isinstance(cell, str):
            return cell if isinstance(cell, float) else np.inf
        if column.quantity == "depth" and cell.lower() in ("t", "trace"):
            return 0.0
        return _value(cell, mark)

    values = np.fromiter(map(number, distinct), dtype=float, count=len(distinct))
    if np.isinf(values).any():
        raise table.error(
            column.name,
            np.isinf(values)[codes],
            f"is not a number. Correct it, or list it in {reading.setting('missing')} if it marks a missing value.",
        )
    return values


def _note_missing(
    table: RawTable, column: Column, codes: np.ndarray, distinct: np.ndarray, missing: np.ndarray, reading: Reading
) -> None:
    if (marked := missing & (distinct != "")).any():
        shown = listed(quoted(cell) for cell in distinct[marked])
        evidence = f"{shown} for {column.name} in {table.place(marked[codes])}"
        reading.note("missing_marks", "Cells that mark a missing value were read as blank.", evidence)


def _unit_of_cell(cell: Cell) -> str:
    found = _OWN_UNIT.search(cell) if isinstance(cell, str) else None
    return found[0] if found else ""


def _in_tidy_unit(
    values: np.ndarray, labels: np.ndarray | str, table: RawTable, column: Column, reading: Reading
) -> np.ndarray:
    for label in [labels] if isinstance(labels, str) else pd.unique(labels):
        which = (labels == label) & ~np.isnan(values)
        if not which.any():
            continue
        unit = parse_unit(label, column.quantity)
        if unit is None:
            raise InputError(
                f"{table.source}, column {quoted(table.header(column.name))}: {quoted(label)} is not a unit of "
                f"`{column.name}`. Give one in {reading.setting('units.' + column.name)}: {choices(column.quantity)}."
            )
        if unit.base == "percent" and _are_fractions(table.columns[column.name][which]):
            message = (
                "The header says percent, but the workbook holds fractions shown as percentages, and so were they read."
            )
            reading.note("unit_assumed", message, f"{table.source}: {column.name}")
            unit = Unit()
        elif unit.base == "percent" and (small := _like_fractions(values, which, table, column, reading)).any():
            message = (
                f"The header of `{column.name}` says percent, so a value such as 0.25 was read as a quarter of one "
                "percent. If 25% was meant, write 25."
            )
            reading.note("percent_looks_like_fraction", message, table.place(small), "warning")
        elif (
            not unit.base
            and column.quantity not in ("money", "count", "share", "plain")
            and column.name not in ("hdd", "cdd")
        ):
            reading.note(
                "unit_assumed",
                f"No unit is given for `{column.name}`, so it was read as {column.unit}. If that is wrong, put the "
                f"unit in the header or in {reading.setting('units.' + column.name)}.",
                table.source,
                "note" if column.quantity == "temperature" or reading.spec.name == "class_load" else "warning",
            )
        if column.quantity in ("energy", "power", "temperature"):
            reading.read_as[column.name, unit_name(unit) or f"{column.unit} (assumed)"] = None
        values[which] = convert(values[which], unit, column)
    return values


def _are_fractions(cells: np.ndarray) -> bool:
    return all(cell == "" or (isinstance(cell, float) and cell <= 1) for cell in cells)


def _like_fractions(
    values: np.ndarray, which: np.ndarray, table: RawTable, column: Column, reading: Reading
) -> np.ndarray:
    """Up to 1, without a sign of their own. Beside larger values they may be right, but not in a queue."""
    small = which & (values > 0) & (values <= 1)
    small[small] = ["%" not in text_of(cell) for cell in table.columns[column.name][small]]
    return small & (reading.spec.name == "large_loads" or values[which].max() <= 1)
