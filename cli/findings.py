"""Findings in the terminal."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..common.findings import size_text
from ..common.names import BASE_SCENARIO, DEFAULT_TERRITORY
from ..common.wording import count
from .terminal import plain, print_item

SHOWN_WARNINGS = 8
SHOWN_EVIDENCE_CHARACTERS = 300
_VERDICTS = ("over_threshold", "inputs_stale")


class _Kind(NamedTuple):
    """A row of `summary.warnings`: one code, with its largest case."""

    code: str
    number: int
    subject: str
    message: str
    territory: str = ""
    size_pct: float | None = None
    class_share_pct: float | None = None
    next_largest: Sequence[Mapping[str, Any]] = ()
    scenario: str | None = None
    evidence: str | None = None


def print_break(kinds: list[tuple[Any, ...]]) -> None:
    """Said before any figure, since the figures may be wrong."""
    for kind in (_Kind(*kind) for kind in kinds if kind[0] == "forecast_breaks_from_history"):
        case = plain(_case(kind.territory, kind.subject, kind.size_pct, kind.scenario))
        more = f"; and {kind.number - 1} more" if kind.number > 1 else ""
        print(f"\nCheck first: the forecast breaks from history ({case}{more}). The first warning says how.")


def print_warnings(kinds: list[tuple[Any, ...]], all_of_them: str, alert: str = "") -> None:
    """`kinds` holds the rows of `summary.warnings`, the largest first. A verdict in `alert` is not repeated."""
    rows = [kind for kind in (_Kind(*row) for row in kinds) if not (kind.code in _VERDICTS and kind.message in alert)]
    noun = "warning" if len(rows) == len(kinds) else "other warning"
    if not rows:
        print(f"\nNo {noun}s.")
        return
    order = ", the largest first" if rows[1:] else ""
    print(f"\n{count(sum(kind.number for kind in rows), noun)}{order} (all findings: {all_of_them}):")
    for kind in rows[:SHOWN_WARNINGS]:
        name = f"{kind.code} ({kind.number} times)" if kind.number > 1 else kind.code
        case = _case(kind.territory, kind.subject, kind.size_pct, kind.scenario, kind.class_share_pct)
        others = "; ".join(_case(**other) for other in kind.next_largest if other["size_pct"])
        said = ": ".join(filter(None, [name, case, kind.message]))
        print_item(said + _evidence(kind.evidence) + (f" Next: {others}." if others else ""))
    if rest := rows[SHOWN_WARNINGS:]:
        print_item("Also " + ", ".join(f"{kind.code} ({kind.number})" for kind in rest) + ".")


def scenario_text(scenario: str | None) -> str:
    """A finding of the base may hold in every scenario, so it names none."""
    return f"scenario {scenario}" if scenario and scenario != BASE_SCENARIO else ""


def _evidence(text: str | None) -> str:
    if not text:
        return ""
    return f" [{text[:SHOWN_EVIDENCE_CHARACTERS]}{' ...' if text[SHOWN_EVIDENCE_CHARACTERS:] else ''}]"


def _case(
    territory: str, subject: str, size_pct: float | None, scenario: str | None, class_share_pct: float | None = None
) -> str:
    where = "" if territory == DEFAULT_TERRITORY else territory
    return ", ".join(filter(None, [where, scenario_text(scenario), subject, size_text(size_pct, class_share_pct)]))
