"""A release's tables into a database, in one transaction. Rows are replaced, so views and grants on the tables stay."""

import datetime
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import pyarrow as pa
import sqlalchemy as sa
from duckdb import DuckDBPyConnection

from ..common.errors import InputError
from ..warehouse import schema
from ..warehouse.connect import open_parquet, open_release
from ..warehouse.releases import Release
from .connection import Attempt, Database, attempted
from .tables import Place

BATCH_ROWS = 50_000


@dataclass(frozen=True)
class Loaded:
    database: str
    release: str
    schema: str | None
    rows: dict[str, int]
    """By table."""
    emptied: list[str]
    """Tables that were loaded before and are no longer listed. They would otherwise show another release."""


@dataclass(frozen=True)
class Load:
    database: Database
    release: Release
    tables: Sequence[str]
    schema_name: str | None
    prefix: str
    wait_for_readers_seconds: float
    replaceable: Collection[str] | None
    """The SHA-256 of the manifests of this project's releases. With None, any project's release is replaced."""

    def run(self) -> Loaded:
        self.release.require_whole("tables/")
        return attempted(self.database, self._load, writes=True)

    def _load(self, attempt: Attempt) -> Loaded:
        place, relations = Place(attempt.connection, self.schema_name, self.prefix), schema.published()
        _begin(attempt, place)
        with self._opened() as source:
            fields = {name: self._rows(source, name, wanted=False).schema for name in self.tables}
            tables = {name: place.table_for(relations[name], own) for name, own in fields.items()}
            present = [table for table in (place.ledger, *tables.values()) if place.exists(table)]
            for table in present:
                place.require_ours(table, self.database.setting("load"))
            before = attempt.connection.execute(place.ledger.select()).all() if place.ledger in present else []
            self._require_same_project(before)
            unlisted = sorted({entry.table_name for entry in before} - {table.name for table in tables.values()})
            unlisted = list(filter(place.is_ours, map(place.table, unlisted)))
            if added := [column for table in present for column in place.lacking(table)]:
                self._await_readers(attempt, present + unlisted)
            # MySQL and Oracle commit at each change of structure, so all of those come before any change of rows.
            for column in added:
                place.add(column)
            for table in (place.ledger, *tables.values()):
                if table not in present:
                    place.create(table)
            for table in present + unlisted:
                place.empty(table)
            rows = {table.name: _fill(attempt, table, self._rows(source, name)) for name, table in tables.items()}
        self._record(attempt, place, rows, unlisted)
        self._await_readers(attempt, present + unlisted)
        attempt.commit()
        held = {entry.table_name for entry in before if entry.release}
        emptied = [table.name for table in unlisted if table.name in held]
        return Loaded(self.database.name, self.release.id, place.schema, rows, emptied)

    def _opened(self) -> DuckDBPyConnection:
        """A release of an earlier version may lack a table. Through today's schema that is empty."""
        source = open_release(self.release)
        if set(self.tables) <= schema.columns(source).keys():
            return source
        source.close()
        return open_parquet(self.release).execute(f"set timezone = {schema.literal(self.release.manifest.timezone)}")

    def _rows(self, source: DuckDBPyConnection, name: str, wanted: bool = True) -> pa.RecordBatchReader:
        """Each row names its release, for a tool that reads each table over a connection of its own."""
        label = "" if name == "release" else f"{schema.literal(self.release.id)} as release,"
        return source.sql(f"select {label} * from {name} where {wanted}").to_arrow_reader(BATCH_ROWS)

    def _require_same_project(self, entries: Sequence[sa.Row]) -> None:
        """A copy of the project, or one restored from a backup, must not put its release over the real one's."""
        for entry in entries if self.replaceable is not None else ():
            if entry.project != str(self.database.project):
                whose = f"was loaded from another folder, {entry.project}"
            elif entry.manifest_sha256 not in (self.replaceable or ()):
                whose = "this project has no record of, so it may be newer"
            else:
                continue
            raise InputError(
                f"Its tables hold a release{f', {entry.release},' if entry.release else ''} that {whose}. They are "
                "left as they are. If this project is to take them over, as after a move or a restore, run "
                "`loadbook load DIR --replace`. Else give it another `schema` or `prefix`."
            )

    def _record(self, attempt: Attempt, place: Place, rows: dict[str, int], unlisted: list[sa.Table]) -> None:
        shared = {
            "loaded_at": datetime.datetime.now(datetime.UTC),
            "project": str(self.database.project),
            "manifest_sha256": self.release.manifest_sha256,
        }
        entries = [{"table_name": name, "release": self.release.id, "row_count": own} for name, own in rows.items()]
        entries += [{"table_name": table.name, "release": None, "row_count": 0} for table in unlisted]
        attempt.connection.execute(place.ledger.insert(), [entry | shared for entry in entries])

    def _await_readers(self, attempt: Attempt, tables: list[sa.Table]) -> None:
        if attempt.dialect == "postgresql" and tables and self.wait_for_readers_seconds:
            from . import postgresql

            setting = self.database.setting("load.wait_for_readers_seconds")
            postgresql.await_readers(attempt, tables, self.wait_for_readers_seconds, setting)


def _begin(attempt: Attempt, place: Place) -> None:
    if attempt.dialect == "postgresql":
        from . import postgresql

        postgresql.configure(attempt, **postgresql.EXACT)
        postgresql.take_turn(attempt, place.ledger)
    elif attempt.dialect == "sqlite":  # Its driver would commit each `create table` by itself.
        attempt.connection.exec_driver_sql("begin immediate")


def _fill(attempt: Attempt, table: sa.Table, batches: pa.RecordBatchReader) -> int:
    sizes = []

    def in_time() -> Iterator[pa.RecordBatch]:
        for batch in batches:
            attempt.seconds_left()
            sizes.append(len(batch))
            yield batch

    if attempt.dialect == "postgresql":
        from . import postgresql

        postgresql.copy_in(attempt, table, in_time())
    else:  # Most of the others keep a time's digits and drop its offset.
        in_utc = pa.schema(
            own.with_type(pa.timestamp("us", "UTC")) if getattr(own.type, "tz", None) else own for own in batches.schema
        )
        for batch in filter(len, in_time()):
            attempt.connection.execute(table.insert(), batch.cast(in_utc).to_pylist())
    return sum(sizes)
