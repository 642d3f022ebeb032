"""A fitted equation evaluated on other values of its variables. Nothing is refitted."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...models.equations.formula import Name, Node
from ...models.equations.formula_values import TIME_FUNCTIONS, evaluate
from .problem import target_lag
from .solve import Solved


def variables_read(solved: Solved) -> set[Name]:
    """By its terms and its target's unit, with defined variables such as `xheat` traced to their own."""
    nodes = [*(term.node for term in solved.problem.terms if not target_lag(term)), solved.posed.target.unit]
    return {name for node in nodes for name in solved.scope.inlined(node).lags}


def levels_under(
    solved: Solved,
    changed: Mapping[Name, np.ndarray],
    stopped_at: int | None = None,
    moved_by: np.ndarray | float = 0.0,
) -> np.ndarray:
    """`solved.modelled`, had the variables in `changed` been so. Their leading axes give several cases at once.

    `stopped_at` is the month at which trends, steps and dummies stand still, and `moved_by` is added to the target.
    An equation that builds on its own past is changed only from its first fitted month, so that the change adds up.
    """
    scope, problem, target = solved.scope, solved.problem, solved.posed.target
    sizes = np.nan_to_num(solved.estimate.coefficients[: len(problem.terms)])
    used = [(column, term, sizes[column]) for column, term in enumerate(problem.terms) if sizes[column]]
    own_lags = [(months, size) for _, term, size in used if (months := target_lag(term))]
    if own_lags or target.difference_months:
        is_early = np.arange(len(scope.months)) < problem.in_sample.argmax()
        changed = {name: np.where(is_early, scope.read(name), values) for name, values in changed.items()}
    variables = replace(
        scope.variables, read=lambda name: changed[name] if name in changed else scope.read(name), stopped_at=stopped_at
    )

    def is_moved(node: Node) -> bool:
        return not changed.keys().isdisjoint(node.lags) or (stopped_at is not None and _follows_time(node))

    shift = np.zeros(np.broadcast_shapes(scope.months.shape, *(values.shape for values in changed.values())))
    for column, term, size in used:
        if not target_lag(term) and is_moved(node := scope.inlined(term.node)):
            change = size * (evaluate(node, variables) - problem.design[:, column])
            shift += np.where(np.isnan(change), 0, change)
    shift = _carried_forward(shift, own_lags)
    shift = _carried_forward(shift, [(target.difference_months, 1.0)] if target.difference_months else []) + moved_by
    unit = evaluate(node, variables) if is_moved(node := scope.inlined(target.unit)) else solved.posed.unit
    with np.errstate(all="ignore"):
        per_unit = solved.modelled / solved.posed.unit
        return np.where(unit == 0, 0, unit * (per_unit * np.exp(shift) if target.is_log else per_unit + shift))


def _follows_time(node: Node) -> bool:
    return node.op in TIME_FUNCTIONS or any(map(_follows_time, node.operands))


def _carried_forward(shift: np.ndarray, lags: list[tuple[int, float]]) -> np.ndarray:
    """Each month also takes `size` times the result of `months` before."""
    for month in range(shift.shape[-1] if lags else 0):
        shift[..., month] += sum(size * shift[..., month - months] for months, size in lags if months <= month)
    return shift
