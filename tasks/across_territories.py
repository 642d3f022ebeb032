"""Small steps that follow a territory's forecast. Each is one task for all territories and scenarios that need it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from ..common.findings import Output
from ..runner.keys import step_key
from ..runner.runner import Handle, Runner
from ..warehouse.contents import Contents
from ..warehouse.store import Tables
from .forecast import class_part
from .territory import TerritoryRun

Case = dict[str, Any]
"""A step's arguments for one territory and scenario."""


def move_weather_to_calendar_months(cases: dict[str, Case]) -> dict[str, Output]:
    from ..steps.explain.calendar_weather import calendar_weather

    return _each(calendar_weather, cases)


def _calendar_weather_case(run: TerritoryRun, scenario: str) -> Case | None:
    load_model, has_reads = run.load_models.get(scenario), "billing_cycles" in run.inputs
    if not (load_model or has_reads):
        return None
    return {
        "variables": _variables(run, scenario, run.classes),
        "groups": _of_models(run, scenario, "normalised_regional_sales"),
        "load_model": load_model.result.tables(names=["load_months"]) if load_model else None,
        "has_reads": has_reads,
    }


_STEPS = ((move_weather_to_calendar_months, _calendar_weather_case),)


def follow_forecasts(runner: Runner, runs: Sequence[TerritoryRun], contents: Contents) -> list[Handle]:
    """Runs each step once for each distinct case, and adds its results to `contents`."""
    submitted: dict[Handle, list[tuple[str, str, str]]] = {}
    for task, case_of in _STEPS:
        cases, places, after = dict[str, Case](), list[tuple[str, str, str]](), list[Handle]()
        for run in runs:
            for scenario in run.settings:
                if case := case_of(run, scenario):
                    key = step_key(task.__name__, case)
                    cases.setdefault(key, case)
                    places.append((key, run.territory.name, scenario))
                    after.append(run.loads[scenario])
        if cases:
            submitted[runner.submit(task, task.__name__.replace("_", " "), after, cases=cases)] = places
    runner.finish()
    for handle, places in submitted.items():
        for key, territory, scenario in places:
            contents.add(handle.step, handle.result.parts[key], territory, scenario)
    return list(submitted)


def _variables(run: TerritoryRun, scenario: str, classes: Sequence[str]) -> list[Tables]:
    return [run.prepared[scenario].result.tables(class_part(name)) for name in classes]


def _of_models(run: TerritoryRun, scenario: str, *names: str) -> list[Tables]:
    return [handle.result.tables(scenario, names) for handle in run.models.values()]


def _each(step: Callable[..., Output], cases: dict[str, Case]) -> dict[str, Output]:
    return {key: step(**_unshared(case)) for key, case in cases.items()}


def _unshared(value: Any) -> Any:
    """Stored tables keep what they have read. Copies let go of it, so that memory holds one territory at a time."""
    if isinstance(value, dict):
        return {key: _unshared(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_unshared(each) for each in value]
    return value.only(value) if isinstance(value, Tables) else value
