"""Keeps the rows that `select` asks for. Several states, utilities or zones become territories."""

import numpy as np
import pandas as pd

from ..common.errors import InputError
from ..common.names import fold, suggest
from .rows import is_total
from .states import state_code
from .table import Cell, RawTable, Reading, each, listed, objects, text_of

AREAS = ("utility", "state", "zone")
"""Columns of which the user must choose a value, if they have several."""


def select(tables: list[RawTable], reading: Reading) -> list[RawTable]:
    wanted = {key: names for key, names in reading.options.select.items() if names}
    tables = _states_or_utilities(tables, "utility" in wanted, reading)
    several = []
    for key in sorted(wanted, key=lambda key: key not in ("state", "utility")):
        tables = _chosen(tables, key, wanted[key], reading)
        several += [key] if key in AREAS and len(wanted[key]) > 1 else []
    for key in AREAS:
        if key not in wanted:
            tables = _only_one(tables, key, reading)
    for table in tables:
        parts = [table.columns[key] for key in sorted(several) if key in table.columns]
        if "state" in several and table.hints.about_state in map(state_code, wanted["state"]):
            parts = [np.full(len(table.rows), table.hints.about_state)]
        if parts and "territory" not in table.columns:
            table.columns["territory"] = objects("-".join(map(text_of, names)) for names in zip(*parts, strict=True))
    return tables


def _states_or_utilities(tables: list[RawTable], by_utility: bool, reading: Reading) -> list[RawTable]:
    """A state's sales include its utilities', so files of the two kinds are never read together."""
    stated = [table for table in tables if "state" in table.columns]
    skipped = [table for table in stated if ("utility" in table.columns) != by_utility]
    if len(skipped) == len(stated):
        return tables
    reason = "A utility is selected, so whole states" if by_utility else "No utility is selected, so utilities"
    for table in skipped:
        reading.note("file_skipped", f"{reason}' figures were not read.", table.source)
    return [table for table in tables if not any(table is other for other in skipped)]


def _key(key: str, cell: Cell) -> str:
    return fold(state_code(text_of(cell)) if key == "state" else text_of(cell))


def _column(table: RawTable, key: str) -> str:
    """A `utility` header in an ordinary file has been read as the territory."""
    return "territory" if key not in table.columns and fold(table.header("territory")) == key else key


def _chosen(tables: list[RawTable], key: str, names: list[str], reading: Reading) -> list[RawTable]:
    setting = reading.setting(f"select.{key}")
    holders = [table for table in tables if _column(table, key) in table.columns]
    if not holders:
        if key == "state" and any(table.hints.about_state for table in tables):
            return tables
        keys = {name for table in tables for name in table.columns if name in AREAS} | {
            column.name for column in reading.spec.columns if column.kind == "text" and column.name in tables[0].columns
        }
        raise InputError(f"{setting}: there is no `{key}` to select in {tables[0].source}. {suggest(key, keys)}")
    spelling = {_key(key, name): state_code(name) if key == "state" else name for name in names}
    found, kept = set(), []
    for table in tables:
        column = _column(table, key)
        if column in table.columns:
            match = each(table.columns[column], lambda cell: spelling.get(_key(key, cell), ""))
            if f"{key}_name" in table.columns:
                by_name = each(table.columns[f"{key}_name"], lambda cell: spelling.get(_key(key, cell), ""))
                match = np.where(match == "", by_name, match)
            found.update(pd.unique(match))
            keep = (match != "") | ((table.columns[column] == "") & (key in ("territory", "scenario")))
            table = table.take(keep)
            if column in AREAS:
                table.columns[column] = match[keep]
        kept.append(table)
    for name in spelling.values():
        if name not in found:
            choices = _choices(holders, key)
            nearest = suggest(name, choices)
            daily = " Or give daily `weather`, such as NOAA's GHCN-Daily, in place of degree days."
            raise InputError(
                f"{setting}: there is no {key} `{name}` in {listed(dict.fromkeys(t.source for t in holders), 3)}. "
                f"{nearest + ' ' if nearest.startswith('Did') else ''}Choose from: {listed(choices, 60)}."
                + (daily if reading.spec.name == "degree_days" else "")
            )
    return [table for table in kept if len(table.rows)]


def _choices(tables: list[RawTable], key: str) -> list[str]:
    names: dict[str, str] = {}
    for table in tables:
        cells = table.columns[_column(table, key)]
        for cell, alias in dict(zip(cells, table.columns.get(f"{key}_name", cells), strict=True)).items():
            names[_key(key, cell)] = text_of(cell) if alias == cell else f"{text_of(cell)} ({alias})"
    return sorted(name for name in names.values() if name)


def _only_one(tables: list[RawTable], key: str, reading: Reading) -> list[RawTable]:
    """With nothing selected: a system's total if the file has one, or else the only value that there is."""
    kept = []
    zones = {zone for table in tables if key == "zone" for zone in pd.unique(table.columns.get(key, objects([])))}
    for table in tables:
        if len(zones) > 1 and key in table.columns and "territory" not in table.columns:
            total = next((zone for zone in zones if zone == table.hints.total_zone or is_total(text_of(zone))), None)
            if total:
                message = f"The system's total was read. To choose a zone, set {reading.setting('select.zone')}."
                reading.note("zone_assumed", message, text_of(total))
                table = table.take(table.columns[key] == total)
        kept.append(table)
    holders = [table for table in kept if key in table.columns and "territory" not in table.columns]
    if len(choices := _choices(holders, key)) > 1:
        example = choices[len(choices) // 2].split(" (")[0]
        plural = "utilities" if key == "utility" else f"{key}s"
        raise InputError(
            f"{listed(dict.fromkeys(table.source for table in holders), 3)}: there are {len(choices):,} {plural} and "
            f"none is selected. Set {reading.setting('select.' + key)} in loadbook.yaml, or give "
            f"`--select {key}={example}` to `loadbook init`; several become territories. "
            f"Choose from: {listed(choices, 60)}."
        )
    return kept
