"""A battery dispatched against a time-of-use tariff, and the market that its savings make."""

from dataclasses import dataclass

import numpy as np

_EVENNESS_USD_PER_KW = 1e-4
"""A token cost on changing power. It spreads the work over equally good hours, as a fleet of batteries does."""


@dataclass(frozen=True)
class Battery:
    power_kw: float
    energy_kwh: float
    """What it can deliver when full."""
    round_trip_efficiency: float


def dispatch(
    battery: Battery,
    price_usd: np.ndarray,
    charge_price_usd: np.ndarray,
    charge_limit_kw: np.ndarray | float = np.inf,
    discharge_limit_kw: np.ndarray | float = np.inf,
) -> tuple[np.ndarray, np.ndarray]:
    """The charge and discharge [kW] that save most on each day. All arrays are (day, 24), and prices per kWh.

    Each day ends with the charge that it began with. Losses are taken on the way in. Distinct days are solved
    together as one linear program by HiGHS.
    """
    from scipy import sparse
    from scipy.optimize import linprog

    limits = (np.minimum(limit, battery.power_kw) for limit in (charge_limit_kw, discharge_limit_kw))
    every_day = np.stack(np.broadcast_arrays(price_usd, charge_price_usd, *limits), axis=1)
    days, which = np.unique(every_day, axis=0, return_inverse=True)
    price, charge_price, most_in, most_out = days.transpose(1, 0, 2)
    # Solar that can be stored for less than the price would pay for charging and discharging at once. So in such
    # hours the battery only discharges if they are the dearest of the day, and otherwise only charges.
    is_cheap = (most_in > 0) & (charge_price < price)
    is_dearest = (price == price.max(axis=1, keepdims=True)) & (price > price.min(axis=1, keepdims=True))
    most_in, most_out = np.where(is_cheap & is_dearest, 0, most_in), np.where(is_cheap & ~is_dearest, 0, most_out)

    # A day's variables, 24 of each: charge, discharge, stored energy, and the rise in net charge since the hour before.
    hour, zero = np.eye(24), np.zeros((24, 24))
    change = hour - np.roll(hour, 1, axis=0)
    balance = np.hstack([-battery.round_trip_efficiency * hour, hour, change, zero])
    rises = np.hstack([change, -change, zero, -hour])
    count, every_hour = len(days), np.ones_like(price)
    cost = np.hstack([charge_price, -price, 0 * every_hour, _EVENNESS_USD_PER_KW * every_hour])
    upper = np.hstack([most_in, most_out, battery.energy_kwh * every_hour, np.inf * every_hour])
    result = linprog(
        cost.ravel(),
        A_ub=sparse.kron(sparse.eye(count), sparse.csr_array(rises)),
        b_ub=np.zeros(24 * count),
        A_eq=sparse.kron(sparse.eye(count), sparse.csr_array(balance)),
        b_eq=np.zeros(24 * count),
        bounds=np.column_stack([np.zeros(upper.size), upper.ravel()]),
        method="highs",
    )
    solution = np.maximum(result.x.reshape(count, -1)[which.ravel()], 0)
    return solution[:, :24], solution[:, 24:48]


def market_share(cost_usd: np.ndarray, annual_savings_usd: float, payback_sensitivity: float) -> np.ndarray:
    """The share of eligible customers who would ever buy: exp(-sensitivity x years of simple payback)."""
    if annual_savings_usd <= 0:
        return np.zeros_like(cost_usd)
    return np.exp(-payback_sensitivity * cost_usd / annual_savings_usd)
