"""A query's rows into a file: types, order, what a query may not do, and links that fail."""

import datetime
import os
import sqlite3
import tempfile
import time
from contextlib import closing
from pathlib import Path

import pyarrow.parquet as pq
import pytest
from listeners import until
from pydantic import SecretStr
from small_utility import command, write_project

from loadbook.api import InputError, LoadbookError
from loadbook.databases import extract as extracting
from loadbook.databases import scratch
from loadbook.databases.connection import Database
from loadbook.databases.read_only import only_reading
from loadbook.runtime.server import free_port

pytestmark = pytest.mark.xdist_group("server")
MANY = "select n, md5(n::text) as name from generate_series(1, 20000) as n"


@pytest.fixture
def extract(tmp_path):
    def columns(query, url=None, zone="America/Chicago", name="sales", minutes=2.0):
        columns.database = Database("billing", SecretStr(url or os.environ["DB"]), tmp_path, minutes, 2, 0)
        columns.made = extracting.extract(columns.database, name, query, zone, name == "sales", tmp_path / "rows")
        columns.bytes = (tmp_path / "rows").read_bytes()
        return pq.read_table(tmp_path / "rows").to_pydict()

    return columns


def test_each_type_arrives_as_what_it_is(db, extract):
    got = extract(
        """-- A comment; with a semicolon.
        select 1234567.891::numeric(12, 3) as exact, 7::numeric as whole, 12345678901234567890123 as account,
            1.1::real as single, 0.1::float8 + 0.2 as double, '007' as code, '1e5' as text, '100%' like '1%' as matches,
            date '2024-02-03' as day, timestamp '2024-02-03 04:00' as clock, null::numeric as nothing,
            timestamptz '2024-11-03 07:00Z' as instant, timestamptz '2024-07-01 03:00Z'::date as local_day,
            timestamp '2024-03-01' - timestamp '2024-01-31' as days, ':name; %s' as "Odd ""name"" %";"""
    )
    assert {name: (type(value), value) for name, (value,) in got.items()} == {
        name: (type(value), value)
        for name, value in {
            **{"exact": 1234567.891, "whole": 7, "account": "12345678901234567890123", "single": 1.1},
            **{"double": 0.1 + 0.2, "code": "007", "text": "1e5", "matches": True, "nothing": None, "days": "30"},
            **{"day": datetime.date(2024, 2, 3), "clock": datetime.datetime(2024, 2, 3, 4)},
            **{"local_day": datetime.date(2024, 6, 30), 'Odd "name" %': ":name; %s", "instant": got["instant"][0]},
        }.items()
    }
    assert got["instant"][0].isoformat() == "2024-11-03T01:00:00-06:00"  # The second 01:00 of that night.


@pytest.mark.parametrize("zone", ["America/Chicago", "Europe/Oslo"])
def test_a_month_that_is_stored_as_an_instant_stays_that_month(db, extract, zone):
    months = "select unnest(array[timestamp '2024-01-01', '2024-07-01']) at time zone '{}' as month"
    for stored_in in (zone, "UTC"):
        assert extract(months.format(stored_in), zone=zone)["month"] == [datetime.date(2024, m, 1) for m in (1, 7)]
        assert [each.code for each in extract.made.findings] == ["days_in_utc"] * (stored_in == "UTC")
    with pytest.raises(InputError, match=r"column `month`: .* next day's midnight in another zone"):
        extract(months.format("Europe/Helsinki"), zone=zone)


