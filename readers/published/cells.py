"""Helpers for sheets whose layout is known."""

from collections.abc import Iterable

import numpy as np

from ...common.errors import InputError
from ..headers import squashed
from ..rows import is_time
from ..table import RawTable, Reading, Sheet, each, objects, quoted


def header_row(head: list[list[str]], *wanted: str) -> int | None:
    """The first row with all the `wanted` headers. Each is written squashed, with alternatives after `|`."""
    for index, row in enumerate(head[:20]):
        present = {squashed(cell) for cell in row[:60] if len(cell) < 60}
        if all(present & set(name.split("|")) for name in wanted):
            return index
    return None


class Body:
    """The rows below a header, without footers, and their columns by header."""

    def __init__(self, sheet: Sheet, reading: Reading, *wanted: str, dated_by: str | None = None) -> None:
        index = header_row(sheet.head(), *wanted)
        assert index is not None
        self.sheet, self.index, self.headers = sheet, index, sheet.head()[index]
        self.cells, self.rows = sheet.cells[index + 1 :], sheet.rows[index + 1 :]
        filled = (self.cells != "").sum(axis=1)
        keep = filled > 2 if dated_by is None else each(self[dated_by], is_time, bool) | (filled > 2)
        if not keep.all():
            evidence = f"{sheet.source}, row {self.rows[np.argmin(keep)]}: {quoted(self.cells[np.argmin(keep), 0])}"
            reading.note("rows_skipped", "The publisher's footnotes were left out.", evidence)
        self.cells, self.rows = self.cells[keep], self.rows[keep]
        if not keep.any():
            raise InputError(
                f"{sheet.source}, row {sheet.rows[index]}: there is a header and no rows of data. Download it again."
            )

    def position(self, names: str) -> int | None:
        present = [squashed(header) for header in self.headers]
        return next((present.index(name) for name in names.split("|") if name in present), None)

    def __contains__(self, names: str) -> bool:
        return self.position(names) is not None

    def __getitem__(self, names: str) -> np.ndarray:
        return self.cells[:, self.position(names)]

    def table(self, **columns: np.ndarray) -> RawTable:
        return RawTable(self.sheet.source, self.rows, columns, separator=self.sheet.separator)

    def stacked(
        self, key: str, labels: Iterable[object], value: str, positions: list[int], **fixed: np.ndarray
    ) -> RawTable:
        """The columns at `positions` one below another as `value`, each with its label in `key`."""
        columns = {name: np.tile(cells, len(positions)) for name, cells in fixed.items()}
        columns |= {key: objects(labels).repeat(len(self.rows)), value: self.cells[:, positions].T.ravel()}
        return RawTable(self.sheet.source, np.tile(self.rows, len(positions)), columns, separator=self.sheet.separator)
