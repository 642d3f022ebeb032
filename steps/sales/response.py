"""How a solved equation responds to a variable: for the weather adjustment, and to check signs."""

from collections.abc import Iterator

import numpy as np

from ...models.equations.formula import Name, Node
from ...models.equations.formula_values import Variables, evaluate, lag
from .scope import Scope
from .solve import Solved

WEATHER_VARIABLES = ("hdd", "cdd", "billing_days")


def slopes(scope: Scope, node: Node, name: Name, first: int = 0) -> np.ndarray:
    """Row j: the node's change in each month for one more unit of `name` j months before, from position `first` on.

    Every n-th month is nudged at once, with n longer than the node looks back, so n evaluations give every slope.
    """
    count, values = node.lags[name][1] + 1, scope.read(name)
    positions = np.arange(len(values))
    step = 1e-6 * (float(np.fmax.reduce(np.abs(values))) or 1)
    is_nudged = (positions % count == np.arange(count + 1)[:, None]) & (positions > first - count)
    nudged = values + step * is_nudged
    variables = Variables(scope.months, scope.variables.trend_origin, lambda n: nudged if n == name else scope.read(n))
    results = evaluate(node, variables)
    changes = (results[:-1] - results[-1]) / step
    by_lag = changes[(positions - np.arange(count)[:, None]) % count, positions]
    return np.where(np.isnan(by_lag), 0, by_lag)


def weather_response(solved: Solved) -> Iterator[tuple[str, int, np.ndarray, np.ndarray, str]]:
    """For each variable and lag that sales respond to: those two, the assumed values, the coefficients and the form."""
    scope, posed, horizon = solved.scope, solved.posed, solved.scope.horizon
    nodes = [scope.inlined(term.node) for term in solved.problem.terms]
    unit_node, unit = scope.inlined(posed.target.unit), posed.unit[horizon]
    customers = scope.read(("customers",))[horizon]
    is_linear = not posed.target.is_log and bool((customers > 0).all())
    for variable in WEATHER_VARIABLES:
        name = (variable,)
        reach = [node.lags[name][1] for node in (*nodes, unit_node) if name in node.lags]
        if not reach:
            continue
        of_target, of_unit = np.zeros((2, max(reach) + 1, len(unit)))
        for node, coefficient in zip(nodes, solved.estimate.coefficients, strict=False):
            if name in node.lags and not np.isnan(coefficient):
                rows = slopes(scope, node, name, scope.first_forecast)[:, horizon]
                of_target[: len(rows)] += coefficient * rows
        if back := posed.target.difference_months:
            for months in range(back, len(of_target)):
                of_target[months, back:] += of_target[months - back, :-back]
        if name in unit_node.lags:
            rows = slopes(scope, unit_node, name, scope.first_forecast)[:, horizon]
            of_unit[: len(rows)] = _ratio(rows, unit)
        coefficients = of_target + of_unit
        if not posed.target.is_log:
            in_mwh = of_target * unit + of_unit * solved.forecast
            coefficients = _ratio(in_mwh, customers if is_linear else solved.forecast)
        for months in np.flatnonzero(coefficients.any(axis=1)).tolist():
            assumed = lag(scope.read(name), months)[horizon]
            yield variable, months, assumed, coefficients[months], "linear" if is_linear else "log"


def _ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    return np.divide(top, bottom, out=np.zeros(top.shape), where=bottom != 0)
