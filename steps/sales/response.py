"""How a fitted equation responds to a variable: for the weather adjustment, and to check signs."""

from collections.abc import Iterator

import numpy as np

from ...models.equations.formula import Name, Node
from ...models.equations.formula_values import evaluate, lag
from .forecast import Forecast
from .variables import SeriesVariables

WEATHER_VARIABLES = ("hdd", "cdd", "billing_days")


def slopes(variables: SeriesVariables, node: Node, name: Name, first: int = 0) -> np.ndarray:
    """Row j: the node's change in each month for one more unit of `name` j months before, from position `first` on.

    Every n-th month is nudged at once, with n longer than the node looks back, so n evaluations give every slope.
    """
    count, values = variables.reach(node)[name] + 1, variables.read(name)
    positions = np.arange(len(values))
    step = 1e-6 * (float(np.fmax.reduce(np.abs(values))) or 1)
    is_nudged = (positions % count == np.arange(count + 1)[:, None]) & (positions > first - count)
    nudged = values + step * is_nudged
    results = np.broadcast_to(evaluate(node, variables.with_values({name: nudged})), nudged.shape)
    changes = (results[:-1] - results[-1]) / step
    by_lag = changes[(positions - np.arange(count)[:, None]) % count, positions]
    return np.where(np.isnan(by_lag), 0, by_lag)


def weather_response(forecast: Forecast) -> Iterator[tuple[str, int, np.ndarray, np.ndarray, str]]:
    """For each variable and lag that sales respond to: those two, the assumed values, the coefficients and the form."""
    variables, target, horizon = forecast.variables, forecast.fit.design.target, forecast.variables.horizon
    terms = [(node, coefficient, variables.reach(node)) for node, coefficient in forecast.fit.formula.terms]
    unit, unit_reach = forecast.fit.design.unit[horizon], variables.reach(target.unit)
    customers = variables.read(("customers",))[horizon]
    is_linear = not target.is_log and bool((customers > 0).all())
    for variable in WEATHER_VARIABLES:
        name = (variable,)
        reach = [months[name] for months in (*(reach for _, _, reach in terms), unit_reach) if name in months]
        if not reach:
            continue
        of_target, of_unit = np.zeros((2, max(reach) + 1, len(unit)))
        for node, coefficient, own_reach in terms:
            if name in own_reach:
                rows = slopes(variables, node, name, variables.first_forecast)[:, horizon]
                of_target[: len(rows)] += coefficient * rows
        if back := target.difference_months:
            for months in range(back, len(of_target)):
                of_target[months, back:] += of_target[months - back, :-back]
        if name in unit_reach:
            rows = slopes(variables, target.unit, name, variables.first_forecast)[:, horizon]
            of_unit[: len(rows)] = _ratio(rows, unit)
        coefficients = of_target + of_unit
        if not target.is_log:
            in_mwh = of_target * unit + of_unit * forecast.ahead
            coefficients = _ratio(in_mwh, customers if is_linear else forecast.ahead)
        for months in np.flatnonzero(coefficients.any(axis=1)).tolist():
            assumed = lag(variables.read(name), months)[horizon]
            yield variable, months, assumed, coefficients[months], "linear" if is_linear else "log"


def _ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    return np.divide(top, bottom, out=np.zeros(top.shape), where=bottom != 0)
