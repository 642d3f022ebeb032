"""The energy that an electric vehicle draws, and when."""

from collections.abc import Mapping

import numpy as np

DEFAULT_KWH_PER_MILE = 0.3

# Generic habits: the clock hour around which each is centred and its spread in hours, on weekdays and at weekends.
_HABITS = {
    "evening": ((20.0, 2.5), (19.0, 4.0)),  # plugged in on coming home
    "overnight": ((2.0, 2.0), (2.0, 2.0)),  # on a timer, for an off-peak price
    "daytime": ((11.0, 2.5), (13.5, 3.0)),  # at work and in public
}


def annual_kwh(
    miles: float, shares: np.ndarray, kwh_per_mile: np.ndarray, electric_shares: np.ndarray, charger_efficiency: float
) -> float:
    """The mean vehicle's energy in a year at the meter. The arrays have one value for each type of vehicle."""
    return miles * float(np.average(kwh_per_mile * electric_shares, weights=shares)) / charger_efficiency


def charging_days(shares: Mapping[str, float]) -> np.ndarray:
    """Relative load by clock hour on a weekday and at the weekend, (2, 24), each with a mean of 1."""
    days = np.zeros((2, 24))
    for habit, share in shares.items():
        centre, spread = np.array(_HABITS[habit]).T[:, :, None]
        distance = (np.arange(24) + 0.5 - centre + 12) % 24 - 12
        bell = np.exp(-0.5 * (distance / spread) ** 2)
        days += share * bell / bell.mean(axis=1, keepdims=True)
    return days / sum(shares.values())
