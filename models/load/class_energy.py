"""How classes share the system's base, heating and cooling energy, and how each share grows with sales.

Arrays are by class, part and month. The parts are base, then heating, then cooling.
"""

import numpy as np

from .raking import TINY, rake

MOST_WEATHER = 0.9
"""Of a class's energy in a month."""
LEAST_SHARE = 1e-6
"""Every class has a sliver of every part, which is the shape of any that it later gains."""


def share_parts(sales_mwh: np.ndarray, system_mwh: np.ndarray, weather_shares: np.ndarray) -> np.ndarray:
    """Each class's share of each of the system's parts, in each month of a year.

    `sales_mwh` is by class, part and month, and `system_mwh` by part and month, with the same total. `weather_shares`
    has heating's and cooling's shares of each class's year where they are known, and NaN elsewhere.
    """
    by_month = sales_mwh.sum(axis=1)
    class_mwh = rake(by_month, by_month.sum(axis=1), system_mwh.sum(axis=0))
    implied_mwh = np.maximum(sales_mwh[:, 1:].sum(axis=2), _seasonal_weather(class_mwh, system_mwh))
    year_mwh = class_mwh.sum(axis=1, keepdims=True)
    weather_mwh = np.where(np.isnan(weather_shares), implied_mwh, weather_shares * year_mwh) + 1e-3 * year_mwh
    claims = weather_mwh[:, :, None] * np.minimum(12 * class_mwh / year_mwh, 1)[:, None]
    for _ in range(20):
        taken_mwh = (claims / claims.sum(axis=0) * system_mwh[1:]).sum(axis=1)
        claims *= np.minimum(MOST_WEATHER * class_mwh / (taken_mwh + TINY**2), 1)[:, None]
        claims /= claims.sum(axis=0)
    taken_mwh = (claims * system_mwh[1:]).sum(axis=1)
    base_mwh = np.maximum(class_mwh - taken_mwh, (1 - MOST_WEATHER) * class_mwh)
    shares = np.concatenate([(base_mwh / base_mwh.sum(axis=0))[:, None], claims], axis=1) + LEAST_SHARE
    return shares / shares.sum(axis=0)


def _seasonal_weather(class_mwh: np.ndarray, system_mwh: np.ndarray) -> np.ndarray:
    """Each class's heating and cooling as its months show them, since month dummies hide them from an equation."""
    from scipy.optimize import nnls

    return np.array([nnls(system_mwh.T, months)[0][1:] for months in class_mwh]) * system_mwh[1:].sum(axis=1)


def growth_factors(sales_mwh: np.ndarray, held_mwh: np.ndarray, load_mwh: np.ndarray, year: np.ndarray) -> np.ndarray:
    """What each part of a class's load is multiplied by, given its sales as forecast and as held at the end of history.

    `load_mwh` is the held load, and sales include their losses. Every part grows as the class's base does. Whatever
    heating or cooling sales gain beyond that is added to the same part of load, MWh for MWh within each `year`.
    """
    sales, held = sales_mwh.sum(axis=1), held_mwh.sum(axis=1)
    has_base = held_mwh[:, 0] > (1 - MOST_WEATHER) * held
    growth = np.where(has_base, _ratio(sales_mwh[:, 0], held_mwh[:, 0]), _ratio(sales, held))
    factors = np.repeat(growth[:, None], 3, axis=1)
    is_new = held <= TINY
    factors += _ratio(sales * is_new, load_mwh.sum(axis=1))[:, None]

    gained_mwh = (sales_mwh - growth[:, None] * held_mwh)[:, 1:] * (has_base & ~is_new)[:, None]
    same_year = (year[:, None] == np.unique(year)).astype(float)

    def yearly(mwh: np.ndarray) -> np.ndarray:
        return mwh @ same_year @ same_year.T

    # Bills lag the weather, so a month of bills gives only the pace of the gain; load's own months give its timing.
    held_weather, load_weather = held_mwh[:, 1:], load_mwh[:, 1:]
    mean_pace = _ratio(yearly(gained_mwh), yearly(held_weather))
    pace = np.where(held_weather > 0.01 * yearly(held_weather), _ratio(gained_mwh, held_weather), mean_pace)
    added = pace * _ratio(yearly(held_weather), yearly(load_weather))
    added += _ratio(yearly(gained_mwh - added * load_weather), yearly(load_weather))
    factors[:, 1:] = np.maximum(factors[:, 1:] + added, 0)
    # What a part cannot take, having no hours or too little to lose, falls on base.
    placed_mwh = (factors[:, 1:] - growth[:, None] * ~is_new[:, None]) * load_weather * ~is_new[:, None]
    left_mwh = yearly(gained_mwh - placed_mwh).sum(axis=1)
    factors[:, 0] = np.maximum(factors[:, 0] + _ratio(left_mwh, yearly(load_mwh[:, 0])), 0)
    return factors + TINY


def year_factors(wanted_mwh: np.ndarray, made_mwh: np.ndarray, year: np.ndarray) -> np.ndarray:
    """By month, on the last axis: what brings each year of `made_mwh` to that of `wanted_mwh`.

    A part of a year takes the factor of the twelve months that it starts or ends. Under twelve months in all, it is 1.
    """
    factors = np.ones(made_mwh.shape)
    for one in np.unique(year) if len(year) >= 12 else ():
        own = np.flatnonzero(year == one)
        first = min(own[0], len(year) - 12)
        wanted, made = (mwh[..., first : first + 12].sum(axis=-1) for mwh in (wanted_mwh, made_mwh))
        factors[..., own] = np.divide(wanted, made, out=np.ones(made.shape), where=made != 0)[..., None]
    return factors


def _ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    return np.divide(top, bottom, out=np.zeros(np.broadcast_shapes(top.shape, bottom.shape)), where=bottom > 0)
