"""The warehouse's tables and views, as the files in `sql/` declare them."""

from __future__ import annotations

import glob
import re
from dataclasses import dataclass
from functools import cache
from graphlib import TopologicalSorter
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING

from .. import sql

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

SQL_FOLDER = Path(sql.__file__).parent

SHARED_COLUMNS = {
    "territory": "The territory, or `default` where the inputs name none",
    "scenario": "The scenario; `base` unless the settings name others",
    "month": "The first day of the month",
    "customer_class": "The customer class, spelled as in the sales input",
    "region": "The region of the class, or `all` where it has none",
    "is_forecast": "False for history, true for the forecast",
    "weather_basis": "`normal`, or `observed` where the run used recorded weather past the last bill",
}


@dataclass(frozen=True)
class Relation:
    """One file: a comment that gives the grain, a `create`, and for a derived table the `insert` that fills it."""

    name: str
    description: str
    create: str
    insert: str
    comments: dict[str, str]

    def comment(self, column: str) -> str | None:
        return self.comments.get(column) or SHARED_COLUMNS.get(column)


def heading(text: str) -> str:
    """The comment that opens a file."""
    lines = takewhile(lambda line: line.startswith("--"), text.splitlines())
    return " ".join(line.removeprefix("--").strip() for line in lines)


def _parse(path: Path) -> Relation:
    text = path.read_text(encoding="utf-8")
    create, *insert = re.split(r"^(?=insert into )", text, maxsplit=1, flags=re.MULTILINE)
    named = r'"?(\w+)"?,?\s+-- (.+)$' if path.parent.name == "views" else r'^\s+"?(\w+)"? .*?-- (.+)$'
    return Relation(path.stem, heading(text), create, "".join(insert), dict(re.findall(named, create, re.MULTILINE)))


@cache
def relations(folder: str) -> dict[str, Relation]:
    """Those of `staging`, `tables` or `views` by name, each after the ones that it reads."""
    found = {path.stem: _parse(path) for path in sorted((SQL_FOLDER / folder).glob("*.sql"))}
    reads = {
        name: sorted(set(re.findall(r"\b(?:from|join) (\w+)", _code(relation))) & (found.keys() - {name}))
        for name, relation in found.items()
    }
    return {name: found[name] for name in TopologicalSorter(reads).static_order()}


def _code(relation: Relation) -> str:
    return re.sub(r"--.*", "", relation.create + relation.insert)


def tables_of(flow: str) -> list[str]:
    """Those that `validation` or `backtest` writes afresh each time, which are known by their names."""
    extra = ["restatements"] if flow == "validation" else []
    return [name for name in relations("tables") if flow in name] + extra


def statement(name: str) -> str:
    """A query kept in `sql/queries/`."""
    return (SQL_FOLDER / "queries" / f"{name}.sql").read_text(encoding="utf-8")


def literal(text: object) -> str:
    """`text` as a SQL string, for the few statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"


def exact_path(path: Path) -> str:
    """DuckDB reads a path as a pattern, and a folder may be called `Forecast [2026]`."""
    return glob.escape(str(path))


def create_tables(connection: DuckDBPyConnection) -> None:
    """Every table and view, empty."""
    for folder in ("staging", "tables", "views"):
        for relation in relations(folder).values():
            connection.execute(relation.create)


def columns(connection: DuckDBPyConnection) -> dict[str, dict[str, str]]:
    """The type of each column of each table and view, in order."""
    found: dict[str, dict[str, str]] = {}
    rows = connection.execute(
        "select table_name, column_name, data_type from duckdb_columns() where not internal order by column_index"
    ).fetchall()
    for table, column, kind in rows:
        found.setdefault(table, {})[column] = kind
    return found


def add_comments(connection: DuckDBPyConnection) -> None:
    present = columns(connection)
    statements = []
    for kind in ("table", "view"):
        for name, relation in relations(f"{kind}s").items():
            statements.append(f"comment on {kind} {name} is {literal(relation.description)}")
            statements += [
                f'comment on column {name}."{column}" is {literal(comment)}'
                for column in present[name]
                if (comment := relation.comment(column))
            ]
    connection.execute(";".join(statements))
