"""A reconciliation's memory goes with the size of its tables, and the limit on a build's does not stop it."""

import json
from types import SimpleNamespace

import duckdb
import pytest
from small_utility import run_inline, write_project

from loadbook.warehouse import build, schema

HUNGRY = "insert into counted select len(list(range)) from range(5_000_000)"
"""Its list of 40 MB cannot be spilled to disk."""


def test_only_the_reconciliation_may_pass_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(build, "STREAMING_MEMORY", "20MB")
    monkeypatch.setattr(schema, "relations", lambda _: {"counted": SimpleNamespace(insert=HUNGRY, flow="forecast")})
    with pytest.raises(duckdb.OutOfMemoryException), build.writing(tmp_path / "warehouse.duckdb") as connection:
        connection.execute("create table counted (size integer)")
        build.derive(connection, "forecast")
        reconciled = connection.execute("from counted").fetchall()
        connection.execute(HUNGRY)
    assert reconciled == [(5_000_000,)]


def rows_by_operator(plan):
    if isinstance(plan, dict) and "intermediate_rows" in plan:
        yield plan["name"], plan["intermediate_rows"]
    for part in plan.values() if isinstance(plan, dict) else plan if isinstance(plan, list) else ():
        yield from rows_by_operator(part)


def test_no_table_is_made_by_pairing_every_month_with_every_other(tmp_path, monkeypatch):
    """Such a join gives the right rows in the end, but takes gigabytes for a portfolio's 30 years."""
    joined = {}

    def derive(connection, flow):
        for name, table in schema.relations("tables").items():
            if table.insert and table.flow == flow:
                *before, last = connection.extract_statements(table.insert)
                for statement in before:
                    connection.execute(statement)
                ((_, plan),) = connection.execute(f"explain (analyze, format json) {last.query}").fetchall()
                joined[name] = max((n for kind, n in rows_by_operator(json.loads(plan)) if "JOIN" in kind), default=0)

    monkeypatch.setattr(build, "derive", derive)
    scenarios = {f"s{pct}": {"rates": {"escalation_pct": pct}} for pct in range(1, 8)}  # A small case has other plans.
    (write_project(tmp_path) / "loadbook.yaml").write_text(json.dumps({"timezone": "UTC", "scenarios": scenarios}))
    run_inline(tmp_path, months=360)
    class_months = 8 * 2 * (84 + 360)
    assert joined["retail_sales"] >= class_months
    assert {name: rows for name, rows in joined.items() if rows > 10 * class_months} == {}
