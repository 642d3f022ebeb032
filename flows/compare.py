"""The steps of comparing one class's equations across scenarios. Like `fit`, it runs without Prefect."""

from collections.abc import Sequence
from pathlib import Path

from ..common.errors import InputError
from ..common.findings import Output
from ..common.frames import Frames
from ..common.horizon import Horizon
from ..common.names import BASE_SCENARIO, lookup, suggest
from ..project.settings import Settings
from ..project.snapshot import take_snapshot
from ..runner.memory import MemoryRunner
from ..runner.runner import Runner
from ..steps.backtest.origin import as_known
from ..steps.sales import Subject, find_model
from ..steps.sales.comparison import EquationComparison, compare_equations
from ..tasks.territory import TerritoryRun
from .forecast import territory_run
from .ingest import ingest
from .inline import chosen_territory, with_needed


def compare(project: Path, model: str, territory_name: str | None, scenarios: Sequence[str]) -> EquationComparison:
    """The base beside `scenarios`, or beside all others if none is named."""
    snapshot, runner = take_snapshot(project), Runner(project)
    settings = snapshot.settings
    names = _scenarios(settings, scenarios)
    ingested = ingest(runner, snapshot, "forecast")
    territory = chosen_territory(ingested.territories, territory_name)
    inputs = ingested.inputs[territory.name]
    subject = find_model(settings.resolve(territory.name), territory.series, model)
    horizon, fitted = Horizon(territory.last_actual, settings.horizon_months), {}
    for name in names:
        try:
            fitted[name] = _fitted(territory_run(runner, ingested, settings, territory, horizon, [name]), subject)
        except InputError as error:
            raise InputError(f"Scenario `{name}`: {error}") from None

    def fitted_at(scenario: str, past: Horizon) -> Frames:
        then, known, of_then = as_known(ingested.settings_of(settings, territory.name, scenario), past, inputs)
        memory = MemoryRunner()
        run = TerritoryRun(memory, of_then, memory.hold(known), past, {scenario: then})
        return _fitted(run, subject).tables

    return compare_equations(subject, fitted, settings, inputs["sales"], fitted_at)


def _scenarios(settings: Settings, wanted: Sequence[str]) -> list[str]:
    known = {name: name for name in settings.scenario_names}
    if unknown := [name for name in wanted if lookup(known, name) is None]:
        raise InputError(f"There is no scenario `{unknown[0]}`. {suggest(unknown[0], known)}")
    names = list(dict.fromkeys([BASE_SCENARIO, *(lookup(known, name) or name for name in wanted or known)]))
    if len(names) < 2:
        raise InputError(
            "There is nothing to compare the base with. Write each other equation in a scenario of its own, under "
            "`scenarios` in loadbook.yaml, and name that or none."
        )
    return names


def _fitted(run: TerritoryRun, subject: Subject) -> Output:
    """The tables of the subject's group, in the run's one scenario. Only what it needs is fitted."""
    ((scenario, settings),) = run.settings.items()
    find_model(settings, run.territory.series, subject.name)
    own = next(g for g in run.groups if subject.owner in (g.equations if subject.role == "series" else g.classes))
    groups = with_needed(own, run.groups)
    run.prepare()
    if any(group.needs_top_down for group in groups):
        run.fit_load_model()
    run.model(groups)
    run.runner.finish()
    result = run.models[own.name].result
    output = Output(dict(result.tables(scenario)), result.parts[scenario].findings)
    if "equations" not in output.tables or not output.tables["equations"]["equation"].eq(subject.name).any():
        raise InputError(f"Equation `{subject.name}` is passed over here, for want of its driver. Choose another.")
    return output
