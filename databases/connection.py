"""Working on a database: one connection and one transaction for each attempt, with retries and a time limit."""

from __future__ import annotations

import contextvars
import sqlite3
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from importlib import util
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from pydantic import SecretStr

from ..common.errors import InputError, LoadbookError
from ..common.progress import progress
from ..common.wording import count
from . import faults

if TYPE_CHECKING:
    from sqlalchemy import URL, Connection, Engine

T = TypeVar("T")

_INSTALL = 'Install the extra: `pip install ".[databases]"` in loadbook\'s repository.'
_LIBPQ = {"application_name": "loadbook", "connect_timeout": "15", "client_encoding": "utf8"}
_LIBPQ |= {"keepalives_idle": "30", "keepalives_interval": "10", "keepalives_count": "3"}
"""A link that goes silent is known to be cut within a minute. The URL's own values win."""
_STOP_SECONDS = 3


@dataclass(frozen=True)
class Database:
    name: str
    url: SecretStr
    project: Path
    """What a relative path to a SQLite file starts from."""
    timeout_minutes: float
    retries: int
    retry_delay_seconds: float
    notices: list[str] = field(default_factory=list)
    """A line for each attempt that failed and was repeated."""

    def setting(self, key: str) -> str:
        return f"`databases.{self.name}.{key}`"


class OutOfTime(Exception):
    pass


class Attempt:
    """What its work is given. Nothing is committed unless the work calls `commit`."""

    def __init__(self, connection: Connection, deadline: float) -> None:
        self.connection, self.deadline = connection, deadline
        self.dialect = connection.dialect.name
        self.driver: Any = connection.connection.driver_connection

    def seconds_left(self) -> float:
        """Ends the work if there are none, since nobody is waiting for it."""
        if (left := self.deadline - time.monotonic()) <= 0:
            raise OutOfTime
        return left

    def commit(self) -> None:
        self.seconds_left()
        self.connection.commit()

    def stop(self) -> None:
        """From another thread, in whichever way the driver has."""
        self.deadline = 0
        with suppress(Exception):
            if self.dialect == "postgresql":
                self.driver.cancel_safe(timeout=_STOP_SECONDS)
            else:
                (self.driver.interrupt if self.dialect == "sqlite" else self.driver.cancel)()


def attempted(database: Database, work: Callable[[Attempt], T], writes: bool = False, private: bool = False) -> T:
    """`private` keeps the values of rows out of messages."""
    engine, deadline = engine_of(database, writes), time.monotonic() + 60 * database.timeout_minutes
    number = 0
    while True:
        try:
            return _in_time(database, engine, work, deadline, private)
        except faults.Passing as fault:
            delay_seconds, number = database.retry_delay_seconds * 2**number, number + 1
            if number > database.retries or time.monotonic() + delay_seconds >= deadline:
                raise LoadbookError(f"{fault} It was tried {count(number, 'time')}.") from None
            database.notices.append(f"{fault} It was tried again.")
            progress(f"{fault} Trying again in {delay_seconds:g} s")
            time.sleep(delay_seconds)


def _in_time(database: Database, engine: Engine, work: Callable[[Attempt], T], deadline: float, private: bool) -> T:
    """On a thread that can be left behind, because a driver may wait for ever on a server that says nothing."""
    began: list[Attempt] = []
    results: list[T] = []
    errors: list[Exception] = []

    def run() -> None:
        try:
            connection = engine.connect()
        except Exception as error:
            errors.append(faults.of_connecting(database, error))
            return
        try:
            connection.begin()
            began.append(Attempt(connection, deadline))
            began[0].seconds_left()
            results.append(work(began[0]))
        except Exception as error:
            errors.append(faults.of_working(database, engine, error, private))
        finally:
            with suppress(Exception):  # The server rolls back what was not committed, also if the link is gone.
                connection.invalidate()

    thread = threading.Thread(target=contextvars.copy_context().run, args=[run], daemon=True)
    thread.start()
    try:
        thread.join(max(deadline - time.monotonic(), 0))
    finally:
        if began and thread.is_alive():
            began[0].stop()
            thread.join(_STOP_SECONDS)
    if results:
        return results[0]
    if errors and time.monotonic() < deadline:
        raise errors[0]
    raise LoadbookError(
        f"The database `{database.name}` did not finish within the {database.timeout_minutes:g} of "
        f"{database.setting('timeout_minutes')}. Look for a slow query or a lock, or raise the limit."
    )


def engine_of(database: Database, writes: bool = False) -> Engine:
    """Connects to nothing yet. Whatever is wrong with the URL, its text is not repeated."""
    if not util.find_spec("sqlalchemy"):
        raise InputError(f"`databases` needs SQLAlchemy. {_INSTALL}")
    from sqlalchemy import NullPool, create_engine
    from sqlalchemy.exc import NoSuchModuleError

    url, options = _parsed(database), {}
    if url.get_backend_name() in ("postgres", "postgresql"):  # psycopg2 would run a second statement.
        url = url.set(drivername="postgresql+psycopg", query=_LIBPQ | dict(url.query))
        options = {"connect_args": {"prepare_threshold": None}, "isolation_level": "READ COMMITTED"}
    elif url.get_backend_name() == "sqlite":
        address = f"{(database.project / (url.database or '')).resolve().as_uri()}?mode={'rwc' if writes else 'ro'}"
        options = {"creator": lambda: sqlite3.connect(address, uri=True, check_same_thread=False)}
    try:
        return create_engine(url, poolclass=NullPool, hide_parameters=True, **options)
    except ImportError as error:
        remedy = _INSTALL if url.get_backend_name() == "postgresql" else "Install it."
        problem = f"needs the driver `{error.name or 'that it names'}`, which is not installed. {remedy}"
    except NoSuchModuleError:
        problem = "starts with a kind of database that SQLAlchemy does not know. Correct it, or install its dialect."
    except Exception as error:
        problem = f"has an option that its driver does not take ({type(error).__name__})."
    raise InputError(f"The URL that {database.setting('url')} names {problem}")


def _parsed(database: Database) -> URL:
    from sqlalchemy import make_url

    with suppress(Exception):
        url = make_url(database.url.get_secret_value())
        # After a bare @ in a password, the rest of it would be looked up as a host, or sent as a database's name.
        if url.get_backend_name() == "sqlite" or "@" not in f"{url.host}{url.database}{''.join(url.query)}":
            return url
    raise InputError(
        f"What {database.setting('url')} names is not a URL such as postgresql://USER:PASSWORD@HOST/DATABASE. "
        "In a password, write @ as %40 and % as %25."
    )
