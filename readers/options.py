"""How to read one input: the section `inputs.<name>` of `loadbook.yaml`."""

import codecs
import re
import zoneinfo
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from ..common.section import Section


def _listed(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


Names = Annotated[list[str], BeforeValidator(_listed)]
"""One name, or a list of them."""


class InputOptions(Section):
    path: Names = Field(
        default=[],
        description="Files, folders or patterns such as `inputs/bills_*.csv`, from the project's folder. "
        "By default, the files in `inputs/` that have the input's name or a publisher's layout.",
    )
    query: str | None = Field(
        default=None,
        description="A SQL `select` that gives the input, in place of files. See [databases](databases.md).",
    )
    database: str | None = Field(
        default=None, description="Which of `databases` the query is for. Needed only where there are several."
    )
    incomplete: Literal["refuse", "warn"] = Field(
        default="refuse", description="What is done when a query's result [looks half loaded](databases.md#late-feeds)."
    )
    private: bool = Field(
        default=False,
        description="Whether a release keeps only the table that was read, and not the files. Always so for bills.",
    )
    sheet: Names = Field(
        default=[], description="The sheets to read. By default, every sheet that has the input's columns."
    )
    columns: dict[str, str] = Field(
        default={},
        description="Headers that are not recognised, by loadbook's name for them: `{sales_mwh: Billed usage}`.",
    )
    constants: dict[str, str] = Field(
        default={}, description="The value of a text column that the file lacks: `{customer_class: residential}`."
    )
    rename: dict[str, str] = Field(
        default={},
        description="New names for classes, stations, series and the like: `{CAPOP: population}`. "
        "Classes of `sales` that get one name are summed.",
    )
    rate_codes: dict[str, str] = Field(
        default={},
        description="The class of each rate code in `sales`: `{R1: residential, R2: residential}`. "
        "A code that is in neither this nor a table of codes is an error.",
    )
    leave_out: Names = Field(
        default=[], description="Names in `sales` or `class_load` that are totals, or are not sales to a class."
    )
    keep: Names = Field(
        default=[], description="Names in `sales` or `class_load` that are read, though they look like totals."
    )
    select: dict[str, Names] = Field(
        default={},
        description="What to keep: a `state`, `utility`, `station`, `zone` or `series` of a publisher's file, or "
        "values of any text column. Several states, utilities or zones become territories.",
    )
    units: dict[str, str] = Field(
        default={},
        description="Units that the headers do not give, by column: `{sales_mwh: kWh}`, `{tmax_f: C, tmin_f: C}`.",
    )
    date_order: Literal["mdy", "dmy", "ymd"] | None = Field(
        default=None,
        description="The order in dates such as 01/02/03. Needed only where the column does not settle it.",
    )
    years: Literal["calendar", "fiscal_ending", "fiscal_starting"] | None = Field(
        default=None,
        description="What the years beside months are: calendar years, or fiscal years named for the calendar year "
        "in which they end or start. By default they are fiscal if the file says so, and named for their end.",
    )
    fiscal_periods: bool | None = Field(
        default=None,
        description="Whether month 1 of a fiscal year is its first month, and not January. "
        "By default the header and the order of the rows settle it.",
    )
    decimal: Literal[".", ","] | None = Field(
        default=None, description="The decimal mark. Needed only where the file does not settle it."
    )
    separator: str | None = Field(
        default=None, min_length=1, max_length=1, description="The character between the cells of a text file."
    )
    encoding: str | None = Field(
        default=None, description="The encoding of a text file that is not UTF-8, UTF-16 or cp1252."
    )
    missing: Names = Field(default=[], description="More marks for a missing value, such as `-1`.")
    timezone: str | None = Field(
        default=None,
        description="The IANA zone of hours written without an offset, if not the project's. "
        "Eastern standard time all year is `Etc/GMT+5`.",
    )
    hour_ending: bool | None = Field(
        default=None,
        description="Whether a time marks the end of its hour or interval. "
        "By default the header and the hours settle it.",
    )

    @field_validator("database", mode="before")
    @classmethod
    def _only_a_name(cls, given: object) -> object:
        """It may be the URL itself, so the message does not repeat it."""
        if given is not None and not re.fullmatch(r"[\w .-]+", str(given)):
            raise ValueError("write a name from `databases`, and give that a `url: {env: VARIABLE}`")
        return given

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.query is not None and self.path:
            raise ValueError("give `path` or `query`, not both")
        if (self.database or self.query is not None) and not (self.query or "").strip():
            raise ValueError("write the SQL under `query`")
        return self

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        try:
            zoneinfo.ZoneInfo("UTC" if name is None else name)
        except (KeyError, ValueError, OSError):
            raise ValueError(f"`{name}` is not an IANA time zone; write one such as America/New_York") from None
        return name

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            b"    ".decode(codecs.lookup("utf-8" if name is None else name).name, "replace")
        except (LookupError, ValueError):
            raise ValueError(f"`{name}` is not a text encoding; write one such as cp1250 or mac-roman") from None
        return name
