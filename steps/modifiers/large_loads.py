"""The queue's expected load as one layer for each service, and the tables that show it project by project."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...common.names import lookup
from ...models.calendar.periods import month_dates, month_number
from ...models.layers.layer import Layer, OwnHours
from ...models.layers.ramps import ramp
from . import profiles
from .context import Context
from .counting import publish

KIND = "large_loads"
_PUBLISHED = ["project", "stage", "stage_as_given", "customer_class", "service", "site", "counted_as", "in_service_mw"]
_PUBLISHED += ["probability", "utilisation", "load_factor", "flexible_share", "added_mw"]


def queue_layers(context: Context, queue: pd.DataFrame) -> list[Layer]:
    """Only load that is still to come. What is in the bills is in the equations' level."""
    months, flat = np.arange(context.horizon.months), profiles.flat(context)
    hours = flat.monthly_mwh[context.history :]
    demand_mw = ramp(queue["first"].to_numpy(), queue["steps"].to_numpy(), months)
    demand_mw *= (queue["added_mw"] * queue["probability"]).to_numpy()[:, None]
    load_factor, flexible_share = (queue[name].to_numpy() for name in ("load_factor", "flexible_share"))
    _publish_projects(context, queue, demand_mw, hours)

    layers = []
    in_class = queue["customer_class"].to_numpy()[:, None] == np.array(context.classes)
    for service in sorted(queue["service"].unique()):
        weights = in_class * (load_factor * (queue["service"] == service).to_numpy())[:, None]
        mean_mw, billed_mw = demand_mw.T @ weights, queue["in_service_mw"].to_numpy() @ weights
        if not (mean_mw.any() or billed_mw.any()):
            continue
        name = KIND if service == "bundled" else f"{KIND}_{service}"
        if lookup(context.settings.modifiers, name):
            raise context.error(name, "this is the name of the `large_loads` input's layer. Give the modifier another.")
        energy_mwh, nothing = mean_mw * hours[:, None], np.zeros(mean_mw.shape)
        publish(context, name, KIND, energy_mwh, np.outer(hours, billed_mw), nothing)
        own = [OwnHours(mean_mw, flat.hourly_mw)] if mean_mw.any() else []
        layer = Layer(name, energy_mwh, energy_mwh, nothing, own, [], nothing, service=service)
        flexible_mw = demand_mw.T @ (weights * flexible_share[:, None])
        is_flexible = flexible_mw.any() and context.settings.large_loads.flexible_hours
        layers.append(replace(layer, flexible_mw=flexible_mw) if is_flexible else layer)
    return layers


def _publish_projects(context: Context, queue: pd.DataFrame, demand_mw: np.ndarray, hours: np.ndarray) -> None:
    origin, start = month_number(context.horizon.start), queue["start"]
    projects = queue[_PUBLISHED].assign(
        site=queue["site"].mask(queue["site"] == ""),
        requested_mw=queue["mw"],
        requested_start=pd.Series(month_dates(origin + start.fillna(0).astype(int))).where(start.notna()),
        expected_start=pd.Series(month_dates(origin + queue["first"])).where(queue["added_mw"] > 0),
        ramp_months=queue["steps"],
    )
    context.rows["large_load_projects"].append(projects)

    years, firsts = np.unique(context.years[context.history :], return_index=True)
    lasts = np.append(firsts[1:], len(hours)) - 1
    load_factor = queue["load_factor"].to_numpy()[:, None]
    is_asked = ~(start.to_numpy()[:, None] > lasts) & (queue["kind"] != "withdrawn").to_numpy()[:, None]
    counted_mw = demand_mw[:, lasts]
    by_year = {
        "requested_mw": is_asked * queue["mw"].to_numpy()[:, None],
        "in_service_mw": np.outer(queue["in_service_mw"], np.ones(len(years))),
        "counted_mw": counted_mw,
        "flexible_mw": counted_mw * load_factor * queue["flexible_share"].to_numpy()[:, None],
        "energy_mwh": np.add.reduceat(demand_mw * hours, firsts, axis=1) * load_factor,
    }
    keys = {name: queue[name].to_numpy().repeat(len(years)) for name in ("project", "stage")}
    columns = {"year": np.tile(years, len(queue)), **keys, **{name: mw.ravel() for name, mw in by_year.items()}}
    context.rows["large_load_forecast"].append(pd.DataFrame(columns))
