"""A file of bills in batches of rows, so that memory does not grow with the file."""

import codecs
import io
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq

from ...common.errors import InputError
from ..delimited import split_cells, split_on_spaces
from ..files import open_sheets
from ..table import Reading, Sheet, each, text_of
from ..wide import Layout

BATCH_CHARACTERS, BATCH_ROWS = 16_000_000, 250_000
_LONGEST_CELL_LINES = 50

# A name with an accent may first come a million rows after the rows that looked like UTF-8.
codecs.register_error("or_cp1252", lambda e: (e.object[e.start : e.end].decode("cp1252", "replace"), e.end))  # pyright: ignore[reportAttributeAccessIssue]


@dataclass
class Batch:
    cells: pa.Table
    """Its columns are in the order of the layout's headers."""
    rows: np.ndarray


def batches(root: Path, path: Path, head: Sheet, layout: Layout, reading: Reading) -> Iterator[Batch]:
    if head.separator:
        return _of_text(path, head, layout)
    with path.open("rb") as stream:
        if stream.read(4) == b"PAR1":
            return _of_parquet(path, head.source)
    sheet = next(sheet for sheet in open_sheets(root, path, reading) if sheet.source == head.source)
    sheet = split_on_spaces(sheet) if sheet.whole_lines else sheet
    cells = _as_table(sheet.cells[layout.first_row :], _first_column(sheet.head()[layout.header_row], layout))
    return iter([Batch(cells, sheet.rows[layout.first_row :])])


def _first_column(header: list[str], layout: Layout) -> int:
    """The first rows may have empty columns on their left, which the layout does not count."""
    return next(i for i, text in enumerate(header) if text) - next(i for i, text in enumerate(layout.headers) if text)


def _as_table(cells: np.ndarray, first_column: int) -> pa.Table:
    columns = [pa.array(each(column, text_of), pa.string()) for column in cells.T[first_column:]]
    return pa.table(columns, names=list(map(str, range(len(columns)))))


def _of_parquet(path: Path, source: str) -> Iterator[Batch]:
    done = 0
    try:
        with pq.ParquetFile(path, pre_buffer=False, buffer_size=1 << 20) as file:
            for batch in file.iter_batches(BATCH_ROWS):
                cells = pa.Table.from_batches([batch]).rename_columns(list(map(str, range(batch.num_columns))))
                yield Batch(cells, np.arange(done + 1, done + len(batch) + 1))
                done += len(batch)
    except (pa.ArrowException, OSError):
        raise InputError(f"{source}: this Parquet file cannot be read past row {done:,}. Export it again.") from None


def _of_text(path: Path, head: Sheet, layout: Layout) -> Iterator[Batch]:
    with path.open(encoding=head.encoding, errors="or_cp1252", newline="") as stream:
        done = int(head.rows[layout.header_row])
        header = [stream.readline() for _ in range(done)][-1].lstrip("\ufeff").rstrip("\r\n")
        first_column = _first_column(list(split_cells(header, head.separator, head.source)[0]), layout)
        width = first_column + max(place for place, text in enumerate(layout.headers) if text) + 1
        while text := stream.read(BATCH_CHARACTERS) + stream.readline():
            for _ in range(_LONGEST_CELL_LINES if '"' in text else 0):
                if text.count('"') % 2 == 0:
                    break
                text += stream.readline()
            cells = _split(text, head, width, done)
            yield Batch(cells.select(range(first_column, width)), np.arange(done + 1, done + len(cells) + 1))
            done += len(cells)


def _split(text: str, head: Sheet, width: int, done: int) -> pa.Table:
    """Arrow is quick, and wants rows of one length. A batch with a footer or a short row goes the ordinary way."""
    names = list(map(str, range(width)))
    if f'{head.separator} "' not in text and '="' not in text:
        with suppress(pa.ArrowInvalid):
            return pyarrow.csv.read_csv(
                io.BytesIO(text.encode()),
                pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
                pyarrow.csv.ParseOptions(
                    delimiter=head.separator, newlines_in_values='"' in text, ignore_empty_lines=False
                ),
                pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
            )
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\x1a", "")
    cells = split_cells(text, head.separator, f"{head.source}, counting from row {done + 1:,}")
    if (overflows := (cells[:, width:] != "").any(axis=1)).any():
        raise InputError(
            f"{head.source}, row {done + 1 + np.argmax(overflows)}: there are more cells than headers. A name or a "
            f"number probably holds the separator (`{head.separator}`): put it in quotation marks."
        )
    return _as_table(np.pad(cells, ((0, 0), (0, max(width - cells.shape[1], 0))), constant_values=""), 0)
