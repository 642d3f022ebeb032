"""Ten synthetic stations, from a cool coast to a desert, that share heat waves, cold spells and wet years."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .timeline import DAYS, day_of_year, persistent

HEATING_BASE_F = 60
COOLING_BASE_F = 65
_WARMING_F_PER_DECADE = 0.3

# Weight in the system; then the annual mean, half the swing through the year and the range through a day [°F]; and
# rain relative to the service area's.
_STATIONS = {
    "Gull Point": (0.11, 59.0, 6.5, 15, 1.2),
    "Harbor": (0.09, 61.0, 8.0, 17, 1.1),
    "Downtown": (0.20, 64.0, 12.5, 21, 1.0),
    "Airport": (0.17, 63.0, 14.0, 24, 1.0),
    "Orchard": (0.15, 63.5, 17.0, 27, 0.9),
    "Cotton Flat": (0.12, 65.5, 18.5, 26, 0.6),
    "Oak Ridge": (0.06, 60.0, 16.5, 26, 1.6),
    "Pine Summit": (0.02, 52.0, 16.0, 25, 2.2),
    "Dry Lake": (0.05, 70.0, 20.0, 29, 0.3),
    "Mesa": (0.03, 66.0, 20.0, 28, 0.4),
}
SYSTEM_WEIGHTS = {name: values[0] for name, values in _STATIONS.items()}


@dataclass(frozen=True)
class Weather:
    """By station and day."""

    days: np.ndarray
    tmax_f: np.ndarray
    tmin_f: np.ndarray
    precip_in: np.ndarray

    @property
    def mean_f(self) -> np.ndarray:
        return (self.tmax_f + self.tmin_f) / 2

    def degree_days(
        self, weights: Mapping[str, float], heating_f: float = HEATING_BASE_F, cooling_f: float = COOLING_BASE_F
    ) -> tuple[np.ndarray, np.ndarray]:
        """Heating and cooling by day, taken at each station and then weighted."""
        heating, cooling = (heating_f - self.mean_f).clip(0), (self.mean_f - cooling_f).clip(0)
        return weighted(heating, weights), weighted(cooling, weights)

    def monthly_rain_in(self, weights: Mapping[str, float] = SYSTEM_WEIGHTS) -> np.ndarray:
        month = (self.days.astype("datetime64[M]") - self.days[0].astype("datetime64[M]")).astype(int)
        return np.bincount(month, weighted(self.precip_in, weights))

    def with_heat_wave(self) -> "Weather":
        """With a working week in August 2022 whose hottest day equals the record, so that recent load has met one."""
        system_f, week = weighted(self.mean_f, SYSTEM_WEIGHTS), self.days - np.datetime64("2022-08-17")
        rise = np.interp(week.astype(int), [-3, -1, 1, 3], [0, 1, 1, 0])
        added_f = (rise * (system_f.max() - system_f[rise == 1].max())).round()
        return replace(self, tmax_f=self.tmax_f + added_f, tmin_f=self.tmin_f + added_f)

    def table(self, stations: Collection[str] = _STATIONS) -> pd.DataFrame:
        own = [name in stations for name in _STATIONS]
        rows = {
            "date": self.days.astype(str).repeat(sum(own)),
            "station": np.tile(np.array(list(_STATIONS))[own], len(self.days)),
            "tmax_f": self.tmax_f[own].T.ravel().astype(int),
            "tmin_f": self.tmin_f[own].T.ravel().astype(int),
            "precip_in": self.precip_in[own].T.ravel(),
        }
        return pd.DataFrame(rows)


def weighted(by_station: np.ndarray, weights: Mapping[str, float]) -> np.ndarray:
    return np.array([weights.get(name, 0) for name in _STATIONS]) @ by_station


def make_weather(random: np.random.Generator, days: np.ndarray = DAYS) -> Weather:
    _, annual_f, swing_f, range_f, wetness = np.array(list(_STATIONS.values())).T[:, :, None]
    summer = np.cos(2 * np.pi * (day_of_year(days) - 203) / 365.25)
    warming_f = _WARMING_F_PER_DECADE * (days - np.datetime64("2011-01-01")).astype(float) / 3652.5
    shared_f = persistent(random, len(days), 0.76, 2.4) + persistent(random, len(days), 0.99, 0.12)
    local_f = np.array([persistent(random, len(days), 0.5, 1.2) for _ in _STATIONS])
    mean_f = annual_f + swing_f * summer + warming_f + (0.65 + swing_f / 50) * shared_f + local_f

    water_year = (days.astype("datetime64[M]") + 3).astype("datetime64[Y]").astype(int)
    wet_year = random.lognormal(-0.04, 0.3, water_year.max() + 1)[water_year]
    is_wet = random.random(len(days)) < (0.005 + 0.25 * ((1 - summer) / 2) ** 2) * wet_year
    precip_in = is_wet * random.gamma(1.2, 0.34, len(days)) * wetness * random.uniform(0.6, 1.4, mean_f.shape)

    half_range_f = (range_f * (1 + 0.14 * summer) * np.where(is_wet, 0.6, 1) + random.normal(0, 2, mean_f.shape)).clip(
        4
    ) / 2
    return Weather(days, (mean_f + half_range_f).round(), (mean_f - half_range_f).round(), precip_in.round(2))
