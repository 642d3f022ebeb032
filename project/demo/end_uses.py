"""The synthetic homes' equipment, and the use that it adds up to."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .economy import Economy
from .timeline import LAST_OUTLOOK_YEAR, MONTH_OF_YEAR, YEARS

BASE_YEAR = 2015
_YEARS = np.arange(2009, LAST_OUTLOOK_YEAR + 1)
_KNOTS = [2009, 2015, 2025, LAST_OUTLOOK_YEAR]
_WINTER = np.cos(2 * np.pi * np.arange(12) / 12)


@dataclass(frozen=True)
class EndUse:
    group: str
    intensity_kwh: float
    saturation: list[float]
    """In each year of `_KNOTS`, as is `rating`."""
    rating: list[float]
    """Efficiency for heating and cooling; kWh a year for each unit of the rest."""
    winter_swing: float = 0


_END_USES = {
    "electric_heat": EndUse("heating", 430, [0.17, 0.18, 0.20, 0.22], [4.4, 4.6, 5.2, 6.3]),
    "furnace_fans": EndUse("heating", 170, [0.72, 0.72, 0.70, 0.68], [1.0, 1.03, 1.12, 1.3]),
    "central_cooling": EndUse("cooling", 1750, [0.58, 0.63, 0.72, 0.86], [11.2, 12.2, 13.8, 16.4]),
    "room_cooling": EndUse("cooling", 150, [0.20, 0.19, 0.17, 0.12], [9.4, 9.9, 10.9, 12.2]),
    "water_heating": EndUse("other", 420, [0.15, 0.15, 0.16, 0.17], [2900, 2800, 2600, 2250], 0.16),
    "refrigeration": EndUse("other", 1020, [1.28, 1.31, 1.35, 1.40], [850, 780, 690, 590], -0.08),
    "laundry_and_cooking": EndUse("other", 930, [0.86, 0.87, 0.89, 0.91], [1110, 1070, 1020, 950], 0.06),
    "lighting": EndUse("other", 1080, [1, 1, 1, 1], [1370, 1080, 640, 470], 0.22),
    "electronics_and_other": EndUse("other", 2350, [1, 1, 1, 1], [2210, 2350, 2620, 3250]),
}
_SHELL_INDEX = np.interp(_YEARS, _KNOTS, [1.03, 1.0, 0.955, 0.86]).round(4)
_FLOOR_AREA_SQFT = np.interp(_YEARS, _KNOTS, [1690, 1720, 1765, 1880]).round()


def _by_year(knots: list[float]) -> np.ndarray:
    return np.interp(_YEARS, _KNOTS, knots).round(4)


def _multipliers(end_use: EndUse) -> np.ndarray:
    return ((1 + end_use.winter_swing * _WINTER) / 12).round(5)


def home_use_kwh(economy: Economy, hdd: np.ndarray, cdd: np.ndarray, billing_days: np.ndarray) -> dict[str, np.ndarray]:
    """A standard home's heating, cooling and other use in each revenue month, by Itron's residential equations."""
    year = YEARS.astype(int) - _YEARS[0]
    in_base_year = YEARS.astype(int) == BASE_YEAR

    def index(monthly: np.ndarray) -> np.ndarray:
        return monthly / monthly[in_base_year].mean()

    structure = index((_SHELL_INDEX * (892 + 1.44 * _FLOOR_AREA_SQFT))[year])
    size, income = (index(economy(series) / economy("households")) for series in ("population", "real_income"))
    usage = {
        "heating": structure * index(hdd) / 12 * size**0.25 * income**0.2,
        "cooling": structure * index(cdd) / 12 * size**0.25 * income**0.2,
        "other": billing_days / 30.44 * size**0.46 * income**0.1,
    }
    use_kwh = {group: np.zeros(len(year)) for group in usage}
    for end_use in _END_USES.values():
        saturation, rating = (index(_by_year(knots)[year]) for knots in (end_use.saturation, end_use.rating))
        equipment = rating * _multipliers(end_use)[MONTH_OF_YEAR] if end_use.group == "other" else 1 / rating
        use_kwh[end_use.group] += end_use.intensity_kwh * saturation * equipment * usage[end_use.group]
    return use_kwh


def tables() -> dict[str, pd.DataFrame]:
    equipment, multipliers = [], []
    for name, end_use in _END_USES.items():
        rows = {
            "year": _YEARS,
            "end_use": name,
            "group": end_use.group,
            "saturation": _by_year(end_use.saturation),
            "intensity_kwh": np.where(_YEARS == BASE_YEAR, end_use.intensity_kwh, np.nan),
            "uec_kwh" if end_use.group == "other" else "efficiency": _by_year(end_use.rating),
        }
        equipment.append(pd.DataFrame(rows))
        if end_use.group == "other":
            months = {"end_use": name, "month_of_year": np.arange(1, 13), "multiplier": _multipliers(end_use)}
            multipliers.append(pd.DataFrame(months))
    return {
        "end_uses": pd.concat(equipment, ignore_index=True),
        "monthly_multipliers": pd.concat(multipliers, ignore_index=True),
        "dwellings": pd.DataFrame({"year": _YEARS, "shell_index": _SHELL_INDEX, "floor_area_sqft": _FLOOR_AREA_SQFT}),
    }
