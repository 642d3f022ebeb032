"""DuckDB connections for reading releases. They fetch nothing, and never block a run or wait for one."""

from collections.abc import Sequence
from pathlib import Path

import duckdb

from . import schema
from .releases import Release

OFFLINE = {"autoinstall_known_extensions": False}


def connect(path: Path | None = None) -> duckdb.DuckDBPyConnection:
    """A file, read-only, or else an empty database in memory."""
    connection = duckdb.connect(config=OFFLINE)
    if path:
        try:
            connection.execute(f"attach {schema.literal(path)} as warehouse (read_only); use warehouse")
        except duckdb.Error:
            connection.close()
            raise
    connection.execute("set enable_progress_bar = false; set timezone = 'UTC'")
    return connection


def open_release(release: Release) -> duckdb.DuckDBPyConnection:
    """The release's warehouse, showing times in the project's zone.

    If a program holds that file for writing, or it is damaged, the same tables come from the release's Parquet.
    """
    try:
        connection = connect(release.warehouse)
    except (duckdb.IOException, duckdb.BinderException, duckdb.SerializationException):
        connection = open_parquet(release)
    connection.execute(f"set timezone = {schema.literal(release.manifest.timezone)}")
    return connection


def open_parquet(release: Release) -> duckdb.DuckDBPyConnection:
    """Today's tables and views over a release's Parquet. Tables and columns added since it was written are empty."""
    return _views_over([release], labelled=False)


def open_all(releases: Sequence[Release]) -> duckdb.DuckDBPyConnection:
    """Every table and view of `releases` stacked, with a first column `release`."""
    connection = _views_over(releases, labelled=True)
    for name, view in schema.relations("views").items():
        for index in range(len(releases)):
            connection.execute(f"use release_{index}; {view.create}; use main")
        _stack(connection, name, releases)
    return connection


def _views_over(releases: Sequence[Release], labelled: bool) -> duckdb.DuckDBPyConnection:
    connection = connect()
    connection.execute("create schema blank; use blank")
    for table in schema.relations("tables").values():
        connection.execute(table.create)
    connection.execute("use main")
    for index, release in enumerate(releases):
        home = f"release_{index}" if labelled else "main"
        connection.execute(f"create schema if not exists {home}")
        for name in schema.relations("tables"):
            rows = f"from blank.{name}"
            if release.table(name).exists():
                path = schema.literal(schema.exact_path(release.table(name)))
                rows += f" union all by name from read_parquet({path}, hive_partitioning = false)"
            connection.execute(f"create view {home}.{name} as {rows}")
    if labelled:
        for name in schema.relations("tables"):
            _stack(connection, name, releases)
    else:
        for view in schema.relations("views").values():
            connection.execute(view.create)
    return connection


def _stack(connection: duckdb.DuckDBPyConnection, name: str, releases: Sequence[Release]) -> None:
    parts = (
        f"select {schema.literal(release.id)} as release, columns(lambda c: c <> 'release') from release_{index}.{name}"
        for index, release in enumerate(releases)
    )
    connection.execute(f"create view main.{name} as {' union all '.join(parts)}")
