"""Load modifiers: from settings and inputs to layers of monthly energy and hourly load."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...common.findings import Output
from ...common.horizon import Horizon
from ...models.layer import Layer
from ...project.settings import Settings


def history_variables(
    settings: Settings, inputs: Mapping[str, pd.DataFrame], months: pd.DatetimeIndex, classes: list[str]
) -> pd.DataFrame | None:
    return None


def build_layers(
    settings: Settings,
    horizon: Horizon,
    inputs: Mapping[str, pd.DataFrame],
    drivers: pd.DataFrame,
    class_forecast: pd.DataFrame,
    samples: pd.DataFrame,
    temperature_f: np.ndarray | None,
    base_load_mw: np.ndarray | None,
) -> tuple[list[Layer], Output]:
    return [], Output()
