"""The few rows that sum up a release, for the terminal and for Prefect's UI."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from ..common.wording import count
from .connect import open_release
from .releases import Release
from .schema import statement

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


@dataclass(frozen=True)
class Rows:
    columns: list[str]
    values: list[tuple[Any, ...]]

    @classmethod
    def of(cls, connection: DuckDBPyConnection, query: str, parameters: Any = None) -> Rows:
        result = connection.sql(query, params=parameters)
        if result is None:  # A statement such as `copy` or `set`.
            return cls([], [])
        table = result.to_arrow_table()
        columns = ([_plain(value) for value in column.to_pylist()] for column in table.columns)
        return cls(table.column_names, list(zip(*columns, strict=True)))

    def records(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.values]

    def where(self, column: str, value: Any) -> Rows:
        at = self.columns.index(column)
        return Rows(self.columns, [row for row in self.values if row[at] == value])

    def without(self, columns: list[str]) -> Rows:
        kept = [at for at, column in enumerate(self.columns) if column not in columns]
        return Rows([self.columns[at] for at in kept], [tuple(row[at] for at in kept) for row in self.values])

    def rounded(self, decimals: int) -> Rows:
        cells = ((round(cell, decimals) if isinstance(cell, float) else cell for cell in row) for row in self.values)
        return Rows(self.columns, list(map(tuple, cells)))

    def formatted(self) -> list[list[str]]:
        """For reading: each column of numbers has as many decimals as its size calls for."""
        decimals = [_decimals([row[index] for row in self.values]) for index in range(len(self.columns))]
        return [[_cell(value, places) for value, places in zip(row, decimals, strict=True)] for row in self.values]


def _plain(value: Any) -> Any:
    """DuckDB's sums of whole numbers, and its literals such as 1.5, arrive as decimals."""
    if isinstance(value, Decimal):
        return int(value) if value.as_tuple().exponent == 0 else float(value)
    return value


def _decimals(values: list[Any]) -> int | None:
    sizes = sorted(abs(value) for value in values if isinstance(value, float) and value and value == value)
    typical = sizes[len(sizes) // 2] if sizes else 1000
    return 0 if typical >= 1000 else 1 if typical >= 100 else 2 if sizes[0] >= 0.005 else None


def _cell(value: Any, decimals: int | None) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.4g}" if decimals is None else f"{value:z,.{decimals}f}"
    if isinstance(value, datetime.datetime):
        return value.isoformat(sep=" ", timespec="seconds")
    return str(value).lower() if isinstance(value, bool) else str(value)


def results(connection: DuckDBPyConnection, kind: str) -> Rows:
    return Rows.of(connection, statement(f"{kind}_summary"))


def findings(connection: DuckDBPyConnection, flow: str, most: int) -> Rows:
    """Warnings, then notes, each with the largest first."""
    query = (
        "select severity, territory, code, subject, message, evidence, size_pct from ranked_findings where flow = ?"
        " order by place limit ?"
    )
    return Rows.of(connection, over_ranked_findings(query), [flow, most])


def warnings(connection: DuckDBPyConnection, flow: str) -> Rows:
    """One row for each kind, with its count and its largest case. The largest kind is first."""
    return Rows.of(connection, over_ranked_findings(statement("warning_summary")), [flow])


def over_ranked_findings(query: str) -> str:
    """`query`, able to read `ranked_findings` as a table."""
    return f"with ranked_findings as (\n{statement('ranked_findings')})\n{query}"


def validation_outcome(release: Release) -> tuple[int, str]:
    """The exit code of a validation (0, 3 over its threshold, 4 stale) and the reasons for it."""
    with open_release(release) as connection:
        rows = Rows.of(connection, "select territory, over_threshold, stale, reason from validation_status").values
        suspect = feed_warning(connection, len(rows) > 1) if any(row[1] for row in rows) else []
    if not rows:
        return (
            4,
            f"Release {release.manifest.compared_with} forecast none of the territories that are now in the sales.",
        )
    reasons = [f"{name}: {reason}" if len(rows) > 1 else reason for name, over, stale, reason in rows if over or stale]
    exit_code = 3 if any(row[1] for row in rows) else 4 if reasons else 0
    more = [f"{len(reasons) - 10} more are in validation_status."] if len(reasons) > 10 else []
    return exit_code, "\n".join(reasons[:10] + more + suspect)


def feed_warning(connection: DuckDBPyConnection, names_territory: bool) -> list[str]:
    """A miss may be the feed's, and not the forecast's."""
    lines = []
    for territory, code, subject, message in Rows.of(
        connection, over_ranked_findings(statement("feed_warning"))
    ).values:
        case = ", ".join(filter(None, [code, territory if names_territory else "", subject]))
        lines.append(f"Check the inputs too. The run also warns ({case}): {message}")
    return lines


def validation_verdict(connection: DuckDBPyConnection) -> str:
    """For a validation that passed."""
    query = "select territory, mape_pct, months_compared from validation_status order by mape_pct desc nulls last, 1"
    rows = Rows.of(connection, query).values
    if not rows or rows[0][1] is None:
        return "Passed, but no month of total sales could be compared, so there is no MAPE."
    territory, mape_pct, months = rows[0]
    where = f" in {territory}, the highest of {len(rows)} territories" if rows[1:] else ""
    return (
        f"Passed: no error is past a limit in `validation`. The MAPE of total sales is {mape_pct:.2f}% over "
        f"{count(months, 'month')}{where}."
    )
