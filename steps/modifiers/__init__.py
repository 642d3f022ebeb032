"""Load modifiers: from settings and inputs to layers of monthly energy and hourly load.

Each kind is a function from its settings to its whole `Impact`; `counting` makes the layer from that.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...common.findings import Finding, Output
from ...common.horizon import Horizon
from ...common.names import fold
from ...models.layers.layer import Layer
from ...project.settings import ForecastSettings
from .climate import climate
from .context import Context, Impact, OnlyElsewhere
from .counting import counting_rule, make_layer, months_in_sample, service_of
from .facilities import self_generation
from .large_loads import KIND, queue_layers
from .sizes import doubt_sizes
from .solar import recorded_solar, solar
from .stated import adjustment, demand_response, project
from .storage import storage
from .tables import efficiency, electrification, table
from .vehicles import recorded_vehicles, vehicles

_Kinds = dict[str, Callable[[Context, str, Any], list[Impact]]]

_KINDS: _Kinds = {
    "solar": solar,
    "vehicles": vehicles,
    "storage": storage,
    "self_generation": self_generation,
    "electrification": electrification,
    "efficiency": efficiency,
    "table": table,
    "demand_response": demand_response,
    "climate": climate,
    "project": project,
    "adjustment": adjustment,
}
_KINDS_IN_HISTORY = _KINDS | {"solar": recorded_solar, "vehicles": recorded_vehicles}


def history_variables(
    settings: ForecastSettings,
    inputs: Mapping[str, pd.DataFrame],
    months: pd.DatetimeIndex,
    classes: list[str],
) -> pd.DataFrame | None:
    """What the equations need of the modifiers, by class and month, or None if nothing.

    `self_generation_mwh` is the output of the `self_generation` layers, planned facilities included. `added_back_mwh`
    undoes, in months that have sales, the layers whose `counting` is `added_back`.
    """
    added_back = {name: spec for name, spec in settings.modifiers.items() if counting_rule(spec) == "added_back"}
    generators = {name: spec for name, spec in settings.modifiers.items() if spec.kind == "self_generation"}
    if not added_back and not generators:
        return None
    last_actual = min(inputs["sales"]["month"].max(), months[-2])
    horizon = Horizon(last_actual, int((months > last_actual).sum()))
    context = Context(settings, horizon, inputs, classes, _first_month(inputs, months[0]))

    def lowered_mwh(modifiers: Mapping[str, Any]) -> np.ndarray:
        total = np.zeros((len(context.months), len(classes)))
        for _, impacts in _impacts(context, modifiers, _KINDS_IN_HISTORY):
            total -= sum(impact.energy_mwh for impact in impacts if not impact.peak_only)
        return total[-len(months) :]

    return pd.DataFrame(
        {
            "customer_class": np.repeat(classes, len(months)),
            "month": np.tile(months, len(classes)),
            "self_generation_mwh": lowered_mwh(generators).T.ravel(),
            "added_back_mwh": np.where(months <= last_actual, lowered_mwh(added_back).T, 0.0).ravel(),
        }
    )


def build_layers(
    settings: ForecastSettings,
    horizon: Horizon,
    inputs: Mapping[str, pd.DataFrame],
    drivers: pd.DataFrame | None,
    class_forecast: pd.DataFrame,
    samples: pd.DataFrame,
    temperature_f: np.ndarray | None,
    base_load_mw: np.ndarray | None,
    queue: pd.DataFrame | None = None,
) -> tuple[list[Layer], Output]:
    """A layer for each modifier, in the settings' order, then the `counted_queue`'s; and the tables that show them.

    A layer that needs what only other territories have is left out here.
    """
    modifiers = settings.modifiers
    unused = _unused_inputs(settings, inputs)
    if not modifiers and queue is None:
        return [], Output(findings=unused)
    classes = sorted(class_forecast["customer_class"].unique())
    first_month = _first_month(inputs, inputs["sales"]["month"].min())
    context = Context(
        settings, horizon, inputs, classes, first_month, class_forecast, drivers, temperature_f, base_load_mw
    )
    in_sample = months_in_sample(context, samples)
    built = {
        name: make_layer(context, name, modifiers[name], impacts, in_sample)
        for name, impacts in _impacts(context, modifiers, _KINDS)
    }
    layers = [built[name] for name in modifiers if name in built]
    described = [
        (name, position, spec.kind, counting_rule(spec), spec.reason, service_of(spec))
        for position, (name, spec) in enumerate(modifiers.items(), 1)
        if name in built
    ]
    for position, layer in enumerate([] if queue is None else queue_layers(context, queue), len(modifiers) + 1):
        layers.append(layer)
        described.append(
            (layer.name, position, KIND, "new", "The interconnection queue's expected load.", layer.service)
        )
    tables = {name: pd.concat(pieces, ignore_index=True) for name, pieces in context.rows.items()}
    if layers:
        _require_positive_sales(context, layers)
        context.findings += doubt_sizes(context, layers)
        columns = ["layer", "position", "kind", "counting", "reason", "service"]
        tables["modifier_layers"] = pd.DataFrame(described, columns=columns)
    return layers, Output(tables, context.findings + unused)


def _impacts(context: Context, modifiers: Mapping[str, Any], kinds: _Kinds) -> Iterator[tuple[str, list[Impact]]]:
    """Storage goes last, since it may be paired with a solar layer."""
    for name, spec in sorted(modifiers.items(), key=lambda item: item[1].kind == "storage"):
        try:
            yield name, kinds[spec.kind](context, name, spec)
        except OnlyElsewhere as lacking:
            message = f"Only other territories have `{lacking}`, so the layer is left out of this one."
            context.note("modifier_left_out", name, message)


def _first_month(inputs: Mapping[str, pd.DataFrame], first: pd.Timestamp) -> pd.Timestamp:
    """Adoption may be recorded from before the sales."""
    return min(first, inputs["adoption"]["month"].min()) if "adoption" in inputs else first


def _unused_inputs(settings: ForecastSettings, inputs: Mapping[str, pd.DataFrame]) -> list[Finding]:
    """A table or technology changes nothing until a modifier names it, which is easy to forget."""
    findings = []
    severity = "note" if settings.modifiers else "warning"
    for input_name, column, key in (("adoption", "technology", "technology"), ("layer_energy", "layer", "table")):
        if input_name in inputs:
            used = {fold(getattr(spec, key) or name) for name, spec in settings.modifiers.items() if hasattr(spec, key)}
            if names := [name for name in inputs[input_name][column].unique() if fold(name) not in used]:
                message = f"No modifier uses these rows of the `{input_name}` input, so they change nothing."
                findings.append(Finding("modifier_input_unused", message, input_name, ", ".join(names), severity))
    if "facilities" in inputs and all(spec.kind != "self_generation" for spec in settings.modifiers.values()):
        message = "There is no `self_generation` modifier, so the facilities change nothing."
        findings.append(Finding("modifier_input_unused", message, "facilities", severity=severity))
    if "large_loads" not in inputs and (settings.large_loads.stages or settings.large_loads.projects):
        message = "There is no `large_loads` input here, so the settings of that name change nothing."
        findings.append(Finding("large_load_setting_unused", message, "large_loads", severity="note"))
    return findings


def _require_positive_sales(context: Context, layers: list[Layer]) -> None:
    energy_mwh = np.array([layer.energy_mwh for layer in layers])
    retail_mwh = context.regression_mwh + energy_mwh.sum(axis=0)
    negative = np.argwhere((retail_mwh < -1e-9) & (energy_mwh < 0).any(axis=0))
    if len(negative):
        month, column = negative[0]
        largest = int(np.argmin(energy_mwh[:, month, column]))
        taken_mwh, regression_mwh = -energy_mwh[largest, month, column], context.regression_mwh[month, column]
        raise context.error(
            layers[largest].name,
            f"{context.classes[column]} sales would be {retail_mwh[month, column]:,.0f} MWh in "
            f"{context.horizon.index[month]:%Y-%m}. This layer takes {taken_mwh:,.0f} MWh, the "
            f"most of any, from a regression of {regression_mwh:,.0f}. Check its size, units and class.",
        )
