"""Small steps that follow a territory's forecast. Each is one task for all territories and scenarios that need it."""

from collections.abc import Callable, Sequence
from typing import Any

from ..common.findings import Output
from ..runner.keys import step_key
from ..runner.runner import Handle, Runner
from ..warehouse.contents import Contents
from ..warehouse.store import Tables
from .counting import check_layers, counting_case
from .forecast import class_part
from .territory import TerritoryRun

Case = dict[str, Any]
"""A step's arguments for one territory and scenario."""


def move_weather_to_calendar_months(cases: list[Case]) -> dict[str, Output]:
    from ..steps.explain.calendar_weather import calendar_weather

    return _each(calendar_weather, cases)


def _calendar_weather_case(run: TerritoryRun, scenario: str) -> Case | None:
    load_model, has_reads = run.load_models.get(scenario), "billing_cycles" in run.inputs
    if not (load_model or has_reads):
        return None
    return {
        "variables": [run.prepared[scenario].tables(class_part(name)) for name in run.classes],
        "groups": [model.tables(scenario, ["normalised_regional_sales"]) for model in run.models.values()],
        "load_model": load_model.tables(names=["load_months"]) if load_model else None,
        "has_reads": has_reads,
    }


def lay_out_the_rates(cases: list[Case]) -> dict[str, Output]:
    from ..steps.explain.rates import stated_rates

    return _each(stated_rates, cases)


def _rates_case(run: TerritoryRun, scenario: str) -> Case | None:
    if not (settings := run.settings[scenario].rates).given():
        return None
    return {
        "settings": settings,
        "horizon": run.horizon,
        "classes": run.classes,
        "prepared": run.prepared[scenario].tables(names=["drivers"]),
        "elsewhere": run.settings[scenario].elsewhere,
    }


def check_how_modifiers_are_counted(cases: list[Case]) -> dict[str, Output]:
    return _each(check_layers, cases)


_STEPS = (
    (check_how_modifiers_are_counted, counting_case),
    (move_weather_to_calendar_months, _calendar_weather_case),
    (lay_out_the_rates, _rates_case),
)

_SAID_ONCE = {
    "loss_ratio_assumed": "In {} territories no recorded load overlaps sales, so losses are assumed. Each has a note "
    "with its ratio. State `losses.ratio`, or add `hourly_load` or `monthly_peaks` with net energy.",
    "load_factor_assumed": "In {} territories peaks rest on assumed load factors. Each has a note that says which. "
    "Add `hourly_load` or `monthly_peaks`, or state `peak.load_factor`.",
}
"""What every territory without load would repeat."""


def follow_forecasts(runner: Runner, runs: Sequence[TerritoryRun], contents: Contents) -> list[Handle]:
    """Runs the steps, adds their results to `contents`, and gathers the warnings that territories repeat."""
    submitted: dict[Handle, list[tuple[str, str]]] = {}
    for task, case_of in _STEPS:
        cases = {(run.territory.name, scenario): case_of(run, scenario) for run in runs for scenario in run.settings}
        if needed := {place: case for place, case in cases.items() if case}:
            submitted[runner.submit(task, task.__name__.replace("_", " "), cases=list(needed.values()))] = list(needed)
    runner.finish()
    for handle, places in submitted.items():
        for at, (territory, scenario) in enumerate(places):
            contents.add(handle.step, handle.result.parts[str(at)], territory, scenario)
    for code, message in _SAID_ONCE.items():
        contents.say_once(code, message)
    return list(submitted)


def _each(step: Callable[..., Output], cases: list[Case]) -> dict[str, Output]:
    """Equal cases, as scenarios often are, are worked out once."""
    keys = [step_key("", case) for case in cases]
    made = {key: step(**_unshared(case)) for key, case in dict(zip(keys, cases, strict=True)).items()}
    return {str(at): made[key] for at, key in enumerate(keys)}


def _unshared(value: Any) -> Any:
    """Stored tables keep what they have read. Copies let go of it, so that memory holds one territory at a time."""
    if isinstance(value, dict):
        return {key: _unshared(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_unshared(each) for each in value]
    return value.only(value) if isinstance(value, Tables) else value
