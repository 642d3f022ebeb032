"""A batch's cells into numbers and codes. What the ordinary reader must parse, it is given once for each value."""

# Arrow makes its compute functions when it is imported.
# pyright: reportAttributeAccessIssue=false

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...common.errors import InputError
from ...common.inputs import Column
from ..files import parquet_cells
from ..numbers import decimal_marks, read_numbers
from ..table import Hints, RawTable, Reading, Sheet, listed, objects, quoted
from ..wide import Layout

_MOST_DISTINCT = 200_000
_SAMPLE = 2_000
_TIME_OF_DAY = r"[T ]\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AaPp][Mm])?(Z|[-+][\d:]+)?$"


def is_text(column: pa.ChunkedArray) -> bool:
    return pa.types.is_string(column.type) or pa.types.is_large_string(column.type)


def as_text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.utf8_trim(pc.fill_null(column.cast(pa.string()), ""), " \t\u00a0\u200b\ufeff")


class FileCells:
    """Makes tables of one file's cells, which no message will quote."""

    def __init__(self, head: Sheet, layout: Layout) -> None:
        self.source, self.separator = head.source, head.separator
        self.headers = {name: layout.headers[position] for name, position in layout.fixed.items()}
        self.units = {name: meaning.unit for name, meaning in layout.meanings.items() if meaning.unit}

    def table(self, rows: np.ndarray, columns: dict[str, np.ndarray]) -> RawTable:
        return RawTable(self.source, rows, columns, dict(self.units), self.headers, self.separator, Hints(private=True))


class Distinct:
    """Numbers the combinations of some columns' cells, from `first_id`, over all the batches of a file."""

    def __init__(self, names: list[str], file: FileCells, first_id: int, are_days: bool = False) -> None:
        self.names, self.file, self.first_id, self.are_days = names, file, first_id, are_days
        self._ids: dict[tuple[object, ...], int] = {}
        self._rows: list[int] = []
        self.counts = np.zeros(0, dtype=np.int64)

    def ids(self, columns: dict[str, pa.ChunkedArray], rows: np.ndarray) -> np.ndarray:
        combination, values = np.zeros(len(rows), dtype=np.int64), []
        for name in self.names:
            codes, cells = self._encoded(columns[name])
            combination = pd.factorize(combination * len(cells) + codes)[0]
            values.append((codes, cells))
        first = np.flatnonzero(~pd.Index(combination).duplicated())
        keys = list(zip(*(cells[codes[first]] for codes, cells in values), strict=True)) or [()]
        for key, row in zip(keys, rows[first], strict=True):
            if self._ids.setdefault(key, len(self._ids)) == len(self._rows):
                self._rows.append(row)
        if len(self._ids) > _MOST_DISTINCT:
            headers = listed(quoted(self.file.headers[name]) for name in self.names)
            raise InputError(f"{self.file.source}: {headers} have too many values to be what their headers say.")
        ids = np.array([self._ids[key] for key in keys])[combination]
        self.counts = np.bincount(ids, minlength=len(self._ids)) + np.pad(
            self.counts, (0, len(self._ids) - len(self.counts))
        )
        return self.first_id + ids

    def _encoded(self, column: pa.ChunkedArray) -> tuple[np.ndarray, np.ndarray]:
        if pa.types.is_dictionary(column.type) or pa.types.is_null(column.type):
            column = as_text(column)
        if self.are_days and pa.types.is_timestamp(column.type):
            column = column.cast(pa.date32())
        encoded = column.combine_chunks().dictionary_encode(null_encoding="encode")
        codes, distinct = encoded.indices.to_numpy(), pa.chunked_array([encoded.dictionary])
        if self.are_days and is_text(distinct):
            days = pc.replace_substring_regex(as_text(distinct), _TIME_OF_DAY, "").combine_chunks().dictionary_encode()
            codes, distinct = days.indices.to_numpy()[codes], pa.chunked_array([days.dictionary])
        return codes, np.asarray(parquet_cells(distinct), dtype=object)

    def table(self) -> RawTable:
        """A row for each combination, placed where it first came."""
        columns = {name: objects(key[index] for key in self._ids) for index, name in enumerate(self.names)}
        return self.file.table(np.array(self._rows, dtype=int), columns)


class Amounts:
    """One column of numbers, in its tidy unit. The first batch with a point or a comma settles the decimal mark."""

    def __init__(self, column: Column, file: FileCells, reading: Reading) -> None:
        self.column, self.file, self.reading = column, file, reading
        self.mark = reading.options.decimal
        self.scale = self._read(objects([1.0]), np.zeros(1, dtype=int))[0]

    def _read(self, cells: np.ndarray, rows: np.ndarray) -> np.ndarray:
        reading = replace(self.reading, options=self.reading.options.model_copy(update={"decimal": self.mark or "."}))
        return read_numbers(self.file.table(rows, {self.column.name: cells}), [self.column], reading)[self.column.name]

    def values(self, column: pa.ChunkedArray, rows: np.ndarray) -> np.ndarray:
        if pa.types.is_integer(column.type) or column.type == pa.float64() or pa.types.is_decimal(column.type):
            return column.cast(pa.float64(), safe=False).to_numpy() * self.scale
        encoded = as_text(column).combine_chunks().dictionary_encode()
        codes, distinct = encoded.indices.to_numpy(), encoded.dictionary
        first = rows[~pd.Index(codes).duplicated()]
        if self.mark is None and (marked := np.flatnonzero(pc.match_substring_regex(distinct, "[.,]"))[:_SAMPLE]).size:
            sample = {self.column.name: objects(distinct.take(marked).to_pylist())}
            marks = decimal_marks(self.file.table(first[marked], sample), [self.column], sample, self.reading)
            self.mark = marks[self.column.name]
        mark, grouping = map(re.escape, ",." if self.mark == "," else ".,")
        usual = rf"^-?\$?([1-9]\d{{0,2}}({grouping}\d{{3}})+|\d+)({mark}\d+)?$"
        is_usual = np.asarray(pc.match_substring_regex(distinct, usual)) & (not self.reading.options.missing)
        digits = pc.replace_substring_regex(distinct.filter(is_usual), rf"\$|{grouping}", "")
        values = np.empty(len(distinct))
        values[is_usual] = pc.replace_substring(digits, ",", ".").cast(pa.float64()).to_numpy() * self.scale
        if not is_usual.all():
            values[~is_usual] = self._read(objects(distinct.filter(~is_usual).to_pylist()), first[~is_usual])
        return values[codes]
