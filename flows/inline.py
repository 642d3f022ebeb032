"""The steps of `check` and `fit`. They publish nothing, so they run without Prefect, on the same stored results."""

from dataclasses import dataclass
from pathlib import Path

from ..common.errors import InputError
from ..common.findings import Finding
from ..common.horizon import Horizon
from ..common.names import BASE_SCENARIO, lookup, suggest
from ..project.snapshot import take_snapshot
from ..runner.runner import Runner
from ..steps.sales import ClassGroup, class_groups, find_model
from ..steps.territories import Territory
from ..warehouse.store import Tables
from .forecast import territory_run
from .ingest import Ingested, ingest


@dataclass(frozen=True)
class Fitted:
    equation: str
    tables: Tables
    """Of every equation of its class."""
    findings: list[Finding]


def check(project: Path) -> Ingested:
    """Formulas are parsed and put in order too, since that needs no fit."""
    snapshot = take_snapshot(project)
    ingested = ingest(Runner(project), snapshot, "forecast")
    for territory in ingested.territories:
        names = snapshot.settings.scenario_names
        class_groups({name: snapshot.settings.resolve(territory.name, name) for name in names}, territory.series)
    return ingested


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
