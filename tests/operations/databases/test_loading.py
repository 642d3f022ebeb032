"""Releases into a database: what readers see, what survives, and what is never touched."""

import json
import shutil
import sqlite3
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from listeners import until
from small_utility import SETTINGS, command, command_json, rows, run_inline, write_project

from loadbook import api
from loadbook.warehouse import schema

pytestmark = pytest.mark.xdist_group("server")
TABLES = ["retail_sales", "annual_totals"]
NAME = 'Ås "Power", 100%\n\\N'


@pytest.fixture(scope="module")
def _two_releases(_published, tmp_path_factory):
    root = Path(shutil.copytree(_published, tmp_path_factory.mktemp("two") / "project", symlinks=True))
    run_inline(write_project(root, last="2019-02", more_settings=f"name: {json.dumps(NAME)}"), "validation")
    return root


class Project:
    def __init__(self, root):
        self.root, (self.old, self.new) = root, api.releases(root)
        self.set()

    def set(self, **load):
        database = {"url": {"env": "DB"}, "retries": 1, "retry_delay_seconds": 0, "load": {"tables": TABLES} | load}
        (self.root / "loadbook.yaml").write_text(f"{SETTINGS}databases: {json.dumps({'reporting': database})}")

    def load(self, *flags):
        return command_json("load", self.root, *flags)["loaded"][0]

    def refused(self, *arguments):
        code, out, _ = command(*(arguments or ["load"])[:1], self.root, *arguments[1:])
        assert code == 5 and "repeats only the load" in out, out
        return out


@pytest.fixture
def acme(_two_releases, tmp_path):
    return Project(Path(shutil.copytree(_two_releases, tmp_path / "acme", symlinks=True)))


def held(connection, tables=TABLES):
    return [connection.execute(f"select distinct release from {table}").fetchone()[0] for table in tables]


def test_every_table_arrives_with_its_values_under_names_that_need_quoting(db, acme):
    def table(name):
        return f'"Fore""cast; 5%"."My :%s {name}"'

    db.run("set datestyle = iso")
    names = list(schema.published())
    acme.set(tables=names, schema='Fore"cast; 5%', prefix="My :%s ")
    loaded = acme.load()
    with api.connect(acme.root) as source:
        for name in names:
            label = "" if name == "release" else f"'{acme.new}',"
            ours = source.sql(f"select {label} * from {name}").to_arrow_table()
            assert loaded["rows"][f"My :%s {name}"] == len(ours)
            assert Counter(db.run(f"select * from {table(name)}")) == Counter(
                zip(*ours.to_pydict().values(), strict=True)
            )
    assert db.run(f"select name from {table('release')}") == [(NAME,)]

    acme.set(schema='Fore"cast; 5%', prefix="My :%s ")
    db.run(f"alter table {table('retail_sales')} drop column customers")  # As an earlier version made it.
    assert set(acme.load()["emptied"]) == {f"My :%s {name}" for name in names if name not in TABLES}
    counts = f"select count(customers), (select count(*) from {table('findings')}) from {table('retail_sales')}"
    assert db.run(counts) == [(2 * (84 + 24), 0)]


def test_a_rollback_is_carried_and_views_grants_and_indexes_survive(db, acme):
    acme.load()
    db.run(
        f"""create role viewer login password '{db.password}'; grant select on retail_sales to viewer;
        create view mine as select release from retail_sales; create index by_month on retail_sales (month);
        create table more () inherits (annual_totals); insert into more (year) values (1900)"""
    )
    assert command_json("rollback", acme.root)["loaded"][0]["release"] == acme.old
    with db.connect("viewer") as viewer, db.connect() as owner:
        assert held(viewer, ["retail_sales"]) + held(owner, ["mine", "loadbook_tables"]) == [acme.old] * 3
    assert db.run("select year, to_regclass('by_month')::text from more") == [(1900, "by_month")]


