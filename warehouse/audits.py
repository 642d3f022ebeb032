"""The audits in `sql/audits/`: each selects the rows that break one promise."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..common.errors import LoadbookError
from .connect import shed_cache
from .schema import SQL_FOLDER, heading

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

SHOWN_ROWS = 5


def audit_names() -> list[str]:
    return sorted(path.stem for path in (SQL_FOLDER / "audits").glob("*.sql"))


def _text(name: str) -> str:
    return (SQL_FOLDER / "audits" / f"{name}.sql").read_text(encoding="utf-8")


def promise(name: str) -> str:
    return heading(_text(name))


def failing_rows(connection: DuckDBPyConnection, name: str) -> list[dict[str, Any]]:
    return connection.sql(_text(name)).to_arrow_table().to_pylist()


def audit(connection: DuckDBPyConnection) -> None:
    """Raises an error that shows the first failing rows of every audit that has any."""
    failures = []
    for name in audit_names():
        shed_cache(connection)
        if rows := failing_rows(connection, name):
            shown = (", ".join(f"{key}={value}" for key, value in row.items()) for row in rows[:SHOWN_ROWS])
            failures.append("\n  ".join([f"Audit {name} found {len(rows):,} rows. {promise(name)}", *shown]))
    if failures:
        raise LoadbookError("\n".join([*failures, "Look at the inputs and settings behind these rows."]))
