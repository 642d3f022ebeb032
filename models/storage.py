"""A battery dispatched against a time-of-use tariff, and the market that its savings make."""

from dataclasses import dataclass

import numpy as np

_EVENNESS_USD_PER_KW = 1e-4
"""A token cost on each day's highest charge and discharge. Among equally good hours it spreads them, as a fleet is."""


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
    # While there is solar to store for less than it would sell for, there is no purchase for the battery to displace.
    most_out = np.where((most_in > 0) & (charge_price < price), 0, most_out)

    # A day's variables: 24 of charge, 24 of discharge, 24 of stored energy, then the highest charge and discharge.
    hour, zero, one = np.eye(24), np.zeros((24, 24)), np.ones((24, 1))
    balance = np.hstack(
        [-battery.round_trip_efficiency * hour, hour, hour - np.roll(hour, 1, axis=0), 0 * one, 0 * one]
    )
    highest = np.block([[hour, zero, zero, -one, 0 * one], [zero, hour, zero, 0 * one, -one]])
    count = len(days)
    cost = np.hstack([charge_price, -price, np.zeros((count, 24)), np.full((count, 2), _EVENNESS_USD_PER_KW)])
    upper = np.hstack([most_in, most_out, np.full((count, 24), battery.energy_kwh), np.full((count, 2), np.inf)])
    result = linprog(
        cost.ravel(),
        A_ub=sparse.kron(sparse.eye(count), sparse.csr_array(highest)),
        b_ub=np.zeros(48 * count),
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
