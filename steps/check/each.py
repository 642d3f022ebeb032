"""One input through its suite: its own columns first, then columns derived from them."""

from collections.abc import Callable
from typing import get_args

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.findings import Output
from ...common.inputs import SPECS
from ...expectations.runner import Rule, Suite, load_suite, run_rules
from ...project.settings import ForecastSettings
from ...project.settings.checks import Acceptable
from . import load, schedules
from .arrays import Columns, combined_ids, group_ids
from .degree_days import degree_day_columns
from .sales import sales_columns
from .weather import weather_columns
from .wording import Wording

DERIVED: dict[str, Callable[[pd.DataFrame, ForecastSettings], Columns]] = {
    "sales": sales_columns,
    "weather": weather_columns,
    "degree_days": degree_day_columns,
    "hourly_load": load.hourly_columns,
    "class_load": load.class_load_columns,
    "monthly_peaks": load.peak_columns,
    "billing_cycles": schedules.billing_columns,
    "drivers": schedules.driver_columns,
    "end_uses": schedules.end_use_columns,
    "monthly_multipliers": schedules.multiplier_columns,
    "adoption": schedules.adoption_columns,
    "facilities": schedules.facility_columns,
    "layer_energy": schedules.layer_columns,
    "shapes": schedules.shape_columns,
}
"""Only the inputs whose suites judge derived columns."""


def check_input(name: str, frame: pd.DataFrame, settings: ForecastSettings) -> Output:
    """All territories at once. `tables[name]` is the frame to use; errors raise, and show their rows."""
    suite = load_suite(name)
    frame = frame.reset_index(drop=True)
    output = Output()
    acts = _judge(suite, suite.given, frame, key_columns(frame, SPECS[name].key), settings, output)
    kept = _acted_on(frame, [(rule, rows) for rule, rows in acts if rule.action == "drop"])
    if name in DERIVED:
        with np.errstate(all="ignore"):
            columns = DERIVED[name](kept, settings)
        acts += _judge(suite, suite.derived, kept, columns, settings, output)
    checked = _acted_on(frame.assign(in_fit=True) if name == "sales" else frame, acts)
    output.tables[name] = checked.reset_index(drop=True)
    output.findings.sort(key=lambda finding: -(finding.size_pct or 0))
    return output


def key_columns(frame: pd.DataFrame, key: tuple[str, ...]) -> Columns:
    """`repeats` marks a row that equals an earlier one; `versions` counts the different rows that have its key."""
    ids = group_ids(frame, ["territory", *key])
    repeats = np.zeros(len(frame), dtype=bool)
    if len(frame) and ids.max() + 1 < len(frame):
        contents = group_ids(frame, [name for name in frame.columns if name not in ("source", "row")])
        repeats = pd.Index(combined_ids(ids, contents)).duplicated()
    return {"repeats": repeats, "versions": np.where(repeats, np.nan, np.bincount(ids, ~repeats)[ids])}


def with_columns(frame: pd.DataFrame, columns: Columns) -> pd.DataFrame:
    typed = {
        name: column if column.dtype == object else column.astype(float, copy=False) for name, column in columns.items()
    }
    return pd.concat([frame, pd.DataFrame(typed, index=frame.index, copy=False)], axis=1)


def _judge(
    suite: Suite,
    rules: tuple[Rule, ...],
    frame: pd.DataFrame,
    columns: Columns,
    settings: ForecastSettings,
    output: Output,
) -> list[tuple[Rule, pd.Index]]:
    """Raises the errors, adds the findings to `output`, and returns the rows that each rule acts on."""
    judged = with_columns(frame, columns)
    failures = run_rules(suite.applicable(rules if len(frame) else rules[:1], judged), judged, _limits(settings))
    wording = Wording(suite, judged, list(frame.columns), settings.timezone)
    for failure in failures:
        code = failure.rule.code
        if failure.rule.severity == "error" and code not in settings.checks.accept:
            message = wording.error(failure.rule, failure.rows)
            if code in get_args(Acceptable):
                message += f"\nIf the data is right, add `checks: {{accept: [{code}]}}` to loadbook.yaml."
            raise InputError(message)
    for failure in failures:
        output.findings += wording.findings(failure.rule, failure.rows, settings.checks.warn_from_pct)
    return [(failure.rule, frame.index[failure.rows]) for failure in failures if failure.rule.action]


def _limits(settings: ForecastSettings) -> dict[str, float]:
    return settings.checks.model_dump(exclude={"accept"})


def _acted_on(frame: pd.DataFrame, acts: list[tuple[Rule, pd.Index]]) -> pd.DataFrame:
    frame = frame.copy(deep=False)
    dropped = np.zeros(len(frame), dtype=bool)
    for rule, rows in acts:
        if rule.action == "drop":
            dropped[rows] = True
        elif rule.action == "keep out of fit":
            frame.loc[rows, "in_fit"] = False
        else:
            for column in rule.action.split()[1:]:
                frame.loc[rows, column] = np.nan if frame[column].dtype.kind == "f" else ""
    return frame[~dropped] if dropped.any() else frame
