"""What is expected of a series before its data are seen. Sizes are in logs, so 0.01 is about 1%.

The sizes are the typical ones among US states' and utilities' classes, rounded. Each series' own data revise them.
"""

import numpy as np

from .regression import Size

SALES_PROCESSES = {
    "noise": Size(0.6),
    "timing": Size(0.5),
    "level": Size(0.15),
    "slope": Size(0.015),
    "month_drift": Size(0.17),
    "season_drift": Size(0.06),
}
COUNT_PROCESSES = {
    "noise": Size(0.6, 2.0),
    "cycle": Size(0.3, 2.0),
    "level": Size(0.3, 2.0),
    "slope": Size(0.03, 2.0),
}
MONTH_EFFECTS = {"seasons": Size(1.2, 2.4), "months": Size(0.6, 2.4)}
CALENDAR_EFFECTS = Size(0.2)

MIN_SALES_ROUGHNESS = 0.002
MIN_COUNT_ROUGHNESS = 0.0002

SALES_TREND_SD = 0.007
COUNT_TREND_SD = 0.01
"""Of the lasting growth a year. Faster growth is mostly put down to a spurt, which fades sooner."""

UNFORESEEN_SALES_SD = 0.022
UNFORESEEN_COUNT_SD = 0.012
"""Of a year's drift that a calm history gives no sign of, such as a recession or a new large load. For bands only."""

_HOUSEHOLD_RESPONSE = {"hdd": (0.012, 0.008, 0.0013, 0.0013), "cdd": (0.032, 0.016, -0.004, -0.0013)}
"""Per °F: the slope for this month and for last month, then the bend of each."""
_RESPONSE_DOUBT = {"hdd": 0.0035, "cdd": 0.007}


def weather_prior(largest_per_day: dict[str, float]) -> np.ndarray:
    """The covariance of the coefficients of x, lag(x), x^2 and lag(x)^2, for x = hdd, then cdd, a day.

    A class responds like some multiple of a typical household, and a little in its own way. The slope is the one
    at half the climate's largest value, and a square bends it by a like amount over the whole range in any climate.
    """
    typical, own = np.zeros((2, 8)), np.zeros((8, 8))
    for row, name in enumerate(("hdd", "cdd")):
        span = largest_per_day[name] + 1
        to_coefficients = np.diag([1, 1, 1 / span, 1 / span]) - np.eye(4, k=2)
        place = slice(4 * row, 4 * row + 4)
        typical[row, place] = to_coefficients @ _HOUSEHOLD_RESPONSE[name]
        own[place, place] = _RESPONSE_DOUBT[name] * to_coefficients
    both = typical.sum(axis=0)
    return own @ own.T + (typical.T @ typical + np.outer(both, both)) / 4
