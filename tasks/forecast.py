"""Tasks that make one territory's forecast. Each imports its step late, so that a reused result costs no import."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..common.findings import Output
from ..project.settings import ForecastSettings
from ..runner.call import WHOLE
from ..warehouse.store import Tables

if TYPE_CHECKING:
    from datetime import date

    import pandas as pd

    from ..common.horizon import Horizon
    from ..steps.sales import ClassGroup


def class_part(customer_class: str) -> str:
    return f"class {customer_class}"


def prepare(settings: ForecastSettings, horizon: Horizon, inputs: Tables) -> dict[str, Output]:
    """Each class's variables are stored apart, so that a mend to one class's sales leaves the others' fits alone."""
    from ..steps.prepare import variables

    output = variables.prepare(settings, horizon, inputs)
    monthly = output.tables.pop("variables")
    if "large_loads" in inputs:
        from ..steps.modifiers.in_service import with_projects_at_todays_size

        monthly = with_projects_at_todays_size(settings, horizon, inputs, monthly, output.findings)
    by_class = monthly.groupby("customer_class", sort=False, observed=True)
    return {WHOLE: output} | {class_part(str(name)): Output({"variables": own}) for name, own in by_class}


def fit_load_model(
    settings: ForecastSettings, horizon: Horizon, inputs: Tables, prepared: Tables, classes: list[str]
) -> Output:
    from ..steps.load import fit

    return fit.fit_load_model(settings, horizon, inputs, prepared, classes)


def compare_sales_with_meters(
    timezone: str, last_actual: pd.Timestamp, variables: list[Tables], load_model: Tables
) -> Output:
    from ..common.frames import stacked
    from ..steps.load.metered_level import metered_level
    from ..steps.load.model import LoadModel

    return metered_level(timezone, last_actual, stacked(variables, "variables"), LoadModel.from_tables(load_model))


def model_class(group: ClassGroup, horizon: Horizon, inputs: Tables, cases: dict[str, Any]) -> dict[str, Output]:
    """All scenarios in one task, so that they share the fits whose history is the same."""
    from ..common.frames import stacked
    from ..steps.sales import SalesCase, forecast_group

    by_scenario = {
        scenario: SalesCase(
            settings=case["settings"],
            variables=stacked(case["variables"], "variables"),
            drivers=case["prepared"].get("drivers"),
            drivers_extended=case["prepared"].get("drivers_extended"),
            inputs=inputs,
            upstream=[tables["series_values"] for tables in case["upstream"]],
            top_down=case["load_model"]["top_down"] if case["load_model"] else None,
            metered_level=float(case["level"]["metered_level"]["log_level"].iloc[0]) if case["level"] else 0.0,
        )
        for scenario, case in cases.items()
    }
    return forecast_group(group, horizon, by_scenario)


def forecast_load(
    settings: ForecastSettings,
    horizon: Horizon,
    inputs: Tables,
    prepared: Tables,
    variables: list[Tables],
    groups: list[Tables],
    load_model: Tables | None,
    shared_calendar: date | None,
) -> Output:
    from ..steps.load import forecast
    from ..steps.load.model import LoadModel

    model = LoadModel.from_tables(load_model)
    load = forecast.forecast_load(settings, horizon, inputs, prepared, variables, groups, model)
    if settings.ranges.enabled:
        from ..steps.ranges import simulate_ranges

        load.output.add(simulate_ranges(load, inputs, variables, groups))
    if shared_calendar is not None:
        from ..steps.load.portfolio import shared_weather_hours

        load.output.tables |= shared_weather_hours(load.layers, shared_calendar)
    return load.output
