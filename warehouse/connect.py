"""DuckDB connections for reading releases. They fetch nothing, and never block a run or wait for one."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import duckdb

from ..common.files import file_digest
from . import schema
from .releases import WAREHOUSE, Release

OFFLINE: dict[str, Any] = {"autoinstall_known_extensions": False}
KEPT_CACHE = "200MB"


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


def shed_cache(connection: duckdb.DuckDBPyConnection) -> None:
    """Frees what earlier queries read, which DuckDB would keep, and leaves the next one without a limit on memory."""
    connection.execute(f"set memory_limit = '{KEPT_CACHE}'; reset memory_limit")


def open_release(release: Release) -> duckdb.DuckDBPyConnection:
    """The release's warehouse, showing times in the project's zone.

    If a program holds that file for writing, or it is damaged, the same tables come from the release's Parquet.
    """
    if warehouse_warning(release):
        release.require_whole("tables/")
        connection = open_parquet(release)
    else:
        try:
            connection = connect(release.warehouse)
        except (duckdb.IOException, duckdb.BinderException):
            connection = open_parquet(release)
    connection.execute(f"set timezone = {schema.literal(release.manifest.timezone)}")
    return connection


def warehouse_warning(release: Release) -> str | None:
    """DuckDB meets damage only when a query reaches it, so the file is checked whole. A draft has no digest yet."""
    published = release.manifest.files.get(WAREHOUSE)
    with suppress(OSError):
        held = release.warehouse.stat()
        if not published or _digest(release.warehouse, held.st_size, held.st_ctime_ns) == published:
            return None
    return (
        f"Warning: {release.warehouse} is damaged or missing, so that release is read from its Parquet files. "
        "Restore the file from a backup."
    )


@lru_cache(maxsize=16)
def _digest(path: Path, *_version: int) -> str:
    return file_digest(path)


def open_parquet(release: Release) -> duckdb.DuckDBPyConnection:
    """Today's tables and views over a release's Parquet. Tables and columns added since it was written are empty."""
    return _over_parquet({"main": release})


def open_pair(old: tuple[Release, str], new: tuple[Release, str], names: Sequence[str]) -> duckdb.DuckDBPyConnection:
    """One scenario of each release, with each table named as `old_<name>` and `new_<name>`."""
    tables = schema.relations("tables")
    statements = ["create schema blank", "use blank", *(tables[name].create for name in names), "use main"]
    for side, (release, scenario) in {"old": old, "new": new}.items():
        own = f"where scenario = {schema.literal(scenario)}"
        statements += [f"create view {side}_{name} as from ({_rows(release, name)}) {own}" for name in names]
    connection = connect()
    connection.execute(";\n".join(statements))
    return connection


def open_all(releases: Sequence[Release]) -> duckdb.DuckDBPyConnection:
    """Every table and view of `releases` stacked, with a first column `release`."""
    homes = {f"release_{index}": release for index, release in enumerate(releases)}
    connection = _over_parquet(homes)
    for name in schema.published():
        label = "" if name == "release" else "{} as release,"
        parts = (f"select {label.format(schema.literal(own.id))} * from {home}.{name}" for home, own in homes.items())
        connection.execute(f"create view {name} as {' union all '.join(parts)}")
    return connection


def _over_parquet(homes: Mapping[str, Release]) -> duckdb.DuckDBPyConnection:
    """Each release as views in the schema of that name."""
    statements = ["create schema blank", "use blank", *(table.create for table in schema.relations("tables").values())]
    for home, release in homes.items():
        statements += [f"create schema if not exists {home}", f"use {home}"]
        statements += [f"create view {name} as {_rows(release, name)}" for name in schema.relations("tables")]
        statements += [view.create for view in schema.relations("views").values()]
    connection = connect()
    connection.execute(";\n".join([*statements, "use main"]))
    return connection


def _rows(release: Release, name: str) -> str:
    if not release.table(name).exists():
        return f"from blank.{name}"
    path = schema.literal(schema.exact_path(release.table(name)))
    return f"from blank.{name} union all by name from read_parquet({path}, hive_partitioning = false)"