def test_a_transaction_sees_one_release_across_tables(db, acme):
    acme.load()
    with db.connect() as reading, db.connect() as early, ThreadPoolExecutor() as threads:
        early.execute("begin isolation level repeatable read; select 1")
        reading.execute("begin")
        assert held(reading, TABLES[:1]) == [acme.new]
        rollback = threads.submit(command, "rollback", acme.root)
        until(lambda: db.run("select 1 from pg_locks where not granted") or rollback.done())
        assert held(reading, TABLES[1:]) == [acme.new]
        reading.execute("commit")
        assert rollback.result()[0] == 0
        assert (held(reading), held(early)) == ([acme.old] * 2, [acme.new] * 2)

        acme.set(wait_for_readers_seconds=0.1)
        assert f"process {early.info.backend_pid} of forecaster" in acme.refused("rollback", acme.new)
        assert held(reading) == [acme.old] * 2
        acme.set(wait_for_readers_seconds=0)
        assert acme.load()["release"] == acme.new


@pytest.mark.parametrize(
    "made",
    [
        "create table annual_totals as select 'mine' as release",
        "create view annual_totals as select 'mine' as release",
        "alter table annual_totals rename to kept; create table annual_totals (like kept including all);"
        "insert into annual_totals values ('mine')",
    ],
)
def test_a_table_that_loadbook_did_not_make_is_never_touched(db, acme, made):
    if "kept" in made:
        acme.load()
    db.run(made)
    assert "public.annual_totals is there already, and loadbook did not make it" in acme.refused("load", "--replace")
    acme.set(tables=["retail_sales"])
    assert acme.load()["emptied"] == []
    assert db.run("select release from annual_totals") == [("mine",)]


def test_a_load_cut_midway_leaves_the_last_release_and_a_late_retry_loads_the_current_one(db, acme, monkeypatch):
    acme.set(tables=[*TABLES, "contributions"])
    acme.load()
    rows_deleted = "select n_tup_del from pg_stat_user_tables where relname = 'annual_totals'"
    db.behind_relay(*[("cut", 150_000)] * 2)
    assert "was cut. It was tried 2 times" in acme.refused("rollback")
    until(lambda: db.run(rows_deleted) != [(0,)], seconds=30)
    with db.connect() as connection:
        assert held(connection) == [acme.new] * 2
        db.behind_relay(("cut", 150_000))
        result = command_json("retry", acme.root)
        assert held(connection) == [acme.old] * 2 and "was cut" in result["notices"][0]

        monkeypatch.setenv("DB", "")
        assert "DB, which is not set" in acme.refused()
        acme.refused("rollback", acme.new)
        monkeypatch.setenv("DB", db.url())
        assert command("retry", acme.root)[0] == 0 and held(connection) == [acme.new] * 2
    assert command("retry", acme.root)[0] == 2


def test_neither_a_copy_nor_a_backup_puts_its_release_over_the_projects(db, acme, tmp_path):
    command_json("rollback", acme.root)
    backup = Project(Path(shutil.copytree(acme.root, tmp_path / "backup", symlinks=True)))
    shutil.rmtree(backup.root / "releases" / acme.new)
    assert f"from another folder, {acme.root}" in backup.refused()

    command_json("rollback", acme.root, acme.new)
    shutil.rmtree(acme.root)
    backup.root.rename(acme.root)
    assert "may be newer" in acme.refused("retry")
    assert db.run("select distinct release from retail_sales") == [(acme.new,)]
    assert acme.load("--replace")["release"] == acme.old


def test_sqlite_takes_a_load_whole_or_not_at_all(acme, monkeypatch):
    monkeypatch.setenv("DB", "sqlite:///reporting.db")
    acme.set(tables=[*TABLES, "release"])
    acme.load()
    with closing(sqlite3.connect(acme.root / "reporting.db", isolation_level=None)) as connection:
        connection.execute("create trigger no before insert on annual_totals begin select raise(abort, 'No'); end")
        assert "answered: No" in acme.refused("rollback")
        assert held(connection) == [acme.new] * 2
        connection.executescript("drop table annual_totals; create table annual_totals (release)")
        assert "did not make it" in acme.refused()
        connection.execute("drop table annual_totals")
        acme.load()
        assert held(connection) == [acme.old] * 2
        (total_mwh,) = connection.execute("select sum(sales_mwh) from retail_sales").fetchone()
        (published,) = connection.execute("select strftime('%Y%m%d-%H%M%S', published_at) from release").fetchone()
    assert acme.old.startswith(published)  # In UTC, as an id is.
    assert total_mwh == pytest.approx(rows(acme.root, "select sum(sales_mwh) from retail_sales")[0][0])
