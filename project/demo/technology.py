"""What the synthetic customers have installed: solar, vehicles, batteries and their own generators."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .economy import Economy
from .timeline import MONTH_HOURS, MONTH_OF_YEAR, MONTHS, USUAL_LAST_MONTH
from .truth import TRUTH, Diffusion

_CAPACITY_FACTORS = np.array([0.115, 0.15, 0.19, 0.225, 0.24, 0.25, 0.24, 0.23, 0.205, 0.17, 0.13, 0.105])
_SYSTEM_KW = {"rooftop_solar": 6.0, "business_solar": 75.0, "home_batteries": 5.0}
_DEGRADATION = 0.005
_VEHICLE_MWH_PER_YEAR = 11_500 * (0.75 * 0.3 + 0.25 * 0.34 * 0.55) / 0.9 / 1000

# Industrial generators: technology, kW, capacity factor, on line and retired.
_FACILITIES = {
    "Cannery cogeneration": ("thermal", 14_000, 0.72, "2006-05-01", ""),
    "Refinery turbine": ("thermal", 24_000, 0.85, "2014-09-01", ""),
    "Paper mill boiler": ("thermal", 11_000, 0.78, "2008-02-01", "2019-07-01"),
    "Cold storage fuel cells": ("thermal", 6_000, 0.9, "2021-04-01", ""),
    "Glass works turbine": ("thermal", 9_000, 0.8, "2028-06-01", ""),
    "Distribution park solar": ("solar", 8_000, 0.22, "2029-03-01", ""),
}


@dataclass(frozen=True)
class Adopted:
    """By month."""

    units: dict[str, np.ndarray]
    """At the month's end, by technology."""
    solar_mwh: dict[str, np.ndarray]
    """By class."""
    vehicle_mwh: np.ndarray
    generator_mwh: np.ndarray

    def added_mwh(self, customer_class: str) -> np.ndarray:
        """What vehicles and solar add to a class's bills."""
        return self.vehicle_mwh * (customer_class == "residential") - self.solar_mwh.get(customer_class, 0)


NOTHING = Adopted({}, {}, np.zeros(len(MONTHS)), np.zeros(len(MONTHS)))


def adopt(
    economy: Economy,
    customers: Mapping[tuple[str, str], np.ndarray],
    random: np.random.Generator,
    diffusions: Mapping[str, Diffusion] = TRUTH.diffusion,
    facilities: Collection[str] = _FACILITIES,
) -> Adopted:
    units, none = {}, np.zeros(len(MONTHS))
    for name, diffusion in diffusions.items():
        owners = "commercial" if name == "business_solar" else "residential"
        counts = sum(
            count[np.datetime64(USUAL_LAST_MONTH) == MONTHS][0] for key, count in customers.items() if key[0] == owners
        )
        units[name] = _diffuse(diffusion, diffusion.market_per_customer * counts, economy, random)
    sunshine = random.normal(1, 0.025, len(MONTHS)) * _CAPACITY_FACTORS[MONTH_OF_YEAR] * MONTH_HOURS
    solar_mwh = {
        customer_class: _through_month(_aged(units.get(name, none))) * _SYSTEM_KW[name] / 1000 * sunshine
        for customer_class, name in (("residential", "rooftop_solar"), ("commercial", "business_solar"))
    }
    vehicles = _through_month(units.get("electric_vehicles", none))
    vehicle_mwh = vehicles * _VEHICLE_MWH_PER_YEAR * MONTH_HOURS / 8760
    generator_mw = np.zeros(len(MONTHS))
    for _, kw, factor, online, retired in (_FACILITIES[name] for name in facilities):
        generator_mw += (
            kw / 1000 * factor * ((np.datetime64(online) <= MONTHS) & (np.datetime64(retired or "2200") > MONTHS))
        )
    return Adopted(units, solar_mwh, vehicle_mwh, generator_mw * MONTH_HOURS)


def _diffuse(diffusion: Diffusion, market: float, economy: Economy, random: np.random.Generator) -> np.ndarray:
    """Bass's differential equation by the midpoint rule, with each month's additions a little off it."""
    years = np.full(len(MONTHS), 1 / 12)
    for series, effect in diffusion.effects.items():
        years += effect * np.log(economy(series) / economy(series, lag_months=1))

    def pace(stock: float) -> float:
        return (diffusion.innovation + diffusion.imitation * stock / market) * (market - stock)

    stock, stocks = float(diffusion.units_in_2010), []
    for step, luck in zip(years.clip(0), random.normal(1, 0.05, len(MONTHS)), strict=True):
        stock += luck * step * pace(stock + step * pace(stock) / 2)
        stocks.append(stock)
    return np.round(stocks)


def _aged(units: np.ndarray) -> np.ndarray:
    return np.convolve(np.diff(units, prepend=0), (1 - _DEGRADATION) ** (np.arange(len(units)) / 12))[: len(units)]


def _through_month(stock: np.ndarray) -> np.ndarray:
    return stock - np.diff(stock, prepend=stock[0]) / 2


def adoption_table(adopted: Adopted) -> pd.DataFrame:
    pieces = (
        {"month": MONTHS.astype(str), "technology": name, "units": units.astype(int)}
        | {"capacity_mw": (units * _SYSTEM_KW.get(name, np.nan) / 1000).round(3)}
        for name, units in adopted.units.items()
    )
    return pd.concat(map(pd.DataFrame, pieces), ignore_index=True)


def facilities_table(names: Collection[str] = _FACILITIES) -> pd.DataFrame:
    return pd.DataFrame(
        [(name, "industrial", *_FACILITIES[name]) for name in names],
        columns=[
            "facility",
            "customer_class",
            "technology",
            "capacity_kw",
            "capacity_factor",
            "online_date",
            "retired_date",
        ],
    )
