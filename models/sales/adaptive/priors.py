"""What is expected of a series before its data are seen. Sizes are in logs, so 0.01 is about 1%.

The sizes are the typical ones among US states' and utilities' classes, rounded. Each series' own data revise them.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from ...equations.formula import Node, parse_expression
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

_HOUSEHOLD_RESPONSE = {
    ("hdd", 0): (0.012, 0.0013),
    ("hdd", 1): (0.008, 0.0013),
    ("cdd", 0): (0.032, -0.004),
    ("cdd", 1): (0.016, -0.0013),
}
"""By degree day and months of lag: the slope per °F, and its bend."""
_RESPONSE_DOUBT = {"hdd": 0.0035, "cdd": 0.007}

WEATHER_TERMS: dict[Node, tuple[str, int, bool]] = {
    parse_expression(spelling.format(f"{name} / billing_days")): (name, lag_months, is_square)
    for name in _RESPONSE_DOUBT
    for spelling, lag_months, is_square in (
        ("{}", 0, False),
        ("lag({})", 1, False),
        ("({})^2", 0, True),
        ("lag({})^2", 1, True),
    )
}
"""The terms that have a prior of their own, each with its degree day, its lag and whether it is squared."""


def weather_prior(terms: Sequence[Node], largest_per_day: Mapping[str, float]) -> np.ndarray:
    """The covariance of the coefficients of some `WEATHER_TERMS`, in the order given.

    A class responds like some multiple of a typical household, and a little in its own way. The slope is the one
    at half the climate's largest value, and a square bends it by a like amount over the whole range in any climate.
    """
    responses, kinds = list(_HOUSEHOLD_RESPONSE), list(_RESPONSE_DOUBT)
    typical, own = np.zeros((len(terms), len(kinds))), np.zeros((len(terms), len(responses), 2))
    for row, (name, lag_months, is_square) in enumerate(WEATHER_TERMS[term] for term in terms):
        of_slope_and_bend = np.array([0, 1 / (largest_per_day[name] + 1)] if is_square else [1, -1])
        typical[row, kinds.index(name)] = of_slope_and_bend @ _HOUSEHOLD_RESPONSE[name, lag_months]
        own[row, responses.index((name, lag_months))] = _RESPONSE_DOUBT[name] * of_slope_and_bend
    own, both = own.reshape(len(terms), -1), typical.sum(axis=1)
    return own @ own.T + (typical @ typical.T + np.outer(both, both)) / 4
