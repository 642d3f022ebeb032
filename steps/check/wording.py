"""A failed expectation as findings, or as an error that shows its rows."""

import string
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...common.findings import Finding
from ...common.inputs import SPECS
from ...common.names import WHOLE_CLASS
from ...expectations.runner import Rule, Suite
from .arrays import group_ids

_SHOWN = 6
_PLACE = ("source", "row")


class _Template(string.Formatter):
    """`{count:month}` gives "1 month" or "3 months"."""

    def format_field(self, value: Any, format_spec: str) -> str:
        if len(format_spec) > 1 and format_spec.isalpha():
            return f"{value:,.0f} {format_spec}{'' if value == 1 else 's'}"
        return format(value, format_spec) if format_spec else _plain(value)


def _plain(value: Any) -> str:
    if not isinstance(value, float):
        return str(value)
    decimals = 1 if abs(value) >= 1000 else 4
    return "blank" if np.isnan(value) else f"{value:z,.{decimals}f}".rstrip("0").rstrip(".")


class Wording:
    """Describes rows of one input. `judged` has the input's columns, named in `given`, and the derived ones."""

    def __init__(self, suite: Suite, judged: pd.DataFrame, given: list[str], timezone: str) -> None:
        self.suite, self.judged, self.timezone = suite, judged, timezone
        self.given = [name for name in given if name not in (*_PLACE, "territory")]

    def findings(self, rule: Rule, rows: np.ndarray, warn_from_pct: float = 0) -> list[Finding]:
        """One for each territory and subject, with its largest rows as evidence, or else its first."""
        group = self._groups(rule, rows)
        counts = np.bincount(group)
        sizes = pd.Series(self.judged[rule.size].to_numpy()[rows] if rule.size else np.full(len(rows), np.nan))
        largest_pct = sizes.groupby(group).max().to_numpy()
        ranks = sizes.fillna(0) if rule.note_if_small else pd.Series(0, sizes.index)
        shown = ranks.groupby(group).rank(method="first", ascending=False).to_numpy() <= _SHOWN
        examples: dict[int, list[dict[str, Any]]] = {}
        for number, record in zip(group[shown], self._records(rule, rows[shown]), strict=True):
            examples.setdefault(number, []).append(record)
        findings = []
        for number, records in examples.items():
            first, count = records[0], counts[number]
            evidence = "; ".join(f"{self._evidence(rule, record)} (row {record['row']})" for record in records)
            more = f"; and {count - len(records):,} more" if count > len(records) else ""
            sources = ", ".join(dict.fromkeys(record["source"] for record in records))
            is_note = rule.severity == "note" or (rule.note_if_small and largest_pct[number] < warn_from_pct)
            findings.append(
                Finding(
                    rule.code,
                    _message(rule, first, count),
                    first["subject"],
                    f"{sources}: {evidence}{more}",
                    "note" if is_note else "warning",
                    first["territory"],
                    largest_pct[number],
                )
            )
        return findings

    def error(self, rule: Rule, rows: np.ndarray) -> str:
        """The first subject's rows, in order of their key so that a clashing pair is side by side."""
        if not len(rows):
            place = self.judged["source"].iloc[0] if len(self.judged) else f"The `{self.suite.name}` input"
            return f"{place}: {rule.message}"
        own = rows[self._groups(rule, rows) == 0]
        own = own[
            np.argsort(group_ids(self.judged.iloc[own], ["territory", *SPECS[self.suite.name].key]), kind="stable")
        ]
        records = self._records(rule, own[:_SHOWN])
        first = records[0]
        one_source = all(record["source"] == first["source"] for record in records)
        territory = f" in territory {first['territory']}," if first["territory"] else ""
        lines = [f"{_places(records, len(own) > _SHOWN)}:{territory} {_message(rule, first, len(own))}"]
        for record in records:
            source = "" if one_source else f"{record['source']}, "
            lines.append(f"  {source}row {record['row']}: {self._evidence(rule, record)}")
        if len(rows) > len(records):
            lines.append(f"  and {len(rows) - len(records):,} more")
        return "\n".join(lines)

    def _groups(self, rule: Rule, rows: np.ndarray) -> np.ndarray:
        columns = [name for name in ("territory", *self._subject(rule)) if name in self.judged]
        return group_ids(self.judged[columns].iloc[rows], columns)

    def _subject(self, rule: Rule) -> tuple[str, ...]:
        return () if rule.whole_territory else self.suite.subject

    def _evidence(self, rule: Rule, record: Mapping[str, Any]) -> str:
        if rule.evidence:
            return _Template().vformat(rule.evidence, (), record)
        return ", ".join(f"{name} {_plain(record[name])}" for name in self.given if record[name] != "")

    def _records(self, rule: Rule, rows: np.ndarray) -> list[dict[str, Any]]:
        part = self.judged.iloc[rows]
        columns = {name: self._readable(name, part[name]) for name in part.columns}
        records = [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]
        for record in records:
            names = [record.get(name, "") for name in self._subject(rule)]
            named = names[:1] + [name for name in names[1:] if name != WHOLE_CLASS]
            record["subject"] = " / ".join(str(name) for name in named if name != "")
        return records

    def _readable(self, name: str, column: pd.Series) -> list[Any]:
        if isinstance(column.dtype, pd.DatetimeTZDtype):
            column = column.dt.tz_convert(self.timezone).dt.strftime("%Y-%m-%d %H:%M %Z")
        elif column.dtype.kind == "M":
            column = column.dt.strftime("%Y-%m" if name in ("month", "period_start") else "%Y-%m-%d")
        elif name == "year":
            column = column.map("{:g}".format)
        return column.tolist()


def _message(rule: Rule, first: Mapping[str, Any], count: int) -> str:
    return _Template().vformat(rule.message, (), {**first, "count": count})


def _places(records: list[dict[str, Any]], more: bool) -> str:
    by_source: dict[str, list[str]] = {}
    for record in records:
        by_source.setdefault(record["source"], []).append(str(record["row"]))
    places = []
    for source, rows in by_source.items():
        *others, last = [*rows, "more"] if more else rows
        places.append(f"{source}, rows {', '.join(others)} and {last}" if others else f"{source}, row {last}")
    return "; ".join(places)
