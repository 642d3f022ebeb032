"""A driver's errors as messages that hold no part of the URL, and whether trying again may mend them."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING
from urllib.parse import quote, quote_plus

from ..common.errors import InputError, LoadbookError

if TYPE_CHECKING:
    from sqlalchemy import URL, Engine

    from .connection import Database


class Passing(LoadbookError):
    """Another attempt may succeed."""


_REFUSALS = {
    r"authentication fail|no password|login failed|access denied|ora-01017": "refused the user or the password",
    r"role .* does not exist|not permitted to log": "refused the user",
    r"pg_hba": "does not let this user in from this machine",
    r"database .* does not exist|unknown database|(cannot|unable to) open database": "is not there under that name",
    r"permission denied for database": "does not let this user connect",
    r"certificate|ssl was required": "could not be reached over TLS as the URL asks",
    r"invalid (connection option|\S+ value|integer)|unexpected keyword": "has a URL with an option that is not valid",
}
_OUTAGES = {
    r"translate host|resolve host|name or service": "its host's name is not known",
    r"refused": "nothing answers at its port",
    r"time(d )?out": "it did not answer in time",
    r"too many|connection slots": "it has too many connections",
    r"starting up|shutting down|recovery|not yet accepting": "it is starting or stopping",
}
_PASSING_STATES = ("08", "40", "57P", "53300")
"""SQLSTATE: a lost connection; a deadlock or a replica's conflict; a shutdown; too many connections."""
_STATES_OF_SQL = ("42", "25", "0A", "3F")
"""Faults in the statement itself, whose messages quote no row."""
_READ_ONLY_STATE = "25006"
_SECOND_STATEMENT = "multiple commands|one statement at a time"
_WRITING = r"data-modifying|readonly database|must not specify into|into is not allowed"


def of_connecting(database: Database, error: Exception) -> LoadbookError:
    """The driver's own words quote the host and the user, and in a mistyped URL either may be the password."""
    said, cause = str(error).lower(), type(getattr(error, "orig", error)).__name__
    for pattern, refusal in _REFUSALS.items():
        if re.search(pattern, said):
            return InputError(f"The database `{database.name}` {refusal}. Check what {database.setting('url')} names.")
    cause = next((outage for pattern, outage in _OUTAGES.items() if re.search(pattern, said)), cause)
    return Passing(f"The database `{database.name}` is out of reach: {cause}.")


def of_working(database: Database, engine: Engine, error: Exception, private: bool) -> Exception:
    """An error that is not the database's is returned as it is."""
    from sqlalchemy.exc import SQLAlchemyError

    if not isinstance(error, SQLAlchemyError | engine.dialect.loaded_dbapi.Error):
        return error
    own = getattr(error, "orig", None) or error
    state, said = str(getattr(own, "sqlstate", None) or ""), str(own)
    is_cut = engine.dialect.name == "postgresql" and not state and type(own).__name__ == "OperationalError"
    if is_cut or getattr(error, "connection_invalidated", False) or state.startswith(("08", "57P")):
        return Passing(f"The connection to the database `{database.name}` was cut.")
    if diagnosis := getattr(own, "diag", None):  # Without the detail, which quotes rows.
        said = ". ".join(filter(None, [diagnosis.message_primary, diagnosis.message_hint])) or said
    if private and not state.startswith(_STATES_OF_SQL) and engine.dialect.name != "sqlite":
        said = re.sub(r"""(?s)(["']).*\1|\d{4,}""", "(withheld)", said)
    said = _scrubbed(" ".join(said.split()), engine.url, database.url.get_secret_value())[:500].rstrip(".")
    message = f"The database `{database.name}` answered: {said}."
    if state.startswith(_PASSING_STATES) or "database is locked" in said:
        return Passing(message)
    if state == _READ_ONLY_STATE or re.search(f"{_SECOND_STATEMENT}|{_WRITING}", said.lower()):
        message += " An extract is one `select` that cannot write, and a load needs a login that can."
    return LoadbookError(message) if state.startswith(("53", "57", "58", "XX")) else InputError(message)


def _scrubbed(text: str, url: URL, written: str) -> str:
    hidden = [value for key, value in url.query.items() if re.search("(?i)pass|pwd|secret|token|key$|odbc", key)]
    secrets = [one for value in (url.password, *hidden) for one in ([value] if isinstance(value, str) else value or ())]
    secrets += [found for secret in secrets for found in re.findall(r"(?i)(?:pwd|password)=\{?([^;}]+)", secret)]
    forms = {written, *(form for secret in secrets for form in (secret, quote(secret, safe=""), quote_plus(secret)))}
    for form in sorted(filter(None, forms), key=len, reverse=True):
        text = text.replace(form, "***")
    return re.sub(r"\w+://\S+", "***", text)
