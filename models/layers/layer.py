"""A load modifier as the rest of the forecast sees it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

UnderWeather = Callable[[slice, np.ndarray], np.ndarray]
"""MW in a slice of the horizon's hours, given other temperatures [°F] of shape (weather years, hours)."""


@dataclass(frozen=True)
class OwnHours:
    """Load with a shape of its own: a level by month and class, times the MW of one unit in each hour."""

    level: np.ndarray
    unit_mw: np.ndarray
    under_weather: UnderWeather | None = None
    """One unit's load in other weather, if it follows the temperature."""


@dataclass(frozen=True)
class Prospect:
    """What a project adds if it is built, at the meter. Its layer holds `probability` times the middle row."""

    probability: float
    levels: np.ndarray
    """By month, with a row for each delay from none to twice the expected one."""
    class_shares: np.ndarray
    unit_mw: np.ndarray | None
    """The load of one unit of level in each hour. None if the level is MW at the peak, with no energy."""


@dataclass(frozen=True)
class Layer:
    """What one modifier adds to the regression, at the customer's meter. Negative lowers load.

    Arrays are by month of the horizon and class. `energy_mwh` is `like_class_mwh` plus the energy of `new_hours` and
    `recorded_hours`.
    """

    name: str
    energy_mwh: np.ndarray
    new_mwh: np.ndarray
    """The part of `energy_mwh` that is change since the last actual."""
    like_class_mwh: np.ndarray
    """The part that takes its class's hours."""
    new_hours: list[OwnHours]
    recorded_hours: list[OwnHours]
    """What metered load already shows of a layer that was added back to sales."""
    peak_only_mw: np.ndarray
    """Added to the month's peak with no energy, such as demand response."""
    added_back_mwh: np.ndarray | None = None
    """For a layer that was added back: its latest size, in each of the last twelve months of history."""
    follows_bills: bool = False
    """Whether it is a share of billed sales, and so lags load as they do."""
    is_adjustment: bool = False
    service: str | None = None
    """Who supplies `new_mwh`. None if it is divided as its class's sales are."""
    flexible_mw: np.ndarray | None = None
    """The part of its load that comes off the year's highest hours."""
    prospect: Prospect | None = None
    """For a `project` modifier."""
