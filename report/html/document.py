"""What a page is made of. Every string is plain text: the template escapes it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from .charts import Chart


@dataclass(frozen=True)
class Text:
    text: str
    style: str = ""
    """`lead`, `note`, `heading`, `code`, or for a box `good` or `alert`."""
    link: Link | None = None


@dataclass(frozen=True)
class Link:
    text: str
    target: str
    """A page's id, or that and a section's with a slash between them."""


@dataclass(frozen=True)
class Tile:
    label: str
    value: str
    unit: str = ""
    detail: str = ""


@dataclass(frozen=True)
class Tiles:
    tiles: Sequence[Tile]


@dataclass(frozen=True)
class Facts:
    pairs: Sequence[tuple[str, str]]
    style: str = ""
    """`compact` for several columns of short values."""


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1
    """Those on the left. The rest are numbers."""
    totals: Sequence[int] = ()
    """The places of the rows to stress."""
    links: Sequence[str] = ()
    """Where each row's first cell leads. Such a table can be sorted."""
    note: str = ""
    style: str = ""


@dataclass(frozen=True)
class Charts:
    charts: Sequence[Chart]
    columns: int = 2


@dataclass(frozen=True)
class Fold:
    """Closed until it is clicked or printed."""

    summary: str
    blocks: Sequence[Block]
    aside: str = ""


Block = Text | Tiles | Facts | Table | Charts | Fold


@dataclass(frozen=True)
class Section:
    id: str
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Page:
    id: str
    title: str
    subtitle: str
    sections: Sequence[Section] = field(default_factory=list)


def page_id(kind: str, territory: str | None = None) -> str:
    """A territory's name is in hexadecimal, so that its link is safe and is the same in every release."""
    return kind if territory is None else f"{kind}-{territory.encode().hex()}"