def test_the_file_depends_on_the_rows_and_not_on_their_order(db, extract, monkeypatch):
    monkeypatch.setattr(extracting, "FETCH_ROWS", 10)
    rows = "select case when n > 20 then n / 2.0 when n > 10 then n end as x, n % 3 as y from generate_series(1, 30) n"
    files = []
    for query in (f"{rows} order by n", f"{rows} order by n desc", f"{rows} where n != 7"):
        extract(query)
        files.append(extract.bytes)
    assert files[0] == files[1] != files[2]


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("delete from kept returning n", "must be one `select`"),
        ("with gone as (delete from kept returning n) select * from gone", "cannot write"),
        ("select wipe()", "cannot write"),
        ("select nextval('numbers')", "cannot write"),
        ("select n into copied from kept", "cannot write"),
        ("select 1; commit; delete from kept; commit; select 1", "cannot write"),
        ("select set_config('transaction_read_only', 'off', true), wipe()", "before any query"),
        ("select n from kept where false", "gave no rows"),
        ("select n, n from kept", "two columns the name `n`"),
        ("select m from kept", 'column "m" does not exist'),
        ("select ('ACCT-' || 900123)::int from kept", r"for type integer: \(withheld\)\.$"),
    ],
)
def test_a_query_that_would_write_or_is_wrong_is_refused_at_once(db, extract, query, said):
    db.run("create table kept as select 1 as n; create sequence numbers")
    db.run("create function wipe() returns int security definer language sql as 'delete from kept returning n'")
    with pytest.raises(InputError, match=said):
        extract(query)
    assert db.run("select n, is_called, to_regclass('copied') from kept, numbers") == [(1, False, None)]
    assert extract.database.notices == []


def test_sqlite_is_read_and_not_written(extract, tmp_path):
    with closing(sqlite3.connect(tmp_path / "billing.db", isolation_level=None)) as connection:
        connection.executescript("create table t (x, code); insert into t values (2.5, '01'), (1, '02')")
    before, url = (tmp_path / "billing.db").read_bytes(), "sqlite:///billing.db"
    assert extract("select * from t", url) == {"x": [2.5, 1.0], "code": ["01", "02"]}
    for query in ("with a as (select 1) delete from t returning x", "select 1; delete from t", "vacuum into 'x'"):
        with pytest.raises(InputError, match="one `select`"):
            extract(query, url)
    with pytest.raises(InputError, match="is not there"):
        extract("select 1", "sqlite:///other.db")
    assert (tmp_path / "billing.db").read_bytes() == before and not (tmp_path / "other.db").exists()


def test_where_the_database_cannot_refuse_a_write_the_text_is_searched():
    plain = "select [update], replace(a, 'delete;', '') from t -- drop\nwhere updated_at > 0"
    assert only_reading(plain + ";", "mssql", "q") == plain
    for query in ("select 1 delete t commit", "select * into u from t", "select 1; select 2", "select '--' exec(a)"):
        with pytest.raises(InputError, match="might write"):
            only_reading(query, "mssql", "q")


def test_a_connection_cut_midway_is_tried_again_from_the_start(db, extract, monkeypatch):
    monkeypatch.setattr(extracting, "FETCH_ROWS", 1000)
    relay = db.behind_relay(("cut", 0), ("cut", 500_000))
    assert sorted(extract(MANY)["n"]) == list(range(1, 20001))
    assert relay.connections == 3 and "was cut" in extract.database.notices[1]

    db.behind_relay(*[("cut", 100_000)] * 3)
    with pytest.raises(LoadbookError, match=r"`billing` was cut\. It was tried 3 times") as raised:
        extract(MANY)
    assert raised.value.exit_code == 1


@pytest.mark.parametrize("is_silent", [False, True])
def test_the_time_limit_ends_a_slow_query_or_a_silent_link(db, extract, monkeypatch, is_silent):
    monkeypatch.setattr("loadbook.databases.connection._STOP_SECONDS", 0.5)
    if is_silent:
        db.behind_relay(("silent", 100_000))
    began = time.monotonic()
    with pytest.raises(LoadbookError, match=r"within the 0.02 of `databases.billing.timeout_minutes`"):
        extract(MANY if is_silent else "select pg_sleep(600)", minutes=0.02)
    assert time.monotonic() - began < 60
    until(lambda: not db.run("select 1 from pg_stat_activity where wait_event = 'PgSleep'"), seconds=30)


