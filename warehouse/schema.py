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
from ..common.errors import LoadbookError
from ..common.names import suggest

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

SQL_FOLDER = Path(sql.__file__).parent
FOLDERS = ("staging", "tables", "views")

SHARED_COLUMNS = {
    "territory": "The territory, or `default` where the inputs name none",
    "scenario": "The scenario; `base` unless the settings name others",
    "month": "The first day of the month",
    "customer_class": "The customer class, spelled as in the sales input",
    "region": "The region of the class, or `all` where it has none",
    "is_forecast": "False for history, true for the forecast",
    "weather_basis": "`normal`, or `observed` where the run used recorded weather past the last bill",
}
FLOWS = {"run": "forecast", "validate": "validation", "backtest": "backtest"}
"""The flow of each command that a table's first comment may name, as in "Written by `loadbook validate`"."""
NOT_CODE = r"""'[^']*'|"[^"]*"|--.*|/\*[\s\S]*?\*/"""
"""Text, quoted names and comments."""


@dataclass(frozen=True)
class Relation:
    """One file: a comment that gives the grain, a `create`, and for a derived table the `insert` that fills it."""

    name: str
    description: str
    create: str
    insert: str
    comments: dict[str, str]
    flow: str
    """The one that fills it. The others carry it unchanged."""

    def comment(self, column: str) -> str | None:
        return self.comments.get(column) or SHARED_COLUMNS.get(column)


def heading(text: str) -> str:
    """The comment that opens a file."""
    lines = takewhile(lambda line: line.startswith("--"), text.splitlines())
    return " ".join(line.removeprefix("--").strip() for line in lines)


def _parse(path: Path) -> Relation:
    """SQL ignores the case of whatever is not quoted, so all of that is read in lower case."""
    written = path.read_text(encoding="utf-8-sig")
    text = re.sub(f"({NOT_CODE})|[A-Z]+", lambda found: found[1] or found[0].lower(), written)
    end = next((found.end() for found in re.finditer(f"{NOT_CODE}|;", text) if found[0] == ";"), len(text))
    name, create, insert = path.stem.lower(), text[:end], text[end:]
    where = f"sql/{path.parent.name}/{path.name}"
    if not re.match(rf'\s*create\s+(temp\w*\s+)?(table|view)\s+"?{name}\b', _code(create)):
        raise LoadbookError(f"{where} must begin by creating `{name}`, as the file is named.")
    writer = re.search(r"written by `?loadbook (\w+)", heading(text), re.IGNORECASE)
    if (command := writer[1] if writer else "run") not in FLOWS:
        raise LoadbookError(f"{where} says that `loadbook {command}` writes it. {suggest(command, FLOWS)}")
    named = r'"?(\w+)"?,?\s+-- (.+)$' if path.parent.name == "views" else r'^\s+"?(\w+)"? .*?-- (.+)$'
    comments = dict(re.findall(named, create, re.MULTILINE))
    return Relation(name, heading(text), create, insert if _code(insert).strip() else "", comments, FLOWS[command])


def _code(text: str) -> str:
    return re.sub(NOT_CODE, lambda found: found[0] if found[0].startswith('"') else " ", text)


def _reads(relation: Relation) -> set[str]:
    """The names that follow a `from` or a `join`, also in a list."""
    code = _code(relation.create + relation.insert).replace('"', "")
    lists = re.findall(r"\b(?:from|join)\s+(?=((?:\w+(?:\s+as)?(?:\s+\w+)?\s*,\s*)*\w+))", code)
    return {item.split()[0] for listed in lists for item in listed.split(",")}


@cache
def _declared() -> dict[str, tuple[str, Relation]]:
    """Each with its folder, after the ones that it reads: a table may be derived from a view, and the reverse."""
    paths = [path for folder in FOLDERS for path in sorted((SQL_FOLDER / folder).glob("*.sql"))]
    found = {path.stem.lower(): (path.parent.name, _parse(path)) for path in paths}
    reads = {name: sorted(_reads(relation) & (found.keys() - {name})) for name, (_, relation) in found.items()}
    return {name: found[name] for name in TopologicalSorter(reads).static_order()}


def relations(folder: str) -> dict[str, Relation]:
    """Those of `staging`, `tables` or `views` by name, each after the ones that it reads."""
    return {name: relation for name, (own, relation) in _declared().items() if own == folder}


def published() -> dict[str, Relation]:
    """The tables, then the views."""
    return relations("tables") | relations("views")


def tables_of(flow: str) -> list[str]:
    return [name for name, relation in relations("tables").items() if relation.flow == flow]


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
    for folder in FOLDERS:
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
