"""What a step returns: its tables, and a finding for all that it filled, dropped, assumed or substituted."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Finding:
    """One row of the `findings` table. A warning asks for a look; a note records an ordinary choice."""

    code: str
    """Stable and in snake case, for queries: `weather_gap_filled`."""
    message: str
    """What was seen and what was done about it, in whole sentences."""
    subject: str = ""
    """The class, station, series or equation that it is about."""
    evidence: str = ""
    """Rows, dates or values."""
    severity: Literal["warning", "note"] = "warning"
    territory: str = ""
    """Set only by steps that see all territories at once. Empty there means all of them."""
    size_pct: float | None = None
    """The percent of the territory's sales by which the matter could move the forecast, up or down. None if unknown."""

    def __post_init__(self) -> None:
        if self.size_pct is not None:
            size_pct = round(abs(float(self.size_pct)), 3)
            object.__setattr__(self, "size_pct", size_pct if math.isfinite(size_pct) else None)


def size_text(size_pct: float | None, class_share_pct: float | None = None) -> str:
    """A finding's size in words or, failing that, the size of the class that it is about."""
    if size_pct is not None:
        return f"{_of_sales(size_pct)} at stake"
    return "" if class_share_pct is None else f"a class with {_of_sales(class_share_pct)}"


def _of_sales(pct: float) -> str:
    return "under 0.1% of sales" if pct < 0.1 else f"{pct:,.{int(pct < 10)}f}% of sales"


@dataclass
class Output:
    """Each table has a file in `sql/`, or only feeds later steps and is listed in `runner/hand_offs.py`."""

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)

    def add(self, other: Output) -> None:
        self.tables.update(other.tables)
        self.findings.extend(other.findings)
