"""The order of the forecast's steps: prepare, model each territory and class, load, reconcile, gate, publish."""

from typing import Literal

from ..common.horizon import Horizon
from ..project.settings import Settings
from ..project.snapshot import Snapshot
from ..runner.runner import Runner
from ..steps.idle_scenarios import idle_scenarios
from ..steps.territories import Territory
from ..tasks import gate, portfolio, release
from ..tasks.across_territories import follow_forecasts
from ..tasks.territory import STAGES, TerritoryRun
from ..warehouse.store import Part
from .finish import Published, publish
from .ingest import Ingested, ingest


def territory_run(
    runner: Runner, ingested: Ingested, settings: Settings, territory: Territory, horizon: Horizon, scenarios: list[str]
) -> TerritoryRun:
    resolved = {scenario: ingested.settings_of(settings, territory.name, scenario) for scenario in scenarios}
    inputs, is_one_of_several = ingested.inputs[territory.name], len(ingested.territories) > 1
    return TerritoryRun(runner, territory, inputs, horizon, resolved, ingested.handles, is_one_of_several)


def forecast(
    runner: Runner, snapshot: Snapshot, months: int | None = None, weather: Literal["normal", "observed"] = "normal"
) -> Published:
    settings = snapshot.settings
    months = months or settings.horizon_months
    ingested = ingest(runner, snapshot, "forecast")
    runs = [
        territory_run(
            runner, ingested, settings, own, Horizon(own.last_actual, months, weather), settings.scenario_names
        )
        for own in ingested.territories
    ]
    portfolio.share_calendar(runs)
    with runner.spread(len(runs) * len(settings.scenario_names)):
        for activity, stage in STAGES:
            runner.wait(activity, [handle for run in runs for handle in stage(run)])
    runner.finish()

    for run in runs:
        run.hand_in(ingested.contents)
    followed = follow_forecasts(runner, runs, ingested.contents)
    followed += portfolio.add_up_peaks(runner, runs, ingested.contents)
    for scenario, finding in idle_scenarios(settings.scenario_names, ingested.contents.pieces).items():
        ingested.contents.add("compare scenarios", Part(findings=[finding]), scenario=scenario)
    territories = [
        {
            "territory": run.territory.name,
            "scenario": scenario,
            "last_actual_month": run.horizon.last_actual.date(),
            "horizon_months": months,
            "timezone": resolved.timezone,
            "weather_basis": weather,
        }
        for run in runs
        for scenario, resolved in run.settings.items()
    ]
    built = runner.submit(
        release.reconcile,
        "reconcile",
        after=[*followed, *(handle for run in runs for handle in run.loads.values())],
        store=runner.store,
        contents=ingested.contents,
        territories=territories,
        weather=weather,
    )
    runner.wait("Reconciling", [built])
    runner.finish()
    gate.refuse_absurd_forecast(built.result.tables(), settings.checks)
    made = release.Forecast(None, weather, months, ingested.last_actual, settings.scenario_names)
    return publish(runner, snapshot, built, "forecast", made)
