"""A load modifier as the rest of the forecast sees it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Layer:
    """What one modifier adds to the regression over the horizon, at the customer's meter. Negative lowers load."""

    name: str
    kind: str
    energy_mwh: pd.DataFrame
    """One row per month of the horizon and one column per customer class."""
    load_mw: np.ndarray
    """One value per hour of `Horizon.hours`. Each month's hours sum to that month's row of `energy_mwh`."""
    under_weather: Callable[[slice, np.ndarray], np.ndarray] | None = None
    """For a layer that follows the temperature: its MW in a slice of the horizon's hours, given other
    temperatures [°F] of shape (weather years, hours). The result has that shape."""
    peak_only_mw: pd.Series | None = None
    """By month of the horizon: MW added to the month's peak with no energy, such as demand response."""
