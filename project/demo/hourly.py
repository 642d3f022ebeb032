"""The synthetic system's hourly load: each class's bills, put back into the hours of use, then summed, plus losses."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .bills import Bills, of_class
from .daily_use import CHARGING, conditions
from .meter_reads import Reads
from .technology import Adopted
from .timeline import MONTHS, TIMEZONE, persistent
from .weather import Weather

Losses = Callable[[np.ndarray], np.ndarray]
"""From load at the customers' meters to the system's losses [MW]."""

_USUAL_DAYS = 8 * 365


def usual_losses(ratio: float) -> Losses:
    """`ratio` of net energy at the last years' mean load, and partly fixed, partly as the square of load."""

    def loss_mw(metered_mw: np.ndarray) -> np.ndarray:
        mean_mw = metered_mw[-_USUAL_DAYS:].mean()
        relative = metered_mw / mean_mw
        return mean_mw * ratio / (1 - ratio) * (0.25 + 0.4 * relative + 0.35 * relative**2)

    return loss_mw


@dataclass(frozen=True)
class Hours:
    """On a grid of days by clock hours, from which the real hours are picked."""

    days: np.ndarray
    temperature_f: np.ndarray
    class_mw: dict[str, np.ndarray]
    """At the meters."""
    system_mw: np.ndarray

    def load_table(self, first_month: str) -> pd.DataFrame:
        table = self._table(first_month, {"load_mw": self.system_mw, "temperature_f": self.temperature_f})
        return table.round(1)

    def research_table(
        self, first_month: str, mean_kw: Mapping[str, float], random: np.random.Generator
    ) -> pd.DataFrame:
        """The load of an average customer in a sample of each class, with the sample's own noise."""
        samples = {}
        for name, size_kw in mean_kw.items():
            load_mw = self.class_mw[name]
            noise = random.normal(1, 0.02, load_mw.shape)
            samples[f"{name}_kw"] = size_kw * load_mw / load_mw[-_USUAL_DAYS:].mean() * noise
        return self._table(first_month, samples).round(3)

    def peaks_table(self, first_month: str, last_month: str) -> pd.DataFrame:
        """What was kept of the years before the hourly record."""
        months, rows = self.days.astype("datetime64[M]"), []
        for month in np.arange(first_month, np.datetime64(last_month) + 1, dtype="datetime64[M]"):
            load_mw = self.system_mw[months == month]
            peak_time = month + np.timedelta64(60 * int(load_mw.argmax()), "m")
            rows.append((str(month), round(load_mw.max(), 1), str(peak_time), round(load_mw.sum())))
        return pd.DataFrame(rows, columns=["month", "peak_mw", "peak_time", "net_energy_mwh"])

    def _table(self, first_month: str, grids: Mapping[str, np.ndarray]) -> pd.DataFrame:
        hours = pd.date_range(first_month, str(self.days[-1] + 1), freq="h", tz=TIMEZONE, inclusive="left")
        wall = hours.tz_localize(None).to_numpy().astype("datetime64[m]")
        cell = (wall.astype("datetime64[h]") - self.days[0]).astype(int)
        is_summer_time = (hours.tz_convert(None).to_numpy() - wall) == np.timedelta64(7, "h")
        starts = np.char.add(wall.astype(str), np.where(is_summer_time, "-07:00", "-08:00"))
        return pd.DataFrame({"hour_start": starts} | {name: grid.ravel()[cell] for name, grid in grids.items()})


def make_hours(
    weather: Weather,
    weights: Mapping[str, float],
    bills: Bills,
    adopted: Adopted,
    losses: Losses,
    random: np.random.Generator,
) -> Hours:
    """Solar and vehicles are taken out of the bills, and put back with hours of their own."""
    days, outside = weather.days, conditions(weather, weights, random)
    class_mw = {}
    for name, reads in bills.reads.items():
        solar_mwh = adopted.solar_mwh.get(name, np.zeros(len(MONTHS)))
        vehicle_mwh = adopted.vehicle_mwh * (name == "residential")
        used_mwh = of_class(bills.sales_mwh, name) - adopted.added_mwh(name)
        use = outside.relative_use(name) * np.exp(persistent(random, len(days), 0.6, 0.012))[:, None]
        class_mw[name] = (
            _as_billed(use * random.normal(1, 0.008, use.shape), used_mwh, reads)
            + _spread(vehicle_mwh, np.tile(CHARGING, (len(days), 1)), days)
            - _spread(solar_mwh, outside.sunlight, days)
        )
    metered_mw = np.sum(list(class_mw.values()), axis=0)
    return Hours(days, outside.temperature_f, class_mw, metered_mw + losses(metered_mw))


def _as_billed(use: np.ndarray, billed_mwh: np.ndarray, reads: Reads) -> np.ndarray:
    """`use`, at a level that runs in straight lines between the middles of the days that each month bills.

    Before the first bill, it grew by 1% a year.
    """
    day = np.arange(len(use))
    middles = reads.billed(day) / reads.days
    level = np.interp(day, middles, billed_mwh / reads.billed(use.sum(axis=1)))
    return use * (level * 1.01 ** ((day - middles[0]).clip(max=0) / 365))[:, None]


def _spread(monthly_mwh: np.ndarray, shape: np.ndarray, days: np.ndarray) -> np.ndarray:
    """There is none before the first month of sales."""
    month = ((days.astype("datetime64[M]") - MONTHS[0]).astype(int) + 1).clip(0)
    return shape * (np.concatenate([[0], monthly_mwh]) / np.bincount(month, shape.sum(axis=1)))[month, None]
