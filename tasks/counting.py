"""Hands the check of `counting` each class's equations, and the means to fit them again."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from ..common.findings import Output
from ..common.inputs import inputs_used_by
from ..warehouse.store import Tables
from . import slices
from .forecast import model_class
from .territory import TerritoryRun

if TYPE_CHECKING:
    import numpy as np

    from ..common.frames import Frames
    from ..common.horizon import Horizon
    from ..project.settings import ForecastSettings

_MADE = ("class_forecast", "equations", "equation_variables")


def counting_case(run: TerritoryRun, scenario: str) -> dict[str, Any] | None:
    """The arguments of `check_layers`, where some layer has a rule."""
    if not any(hasattr(spec, "counting") for spec in run.settings[scenario].modifiers.values()):
        return None
    return {
        "settings": slices.for_system(run.settings[scenario]),
        "horizon": run.horizon,
        "inputs": run.inputs.only([*inputs_used_by("prepare"), *inputs_used_by("sales")]),
        "layers": run.loads[scenario].tables(names=["load_modifiers"]),
        "groups": [
            {"group": group, "case": run.case(group, scenario), "made": run.models[group.name].tables(scenario, _MADE)}
            for group in run.groups
        ],
    }


def check_layers(
    settings: ForecastSettings,
    horizon: Horizon,
    inputs: Tables,
    layers: Tables,
    groups: list[dict[str, Any]],
) -> Output:
    from ..steps.explain.counting import ClassModel, check_counting

    if not layers:
        return Output()

    def forecast_with(own: dict[str, Any], at: int, changed: Frames) -> np.ndarray:
        case, variables = own["case"], list(own["case"]["variables"])
        variables[at] = {**variables[at], **changed}
        again = {"": case | {"variables": variables, "prepared": {**case["prepared"], **changed}}}
        given: Any = {**inputs.only(inputs_used_by("sales")), **changed}
        made = model_class(own["group"], horizon, given, again)[""].tables
        return _sales_mwh(made, own["group"].classes[at])

    models: dict[str, ClassModel] = {}
    for own in groups:
        case, made = own["case"], own["made"]
        equations, variables = made["equations"], made.get("equation_variables")
        for at, name in enumerate(own["group"].classes):
            frames = {**case["variables"][at], **case["prepared"], **inputs.only(["end_uses"])}
            of_sales = equations[(equations["customer_class"] == name) & (equations["explains"] == "sales")]
            read = set[tuple[str, str]]()
            if variables is not None:
                rows = variables[variables["equation"].isin(of_sales["equation"])]
                read = set(zip(rows["source"], rows["variable"], strict=True))
            models[name] = ClassModel(name, frames, read, _sales_mwh(made, name), partial(forecast_with, own, at))
    return check_counting(settings, horizon, inputs, layers["load_modifiers"], models)


def _sales_mwh(made: Frames, name: str) -> np.ndarray:
    forecast = made["class_forecast"]
    return forecast.loc[forecast["customer_class"] == name, "sales_mwh"].to_numpy()
