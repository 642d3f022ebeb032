"""The synthetic system's hourly load: what was billed, put back into the hours in which it was used, plus losses."""

import numpy as np
import pandas as pd

from .meter_reads import billed
from .sales import Bills
from .technology import Adopted
from .timeline import DAY_OF_YEAR, DAYS, IS_WORKING_DAY, MONTHS, persistent
from .truth import TRUTH
from .weather import SYSTEM_WEIGHTS, Weather, weighted

_TIMEZONE = "America/Los_Angeles"
_FIRST_DAY = "2020-01-01"

# By clock hour: load apart from heating and cooling, in percent of its mean; and relative vehicle charging.
_WORKING_DAY = [
    *(79, 76, 74, 74, 77, 84, 95, 104, 110, 114, 117, 119),
    *(120, 121, 121, 120, 117, 113, 111, 111, 110, 103, 93, 84),
]
_DAY_OFF = [79, 75, 73, 72, 73, 75, 79, 85, 92, 97, 101, 103, 104, 104, 104, 104, 103, 103, 103, 104, 103, 98, 90, 83]
_CHARGING = [16, 19, 19, 15, 9, 4, 3, 3, 5, 7, 8, 8, 7, 6, 6, 6, 8, 11, 14, 16, 16, 14, 13, 13]
# How far the temperature is from the day's low to its high, by clock hour.
_WARMTH = [22, 17, 12, 8, 4, 1, 0, 8, 24, 42, 59, 74, 86, 94, 99, 100, 96, 87, 74, 60, 49, 40, 33, 27]


def load_table(
    weather: Weather, reads: np.ndarray, bills: Bills, adopted: Adopted, random: np.random.Generator
) -> pd.DataFrame:
    """Worked on a grid of days by clock hours, from which the real hours are then picked."""
    temperature_f = _temperature_f(weather, random)
    use = _relative_use(weather, temperature_f) * np.exp(persistent(random, len(DAYS), 0.6, 0.008))[:, None]
    solar_mwh = np.sum(list(adopted.solar_mwh.values()), axis=0)
    used_mwh = np.sum(list(bills.sales_mwh.values()), axis=0) + solar_mwh - adopted.vehicle_mwh
    # A revenue month's bills are centred on the start of its calendar month.
    centres = MONTHS.astype("datetime64[D]").astype(int)
    load_mw = use * np.interp(DAYS.astype(int), centres, used_mwh / billed(use.sum(axis=1), reads))[:, None]
    load_mw += _spread(adopted.vehicle_mwh, np.tile(_CHARGING, (len(DAYS), 1))) - _spread(solar_mwh, _sunlight(weather))

    hours = pd.date_range(_FIRST_DAY, str(DAYS[-1] + 1), freq="h", tz=_TIMEZONE, inclusive="left")
    wall = hours.tz_localize(None).to_numpy().astype("datetime64[m]")
    cell = (wall.astype("datetime64[h]") - DAYS[0]).astype(int)
    metered_mw = load_mw.ravel()[cell] * np.exp(persistent(random, len(hours), 0.8, 0.004))
    relative = metered_mw / metered_mw.mean()
    loss_mw = (
        metered_mw.mean() * TRUTH.loss_ratio / (1 - TRUTH.loss_ratio) * (0.25 + 0.4 * relative + 0.35 * relative**2)
    )
    is_summer_time = (hours.tz_convert(None).to_numpy() - wall) == np.timedelta64(7, "h")
    return pd.DataFrame(
        {
            "hour_start": np.char.add(wall.astype(str), np.where(is_summer_time, "-07:00", "-08:00")),
            "load_mw": (metered_mw + loss_mw).round(1),
            "temperature_f": temperature_f.ravel()[cell].round(1),
        }
    )


def _temperature_f(weather: Weather, random: np.random.Generator) -> np.ndarray:
    """Each night cools from that day's high toward the next morning's low."""
    high, low = (weighted(daily, SYSTEM_WEIGHTS)[:, None] for daily in (weather.tmax_f, weather.tmin_f))
    hour = np.arange(24)
    high = np.where(hour < 6, np.concatenate([high[:1], high[:-1]]), high)
    low = np.where(hour > 15, np.concatenate([low[1:], low[-1:]]), low)
    return low + (high - low) * np.array(_WARMTH) / 100 + random.normal(0, 0.4, (len(DAYS), 24))


def _relative_use(weather: Weather, temperature_f: np.ndarray) -> np.ndarray:
    """Buildings feel the last few hours, and evening lighting follows the season."""
    felt_f = np.convolve(temperature_f.ravel(), [0.55, 0.27, 0.12, 0.06])[: temperature_f.size].reshape(-1, 24)
    hdd, cdd = (daily[:, None] for daily in weather.degree_days(SYSTEM_WEIGHTS))
    cooling = 0.006 * cdd + 0.019 * 3 * np.logaddexp(0, (felt_f - 70) / 3)
    heating = 0.006 * hdd + 0.005 * (55 - felt_f).clip(0)
    winter = (1 + np.cos(2 * np.pi * (DAY_OF_YEAR + 10) / 365.25))[:, None] / 2
    lighting = 0.14 * winter * np.exp(-0.5 * ((np.arange(24) - 18.5) / 1.6) ** 2)
    return np.where(IS_WORKING_DAY[:, None], _WORKING_DAY, _DAY_OFF) / 100 + cooling + heating + lighting


def _sunlight(weather: Weather) -> np.ndarray:
    """A hump between sunrise and sunset, dimmed on wet days."""
    noons = pd.DatetimeIndex(DAYS + np.timedelta64(12, "h"))
    noon = 12 + (noons.tz_localize(_TIMEZONE).tz_convert(None).hour.to_numpy() == 19)[:, None]
    half_day = 6 - 1.15 * np.cos(2 * np.pi * (DAY_OF_YEAR + 10) / 365.25)[:, None]
    height = np.cos(np.pi / 2 * ((np.arange(24) + 0.5 - noon) / half_day).clip(-1, 1)).clip(0) ** 1.4
    return height * np.where(weighted(weather.precip_in, SYSTEM_WEIGHTS) > 0, 0.5, 1)[:, None]


def _spread(monthly_mwh: np.ndarray, shape: np.ndarray) -> np.ndarray:
    month = (DAYS.astype("datetime64[M]") - MONTHS[0]).astype(int) + 1
    totals = np.bincount(month.clip(0), shape.sum(axis=1))
    return shape * (np.concatenate([[0], monthly_mwh]) / totals)[month.clip(0), None]
