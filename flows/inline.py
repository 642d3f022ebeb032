"""The steps of `check` and `fit`. They publish nothing, so they run without Prefect, on the same stored results."""

from dataclasses import dataclass
from pathlib import Path

from ..common.errors import InputError
from ..common.findings import Finding
from ..common.horizon import Horizon
from ..common.names import BASE_SCENARIO, lookup, suggest
from ..project.snapshot import take_snapshot
from ..runner.runner import Runner
from ..steps.sales import ClassGroup, find_model
from ..steps.territories import Territory, require_classes
from ..tasks.territory import TerritoryRun
from ..warehouse.store import Part, Tables
from .forecast import territory_run
from .ingest import Ingested, ingest


@dataclass(frozen=True)
class Fitted:
    equation: str
    tables: Tables
    """Of every equation of its class."""
    findings: list[Finding]


def check(project: Path) -> Ingested:
    """Formulas are parsed and put in order too, and the settings' names looked for, since that needs no fit."""
    snapshot, runner = take_snapshot(project), Runner(project)
    settings = snapshot.settings
    ingested = ingest(runner, snapshot, "forecast")
    for place, territory in enumerate(ingested.territories):
        horizon = Horizon(territory.last_actual, settings.horizon_months)
        run = territory_run(runner, ingested, settings, territory, horizon, settings.scenario_names)
        for scenario in run.settings:
            ingested.contents.add(
                "check settings", Part(findings=_check_names(run, scenario)), territory.name, scenario
            )
        # A station or driver that no territory has is refused in any, so the first stands for those with its settings.
        if place == 0 or lookup(settings.territories, territory.name) is not None:
            run.prepare()
    runner.finish()
    return ingested


def _check_names(run: TerritoryRun, scenario: str) -> list[Finding]:
    """Returns the warnings about settings that would change nothing."""
    from ..steps.departing.forecast import require_departing_classes
    from ..steps.modifiers.queue import SETTINGS_NOT_USED, counted_queue

    settings, findings = run.settings[scenario], list[Finding]()
    try:
        require_classes("rates.classes", settings.rates.classes, run.classes, settings.elsewhere)
        require_classes("losses.by_class", settings.losses.by_class, run.classes, settings.elsewhere)
        require_departing_classes(settings, run.classes)
        if "large_loads" in run.inputs:
            counted_queue(settings, run.horizon, run.inputs["large_loads"], run.inputs["sales"], findings)
    except InputError as error:
        raise InputError(f"{run.label('check settings', scenario)}: {error}") from None
    return [finding for finding in findings if finding.code in SETTINGS_NOT_USED]


def fit(project: Path, model: str, territory_name: str | None) -> Fitted:
    snapshot, runner = take_snapshot(project), Runner(project)
    settings = snapshot.settings
    ingested = ingest(runner, snapshot, "forecast")
    territory = chosen_territory(ingested.territories, territory_name)
    horizon = Horizon(territory.last_actual, settings.horizon_months)
    run = territory_run(runner, ingested, settings, territory, horizon, [BASE_SCENARIO])
    found = find_model(run.settings[BASE_SCENARIO], territory.series, model)
    own = next(
        group for group in run.groups if found.owner in (group.equations if found.role == "series" else group.classes)
    )
    groups = with_needed(own, run.groups)
    run.prepare()
    if any(group.needs_top_down for group in groups):
        run.fit_load_model()
    run.model(groups)
    runner.finish()
    result = run.models[own.name].result
    return Fitted(found.name, result.tables(BASE_SCENARIO), result.parts[BASE_SCENARIO].findings)


def chosen_territory(territories: list[Territory], name: str | None) -> Territory:
    by_name = {territory.name: territory for territory in territories}
    if name is None and len(territories) > 1:
        raise InputError(f"There are {len(territories)} territories: name one with --territory. {suggest('', by_name)}")
    if chosen := territories[0] if name is None else lookup(by_name, name):
        return chosen
    raise InputError(f"There is no territory `{name}`. {suggest(name or '', by_name)}")


def with_needed(group: ClassGroup, groups: list[ClassGroup]) -> list[ClassGroup]:
    names = {group.name}
    for earlier in reversed(groups):
        if earlier.name in names:
            names.update(earlier.needs)
    return [each for each in groups if each.name in names]
