"""The hourly model's load, split into base, heating and cooling by running it in mild weather beside the real."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from ..calendar.day_types import WORKING, Calendar
from ..weather.years import MARGIN_DAYS, WeatherYears
from .hourly_regression import HourlyRegression, Weather

MILD_CHOICES_F = np.arange(52.0, 71.0, 2.0)
LEAST_RESPONSE_PER_F = 0.001
"""Of mild load. So a system that has little heating still has hours in which to put more."""


@dataclass(frozen=True)
class MildWeather:
    """Every day has the same mean temperature, the one at which load is lowest, and its season's daily swing."""

    mean_f: float
    effects: np.ndarray
    """What it adds to log load on a working day and on a day off, by day of the year from 0 and clock hour."""

    @classmethod
    def of(cls, model: HourlyRegression, years: WeatherYears) -> Self:
        usual_f = years.temperature_f.mean(axis=0)
        swing_f = pd.DataFrame(usual_f - usual_f.mean(axis=1, keepdims=True)).rolling(31, 1, center=True).mean()
        days = years.days_with_margins
        swings = Weather.of(days, swing_f.to_numpy())[MARGIN_DAYS : MARGIN_DAYS + 366]
        effects = np.array([model.weather_effects(swings.warmer(mean_f)) for mean_f in MILD_CHOICES_F])
        best = int(effects[:, 0].mean(axis=(1, 2)).argmin())
        apart = np.abs((np.arange(366)[:, None] - swings.days.day_of_year.to_numpy() + 1 + 183) % 366 - 183)
        return cls(float(MILD_CHOICES_F[best]), effects[best][:, apart.argmin(axis=1)])

    def load_mw(self, model: HourlyRegression, calendar: Calendar) -> np.ndarray:
        effects = self.effects[(calendar.types != WORKING).astype(int), calendar.days.day_of_year.to_numpy() - 1]
        return model.load_mw(model.calendar_effect(calendar) + effects)


def weather_load(load_mw: np.ndarray, mild_mw: np.ndarray, excess_f: np.ndarray) -> np.ndarray:
    """Load beyond that of mild weather, with the sign of `excess_f` over mild: negative for heating."""
    least_mw = np.abs(excess_f) * (LEAST_RESPONSE_PER_F * np.abs(mild_mw))
    return np.copysign(np.maximum(load_mw - mild_mw, least_mw), excess_f)


def three_parts(load_mw: np.ndarray, weather_mw: np.ndarray) -> np.ndarray:
    """Base, heating and cooling, on a new first axis."""
    return np.array([load_mw - np.abs(weather_mw), np.maximum(-weather_mw, 0), np.maximum(weather_mw, 0)])
