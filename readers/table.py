"""What passes between the stages of reading: a sheet of cells, then a table of named columns, and the findings."""

import datetime
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

import numpy as np
import pandas as pd

from ..common.errors import InputError
from ..common.findings import Finding
from ..common.inputs import InputSpec
from .options import InputOptions

Cell = str | float | datetime.datetime
"""Text is stripped, and an empty cell is "". Only workbooks and Parquet give numbers and dates."""

HEAD_ROWS = 60
"""How far down a header is looked for."""


def text_of(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    return str(cell)


def quoted(cell: Cell) -> str:
    text = " ".join(text_of(cell).split())
    return f"`{text[:60]}{'...' if len(text) > 60 else ''}`"


def listed(items: Iterable[object], limit: int = 8) -> str:
    names = [str(item) for item in items]
    return ", ".join(names[:limit]) + (f" and {len(names) - limit:,} more" if len(names) > limit else "")


def objects(values: Iterable[Any]) -> np.ndarray:
    return np.fromiter(values, dtype=object)


def repeated(value: Any, count: int) -> np.ndarray:
    return objects([value]).repeat(count)


def each(cells: np.ndarray, function: Callable[[Any], Any], dtype: type = object) -> np.ndarray:
    """`function` of every cell, called once for each distinct one."""
    codes, distinct = pd.factorize(cells)
    return np.fromiter(map(function, distinct), dtype=dtype, count=len(distinct))[codes]


@dataclass
class Sheet:
    """A rectangle of cells as they were saved, without its empty rows."""

    source: str
    label: str
    """The sheet's name, or the file's without its extension."""
    cells: np.ndarray
    rows: np.ndarray
    separator: str = ""
    """Empty unless it is a text file with one."""
    whole_lines: bool = False
    """Whether it is a text file without one."""
    encoding: str = ""
    """Of a text file."""

    def head(self) -> list[list[str]]:
        return [[text_of(cell) for cell in row] for row in self.cells[:HEAD_ROWS]]


@dataclass
class Hints:
    """What a layout implies about its table. The user's options come first."""

    timezone: str | None = None
    hour_ending: bool | None = None
    always_24_rows: bool = False
    total_zone: str = ""
    """The zone that is read if none is selected."""
    about_state: str = ""
    """The state that a series with no `state` column describes."""
    zero_filled: bool = False
    """Whether classes that do not exist are listed with zero sales."""
    unnamed: bool = False
    """Whether the class or station is only the name of the sheet or file."""
    unread_key: str = ""
    """The header of a column that was not read, and tells apart rows that are otherwise alike."""
    private: bool = False
    """Whether its cells may be personal data, which no message quotes."""


@dataclass
class RawTable:
    """Cells under loadbook's column names, one row per observation, not yet converted."""

    source: str
    rows: np.ndarray
    columns: dict[str, np.ndarray]
    units: dict[str, np.ndarray | str] = field(default_factory=dict)
    """The unit that the file gives for a column, or for each of its cells."""
    headers: dict[str, str] = field(default_factory=dict)
    separator: str = ""
    hints: Hints = field(default_factory=Hints)

    def take(self, keep: np.ndarray) -> Self:
        return replace(
            self,
            rows=self.rows[keep],
            hints=replace(self.hints),
            columns={name: cells[keep] for name, cells in self.columns.items()},
            units={name: unit if isinstance(unit, str) else unit[keep] for name, unit in self.units.items()},
        )

    def with_only(self, column: str, cells: np.ndarray) -> Self:
        return replace(self, columns={column: cells}, units={})

    def header(self, column: str) -> str:
        return self.headers.get(column, column)

    def error(self, column: str, bad: np.ndarray, problem: str) -> InputError:
        """Names the first of the `bad` cells. `problem` continues the sentence that starts with its value."""
        first, count = int(np.argmax(bad)), int(np.count_nonzero(bad))
        cell = self.columns[column][first]
        more = f" {count - 1:,} more like it, in rows {listed(self.rows[bad][1:], 5)}." if count > 1 else ""
        shown = "the empty cell" if cell == "" else "the cell" if self.hints.private else quoted(cell)
        return InputError(
            f"{self.source}, row {self.rows[first]}, column {quoted(self.header(column))}: {shown} {problem}{more}"
        )

    def place(self, which: np.ndarray) -> str:
        rows = np.unique(self.rows[which])
        return f"{self.source}, row{'s' if len(rows) > 1 else ''} {listed(rows, 5)}"


@dataclass
class Reading:
    """One input being read: what it should hold, how the user wants it read, and what has been noticed."""

    spec: InputSpec
    options: InputOptions
    timezone: str
    fiscal_year_start: int = 7
    noticed: dict[tuple[str, str, Literal["warning", "note"]], list[str]] = field(default_factory=dict)
    read_as: dict[tuple[str, str], None] = field(default_factory=dict)
    """In order: each column with a unit that it was given in, and `fiscal_year_start` if a file shows its own."""
    headers: dict[str, None] = field(default_factory=dict)
    """Every header seen, for a message to list."""
    spellings: dict[str, dict[str, str]] = field(default_factory=dict)
    """For each text column, the spelling that each name has been given."""
    doubts: dict[str, Finding] = field(default_factory=dict)
    """By territory, where its hours are written on another clock."""

    def setting(self, key: str) -> str:
        return f"`inputs.{self.spec.name}.{key}`"

    def note(self, code: str, message: str, evidence: str, severity: Literal["warning", "note"] = "note") -> None:
        """The same remark about many files is one finding."""
        self.noticed.setdefault((code, message, severity), []).append(evidence)

    def findings(self) -> list[Finding]:
        return [
            Finding(code, message, self.spec.name, _joined(evidence), severity)
            for (code, message, severity), evidence in self.noticed.items()
        ] + list(self.doubts.values())


def place_of(frame: pd.DataFrame) -> str:
    """Where the first rows of a tidy frame came from."""
    source = frame["source"].iloc[0]
    rows = np.unique(frame["row"][frame["source"] == source])
    return f"{source}, row{'s' if len(rows) > 1 else ''} {listed(rows, 5)}"


def _joined(evidence: list[str]) -> str:
    distinct = list(dict.fromkeys(evidence))
    return "; ".join(distinct[:6]) + (f"; and {len(distinct) - 6:,} more" if len(distinct) > 6 else "")
