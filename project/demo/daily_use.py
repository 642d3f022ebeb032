"""How each synthetic class uses power through the day, on a grid of days by clock hours.

These are the true hours. They differ on purpose from the shapes that loadbook assumes for a sector.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .timeline import TIMEZONE, is_working_day, winter
from .weather import Weather, weighted

_HOURS = np.arange(24)
# How far the temperature is from the day's low to its high, by clock hour.
_WARMTH = [22, 17, 12, 8, 4, 1, 0, 8, 24, 42, 59, 74, 86, 94, 99, 100, 96, 87, 74, 60, 49, 40, 33, 27]
CHARGING = [16, 19, 19, 15, 9, 4, 3, 3, 5, 7, 8, 8, 7, 6, 6, 6, 8, 11, 14, 16, 16, 14, 13, 13]
"""Vehicles, by clock hour."""


@dataclass(frozen=True)
class Habits:
    working_day: dict[int, float]
    """Use in mild weather, near 1 on average, with straight lines between the clock hours given."""
    day_off: dict[int, float]
    cooling: float = 0
    """Use added by a degree of heat, as `heating` is by a degree of cold."""
    heating: float = 0
    lamps: float = 0
    """Use added on the darkest evening."""


_HOMES = Habits(
    {0: 0.8, 3: 0.64, 5: 0.7, 7: 1.02, 10: 0.9, 14: 1.0, 17: 1.16, 20: 1.36, 22: 1.16},
    {0: 0.86, 4: 0.64, 7: 0.74, 10: 1.1, 16: 1.16, 20: 1.32, 22: 1.14},
    cooling=0.07,
    heating=0.03,
    lamps=0.3,
)
_SHOPS = Habits(  # They open late and trade into the evening, on days off too.
    {0: 0.68, 4: 0.66, 7: 0.92, 10: 1.38, 15: 1.44, 18: 1.16, 21: 0.9},
    {0: 0.68, 6: 0.68, 11: 1.1, 16: 1.12, 20: 0.92},
    cooling=0.016,
    lamps=0.07,
)
_PLANTS = Habits(  # Two shifts.
    {0: 0.86, 4: 0.86, 6: 1.14, 13: 1.18, 15: 1.1, 21: 1.06, 23: 0.88}, {0: 0.82, 12: 0.8}, cooling=0.005
)
_SCHOOLS = Habits({0: 0.72, 5: 0.76, 8: 1.5, 14: 1.56, 17: 1.0, 21: 0.82}, {0: 0.72, 13: 0.82}, cooling=0.014)
_PUMPS = Habits(  # They keep out of the dear hours of a working day.
    {0: 1.24, 6: 1.24, 11: 1.02, 14: 0.92, 16: 0.56, 20: 0.56, 22: 1.18}, {0: 1.12, 6: 1.12, 16: 0.86}
)
_HABITS = {
    "residential": _HOMES,
    "commercial": _SHOPS,
    "industrial": _PLANTS,
    "public_authority": _SCHOOLS,
    "agriculture": _PUMPS,
    "intradepartmental": _PUMPS,
    "outlying_valley": _HOMES,
}


@dataclass(frozen=True)
class Conditions:
    """By day and clock hour."""

    temperature_f: np.ndarray
    heat_f: np.ndarray
    """The degrees that call for cooling, as `cold_f` does for heating."""
    cold_f: np.ndarray
    sun: np.ndarray
    """From -1 to 1: above zero between sunrise and sunset."""
    sunlight: np.ndarray
    dark_evening: np.ndarray
    is_working: np.ndarray

    def relative_use(self, customer_class: str) -> np.ndarray:
        """Heating and cooling are a little higher in the hours of other use."""
        if customer_class == "street_lighting":
            return (0.5 - 4 * self.sun).clip(0.02, 1)
        habits = _HABITS[customer_class]
        working_day, day_off = (
            np.interp(_HOURS, list(day), list(day.values()), period=24) for day in (habits.working_day, habits.day_off)
        )
        mild = np.where(self.is_working, working_day, day_off)
        weather = habits.cooling * self.heat_f + habits.heating * self.cold_f
        return mild + weather * mild**0.4 + habits.lamps * self.dark_evening


def conditions(weather: Weather, weights: Mapping[str, float], random: np.random.Generator) -> Conditions:
    """Buildings feel the last few hours and the whole day, and solar panels are dimmed on wet days."""
    temperature_f = _temperature_f(weather, weights, random)
    felt_f = np.convolve(temperature_f.ravel(), [0.55, 0.27, 0.12, 0.06])[: temperature_f.size].reshape(-1, 24)
    hdd, cdd = (daily[:, None] for daily in weather.degree_days(weights))
    season = winter(weather.days)[:, None]
    noons = pd.DatetimeIndex(weather.days + np.timedelta64(12, "h")).tz_localize(TIMEZONE)
    noon = 12 + (noons.tz_convert(None).hour.to_numpy() == 19)[:, None]
    sun = np.cos(np.pi / 2 * ((_HOURS + 0.5 - noon) / (6 - 1.15 * season)).clip(-2, 2))
    return Conditions(
        temperature_f,
        heat_f=0.3 * cdd + 0.8 * 3 * np.logaddexp(0, (felt_f - 70) / 3),
        cold_f=0.5 * hdd + 0.5 * (55 - felt_f).clip(0),
        sun=sun,
        sunlight=sun.clip(0) ** 1.4 * np.where(weighted(weather.precip_in, weights) > 0, 0.5, 1)[:, None],
        dark_evening=(1 + season) / 2 * np.exp(-0.5 * ((_HOURS - 18.5) / 1.6) ** 2),
        is_working=is_working_day(weather.days)[:, None],
    )


def _temperature_f(weather: Weather, weights: Mapping[str, float], random: np.random.Generator) -> np.ndarray:
    """Each night cools from that day's high toward the next morning's low."""
    high, low = (weighted(daily, weights)[:, None] for daily in (weather.tmax_f, weather.tmin_f))
    high = np.where(_HOURS < 6, np.concatenate([high[:1], high[:-1]]), high)
    low = np.where(_HOURS > 15, np.concatenate([low[1:], low[-1:]]), low)
    return low + (high - low) * np.array(_WARMTH) / 100 + random.normal(0, 0.4, high.shape)