def test_no_error_repeats_the_url(db, extract, caplog):
    right = db.url()
    for url, query, said in [
        (db.url(password="s3cr3t-but-wrong"), "select 1", "refused the user or the password"),
        (db.url("s3cr3t"), "select 1", "is not there"),
        (db.url(port=free_port(None)), "select 1", "nothing answers"),
        (right.replace("%40", "@"), "select 1", "write @ as %40"),
        (right.replace("@", ":"), "select 1", "is not a URL"),
        ("host=127.0.0.1 password=s3cr3t", "select 1", "is not a URL"),
        (right + "?s3cr3t=1", "select 1", "option"),
        (right.replace("postgresql", "s3cr3t"), "select 1", "does not know"),
        (right.replace("postgresql", "mssql+pymssql"), "select 1", "driver `pymssql`, which is not installed"),
        (right, f"select '{db.password}'::int", r"integer: \"\*\*\*\""),
    ]:
        with pytest.raises(LoadbookError, match=said) as raised:
            extract(query, url, name="weather")
        error = raised.value
        shown = f"{error} {error.__cause__} {error.__context__} {extract.database} {caplog.text}"
        assert "s3cr3t" not in shown and "127.0.0.1" not in shown


@pytest.mark.parametrize(
    "written",
    [
        "databases: {a: {url: 'postgresql://me:S3CRET@127.0.0.1/db'}}",
        "databases: {a: {url: {env: 'postgresql://me:S3CRET@127.0.0.1/db'}}}",
        "databases: {a: 'me/S3CRET@db'}",
        "databases: me/S3CRET@db",
        "databases: {a: url: postgresql://me:S3CRET@127.0.0.1/db",
        "inputs: {sales: {query: select 1, database: 'me/S3CRET@db'}}",
        "inputs: {sales: {path: 'mssql+pyodbc://me:S3CRET@dsn'}}",
        "# export DB=postgresql://me:S3CRET@127.0.0.1/db",
        "# Server=db;Uid=me;Pwd=S3CRET",
    ],
)
def test_a_password_in_the_settings_is_refused_and_not_repeated(tmp_path, written):
    (tmp_path / "loadbook.yaml").write_text(f"# As in postgresql://USER:PASSWORD@HOST/DATABASE\n{written}\n")
    for arguments in (["check", tmp_path], ["load", tmp_path], ["init", tmp_path / "new", "--inputs", tmp_path]):
        code, out, said = command(*arguments)
        assert code == 2 and "line 2" in said and "{env: VARIABLE}" in said and "S3CRET" not in out + said


@pytest.mark.parametrize(
    ("written", "said"),
    [
        ("inputs: {sales: {query: select 1}}", "needs `databases"),
        ("inputs: {sales: {query: select 1, path: a.csv}}", "not both"),
        ("inputs: {sales: {query: select 1}}\ndatabases: {a: {url: {env: A}}, b: {url: {env: B}}}", "are several"),
        ("inputs: {sales: {query: select 1, database: bill}}\ndatabases: {bills: {url: {env: A}}}", "mean `bills`"),
        ("inputs: {sales: {query: select 1}}\ndatabases: {a: {url: {env: NOT_SET}}}", "NOT_SET, which is not set"),
        ("databases: {a: {url: {env: A}, load: {tables: [retail_sale]}}}", "mean `retail_sales`"),
    ],
)
def test_settings_that_cannot_work_are_refused_before_anything_runs(tmp_path, written, said):
    code, _, error = command("check", write_project(tmp_path, more_settings=written))
    assert code == 2 and said in error


def test_rows_are_removed_when_the_process_is_killed_or_the_power_is_cut(start, tmp_path, monkeypatch):
    holding = (
        "import time\nfrom loadbook.databases.scratch import private_folder\nwith private_folder() as folder:\n"
        "    (folder / 'bills').touch(); print(folder, flush=True); time.sleep(120)"
    )
    process = start(code=holding, before=f"import tempfile; tempfile.tempdir = {str(tmp_path)!r}")
    folder = Path(process.stdout.readline().strip())
    (left := tmp_path / f"{scratch.PREFIX}left" / "rows").mkdir(parents=True)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with scratch.private_folder():
        assert (folder / "bills").exists() and not left.exists()
    assert folder.parent.stat().st_mode & 0o077 == 0
    process.kill()
    process.communicate()
    until(lambda: not list(tmp_path.iterdir()), seconds=30)
