"""The order of the forecast's steps: prepare, one model task per territory and class, load, reconcile, publish."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from ..common.errors import InputError
from ..common.horizon import Horizon
from ..common.inputs import inputs_used_by
from ..common.names import BASE_SCENARIO
from ..project.settings import Settings
from ..project.snapshot import Snapshot
from ..runner.call import WHOLE
from ..runner.runner import Handle, Need, Runner
from ..steps.sales import ClassGroup, class_groups
from ..steps.territories import Territory
from ..tasks import forecast as tasks
from ..tasks import release, slices
from ..warehouse.store import Part, Tables
from .finish import Published, publish
from .ingest import Ingested, ingest


@dataclass
class TerritoryRun:
    """One territory's tasks, by scenario; the model tasks, which cover all scenarios, by group."""

    runner: Runner
    ingested: Ingested
    territory: Territory
    horizon: Horizon
    settings: dict[str, Settings]
    prepared: dict[str, Handle] = field(default_factory=dict)
    load_models: dict[str, Handle] = field(default_factory=dict)
    models: dict[str, Handle] = field(default_factory=dict)
    loads: dict[str, Handle] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.inputs = self.ingested.inputs[self.territory.name]
        self.elsewhere = self.ingested.elsewhere[self.territory.name]
        self.groups = class_groups(self.settings, self.territory.series)

    def label(self, text: str, scenario: str = BASE_SCENARIO) -> str:
        return self.ingested.label(text if scenario == BASE_SCENARIO else f"{text}, {scenario}", self.territory.name)

    def prepare(self) -> Iterable[Handle]:
        for scenario, settings in self.settings.items():
            self.prepared[scenario] = self.runner.submit(
                tasks.prepare,
                self.label("prepare weather, billing days and drivers", scenario),
                after=self.ingested.handles,
                settings=slices.for_prepare(settings),
                horizon=self.horizon,
                inputs=self.inputs.only(inputs_used_by("prepare")),
                elsewhere=self.elsewhere,
            )
        return self.prepared.values()

    def fit_load_model(self) -> Iterable[Handle]:
        for scenario, settings in self.settings.items() if "hourly_load" in self.inputs else ():
            self.load_models[scenario] = self.runner.submit(
                tasks.fit_load_model,
                self.label("fit hourly load", scenario),
                settings=slices.for_load_model(settings),
                horizon=self.horizon,
                inputs=self.inputs.only(["hourly_load"]),
                prepared=self.prepared[scenario].tables(names=["daily_weather"]),
            )
        return self.load_models.values()

    def model(self, groups: Iterable[ClassGroup] | None = None) -> Iterable[Handle]:
        for group in self.groups if groups is None else groups:
            self.models[group.name] = self.runner.submit(
                tasks.model_class,
                self.label(f"model {group.name}"),
                group=group,
                horizon=self.horizon,
                inputs=self.inputs.only(inputs_used_by("sales")),
                elsewhere=self.elsewhere,
                cases={scenario: self._case(group, scenario) for scenario in self.settings},
            )
        return self.models.values()

    def _case(self, group: ClassGroup, scenario: str) -> dict[str, object]:
        prepared, load_model = self.prepared[scenario], self.load_models.get(scenario)
        return {
            "settings": slices.for_classes(self.settings[scenario], group.classes, group.equations),
            "variables": [prepared.tables(tasks.class_part(name)) for name in group.classes],
            "prepared": prepared.tables(names=["drivers", "drivers_extended"]),
            "upstream": [self.models[name].tables(scenario, ["series_values"]) for name in group.needs],
            "load_model": load_model.tables(names=["top_down"]) if load_model and group.needs_top_down else None,
        }

    def forecast_base_load(self) -> Iterable[Handle]:
        return self._forecast_load([BASE_SCENARIO], anchor=Tables(self.runner.store, {}))

    def forecast_other_loads(self) -> Iterable[Handle]:
        """A scenario's load starts from the base's level, so that a difference in its sales shows in its load."""
        others = [scenario for scenario in self.settings if scenario != BASE_SCENARIO]
        return self._forecast_load(others, anchor=self.loads[BASE_SCENARIO].tables(names=["load_anchor"]))

    def _forecast_load(self, scenarios: list[str], anchor: Need | Tables) -> Iterable[Handle]:
        classes = dict.fromkeys(name for name, _ in self.territory.series)
        results = ["class_forecast", "region_forecast", "residuals", "samples", "contributions", "equations"]
        for scenario in scenarios:
            prepared, load_model = self.prepared[scenario], self.load_models.get(scenario)
            self.loads[scenario] = self.runner.submit(
                tasks.forecast_load,
                self.label("modifiers, losses, peaks and hours", scenario),
                settings=slices.for_system(self.settings[scenario]),
                horizon=self.horizon,
                inputs=self.inputs.only(inputs_used_by("layers")),
                prepared=prepared.tables(names=["drivers", "daily_weather"]),
                variables=[prepared.tables(tasks.class_part(name)) for name in classes],
                groups=[handle.tables(scenario, results) for handle in self.models.values()],
                load_model=load_model.tables() if load_model else None,
                anchor=anchor,
                elsewhere=self.elsewhere,
            )
        return [self.loads[scenario] for scenario in scenarios]

    def hand_in(self) -> None:
        contents, name = self.ingested.contents, self.territory.name
        inputs = {
            f"input_{table}": digest for table, digest in self.inputs.only(inputs_used_by("published")).digests.items()
        }
        contents.add("read input", Part(inputs | self.inputs.only(inputs).digests), name)
        for scenario in self.settings:
            for handle in (self.prepared[scenario], self.load_models.get(scenario), self.loads[scenario]):
                if handle:
                    contents.add(handle.step, handle.result.parts[WHOLE], name, scenario)
            for handle in self.models.values():
                contents.add(handle.step, handle.result.parts[scenario], name, scenario)


def territory_run(
    runner: Runner, ingested: Ingested, settings: Settings, territory: Territory, horizon: Horizon, scenarios: list[str]
) -> TerritoryRun:
    resolved = {scenario: settings.resolve(territory.name, scenario) for scenario in scenarios}
    try:
        return TerritoryRun(runner, ingested, territory, horizon, resolved)
    except InputError as error:
        raise InputError(ingested.label(str(error), territory.name)) from None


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
    with runner.spread(len(runs) * len(settings.scenario_names)):
        for activity, stage in (
            ("Weather, billing days and drivers", TerritoryRun.prepare),
            ("Fitting hourly load", TerritoryRun.fit_load_model),
            ("Fitting sales and customers", TerritoryRun.model),
            ("Modifiers, losses, peaks and hours", TerritoryRun.forecast_base_load),
            ("The same for the other scenarios", TerritoryRun.forecast_other_loads),
        ):
            runner.wait(activity, [handle for run in runs for handle in stage(run)])
    runner.finish()

    for run in runs:
        run.hand_in()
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
        after=[handle for run in runs for handle in run.loads.values()],
        store=runner.store,
        contents=ingested.contents,
        territories=territories,
        weather=weather,
    )
    made = release.Forecast(None, weather, months, ingested.last_actual, settings.scenario_names)
    return publish(runner, snapshot, built, "forecast", made)
