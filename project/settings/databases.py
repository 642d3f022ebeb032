"""The utility's own databases: those that inputs are extracted from, and those that releases are loaded into."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, field_validator

from ...common.names import fold
from ...common.section import Section
from ...readers.options import Names
from .operations import Credential


class LoadSettings(Section):
    """What is [loaded](databases.md#loading-a-release) after each publish and each rollback."""

    tables: Names = Field(min_length=1, description="The [tables and views](tables.md) to load. Each becomes a table.")
    schema_name: str | None = Field(
        default=None,
        alias="schema",
        description="The schema that they go in, which is made if it is absent. By default the login's own.",
    )
    prefix: str = Field(default="", description="Put before each table's name, as in `forecast_`.")
    wait_for_readers_seconds: float = Field(
        default=120,
        ge=0,
        description="On PostgreSQL, how long a load waits for open transactions that have read its tables, before it "
        "fails. With 0 it does not wait, and only a reader at `repeatable read` is sure to see one release.",
    )

    @field_validator("schema_name", "prefix")
    @classmethod
    def _short_enough(cls, name: str | None, about: Any) -> str | None:
        """PostgreSQL cuts a name at 63 bytes without a word."""
        most = 24 if about.field_name == "prefix" else 63
        if name and (len(name.encode()) > most or not name.isprintable()):
            raise ValueError(f"write a name of at most {most} bytes, on one line")
        return name


class DatabaseSettings(Section):
    """A [database](databases.md) to extract inputs from, to load releases into, or both. Needs the databases extra."""

    url: Credential = Field(description="Where its URL is kept, such as `{env: BILLING_URL}`.")
    timeout_minutes: float = Field(
        default=30, gt=0, le=1440, description="The time limit of one extract or one load, with all of its attempts."
    )
    retries: int = Field(
        default=3, ge=0, le=20, description="How often it is tried again, if it is out of reach or the link is cut."
    )
    retry_delay_seconds: float = Field(
        default=5, ge=0, description="The wait before the first retry. Each later wait is twice the last."
    )
    load: LoadSettings | None = Field(default=None, description="The tables to load into it.")


def _only_sections(given: Any) -> Any:
    """What stands in a section's place may be the URL itself, so the message does not repeat it."""
    if not isinstance(given, dict) or not all(isinstance(each, dict | Section) for each in given.values()):
        raise ValueError("write `NAME: {url: {env: VARIABLE}}`, and keep the URL itself in that variable")
    return given


def _loaded_apart(databases: Mapping[str, DatabaseSettings]) -> Mapping[str, DatabaseSettings]:
    places = [(own.url, own.load.schema_name, fold(own.load.prefix)) for own in databases.values() if own.load]
    if len(set(places)) < len(places):
        raise ValueError("two of these load into one place. List the tables together, or give one a `prefix`")
    return databases


Databases = Annotated[dict[str, DatabaseSettings], BeforeValidator(_only_sections), AfterValidator(_loaded_apart)]


def credentials(databases: Mapping[str, DatabaseSettings]) -> dict[str, Credential]:
    """By the key that names each."""
    return {f"databases.{name}.url": own.url for name, own in databases.items()}
