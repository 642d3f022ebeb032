"""A driver's values as text, and then as one type for each column, whichever rows came first."""

import datetime
import decimal
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import duckdb
import pyarrow as pa

from ..common.errors import InputError
from ..warehouse.schema import literal

_KINDS: dict[type, str] = {bool: "boolean", int: "exact", decimal.Decimal: "exact", float: "double"}
_KINDS |= {datetime.date: "date", datetime.datetime: "timestamp"}
_RANKS = {"date": 0, "timestamp": 0, "timestamptz": 0, "varchar": 1, "boolean": 1, "bigint": 2, "double": 3}
"""Rows are sorted by their times, then by their names, then by their numbers."""


@dataclass
class Column:
    header: str
    spooled: str
    """Its name in the spool, where it is text."""
    kinds: set[str] = field(default_factory=set)

    def as_text(self, values: Sequence[object]) -> pa.Array:
        types = set(map(type, values)) - {type(None)}
        kinds = {_KINDS.get(each, "varchar") for each in types}
        if "timestamp" in kinds and any(getattr(value, "tzinfo", None) for value in values):
            kinds = kinds - {"timestamp"} | {"timestamptz"}
        self.kinds |= kinds
        if types in ({str}, {int}, {float}, {datetime.date}):
            with suppress(OverflowError):
                return pa.array(values).cast(pa.string())
        written = _text if types & {bytes, memoryview, datetime.timedelta} else str
        return pa.array([None if value is None else written(value) for value in values], pa.string())


def _text(value: object) -> str:
    if isinstance(value, datetime.timedelta):  # As the days of a bill, or as a time of day.
        hours = "{:02}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
        return str(value.days) if value.days > 1 and not value.seconds else hours
    return value.hex() if isinstance(value, bytes | memoryview) else str(value)


@dataclass(frozen=True)
class Typed:
    expression: str
    kind: str
    remark: str = ""

    @property
    def rank(self) -> int:
        return _RANKS[self.kind]


def typed(connection: duckdb.DuckDBPyConnection, column: Column, timezone: str, source: str) -> Typed:
    """From the view `spool`. The connection's time zone is `timezone`."""
    name, kinds = column.spooled, column.kinds
    if kinds == {"exact"}:
        sql = f"bool_and(regexp_full_match({name}, '-?[0-9]+')), count(try_cast({name} as bigint)) = count({name})"
        ((are_whole, all_fit),) = connection.execute(f"select {sql} from spool").fetchall()
        kind = "double" if not are_whole else "bigint" if all_fit else "varchar"  # A long number is an identifier.
    elif kinds == {"timestamptz"}:
        return _instants(connection, column, timezone, source)
    elif len(kinds) == 1:
        (kind,) = kinds
    else:
        kind = "double" if kinds == {"exact", "double"} else "varchar"
    return Typed(f"{name}::{kind}", kind)


def _instants(connection: duckdb.DuckDBPyConnection, column: Column, timezone: str, source: str) -> Typed:
    """A day or a month is often stored as its first instant, and in another zone that is the evening before."""
    instant = f"{column.spooled}::timestamptz"

    def times_in(zone: str) -> list[datetime.time]:
        distinct = f"select distinct {column.spooled} from spool where {column.spooled} is not null"
        query = f"select distinct ({instant} at time zone {literal(zone)})::time from ({distinct}) limit 5"
        return [time for (time,) in connection.execute(query).fetchall()]

    local, midnight = times_in(timezone), [datetime.time()]
    if local == midnight:
        return Typed(f"{instant}::date", "date")
    if times_in("UTC") == midnight:
        remark = f"Every time in `{column.header}` is a midnight in UTC, so each was read as that day."
        return Typed(f"({instant} at time zone 'UTC')::date", "date", remark)
    on_the_hour = not any(time.minute % 30 or time.second for time in local)
    if len(local) <= 3 and on_the_hour and max(local).hour > 12:
        raise InputError(
            f"{source}, column `{column.header}`: its times are all about {max(local):%H:%M} in {timezone}, so they "
            "may be the next day's midnight in another zone. Select it as a date, in that zone: "
            "`(COLUMN at time zone 'ZONE')::date`."
        )
    return Typed(instant, "timestamptz")
