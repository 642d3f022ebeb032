"""The wiring of one territory's forecast: which task reads what. A run, `fit` and a backtest all go through it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from ..common.errors import InputError
from ..common.horizon import Horizon
from ..common.inputs import inputs_used_by
from ..common.names import BASE_SCENARIO
from ..project.settings import ForecastSettings
from ..runner.call import WHOLE
from ..runner.runner import Handle, Runner
from ..steps.sales import ClassGroup, class_groups
from ..steps.territories import Territory
from ..warehouse.contents import Contents
from ..warehouse.store import Part, Tables
from . import forecast as tasks
from . import slices

_WEATHER_FOR_LOAD = ("daily_weather", "warming")
_SALES_RESULTS = ("class_forecast", "region_forecast", "sales_parts", "sales_exposure", "residuals", "samples")


@dataclass
class TerritoryRun:
    """One territory's tasks, by scenario; the model tasks, which cover all scenarios, by group."""

    runner: Runner
    territory: Territory
    inputs: Tables
    horizon: Horizon
    settings: dict[str, ForecastSettings]
    after: Sequence[Handle] = ()
    is_one_of_several: bool = False
    shared_calendar: date | None = None
    """The first day of the twelve months on which a portfolio adds up its members' hours."""
    prepared: dict[str, Handle] = field(default_factory=dict)
    load_models: dict[str, Handle] = field(default_factory=dict)
    levels: dict[str, Handle] = field(default_factory=dict)
    models: dict[str, Handle] = field(default_factory=dict)
    loads: dict[str, Handle] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.classes = list(dict.fromkeys(name for name, _ in self.territory.series))
        try:
            self.groups = class_groups(self.settings, self.territory.series)
        except InputError as error:
            raise InputError(self.label(str(error))) from None
        if self.is_one_of_several and "large_loads" in self.inputs:
            queue = self.inputs.only(["large_loads"])["large_loads"]
            for project in queue.loc[~queue["names_territory"], "project"][:1]:
                raise InputError(
                    f"The `large_loads` input, project `{project}`: it names no territory, so it would be counted in "
                    "every one. Add a `territory` column, and fill it in on every row."
                )

    def label(self, text: str, scenario: str = BASE_SCENARIO) -> str:
        text = text if scenario == BASE_SCENARIO else f"{text}, {scenario}"
        return f"{text} ({self.territory.name})" if self.is_one_of_several else text

    def prepare(self) -> Iterable[Handle]:
        for scenario, settings in self.settings.items():
            self.prepared[scenario] = self.runner.submit(
                tasks.prepare,
                self.label("prepare weather, billing days and drivers", scenario),
                after=self.after,
                settings=slices.for_prepare(settings, "large_loads" in self.inputs),
                horizon=self.horizon,
                inputs=self.inputs.only(inputs_used_by("prepare")),
            )
        return self.prepared.values()

    def fit_load_model(self) -> Iterable[Handle]:
        inputs = self.inputs.only(inputs_used_by("load"))
        for scenario, settings in self.settings.items() if inputs else ():
            self.load_models[scenario] = self.runner.submit(
                tasks.fit_load_model,
                self.label("fit hourly load", scenario),
                settings=slices.for_load_model(settings),
                horizon=self.horizon,
                inputs=inputs,
                prepared=self.prepared[scenario].tables(names=_WEATHER_FOR_LOAD),
                classes=self.classes if "class_load" in inputs else [],
            )
        return self.load_models.values()

    def read_meters(self) -> Iterable[Handle]:
        for scenario, load_model in self.load_models.items() if "hourly_load" in self.inputs else ():
            self.levels[scenario] = self.runner.submit(
                tasks.compare_sales_with_meters,
                self.label("compare sales with metered load", scenario),
                timezone=self.settings[scenario].timezone,
                last_actual=self.horizon.last_actual,
                variables=[self.prepared[scenario].tables(tasks.class_part(name)) for name in self.classes],
                load_model=load_model.tables(names=["load_months"]),
            )
        return self.levels.values()

    def model(self, groups: Iterable[ClassGroup] | None = None) -> Iterable[Handle]:
        """Sales may read the top-down forecast and the metered level, so those are asked for if they have not been."""
        if not self.levels:
            self.fit_load_model()
            self.read_meters()
        for group in self.groups if groups is None else groups:
            self.models[group.name] = self.runner.submit(
                tasks.model_class,
                self.label(f"model {group.name}"),
                group=group,
                horizon=self.horizon,
                inputs=self.inputs.only(inputs_used_by("sales")),
                cases={scenario: self.case(group, scenario) for scenario in self.settings},
            )
        return self.models.values()

    def case(self, group: ClassGroup, scenario: str) -> dict[str, object]:
        """What one group's equations are given in one scenario."""
        prepared, load_model = self.prepared[scenario], self.load_models.get(scenario)
        return {
            "settings": slices.for_classes(self.settings[scenario], group.classes, group.equations),
            "variables": [prepared.tables(tasks.class_part(name)) for name in group.classes],
            "prepared": prepared.tables(names=["drivers", "drivers_extended"]),
            "upstream": [self.models[name].tables(scenario, ["series_values"]) for name in group.needs],
            "load_model": load_model.tables(names=["top_down"]) if load_model and group.needs_top_down else None,
            "level": self.levels[scenario].tables() if scenario in self.levels else None,
        }

    def forecast_load(self) -> Iterable[Handle]:
        for scenario in self.settings:
            self.loads[scenario] = self.runner.submit(
                tasks.forecast_load,
                self.label("modifiers, losses, peaks and hours", scenario),
                shared_calendar=self.shared_calendar,
                **self.load_arguments(scenario),
            )
        return self.loads.values()

    def load_arguments(self, scenario: str) -> dict[str, Any]:
        prepared, load_model = self.prepared[scenario], self.load_models.get(scenario)
        return {
            "settings": slices.for_system(self.settings[scenario]),
            "horizon": self.horizon,
            "inputs": self.inputs.only(inputs_used_by("layers")),
            "prepared": prepared.tables(names=["drivers", *_WEATHER_FOR_LOAD]),
            "variables": [prepared.tables(tasks.class_part(name)) for name in self.classes],
            "groups": [handle.tables(scenario, _SALES_RESULTS) for handle in self.models.values()],
            "load_model": load_model.tables() if load_model else None,
        }

    def hand_in(self, contents: Contents) -> None:
        name = self.territory.name
        inputs = {
            f"input_{table}": digest for table, digest in self.inputs.only(inputs_used_by("published")).digests.items()
        }
        contents.add("read input", Part(inputs | self.inputs.only(inputs).digests), name)
        for scenario in self.settings:
            for handle in (each.get(scenario) for each in (self.prepared, self.load_models, self.levels, self.loads)):
                if handle:
                    contents.add(handle.step, handle.result.parts[WHOLE], name, scenario)
            for handle in self.models.values():
                contents.add(handle.step, handle.result.parts[scenario], name, scenario)


STAGES = (
    ("Weather, billing days and drivers", TerritoryRun.prepare),
    ("Fitting hourly load", TerritoryRun.fit_load_model),
    ("Comparing sales with metered load", TerritoryRun.read_meters),
    ("Fitting sales and customers", TerritoryRun.model),
    ("Modifiers, losses, peaks and hours", TerritoryRun.forecast_load),
)
