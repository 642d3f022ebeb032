"""The synthetic service area's economy, with two recessions in its past and three outlooks."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .timeline import LAST_OUTLOOK_YEAR, MONTHS, USUAL_LAST_MONTH

_MONTHS = np.arange("2005-01", f"{LAST_OUTLOOK_YEAR + 1}-01", dtype="datetime64[M]")
OUTLOOK_YEARS = 1970 + (_MONTHS.astype(int) + 0.5) / 12
"""The middle of each month of the drivers, in years."""
_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
_OUTLOOK_STARTS = int(USUAL_LAST_MONTH[:4]) + 1
_FLOWS = {"housing_starts", "meter_connections"}
"""Series whose quarter is the sum of its months, not their mean."""


@dataclass(frozen=True)
class Series:
    level_2025: float
    growth_pct: dict[int, float]
    """Percent a year, with straight lines between the years given."""
    recession: float = 0
    """The share lost at the bottom of 2009."""
    pandemic: float = 0
    """The share lost at the bottom of 2020."""
    cycle: float = 0
    """The size of its swings in history, as a share."""
    upside_pct: float = 0
    """Extra growth a year in the upside outlook, and less in the downside."""

    def values(self, phase: float) -> np.ndarray:
        trend = np.cumsum(np.interp(OUTLOOK_YEARS, list(self.growth_pct), list(self.growth_pct.values()))) / 1200
        swings = np.sin(2 * np.pi * OUTLOOK_YEARS / 5.3 + phase) + 0.5 * np.sin(
            2 * np.pi * OUTLOOK_YEARS / 2.9 + 2 * phase
        )
        fading = np.interp(OUTLOOK_YEARS, [2023, 2029], [1, 0])
        slumps = self.recession * _slump(2009.8, 1.1, 2.6) + self.pandemic * _slump(2020.45, 0.3, 0.9)
        path = np.exp(trend + self.cycle * swings * fading) * (1 - slumps)
        return self.level_2025 * path / path[OUTLOOK_YEARS.astype(int) == 2025].mean()


_SERIES = {
    "population": Series(1_790_000, {2005: 1.1, 2025: 0.7, 2057: 0.35}, upside_pct=0.15),
    "households": Series(640_000, {2005: 1.2, 2025: 1.0, 2057: 0.55}, upside_pct=0.2),
    "employment": Series(790_000, {2005: 1.2, 2025: 1.1, 2057: 0.6}, 0.08, 0.07, 0.012, 0.5),
    "real_gdp": Series(118_000, {2005: 2.2, 2025: 2.0, 2057: 1.5}, 0.07, 0.05, 0.008, 0.6),
    "real_income": Series(96_000, {2005: 2.1, 2025: 1.9, 2057: 1.4}, 0.05, 0.01, 0.006, 0.5),
    "manufacturing_output": Series(108, {2005: 0.9, 2025: 0.7, 2057: 0.4}, 0.14, 0.09, 0.025, 0.8),
    "housing_starts": Series(610, {2005: 0.5, 2025: -0.5, 2057: -1.5}, 0.55, 0.12, 0.11, 1.5),
    "cpi": Series(322, {2005: 2.4, 2015: 1.5, 2020: 2.0, 2022: 6.5, 2024: 3.0, 2027: 2.3}),
    "gas_price": Series(19.5, {2005: -1, 2015: 2, 2022: 9, 2025: 2.8}, cycle=0.07),
    "services_employment": Series(430_000, {2005: 1.7, 2025: 1.4, 2057: 0.8}, 0.06, 0.09, 0.01, 0.5),
    "manufacturing_employment": Series(61_000, {2005: -0.8, 2025: -0.3}, 0.13, 0.06, 0.015, 0.5),
    "government_employment": Series(118_000, {2005: 0.6, 2057: 0.3}, 0.02, 0.04, 0.012),
    "commercial_floorspace_ksqft": Series(352_000, {2005: 1.3, 2025: 0.9, 2057: 0.6}, 0.01, 0, 0.002, 0.3),
    "industrial_floorspace_ksqft": Series(168_000, {2005: 0.7, 2057: 0.3}, 0.01, 0, 0.002, 0.3),
    "government_floorspace_ksqft": Series(54_000, {2005: 0.6, 2057: 0.3}, cycle=0.002),
    "multifamily_share": Series(0.34, {2005: 1.5, 2030: 0.3}, cycle=0.06),
    "home_size_sqft": Series(1_765, {2005: 0.3, 2057: 0.2}),
    "cooling_efficiency": Series(13.8, {2005: 1.6, 2018: 1.2, 2030: 0.55}),
    "lighting_efficiency": Series(82, {2005: 1.5, 2018: 7, 2024: 1, 2035: 0.2}),
    "solar_price": Series(2.9, {2005: -4, 2011: -12, 2016: -6, 2022: 0, 2026: -2.5, 2057: -0.5}, cycle=0.04),
    "ev_cost_ratio": Series(1.02, {2005: -3, 2018: -4.5, 2025: -2, 2040: 0}, cycle=0.04),
    "ev_range": Series(290, {2005: 6, 2016: 13, 2022: 5, 2035: 1, 2057: 0}),
}


def _slump(bottom: float, fall_years: float, recovery_years: float) -> np.ndarray:
    distance = OUTLOOK_YEARS - bottom
    return np.exp(-((distance / np.where(distance < 0, fall_years, recovery_years)) ** 2))


@dataclass(frozen=True)
class Economy:
    """The baseline, which is also what comes to pass, by month from 2005."""

    monthly: dict[str, np.ndarray]

    def __call__(self, series: str, lag_months: int = 0) -> np.ndarray:
        """A series in each month of sales."""
        return self.monthly[series][(MONTHS - _MONTHS[0]).astype(int) - lag_months]

    def change(self, series: str, lag_months: int = 0) -> np.ndarray:
        return self(series, lag_months) - self(series, lag_months + 1)

    def outlooks(self, names: Iterable[str]) -> pd.DataFrame:
        """Rows of `drivers`, by quarter."""
        return pd.concat(_rows(name, self.monthly[name], "quarter") for name in names)


def monthly_economy(**more: Series) -> Economy:
    return Economy({name: series.values(phase=len(name)) for name, series in (_SERIES | more).items()})


def records(monthly: Mapping[str, np.ndarray], period: str, last_month: str) -> pd.DataFrame:
    """Rows of `drivers` for series that start in 2005 and have no outlook, in each whole month, quarter or year."""
    months = int((np.datetime64(last_month) + 1 - _MONTHS[0]).astype(int))
    whole = months - months % _MONTHS_IN[period]
    return pd.concat(_rows(name, values[:whole], period) for name, values in monthly.items())


def _rows(name: str, monthly: np.ndarray, period: str) -> pd.DataFrame:
    values = monthly.reshape(-1, _MONTHS_IN[period]).mean(axis=1)
    digits = 5 - int(np.log10(np.abs(values).mean()))
    return pd.DataFrame({"series": name, "period": _periods(period)[: len(values)], "value": values.round(digits)})


def _periods(period: str) -> np.ndarray:
    if period == "quarter":
        return np.array([f"{int(year)}Q{number % 4 + 1}" for number, year in enumerate(OUTLOOK_YEARS[::3])])
    return (_MONTHS if period == "month" else _MONTHS[::12].astype("datetime64[Y]")).astype(str)


def water(rain_in: np.ndarray) -> dict[str, np.ndarray]:
    """By month from 2005. `rain_in` is by month, and ends with the last month of sales."""
    months = int((MONTHS[-1] + 1 - _MONTHS[0]).astype(int))
    wetness = np.convolve(rain_in, np.ones(12), "valid")[-months:] / (12 * rain_in.mean())
    snowmelt = 1 + 0.8 * np.cos(2 * np.pi * (np.arange(months) % 12 - 4) / 12)
    return {"drought_index": 6 * (wetness - 1), "runoff": 140 * wetness**1.5 * snowmelt}


def drivers_table(economy: Economy, rain_in: np.ndarray, last_month: str, random: np.random.Generator) -> pd.DataFrame:
    """Quarterly. History, and series that have one outlook only, carry no scenario."""
    periods = _periods("quarter")
    ahead = np.maximum(OUTLOOK_YEARS - _OUTLOOK_STARTS, 0)
    pieces = []
    nominal = {"personal_income": economy.monthly["real_income"] * economy.monthly["cpi"] / _SERIES["cpi"].level_2025}
    for name, monthly in (economy.monthly | nominal).items():
        series = _SERIES.get(name, _SERIES["real_income"])
        differs = (ahead[::3] > 0) & (series.upside_pct != 0)
        for scenario, sign in (("", 0), ("baseline", 0), ("upside", 1), ("downside", -1)):
            values = _quarterly(name, monthly * np.exp(sign * series.upside_pct / 100 * ahead))
            digits = 5 - int(np.log10(series.level_2025))
            rows = {"series": name, "period": periods, "value": values.round(digits), "scenario": scenario}
            pieces.append(pd.DataFrame(rows).loc[differs if scenario else ~differs])
    quarters = int((np.datetime64(last_month) + 1 - _MONTHS[0]).astype(int)) // 3
    for name, values in _without_outlook(economy, rain_in, random).items():
        pieces.append(
            pd.DataFrame({"series": name, "period": periods[:quarters], "value": values[:quarters], "scenario": ""})
        )
    return pd.concat(pieces, ignore_index=True)


def _without_outlook(economy: Economy, rain_in: np.ndarray, random: np.random.Generator) -> dict[str, np.ndarray]:
    """Series that are only recorded, by quarter."""
    monthly = water(rain_in)
    months = len(monthly["runoff"])
    starts = np.pad(economy.monthly["housing_starts"], (6, 0), "edge")[:months]
    monthly["meter_connections"] = 1.15 * starts * random.normal(1, 0.06, months)
    return {name: _quarterly(name, values).round(1) for name, values in monthly.items()}


def _quarterly(name: str, monthly: np.ndarray) -> np.ndarray:
    return monthly.reshape(-1, 3).sum(axis=1) / (1 if name in _FLOWS else 3)
