"""Wide tables into long ones."""

import re
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from ..common.names import fold
from .headers import Meaning, meaning_of
from .layout import NoTable
from .table import RawTable, Reading, listed, objects, quoted, repeated, text_of
from .wide import Layout


def stacked(table: RawTable, layout: Layout, measure: Meaning, reading: Reading) -> RawTable:
    """The wide columns one below another."""
    by_name = layout.spread_key == reading.spec.across and "measure" not in table.columns
    blocks = _blocks(layout, measure.column if by_name else "value")
    count = len(table.rows)
    labels = objects(layout.spread[min(block.values())].label for block in blocks)
    columns = {name: np.tile(cells, len(blocks)) for name, cells in table.columns.items() if not name.isdigit()}
    columns[layout.spread_key] = labels.repeat(count)
    long = replace(table, rows=np.tile(table.rows, len(blocks)), columns=columns)
    filled = np.zeros(len(long.rows), dtype=bool)
    for name in dict.fromkeys(name for block in blocks for name in block):
        parts = [table.columns[str(block[name])] if name in block else repeated("", count) for block in blocks]
        columns[name] = np.concatenate(parts)
        filled |= columns[name] != ""
        if any(units := objects(layout.spread[block[name]].unit if name in block else "" for block in blocks)):
            long.units[name] = units.repeat(count)
    if layout.spread_key == "hour_start":
        long.headers["hour_start"] = "hour ending" if re.match(r"(?i)he|hour ?end", labels[0]) else "hour"
    message = f"The headers were read as values of `{layout.spread_key}`. An empty cell under one gives no row."
    reading.note("wide_layout", message, f"{table.source}: {listed(labels)}")
    return long.take(filled)


def _blocks(layout: Layout, unlabelled: str) -> list[dict[str, int]]:
    """For each label, its measures' positions. A header that comes twice gives duplicates, for the checks to show."""
    blocks: dict[tuple[str, int], dict[str, int]] = defaultdict(dict)
    seen: Counter[tuple[str, str]] = Counter()
    for position, meaning in layout.spread.items():
        label, name = fold(meaning.label), unlabelled if meaning.column == "value" else meaning.column
        seen[label, name] += 1
        blocks[label, seen[label, name]][name] = position
    return list(blocks.values())


def by_measure(table: RawTable, measure: Meaning, reading: Reading) -> list[RawTable]:
    """Gives the `value` column its real name, or splits it among the measures that the `measure` column names."""
    names = {column.name for column in reading.spec.measures}
    if "value" in names:
        return [table]
    if names & table.columns.keys():
        message = "Columns that are not part of this input were not read."
        reading.note("columns_ignored", message, f"{table.source}: {quoted(table.header('value'))}")
        del table.columns["value"]
        return [table]
    labels = table.columns.get("measure", repeated("", len(table.rows)))
    parts = []
    for label in pd.unique(labels):
        meaning = meaning_of(text_of(label), reading) if label else measure
        if meaning and meaning.column in names:
            part = table.take(labels == label)
            part.columns[meaning.column] = part.columns.pop("value")
            part.units |= {meaning.column: meaning.unit} if meaning.unit else {}
            parts.append(part)
        elif label:
            message = "Rows of a measure that is not part of this input were left out."
            reading.note("rows_skipped", message, f"{table.source}: {quoted(label)}")
        else:
            raise NoTable(
                f"{table.source}: nothing says whether the cells hold {' or '.join(sorted(names))}. Put that in the "
                "headers, or name the sheet or file so.",
                len(table.columns),
            )
    return parts
