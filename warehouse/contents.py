"""What steps hand to the warehouse, and the two ways to build one from it: a new forecast, or an addition to one."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..common.errors import LoadbookError
from ..common.files import STATE_FOLDER
from ..common.findings import Finding
from ..common.names import BASE_SCENARIO
from .releases import WAREHOUSE, Release
from .store import Part, Store

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

WHOLE_PORTFOLIO = "all"
NAMED_TERRITORIES = 6


@dataclass
class Contents:
    """The stored tables and the findings of one flow's steps, each with its territory and scenario."""

    flow: str
    sole_territory: str | None
    pieces: list[tuple[str, str, str, str]] = field(default_factory=list)
    """Table, territory, scenario and digest."""
    findings: list[dict[str, str]] = field(default_factory=list)
    _seen: set[tuple[str, str, Finding]] = field(default_factory=set, compare=False, repr=False)

    def add(self, step: str, part: Part, territory: str = "", scenario: str = BASE_SCENARIO) -> None:
        """Add the base first: a scenario keeps only the findings that the base does not have."""
        self.pieces += [(table, territory, scenario, digest) for table, digest in part.digests.items()]
        for finding in part.findings:
            where = finding.territory or territory or self.sole_territory or WHOLE_PORTFOLIO
            if not {(where, BASE_SCENARIO, finding), (where, scenario, finding)} & self._seen:
                self._seen.add((where, scenario, finding))
                place = {"territory": where, "scenario": scenario, "flow": self.flow, "step": step}
                self.findings.append(vars(finding) | place)

    def say_once(self, code: str, message: str) -> None:
        """Several territories' warnings of this code become notes, under one warning that has `{}` for their count."""
        own = [row for row in self.findings if (row["code"], row["severity"]) == (code, "warning")]
        territories = list(dict.fromkeys(row["territory"] for row in own))
        if len(territories) < 2:
            return
        for row in own:
            row["severity"] = "note"
        named = ", ".join(territories[:NAMED_TERRITORIES]) + (", ..." if territories[NAMED_TERRITORIES:] else "")
        finding = Finding(code, message.format(len(territories)), evidence=named, territory=WHOLE_PORTFOLIO)
        self.add(own[0]["step"], Part({}, [finding]))


def build_forecast(store: Store, contents: Contents, territories: list[dict[str, Any]], weather: str) -> Part:
    from . import build

    def fill(connection: DuckDBPyConnection) -> None:
        build.insert_rows(connection, "territories", territories)
        _load(connection, store, contents, weather)
        build.derive(connection, contents.flow)

    return _built(store, fill)


def build_addition(
    store: Store,
    contents: Contents,
    carried: Release | None,
    replaced: list[str],
    finish: Callable[[DuckDBPyConnection], None] | None = None,
) -> Part:
    """`carried`, unchanged but for the tables in `replaced` and this flow's findings."""
    from . import build, schema

    def fill(connection: DuckDBPyConnection) -> None:
        if carried:
            carried.require_whole("tables/")
            for table in schema.relations("tables").keys() - {"release", *replaced}:
                if carried.table(table).exists():
                    build.copy_table(connection, table, carried.table(table))
        connection.execute("delete from findings where flow = ?", [contents.flow])
        _load(connection, store, contents, carried.manifest.weather if carried else "normal")
        if finish:
            finish(connection)
        build.derive(connection, contents.flow)

    return _built(store, fill)


def _load(connection: DuckDBPyConnection, store: Store, contents: Contents, weather: str) -> None:
    from . import build

    _require_own(contents)
    pieces = [
        build.Piece(table, territory, scenario, store.path(digest))
        for table, territory, scenario, digest in contents.pieces
    ]
    build.load(connection, pieces, weather)
    build.insert_rows(connection, "findings", contents.findings)


def _require_own(contents: Contents) -> None:
    """Rows added to another flow's table would be carried into every later release, and added again."""
    from . import schema

    declared = schema.relations("tables")
    for table in dict.fromkeys(table for table, *_ in contents.pieces):
        if table in declared and declared[table].flow != contents.flow:
            command = next(command for command, flow in schema.FLOWS.items() if flow == contents.flow)
            raise LoadbookError(
                f"A step of the {contents.flow} returned `{table}`, which is a table of the {declared[table].flow}. "
                f"If it is not, end the first comment of sql/tables/{table}.sql with: Written by `loadbook {command}`."
            )


def _built(store: Store, fill: Callable[[DuckDBPyConnection], None]) -> Part:
    """A release's warehouse and Parquet files, in the store under the names that they will have."""
    from . import build, schema

    scratch = store.project / STATE_FOLDER / "scratch"
    scratch.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=scratch, ignore_cleanup_errors=True) as name:
        folder = Path(name)
        tables = [table for table in schema.relations("tables") if table != "release"]
        with build.writing(folder / WAREHOUSE) as connection:
            build.create(connection)
            fill(connection)
            for table in tables:
                build.write_parquet(connection, table, folder)
        files = {f"tables/{table}.parquet": folder / f"{table}.parquet" for table in tables}
        return Part({name: store.put_file(path) for name, path in (files | {WAREHOUSE: folder / WAREHOUSE}).items()})
