"""Limits on what is read, far above real use. Past them a file is refused before it can exhaust memory."""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path

from ..common.errors import InputError

MAX_FILE_BYTES = 1_000_000_000
MAX_EXPANDED_BYTES = 1_000_000_000
MAX_ROWS = 20_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 100_000_000
MAX_SHEET_CELLS = 30_000_000
MAX_FILES = 5_000

_FILLED_CELL = re.compile(rb'[<:]c [^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_FAR_CELL = re.compile(rb'r="(?:[A-Z]{3}\d|[A-Z]+(?:[4-9]\d{4}|\d{6}))')
"""A sheet with no cell past column ZZ or row 39,999 is within the limit, and need not be measured."""
_CHUNK_BYTES = 1 << 23


def check_size(source: str, size_bytes: int) -> None:
    if size_bytes > MAX_FILE_BYTES:
        raise InputError(
            f"{source}: the file has {size_bytes / 1e6:,.0f} MB, over the limit of {MAX_FILE_BYTES / 1e6:,.0f} MB. "
            "Split it into a folder of files."
        )


def check_shape(source: str, rows: int, columns: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise InputError(
            f"{source}: {rows:,} rows by {columns:,} columns is over the limit of {MAX_ROWS:,} rows, {MAX_COLUMNS:,} "
            f"columns or {MAX_CELLS:,} cells. Remove unused columns, or split it into a folder of files."
        )


def check_expansion(source: str, expanded_bytes: int) -> None:
    if expanded_bytes > MAX_EXPANDED_BYTES:
        raise InputError(
            f"{source}: the file expands to {expanded_bytes / 1e6:,.0f} MB, over the limit of "
            f"{MAX_EXPANDED_BYTES / 1e6:,.0f} MB. Split the data into a folder of smaller files."
        )


def check_workbook(source: str, path: Path) -> None:
    """A sheet is held as a full rectangle, so one stray cell in the far corner would take gigabytes."""
    with zipfile.ZipFile(path) as archive:
        check_expansion(source, sum(member.file_size for member in archive.infolist()))
        for name in archive.namelist():
            if "worksheets/" in name and name.endswith(".xml") and any(map(_FAR_CELL.search, _chunks(archive, name))):
                rows, columns = _extent(archive, name)
                if rows * columns > MAX_SHEET_CELLS:
                    raise InputError(
                        f"{source}: a sheet reaches to row {rows:,} and column {columns:,}, over the limit of "
                        f"{MAX_SHEET_CELLS:,} cells. Delete stray cells far from the table, or save it as CSV."
                    )


def _chunks(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """Overlapping, so that no tag is seen only in halves."""
    tail = b""
    with archive.open(name) as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            yield tail + chunk
            tail = chunk[-200:]


def _extent(archive: zipfile.ZipFile, name: str) -> tuple[int, int]:
    last_row, letters = 0, set()
    for chunk in _chunks(archive, name):
        found = _FILLED_CELL.findall(chunk)
        letters.update(column for column, _ in found)
        last_row = max(last_row, max((int(row) for _, row in found), default=0))
    numbers = (sum((letter - 64) * 26**place for place, letter in enumerate(column[::-1])) for column in letters)
    return last_row, max(numbers, default=0)
