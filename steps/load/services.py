"""Who supplies each class: bundled service or others, with the layers that name their own."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...common.findings import Output
from ...common.horizon import Horizon
from ...models.layers.layer import Layer
from ...project.settings import ForecastSettings
from ..departing.forecast import forecast_departing
from ..departing.named import NamedLoad
from ..departing.outcomes import Departures
from .months import Months


@dataclass(frozen=True)
class Services:
    """Bundled shares, by class and month."""

    past_share: np.ndarray
    share: np.ndarray
    """In the forecast, of the sales that no layer gives a service."""
    departures: Departures | None = None


def forecast_services(
    settings: ForecastSettings,
    horizon: Horizon,
    sales: pd.DataFrame,
    class_forecast: pd.DataFrame,
    months: Months,
    layers: list[Layer],
) -> tuple[Services, Output]:
    named = [NamedLoad(layer.name, layer.service, layer.new_mwh) for layer in layers if layer.service]
    shared_mwh = months.billed_mwh.copy()
    for layer in layers:
        shared_mwh[:, months.forecast] += (layer.energy_mwh - (layer.new_mwh if layer.service else 0)).T
    retail = class_forecast[["month", "customer_class", "customers"]].assign(
        sales_mwh=np.maximum(shared_mwh, 0)[months.cells(class_forecast)]
    )
    departures, output = forecast_departing(settings, horizon, sales, retail, named)
    departed_mwh = np.zeros(shared_mwh.shape)
    if (departing := output.tables.get("departing_load")) is not None:
        np.add.at(departed_mwh, months.cells(departing), np.nan_to_num(departing["sales_mwh"].to_numpy()))
    for load in named:
        departed_mwh[:, months.forecast] -= load.energy_mwh.T * (load.service != "bundled")
    share = 1 - np.divide(departed_mwh, shared_mwh, out=np.zeros(shared_mwh.shape), where=shared_mwh > 0)
    share = np.clip(share.round(12), 0, 1)
    return Services(share[:, : months.history], share[:, months.forecast], departures), output
