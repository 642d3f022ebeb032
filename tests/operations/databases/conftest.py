import os
from contextlib import closing
from types import SimpleNamespace

import pytest


@pytest.fixture(scope="session")
def _postgres():
    pytest.importorskip("psycopg", reason="needs the databases extra")
    import postgres

    if not postgres.programs():
        assert not os.environ.get("CI"), ".ci/run installs PostgreSQL"
        pytest.skip("needs PostgreSQL's `initdb` (Debian's package postgresql)")
    with postgres.running() as server:
        yield server, server.create()


@pytest.fixture
def db(_postgres, monkeypatch):
    """An empty database, whose URL is in the variable DB."""
    import postgres

    server, name = _postgres
    monkeypatch.setenv("DB", server.url(name))
    relays = []

    def behind_relay(*faults):
        relays.append(postgres.Relay(server.port, *faults))
        monkeypatch.setenv("DB", server.url(name, relays[-1].port))
        return relays[-1]

    def hold(table, columns, frame):
        connection.execute(f"drop table if exists {table}; create table {table} ({columns})")
        postgres.insert(connection, table, frame)

    def run(sql):
        cursor = connection.execute(sql)
        return cursor.fetchall() if cursor.description else None

    with closing(server.connect(name)) as connection:
        yield SimpleNamespace(
            run=run,
            hold=hold,
            behind_relay=behind_relay,
            connect=lambda user=postgres.USER: server.connect(name, user),
            url=lambda database=name, **changes: server.url(database, **changes),
            password=postgres.PASSWORD,
        )
    for relay in relays:
        relay.close()
    with server.connect(name, "postgres") as admin:
        admin.execute("select pg_terminate_backend(pid) from pg_stat_activity where usename != 'postgres'")
        admin.execute(f"drop owned by {postgres.USER} cascade; grant all on schema public to {postgres.USER}")
