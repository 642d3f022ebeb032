"""Building a warehouse from steps' Parquet files by the SQL in `sql/`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb

from ..common.errors import LoadbookError
from . import schema
from .connect import connect, shed_cache

STREAMING_MEMORY = "1GB"
"""Enough to pass any number of rows through. Given more, DuckDB would keep all that it has written."""
BATCH_BYTES = 4_000_000
"""Small files are loaded together, up to this size; a larger one is streamed on its own."""


@dataclass(frozen=True)
class Piece:
    """One step's rows for one table. The file has neither `territory` nor `scenario`."""

    table: str
    territory: str
    scenario: str
    path: Path


@contextmanager
def writing(path: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    """A connection that writes `path` in the format that DuckDB 1.0 and later can open."""
    with connect() as connection:
        connection.execute(f"set temp_directory = {schema.literal(path.parent / 'spill')}")
        connection.execute(f"set memory_limit = '{STREAMING_MEMORY}'")
        connection.execute(f"attach {schema.literal(path)} as warehouse (storage_version 'v1.0.0'); use warehouse")
        connection.execute("begin")
        yield connection
        connection.execute("commit; checkpoint warehouse")


def create(connection: duckdb.DuckDBPyConnection) -> None:
    schema.create_tables(connection)
    schema.add_comments(connection)


def insert_rows(connection: duckdb.DuckDBPyConnection, table: str, rows: Sequence[Mapping[str, Any]]) -> None:
    import pyarrow as pa

    if rows:
        connection.register("new_rows", pa.Table.from_pylist(list(rows)))
        connection.execute(f"insert into {table} by name from new_rows")
        connection.unregister("new_rows")


def load(connection: duckdb.DuckDBPyConnection, pieces: Sequence[Piece], weather_basis: str) -> None:
    """Inserts the pieces that `sql/` declares a table for, in their order."""
    declared = schema.columns(connection)
    by_table: dict[str, list[Piece]] = {}
    for piece in pieces:
        if piece.table in declared:
            by_table.setdefault(piece.table, []).append(piece)
    for table, own in by_table.items():
        marked = f", {schema.literal(weather_basis)} as weather_basis" if "weather_basis" in declared[table] else ""
        for batch in _batches(own):
            try:
                _insert(connection, table, batch, marked)
            except (duckdb.BinderException, duckdb.ConversionException) as error:
                raise LoadbookError(f"A step's rows do not fit the table `{table}`: {error}") from error


def _batches(pieces: list[Piece]) -> Iterator[list[Piece]]:
    batch: list[Piece] = []
    size = 0
    for piece in pieces:
        own = piece.path.stat().st_size
        if batch and size + own > BATCH_BYTES:
            yield batch
            batch, size = [], 0
        batch.append(piece)
        size += own
    yield batch


def _insert(connection: duckdb.DuckDBPyConnection, table: str, batch: list[Piece], marked: str) -> None:
    paths = [schema.exact_path(piece.path) for piece in batch]
    if len(batch) == 1:
        connection.execute(
            f"insert into {table} by name select ? as territory, ? as scenario, * {marked}"
            " from read_parquet(?, hive_partitioning = false)",
            [batch[0].territory, batch[0].scenario, paths[0]],
        )
        return
    # Equal frames share one file, so a file may belong to several territories or scenarios.
    files = {path: index for index, path in enumerate(dict.fromkeys(paths))}
    connection.execute(
        f"""
        insert into {table} by name
        with owners as (
            select unnest($territories) as territory, unnest($scenarios) as scenario,
                unnest($indexes) as file_index, generate_subscripts($indexes, 1) as position
        )
        select owners.territory, owners.scenario, files.* {marked}
        from read_parquet($files, union_by_name = true, hive_partitioning = false) as files
        join owners on owners.file_index = files.file_index
        order by owners.position, files.file_row_number
        """,
        {
            "territories": [piece.territory for piece in batch],
            "scenarios": [piece.scenario for piece in batch],
            "indexes": [files[path] for path in paths],
            "files": list(files),
        },
    )


def copy_table(connection: duckdb.DuckDBPyConnection, table: str, parquet: Path) -> None:
    """Fills `table` from an earlier release, whose columns are some of today's."""
    connection.execute(
        f"insert into {table} by name from read_parquet(?, hive_partitioning = false)", [schema.exact_path(parquet)]
    )


def derive(connection: duckdb.DuckDBPyConnection, flow: str) -> None:
    """The reconciliation: fills each of this flow's tables whose file has an `insert`.

    Its joins get the memory that they need. Under a limit, DuckDB may misjudge whether they fit, and then fails.
    """
    for relation in schema.relations("tables").values():
        if relation.insert and relation.flow == flow:
            shed_cache(connection)
            connection.execute(relation.insert)
    connection.execute(f"set memory_limit = '{STREAMING_MEMORY}'")


def write_parquet(connection: duckdb.DuckDBPyConnection, table: str, folder: Path) -> None:
    path = schema.literal(folder / f"{table}.parquet")
    connection.execute(f"copy {table} to {path} (format parquet, compression zstd, compression_level 3)")
