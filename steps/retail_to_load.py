"""From the classes' forecasts to the system: modifiers, departing load, losses, peaks and hours."""

from collections.abc import Sequence

import pandas as pd

from ..common.findings import Output
from ..common.frames import Frames, stacked
from ..common.horizon import Horizon
from ..project.settings import Settings
from .calendar_sales import calendar_sales
from .departing.forecast import forecast_departing
from .modifiers import build_layers
from .sales import total_band
from .system import base_load, forecast_system
from .system.outlook import driver_surprise


def retail_to_load(
    settings: Settings,
    horizon: Horizon,
    inputs: Frames,
    prepared: Frames,
    variables: Sequence[Frames],
    groups: Sequence[Frames],
    load_model: Frames | None,
    anchor: pd.DataFrame | None,
    elsewhere: Sequence[str],
) -> Output:
    """`variables` holds each class's, and `groups` the tables of each model task."""
    classes = stacked(groups, "class_forecast")
    monthly = stacked(variables, "variables")
    regions = stacked(groups, "region_forecast")
    output = calendar_sales(monthly, regions)
    output.tables["total_band"] = total_band(classes, stacked(groups, "residuals"))

    surprise = 0.0
    if load_model is not None and "drivers" in prepared:
        explained = stacked(groups, "contributions"), stacked(groups, "equations")
        surprise = driver_surprise(*explained, regions, list(prepared["drivers"].columns[1:]))
    base = base_load(
        settings,
        horizon,
        inputs,
        load_model,
        prepared.get("daily_weather"),
        output.tables["calendar_sales"],
        variables=monthly,
        anchor=anchor,
        surprise=surprise,
        elsewhere=elsewhere,
    )
    samples = stacked(groups, "samples") if settings.modifiers else pd.DataFrame()
    drivers = prepared.get("drivers") if settings.modifiers else None
    layers, modified = build_layers(
        settings, horizon, inputs, drivers, classes, samples, base.temperature_f, base.load_mw, elsewhere
    )
    output.add(modified)

    retail = _after_modifiers(classes, output.tables.get("load_modifiers"))
    output.add(forecast_departing(settings, horizon, inputs["sales"], retail, elsewhere))
    share = _bundled_share(inputs["sales"], retail, output.tables.get("departing_load"))
    output.add(forecast_system(settings, horizon, base, layers, share))
    return output


def _after_modifiers(classes: pd.DataFrame, modifiers: pd.DataFrame | None) -> pd.DataFrame:
    keys = ["month", "customer_class"]
    retail = classes[[*keys, "sales_mwh", "customers"]]
    if modifiers is None:
        return retail
    added = modifiers.groupby(keys)["energy_mwh"].sum().reindex(pd.MultiIndex.from_frame(retail[keys]), fill_value=0)
    return retail.assign(sales_mwh=retail["sales_mwh"] + added.to_numpy())


def _bundled_share(sales: pd.DataFrame, retail: pd.DataFrame, departing: pd.DataFrame | None) -> pd.DataFrame:
    total = pd.concat([frame.groupby("month")["sales_mwh"].sum() for frame in (sales, retail)])
    if departing is None:
        return pd.DataFrame({"month": total.index, "share": 1.0})
    departed = departing.groupby("month")["sales_mwh"].sum().reindex(total.index, fill_value=0)
    share = (1 - departed / total.where(total > 0)).fillna(1).clip(0, 1)
    return pd.DataFrame({"month": total.index, "share": share.to_numpy()})
