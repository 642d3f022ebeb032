"""An extract cannot write. Its transaction is read-only where the database has such a thing, and is never committed."""

import re

from ..common.errors import InputError
from .connection import Attempt

_READ_ONLY = {
    "postgresql": "set transaction read only",
    "oracle": "set transaction read only",
    "mysql": "start transaction read only",
    "mariadb": "start transaction read only",
    "sqlite": "pragma query_only = on",
}
_ENFORCED = ("postgresql", "sqlite")
"""Their drivers take one statement, and they refuse it any write. For the others, the text is searched as well."""
_NOT_CODE = re.compile(r"""'[^'\\]*'|"[^"\\]*"|\[[^]'"]*\]|`[^`]*`|--\s.*|/\*(?![!M])(?:(?!/\*)[\s\S])*?\*/""")
"""Only the text, names and comments that every dialect agrees on."""
_FIRST_WORD = re.compile(r"(?:\s|\(|--.*|/\*[\s\S]*?\*/)*+(\w*)")
_WRITING = re.compile(
    r";|\b(?:insert|update|delete|merge|into|create|alter|drop|truncate(?!\s*\()|grant|revoke|deny|call|exec|execute"
    r"|begin|commit|rollback|set|backup|restore|dbcc|kill|shutdown|openquery|openrowset|next\s+value|nextval)\b",
    re.IGNORECASE,
)


def only_reading(query: str, dialect: str, key: str) -> str:
    """The statement to send. `key` is where the settings hold it."""
    statement = query.strip().rstrip(";").rstrip()
    first = _FIRST_WORD.match(statement)
    if not first or first[1].lower() not in ("select", "with", "values", "table"):
        raise InputError(f"`{key}` must be one `select`. To read a whole table or view, write `select * from NAME`.")
    if dialect not in _ENFORCED and (found := _WRITING.search(_NOT_CODE.sub(" ", statement))):
        raise InputError(
            f"`{key}` has `{found[0]}`, with which it might write. Make it one plain `select`, quote a column of that "
            "name, or put the SQL in a view."
        )
    return statement


def begin(attempt: Attempt, timezone: str) -> None:
    if statement := _READ_ONLY.get(attempt.dialect):
        attempt.connection.exec_driver_sql(statement)
    if attempt.dialect == "postgresql":
        from . import postgresql

        postgresql.configure(attempt, TimeZone=timezone, cursor_tuple_fraction="1", **postgresql.EXACT)
