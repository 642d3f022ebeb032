"""What a step returns: its tables, and a finding for all that it filled, dropped, assumed or substituted."""

from __future__ import annotations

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


@dataclass
class Output:
    """A table whose name has a file in `sql/` is loaded into the warehouse; any other only feeds later steps."""

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)

    def add(self, other: Output) -> None:
        self.tables.update(other.tables)
        self.findings.extend(other.findings)
