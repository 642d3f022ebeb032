"""From the classes' sales to the system's energy, peaks and hours, in one scenario."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...common.findings import Output
from ...common.frames import Frames, stacked
from ...common.horizon import Horizon
from ...models.layers.layer import Layer
from ...project.settings import ForecastSettings
from ..modifiers import build_layers
from ..modifiers.queue import counted_queue
from ..sales import SalesParts, total_band
from .calendar_sales import calendar_sales
from .classes import ClassLoad, class_load
from .energy import energy_tables, form_factor
from .flexible import with_flexible_load
from .hours import hourly_tables, unraked_hours
from .layers import Layers
from .level import Losses, choose_losses, past_energy, require_deliverable
from .model import LoadModel
from .months import Months
from .peak_review import review_peaks
from .peak_rules import choose_peak_rules
from .peak_tables import peak_tables
from .peaks import Peaks, forecast_peaks
from .services import Services, forecast_services
from .system import System


@dataclass(frozen=True)
class LoadForecast:
    layers: Layers
    """With the classes, the system and the losses that it holds."""
    months: Months
    services: Services
    peaks: Peaks
    output: Output
    queue: pd.DataFrame | None = None
    """The `counted_queue`, if there is a `large_loads` input."""


def forecast_load(
    settings: ForecastSettings,
    horizon: Horizon,
    inputs: Frames,
    prepared: Frames,
    variables: Sequence[Frames],
    groups: Sequence[Frames],
    model: LoadModel | None,
) -> LoadForecast:
    """`variables` holds each class's, and `groups` the tables of each model task."""
    sales, forecast = SalesParts.of(groups), stacked(groups, "class_forecast")
    output = calendar_sales(stacked(variables, "variables"), stacked(groups, "region_forecast"))
    output.tables["total_band"] = total_band(forecast, stacked(groups, "residuals"))
    months = Months.of(output.tables["calendar_sales"], sales.classes, model, horizon, settings.timezone)
    system = System(settings, horizon, model, prepared, inputs.get("shapes"), output.findings)

    drivers, samples, temperature_f = None, pd.DataFrame(), None
    if settings.modifiers:
        drivers, samples, temperature_f = prepared.get("drivers"), stacked(groups, "samples"), system.temperature_f
    queue = None
    if "large_loads" in inputs:
        queue = counted_queue(settings, horizon, inputs["large_loads"], inputs["sales"], output.findings)
    modifiers, modified = build_layers(
        settings, horizon, inputs, drivers, forecast, samples, temperature_f, system.load_mw, queue
    )
    output.add(modified)
    services, departed = forecast_services(settings, horizon, inputs["sales"], forecast, months, modifiers)
    output.add(departed)
    return replace(load_from_sales(system, sales, months, modifiers, services, output), queue=queue)


def load_from_sales(
    system: System,
    sales: SalesParts,
    months: Months,
    modifiers: list[Layer],
    services: Services,
    output: Output,
) -> LoadForecast:
    """Adds its tables and findings to `output`."""
    settings, findings = system.settings, output.findings
    losses = choose_losses(settings.losses, months, system.model, settings.elsewhere, findings)
    classes = class_load(system, sales, months, losses, modifiers, findings)
    rules = choose_peak_rules(system, months, past_energy(losses, months, []), output)

    def with_modifiers(classes: ClassLoad, layers: list[Layer]) -> tuple[Layers, np.ndarray | None]:
        prior_mw = None if system.load_mw is None else unraked_hours(classes)
        load_mw = None if prior_mw is None else prior_mw.sum(axis=0)
        return Layers(layers, classes, months, losses, services.share, load_mw), prior_mw

    if losses.method == "curve" and system.load_mw is not None:  # Losses depend on the hours, so those come first.
        plain, prior_mw = with_modifiers(classes, [replace(layer, new_hours=[]) for layer in modifiers])
        unchanged = forecast_peaks(_as_metered(plain), months, rules, prior_mw, [])
        classes = _on_curve(plain, months, losses, unchanged.hours.load_mw.sum(axis=0))
    layers, prior_mw = with_modifiers(classes, modifiers)
    peaks = with_flexible_load(layers, months, forecast_peaks(layers, months, rules, prior_mw, findings), findings)

    load_mw = None if prior_mw is None else peaks.hours.load_mw.sum(axis=0)
    output.tables |= energy_tables(layers, months, load_mw, findings)
    output.tables |= peak_tables(layers, months, services, peaks)
    if prior_mw is not None and settings.hourly.method != "none":
        output.tables |= hourly_tables(layers, peaks.hours, prior_mw)
    findings += review_peaks(layers, months, peaks, rules)
    return LoadForecast(layers, months, services, peaks, output)


def _as_metered(layers: Layers) -> Layers:
    layers.area, layers.bundled = layers.metered, None
    return layers


def _on_curve(layers: Layers, months: Months, losses: Losses, load_mw: np.ndarray) -> ClassLoad:
    """The classes at the energy that delivers the same sales over these hours, rather than over a flat load."""
    classes, function, hours = layers.classes, losses.function, months.hours[months.forecast]
    flat_mwh, total_mwh = layers.energy_mwh(layers.metered).sum(axis=0), classes.energy_mwh.sum(axis=0)
    shape = form_factor(classes.system.clock, load_mw)
    shaped_mwh = require_deliverable(function.system_load_mw(function.delivered_mw(flat_mwh / hours), shape)) * hours
    return replace(classes, factors=classes.factors * (1 + (shaped_mwh - flat_mwh) / total_mwh))
