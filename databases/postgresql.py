"""What loadbook does on PostgreSQL that SQLAlchemy has no word for."""

import io
import time
from collections.abc import Iterable, Sequence

import psycopg
import pyarrow as pa
import pyarrow.csv
from psycopg import sql
from sqlalchemy import Table

from ..common.errors import LoadbookError
from ..common.progress import progress
from .connection import Attempt

EXACT = {"DateStyle": "ISO", "IntervalStyle": "postgres", "extra_float_digits": "3"}
"""How values are written for the driver, whatever the server's or the login's habits."""
LOCK_MILLISECONDS = 500
"""Under the second after which PostgreSQL looks for a deadlock, and might end the reader's query instead of ours."""
_HOLDERS = """
select distinct pid, usename, application_name from pg_locks join pg_stat_activity using (pid)
where relation = any(%s::regclass[]) and granted and pid != pg_backend_pid() and datname = current_database()
order by pid
"""


def configure(attempt: Attempt, **settings: str) -> None:
    """For this transaction alone. The server keeps the time limit too, in case this process dies."""
    limit = {"statement_timeout": str(int(1000 * attempt.seconds_left()) + 1000)}
    for name, value in (limit | settings).items():
        attempt.driver.execute("select set_config(%s, %s, true)", [name, value])


def take_turn(attempt: Attempt, ledger: Table) -> None:
    """Two loads into one place, as from two machines, go one after the other."""
    attempt.driver.execute("select pg_advisory_xact_lock(hashtext(%s))", [f"loadbook {ledger.fullname}"])


def copy_in(attempt: Attempt, table: Table, batches: Iterable[pa.RecordBatch]) -> None:
    columns = sql.SQL(", ").join(sql.Identifier(column.name) for column in table.columns)
    statement = sql.SQL("copy {} ({}) from stdin (format csv)").format(_named(table), columns)
    with attempt.driver.cursor() as cursor, cursor.copy(statement) as copy:
        for batch in batches:
            text = io.BytesIO()
            pyarrow.csv.write_csv(batch, text, pyarrow.csv.WriteOptions(include_header=False))
            copy.write(text.getvalue())


def await_readers(attempt: Attempt, tables: Sequence[Table], patience_seconds: float, setting: str) -> None:
    """Locks the tables, at a moment when no open transaction has read any of them.

    At the default isolation, such a transaction would see the next table as it is after our commit. The locks are
    taken all or none, so that a reader is held up for a moment and never deadlocked.
    """
    driver, give_up = attempt.driver, time.monotonic() + patience_seconds
    lock = sql.SQL("lock {} in access exclusive mode").format(
        sql.SQL(", ").join(sql.SQL("only {}").format(_named(table)) for table in tables)
    )
    while True:
        driver.execute("savepoint before_locking")
        try:
            configure(attempt, statement_timeout=str(LOCK_MILLISECONDS))
            driver.execute(lock)
            configure(attempt)
            return
        except (psycopg.errors.QueryCanceled, psycopg.errors.LockNotAvailable, psycopg.errors.DeadlockDetected):
            driver.execute("rollback to before_locking")
        if time.monotonic() >= give_up:
            holders = driver.execute(_HOLDERS, [[_named(table).as_string(driver) for table in tables]]).fetchall()
            named = "; ".join(" ".join(filter(None, [f"process {pid} of {user}", app])) for pid, user, app in holders)
            raise LoadbookError(
                f"Open transactions that have read its tables ({named or 'they have since ended'}) outlasted the "
                f"{patience_seconds:g} of {setting}, and might have seen two releases. End them, or change that."
            )
        progress("Waiting for open transactions that have read the loaded tables")
        time.sleep(min(LOCK_MILLISECONDS / 1000, attempt.seconds_left()))


def _named(table: Table) -> sql.Identifier:
    return sql.Identifier(str(table.schema), table.name)
