"""The task that makes one forecast year's hours in every weather year, and its wiring."""

from dataclasses import replace
from typing import Any

from ..common.findings import Output
from ..runner.runner import Handle
from ..warehouse.store import Tables
from .territory import TerritoryRun


def submit_weather_years(run: TerritoryRun, scenario: str, months: range) -> Handle:
    """The forecast is made as a run makes it. Only the paths that the hours are read from have wider shifts."""
    from ..steps.load.weather_year_hours import SHIFT_DAYS

    run.prepare()
    run.model()
    settings = run.settings[scenario]
    shifted = settings.model_copy(update={"peak": settings.peak.model_copy(update={"shift_days": SHIFT_DAYS})})
    wider = replace(run, settings={scenario: shifted}, load_models={})
    wider.fit_load_model()
    return run.runner.submit(
        weather_year_hours,
        run.label("hours in every weather year", scenario),
        first_month=months.start,
        wider_model=wider.load_models[scenario].tables(),
        **run.load_arguments(scenario),
    )


def weather_year_hours(first_month: int, wider_model: Tables, load_model: Tables, **forecasting: Any) -> Output:
    """With the energy and the peaks that they rest on. Without a simulation there are no hours."""
    from ..steps.load import weather_year_hours as step
    from ..steps.load.forecast import forecast_load
    from ..steps.load.model import LoadModel

    load = forecast_load(model=LoadModel.from_tables(load_model), **forecasting)
    tables = {name: load.output.tables[name] for name in ("system_energy", "peak_demand")}
    if (wider := LoadModel.from_tables(wider_model)) and wider.paths:
        load.layers.classes.system.paths = wider.paths
        months = range(first_month, first_month + 12)
        tables["weather_year_hours"] = step.weather_year_hours(load.layers, load.peaks.hours, months)
    return Output(tables)
