"""What a table leaves to its surroundings: the title, the name of its sheet or file, and the settings."""

import re

import numpy as np

from ..common.inputs import Column
from .dates import MONTHS
from .fiscal import period_in
from .headers import Meaning, meaning_of
from .layout import NoTable
from .table import RawTable, Reading, Sheet, each, quoted, repeated, text_of
from .units import is_unit_word, parse_unit, unit_in_title, words
from .wide import Layout, year_of

_UNINFORMATIVE = {"", "sheet", "data", "table", "export", "report", "daily", "monthly", "fy", "cy", "q", "part"}
_ENERGY_UNITS = {"kwh", "mwh", "gwh"}


def add_implied_keys(table: RawTable, sheet: Sheet, layout: Layout, reading: Reading) -> None:
    """Adds the columns that have one value for every row."""
    spec, count = reading.spec, len(table.rows)
    for name, value in reading.options.constants.items():
        if name != layout.spread_key:
            table.columns.setdefault(name, repeated(value, count))
    if spec.time.kind == "month" and layout.spread_key != "year" and (year := _implied_year(sheet, table, layout)):
        table.columns["year"] = repeated(year, count)
        reading.note(
            "name_assumed", "The year was taken from the title, or the name of the sheet or file.", sheet.source
        )
    if spec.across in ("", spec.area, layout.spread_key, *table.columns):
        return
    setting = reading.setting(f"constants.{spec.across}")
    if not (name := _name_in(sheet.label, reading) or spec.unnamed):
        message = f"{sheet.source}: there is no `{spec.across}` column. Add one, or give its one value in {setting}."
        raise NoTable(message, len(layout.fixed))
    table.columns[spec.across] = repeated(name, count)
    table.hints.unnamed = True
    message = f"There is no `{spec.across}` column, so the rows were named after their sheet or file. See {setting}."
    reading.note("name_assumed", message, f"{sheet.source}: {quoted(name)}")


def _implied_year(sheet: Sheet, table: RawTable, layout: Layout) -> str:
    """For months without a year."""
    if "year" in table.columns or not (year := year_of(sheet, layout)):
        return ""
    if layout.spread_key == "month":
        return year if all(period_in(meaning.label) for meaning in layout.spread.values()) else ""
    return year if "month" in table.columns and each(table.columns["month"], period_in, int).all() else ""


def _name_in(label: str, reading: Reading) -> str:
    """`Residential` from `Residential 2023` or `sales_Residential`, and nothing from `Sheet1`."""
    if meaning_of(label, reading):
        return ""
    skipped = {*_UNINFORMATIVE, *_ENERGY_UNITS, *MONTHS, *reading.spec.name.split("_")}
    measures = {column.name for column in reading.spec.measures}
    return " ".join(
        part
        for part in re.split(r"[\s_]+", label)
        if re.sub(r"[\d()-]+", "", part.lower()) not in skipped and part.lower() not in measures
    )


def implied_measure(label: str, title: str, reading: Reading) -> Meaning:
    """What unlabelled cells hold: the sheet `Customers` holds customers."""
    names = {column.name for column in reading.spec.measures}
    whole = [re.sub(r"[\s_-]*\b\d{4}\b", "", text) for text in (label, *title.split("\n"))]
    meanings = (meaning_of(text, reading) for text in (*whole, *words(label)))
    found = [meaning for meaning in meanings if meaning and meaning.column in names]
    if len({meaning.column for meaning in found}) == 1:
        return found[0]
    # In `sales_customers.csv`, the first word names the input.
    others = [meaning for meaning in found if meaning.column != reading.spec.main]
    if len({meaning.column for meaning in others}) == 1 and not {"and", *_ENERGY_UNITS} & set(words(label)):
        return others[0]
    return Meaning(reading.spec.main)


def _unit_of(text: str, column: Column) -> str:
    """Of `thousand customers` or `number of customers`, only the scale matters."""
    return " ".join(word for word in words(text) if is_unit_word(word, "count")) if column.quantity == "count" else text


def complete_units(table: RawTable, title: str, measure: Meaning, reading: Reading) -> None:
    """Where a header gives no unit, a `unit` column does, or else the title. `sales-units` is for `sales` alone."""
    present = [column for column in reading.spec.measures if column.name in table.columns]
    scaled = False
    for column in (column for column in present if column.quantity != "plain"):
        units = table.units.get(column.name, "")
        if "unit" in table.columns and column.quantity == present[0].quantity:
            units = units + each(table.columns["unit"], lambda cell: f" {text_of(cell)}".rstrip())
        if (own := f"{column.name} unit") in table.columns:
            units = each(table.columns.pop(own), lambda cell, column=column: _unit_of(text_of(cell), column))
        stated = unit_in_title(title, column) or (measure.unit if measure.column == column.name else "")
        units = (units or stated) if isinstance(units, str) else np.where(units == "", stated, units)
        if len(units):
            table.units[column.name] = units
        first = parse_unit(units if isinstance(units, str) else "".join(units[:1]), column.quantity)
        scaled |= first is None or first.scale != 1 or column.name in reading.options.units
    if {"thousand", "million"} & set(words(title)) and not scaled and present and present[0].quantity != "plain":
        message = (
            f"The title speaks of thousands or millions, and no column was scaled. See {reading.setting('units')}."
        )
        reading.note("unit_assumed", message, table.source, "warning")
