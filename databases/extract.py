"""A query's rows into one Parquet file, whose bytes depend on the rows alone and not on their order."""

import datetime
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

from ..common.errors import InputError, LoadbookError
from ..common.findings import Finding
from ..common.inputs import HOURLY_INPUTS
from ..common.progress import progress
from ..warehouse.connect import OFFLINE
from ..warehouse.schema import exact_path, literal
from . import read_only
from .cells import Column, Typed, typed
from .connection import Attempt, Database, attempted, engine_of

FETCH_ROWS, GROUP_ROWS = 50_000, 250_000
SORT_MEMORY = "500MB"
_REPEATED_HOUR = (
    "The hours have no time zone, and a database keeps no order. Where an hour comes twice in autumn, the row with "
    "the lower values was taken as the first. Select a `timestamptz` to tell them apart."
)


@dataclass(frozen=True)
class Extracted:
    at: str
    rows: int
    sorted_by: list[str]
    findings: list[Finding]


def extract(database: Database, name: str, query: str, timezone: str, private: bool, target: Path) -> Extracted:
    """The input `name`. The folder of `target` also takes the unsorted rows, and the files of the sort."""
    key, spool = f"inputs.{name}.query", target.with_name("spool.parquet")
    statement = read_only.only_reading(query, engine_of(database).dialect.name, key)
    at = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")

    def fetch(attempt: Attempt) -> tuple[list[Column], int]:
        read_only.begin(attempt, timezone)
        return _spooled(attempt, statement, key, spool, f"Extracting {name}")

    columns, rows = attempted(database, fetch, private=private)
    if not rows:
        raise InputError(
            f"`{key}` gave no rows. Its table may be being loaded: try again when that is done, or correct the query."
        )
    try:
        types = _sort(spool, target, columns, timezone)
    except (duckdb.Error, pa.ArrowException) as error:  # Their own messages quote the rows.
        raise LoadbookError(
            f"The rows of `{key}` could not be sorted ({type(error).__name__}). Check that the temporary folder has "
            "room, and that each column holds one kind of value."
        ) from None
    spool.unlink()
    findings = [Finding("days_in_utc", own.remark, name, severity="note") for own in types.values() if own.remark]
    kinds = {own.kind for own in types.values()}
    if name in HOURLY_INPUTS and kinds & {"date", "timestamp"} and "timestamptz" not in kinds:
        findings.append(Finding("repeated_hour_unordered", _REPEATED_HOUR, name, severity="note"))
    return Extracted(at, rows, _order(types), findings)


def _spooled(attempt: Attempt, statement: str, key: str, spool: Path, activity: str) -> tuple[list[Column], int]:
    """The server keeps the result, and hands it over a batch at a time."""
    options = {"stream_results": True, "no_parameters": True}
    result = attempt.connection.exec_driver_sql(statement, execution_options=options)
    columns = [Column(header, f"c{place}") for place, header in enumerate(result.keys())]
    if twice := [header for header, times in Counter(own.header.lower() for own in columns).items() if times > 1]:
        raise InputError(f"`{key}` gives two columns the name `{twice[0]}`. Name each with `as`.")
    schema, rows = pa.schema([(column.spooled, pa.string()) for column in columns]), 0
    with pq.ParquetWriter(spool, schema, write_statistics=False) as writer:
        while batch := result.fetchmany(FETCH_ROWS):
            attempt.seconds_left()
            cells = zip(columns, zip(*batch, strict=True), strict=True)
            writer.write_batch(pa.record_batch([column.as_text(values) for column, values in cells], schema))
            rows += len(batch)
            progress(activity, rows)
    return columns, rows


def _sort(spool: Path, target: Path, columns: list[Column], timezone: str) -> dict[str, Typed]:
    config = OFFLINE | {"memory_limit": SORT_MEMORY, "threads": 1, "temp_directory": str(target.with_name("sorting"))}
    with duckdb.connect(config=config) as connection:
        connection.execute(f"set enable_progress_bar = false; set timezone = {literal(timezone)}")
        path = literal(exact_path(spool))
        connection.execute(f"create view spool as from read_parquet({path}, hive_partitioning = false)")
        types = {column.header: typed(connection, column, timezone, target.name) for column in columns}
        selected = ", ".join(own.expression for own in types.values())
        order = ", ".join(f"{list(types).index(header) + 1} nulls last" for header in _order(types))
        batches = connection.sql(f"select {selected} from spool order by {order}").to_arrow_reader(GROUP_ROWS)
        schema = pa.schema(zip(types, batches.schema.types, strict=True))
        with pq.ParquetWriter(target, schema, write_statistics=False) as writer:
            for batch in batches:
                writer.write_batch(batch.rename_columns(schema.names))
    return types


def _order(types: dict[str, Typed]) -> list[str]:
    return sorted(types, key=lambda header: types[header].rank)
