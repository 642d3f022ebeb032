"""The limit that keeps a build's memory small does not stop a large reconciliation."""

from types import SimpleNamespace

import duckdb
import pytest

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
