"""Files into sheets of cells. The format is known from the first bytes, whatever the extension says."""

import datetime
import decimal
import math
import zipfile
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from ..common.errors import InputError
from ..common.inputs import SPECS
from ..common.names import fold, suggest
from . import limits
from .delimited import text_sheet
from .options import InputOptions
from .table import Cell, Reading, Sheet, objects

_HEAD_BYTES, _HEAD_ROWS = 1 << 16, 200


def source_name(root: Path, path: Path) -> str:
    return (path.relative_to(root) if path.is_relative_to(root) else path).as_posix()


def open_sheets(
    root: Path, path: Path, reading: Reading, head_only: bool = False, hidden_too: bool = False
) -> Iterator[Sheet]:
    """The sheets that have anything in them, each loaded when it is reached."""
    source = source_name(root, path)
    try:
        with path.open("rb") as stream:
            data = stream.read(_HEAD_BYTES)
        is_workbook = data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))
        if is_workbook or not head_only:
            limits.check_size(source, path.stat().st_size)
        if is_workbook:
            sheets = _workbook(path, source, reading, _HEAD_ROWS if head_only else None, hidden_too)
        elif data.startswith(b"PAR1"):
            sheets = [_parquet(path, source, head_only)]
        elif head_only and len(data) == _HEAD_BYTES:
            end = max(data.rfind(b"\n"), data.rfind(b"\r")) + 1
            sheets = [text_sheet(data[: end + (end % 2 if b"\0" in data else 0)], source, path.stem, reading)]
        else:
            sheets = [text_sheet(path.read_bytes(), source, path.stem, reading)]
        for sheet in sheets:
            filled = sheet.cells != ""
            rows, columns = filled.any(axis=1), np.flatnonzero(filled.any(axis=0))
            if rows.any():
                sheet.cells, sheet.rows = sheet.cells[:, columns[0] : columns[-1] + 1][rows], sheet.rows[rows]
                yield sheet
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise InputError(f"{source}: {error.strerror}. Check the file, and close it if a program holds it.") from None


def heads(root: Path, path: Path, options: InputOptions | None = None, hidden_too: bool = False) -> Iterator[Sheet]:
    """The first rows of each sheet, to know a file by. One that cannot be opened gives none."""
    reading = Reading(SPECS["sales"], options or InputOptions(), "UTC")
    try:
        yield from open_sheets(root, path, reading, head_only=True, hidden_too=hidden_too)
    except InputError:
        return


def first_sheets(root: Path, path: Path) -> Iterator[Sheet]:
    return islice(heads(root, path), 3)


def _workbook(path: Path, source: str, reading: Reading, row_limit: int | None, hidden_too: bool) -> Iterator[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        with path.open("rb") as stream:
            if stream.read(2) == b"PK":
                limits.check_workbook(source, path)
            stream.seek(0)
            book = CalamineWorkbook.from_filelike(stream)
        tabs = [tab for tab in book.sheets_metadata if tab.typ == SheetTypeEnum.WorkSheet]
        wanted = {fold(name) for name in reading.options.sheet}
        for name in reading.options.sheet:
            if fold(name) not in {fold(tab.name) for tab in tabs}:
                raise InputError(
                    f"{source}: there is no sheet `{name}`, which {reading.setting('sheet')} names. "
                    + suggest(name, book.sheet_names)
                )
        for tab in tabs:
            place = f'{source}, sheet "{tab.name}"'
            if wanted and fold(tab.name) not in wanted:
                continue
            if not (wanted or hidden_too) and tab.visible != SheetVisibleEnum.Visible:
                message = f"A hidden sheet was not read. To read it, name it in {reading.setting('sheet')}."
                reading.note("sheet_skipped", message, place)
                continue
            sheet = book.get_sheet_by_name(tab.name)
            if sheet.start is None:
                continue
            rows = sheet.to_python(skip_empty_area=False, nrows=row_limit)
            cells = objects(_cell(value) for row in rows for value in row).reshape(len(rows), -1)
            for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
                if top < cells.shape[0] and left < cells.shape[1] and not _is_amount(cells[top, left]):
                    cells[top : bottom + 1, left] = cells[top, left]
            label = tab.name if len(tabs) > 1 else path.stem
            yield Sheet(place, label, cells, np.arange(1, len(rows) + 1))
    except (CalamineError, zipfile.BadZipFile, zlib.error, NotImplementedError, RuntimeError) as error:
        raise InputError(
            f"{source}: this is not a workbook that can be opened ({error}). It may be damaged, protected by a "
            "password, or a zip archive to unpack. Save the data again as xlsx or CSV."
        ) from None


def _is_amount(cell: Cell) -> bool:
    """A label or a year merged over several rows applies to each; an amount would be counted twice."""
    return isinstance(cell, float) and not (cell.is_integer() and 1900 <= cell <= 2200)


def _parquet(path: Path, source: str, head_only: bool) -> Sheet:
    import pyarrow.parquet as pq

    # pandas teaches Arrow its types, such as periods, only when it first touches Parquet itself.
    pd.io.parquet.get_engine("pyarrow")  # pyright: ignore[reportAttributeAccessIssue]
    try:
        with pq.ParquetFile(path) as file:
            about = file.metadata
            if head_only:
                table = pa.Table.from_batches(islice(file.iter_batches(_HEAD_ROWS), 1), file.schema_arrow)
            else:
                limits.check_shape(source, about.num_rows, about.num_columns)
                limits.check_expansion(
                    source, sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
                )
                table = file.read()
        cells = np.empty((table.num_rows + 1, table.num_columns), dtype=object)
        for index, (name, column) in enumerate(zip(table.column_names, table.columns, strict=True)):
            cells[0, index] = name.strip()
            cells[1:, index] = parquet_cells(column)
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{source}: this Parquet file cannot be read ({error}). Export it again.") from None
    return Sheet(source, path.stem, cells, np.arange(len(cells)))


def parquet_cells(column: pa.ChunkedArray) -> np.ndarray | str:
    if pa.types.is_nested(column.type) or pa.types.is_null(column.type):
        return ""
    if isinstance(column.type, pa.BaseExtensionType):
        return objects(map(_cell, column.to_pandas().astype("str")))
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if column.type == pa.float32():
        # By way of text, so that 1.1 does not become 1.100000024.
        column = column.cast(pa.string()).cast(pa.float64())
    encoded = column.combine_chunks().dictionary_encode(null_encoding="encode")
    return objects(map(_cell, encoded.dictionary.to_pylist()))[encoded.indices.to_numpy()]


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float | int | decimal.Decimal):
        return "" if math.isnan(value) else float(value)
    if isinstance(value, datetime.datetime):
        return value.isoformat() if value.tzinfo else value
    if isinstance(value, datetime.date):
        return datetime.datetime(value.year, value.month, value.day)
    if isinstance(value, datetime.time):
        value = datetime.timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    if isinstance(value, datetime.timedelta):
        return "{:02}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    return "" if value is None else str(value)
