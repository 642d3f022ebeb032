"""Runs the suites in `suites/` with Great Expectations, and says which rows failed which expectation."""

import functools
import json
import os
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import resources
from typing import Any, Literal

import numpy as np
import pandas as pd

_ONE_AT_A_TIME = threading.Lock()
"""Great Expectations keeps its current context in a global, and batches used across threads give wrong results."""


@dataclass(frozen=True)
class Rule:
    """One expectation of a suite, with what its `meta` says of a failure."""

    configuration: dict[str, Any]
    code: str
    severity: Literal["error", "warning", "note"]
    message: str
    evidence: str = ""
    """How to show one failing row: `{month}: {sales_mwh} MWh`."""
    whole_territory: bool = False
    """Whether a failure is about the territory, rather than about the class, station or series on the row."""
    action: str = ""
    """What is done with failing rows: `drop`, `blank <columns>` or `keep out of fit`."""
    size: str = ""
    """The column that holds each row's size [% of the territory's sales]. A finding takes its largest row's."""
    note_if_small: bool = False
    """For what real data often does: whether a small size makes the warning a note."""

    @property
    def column(self) -> str | None:
        return self.configuration["kwargs"].get("column")


@dataclass(frozen=True)
class Suite:
    name: str
    subject: tuple[str, ...]
    """The columns that name what a row is about."""
    given: tuple[Rule, ...]
    """Rules for the input's own columns and its key."""
    derived: tuple[Rule, ...]
    """Rules for columns that are worked out from an input that has passed the others."""
    optional: frozenset[str]
    """Columns whose rules apply only where the frame has them."""

    def applicable(self, rules: Iterable[Rule], frame: pd.DataFrame) -> list[Rule]:
        return [rule for rule in rules if rule.column not in self.optional or rule.column in frame]


@dataclass(frozen=True)
class Failure:
    rule: Rule
    rows: np.ndarray
    """Positions in the frame. Empty where the table or a column fails as a whole."""


def warm_up() -> None:
    """Import Great Expectations, so that a caller can overlap the wait with other work."""
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    with _ONE_AT_A_TIME:
        import great_expectations  # noqa: F401


@functools.cache
def load_suite(name: str) -> Suite:
    suite = json.loads(resources.files(str(__package__)).joinpath("suites", f"{name}.json").read_text(encoding="utf-8"))
    rules = [Rule({"type": one["type"], "kwargs": one["kwargs"]}, **one["meta"]) for one in suite["expectations"]]
    meta = suite.get("meta", {})
    derived = meta.get("derived_columns", {})
    return Suite(
        name,
        subject=tuple(meta.get("subject", ())),
        given=tuple(rule for rule in rules if rule.column not in derived),
        derived=tuple(rule for rule in rules if rule.column in derived),
        optional=frozenset(meta.get("optional_columns", ())),
    )


def run_rules(rules: list[Rule], frame: pd.DataFrame, limits: Mapping[str, Any]) -> list[Failure]:
    """The failures in the order of `rules`. `limits` holds the values of their `$PARAMETER`s."""
    warm_up()
    columns = list(dict.fromkeys(rule.column for rule in rules if rule.column in frame))
    with _ONE_AT_A_TIME, _batch(frame[columns or list(frame.columns[:1])].reset_index(drop=True)) as batch:
        # Listing rows doubles the cost of an expectation, and most pass.
        verdicts = _validate(batch, rules, limits, "BOOLEAN_ONLY")
        failed = [rule for rule, verdict in zip(rules, verdicts, strict=True) if not verdict.success]
        details = _validate(batch, failed, limits, "COMPLETE")
    return [
        Failure(rule, np.array(detail.result.get("unexpected_index_list", []), dtype=np.int64))
        for rule, detail in zip(failed, details, strict=True)
    ]


@contextmanager
def _batch(frame: pd.DataFrame) -> Iterator[Any]:
    import great_expectations as gx
    from great_expectations.data_context.types.base import DataContextConfig, InMemoryStoreBackendDefaults

    config = DataContextConfig(
        store_backend_defaults=InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        analytics_enabled=False,
        progress_bars={"globally": False},  # pyright: ignore[reportArgumentType]
    )
    context = gx.get_context(mode="ephemeral", project_config=config)
    asset = context.data_sources.add_pandas("inputs").add_dataframe_asset("input")
    yield asset.add_batch_definition_whole_dataframe("all").get_batch({"dataframe": frame})
    context.data_sources.delete("inputs")  # The context is kept in a global, and would keep the frame.


def _validate(batch: Any, rules: list[Rule], limits: Mapping[str, Any], detail: str) -> list[Any]:
    """One result per rule. A rule that could not be judged is a fault of the suite, and never counts as passed."""
    import great_expectations as gx

    if not rules:
        return []
    # Built one by one, because a suite made from JSON drops a misspelled expectation with only a log line.
    expectations = [
        _expectation_class(rule.configuration["type"])(**rule.configuration["kwargs"], meta={"position": position})
        for position, rule in enumerate(rules)
    ]
    results = batch.validate(
        gx.ExpectationSuite(name="input", expectations=expectations),
        result_format={"result_format": detail, "partial_unexpected_count": 0, "return_unexpected_index_query": False},
        expectation_parameters=dict(limits),
    ).results
    by_position = {result.expectation_config.meta["position"]: result for result in results}
    for position, rule in enumerate(rules):
        result = by_position.get(position)
        if result is None or (not result.success and _raised(result.exception_info)):
            raise RuntimeError(f"The expectation `{rule.code}` on `{rule.column}` could not be judged: {result}")
    return [by_position[position] for position in range(len(rules))]


def _expectation_class(name: str) -> Any:
    import great_expectations.expectations as gxe

    found = getattr(gxe, name.title().replace("_", ""), None)
    if found is None:
        raise RuntimeError(f"Great Expectations has no expectation `{name}`.")
    return found


def _raised(exception_info: Mapping[str, Any]) -> bool:
    """The record is either one exception's, or one for each metric that raised."""
    return bool(exception_info.get("raised_exception", exception_info))
