"""How classes share the system's base, heating and cooling energy, and how each share grows with sales.

Arrays are by class, part and month. The parts are base, then heating, then cooling.
"""

import numpy as np

from .raking import TINY, rake

MOST_WEATHER = 0.9
"""Of a class's energy in a month."""
LEAST_SHARE = 1e-6
"""Every class has a sliver of every part, which is the shape of any that it later gains."""


def share_parts(
    sales_mwh: np.ndarray, system_mwh: np.ndarray, weather_shares: np.ndarray, has_own_season: np.ndarray
) -> np.ndarray:
    """Each class's share of each of the system's parts, in each month of a year.

    `sales_mwh` is by class, part and month, and `system_mwh` by part and month, with the same total. `weather_shares`
    has heating's and cooling's shares of each class's year where they are known, and NaN elsewhere. A class that
    `has_own_season`, as irrigation does, has only the weather that its equation finds.
    """
    by_month = sales_mwh.sum(axis=1)
    class_mwh = rake(by_month, by_month.sum(axis=1), system_mwh.sum(axis=0))
    seasonal_mwh = _seasonal_weather(class_mwh, system_mwh) * ~has_own_season[:, None]
    implied_mwh = np.maximum(sales_mwh[:, 1:].sum(axis=2), seasonal_mwh)
    year_mwh = class_mwh.sum(axis=1, keepdims=True)
    weather_mwh = np.where(np.isnan(weather_shares), implied_mwh, weather_shares * year_mwh) + 1e-3 * year_mwh
    claims = weather_mwh[:, :, None].repeat(12, axis=2)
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


def share_hours(
    shapes: np.ndarray, is_measured: np.ndarray, class_mwh: np.ndarray, system_mwh: np.ndarray, hours: np.ndarray
) -> np.ndarray:
    """By part, month, class, day type and clock hour: the class's share of that part of the system's load.

    `shapes` has those axes, as in `ClassShape.parts`. `class_mwh` lacks the last two and `system_mwh` the class;
    `hours` counts the hours of each month, day type and clock hour. Heating and cooling are shared first. Where a
    class `is_measured` in a month, its base starts as what they leave of its usual hours. Each part is raked to the
    system's hours and the class's month.
    """
    class_mwh, system_mwh = class_mwh + TINY, system_mwh + 1e-9 * system_mwh.mean() + TINY

    def raked(prior: np.ndarray, part: int) -> np.ndarray:
        cells = system_mwh[part].reshape(len(hours), -1)
        wanted = class_mwh[part] / class_mwh[part].sum(axis=1, keepdims=True) * cells.sum(axis=1, keepdims=True)
        prior = prior.reshape(*wanted.shape, -1)
        table = rake(prior / prior.sum(axis=1, keepdims=True) * cells[:, None], wanted, cells)
        return (table / cells[:, None]).reshape(shapes[part].shape)

    weather = np.array([raked(shapes[part] * class_mwh[part][..., None, None], part) for part in (1, 2)])
    mean_weather_mw = system_mwh[1:].sum(axis=2) / hours.sum(axis=1)
    usual_mwh = np.where(is_measured, class_mwh.sum(axis=0), class_mwh[0])
    usual_mw = shapes[0] * (usual_mwh / (shapes[0] * hours[:, None]).sum(axis=(2, 3)))[..., None, None]
    base_mw = usual_mw - is_measured[..., None, None] * (weather * mean_weather_mw[:, :, None, None]).sum(axis=0)
    return np.array([raked(np.maximum(base_mw, (1 - MOST_WEATHER) * usual_mw), 0), *weather])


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
