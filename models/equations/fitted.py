"""A fitted equation evaluated on other values of its variables. Nothing is refitted.

Only the terms that the change moves are evaluated, and their change is applied to known levels. So the rest of the
equation (its constant, months, level and errors) needs no values, and the levels may be actuals or a forecast.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from .formula import Name, Node
from .formula_values import TIME_FUNCTIONS, Variables, evaluate
from .target import Target


def target_lag(node: Node) -> int:
    """n for the term `lag(target, n)`; 0 for any other."""
    return int(node.options[0] or 0) if node.op == "lag" and node.operands[0].name == ("target",) else 0


@dataclass(frozen=True)
class FittedEquation:
    target: Target
    terms: tuple[tuple[Node, float], ...]
    """Each with its coefficient."""
    target_lags: tuple[tuple[int, float], ...]
    """For each term `lag(target, n)`, n and its coefficient."""
    variables: Variables
    pattern: np.ndarray | float = 1.0
    """Each month's factor on all the terms, in an equation that is spread by a monthly pattern."""

    @classmethod
    def of(
        cls,
        target: Target,
        terms: Iterable[tuple[Node, float]],
        variables: Variables,
        pattern: np.ndarray | float = 1.0,
    ) -> Self:
        """A term whose coefficient is NaN was dropped."""
        used = [(node, size) for node, size in terms if abs(size) > 0]
        target_lags = tuple((months, size) for node, size in used if (months := target_lag(node)))
        return cls(target, tuple(term for term in used if not target_lag(term[0])), target_lags, variables, pattern)

    @cached_property
    def reach(self) -> dict[Name, int]:
        """Each variable that it reads, and the most months that it looks back."""
        found: dict[Name, int] = {}
        for node in (*(node for node, _ in self.terms), self.target.unit):
            for name, months in self.variables.reach(node).items():
                found[name] = max(found.get(name, 0), months)
        return found

    def levels_under(
        self,
        changed: Mapping[Name, np.ndarray],
        levels: np.ndarray,
        since: int = 0,
        stopped_at: int | None = None,
        moved_by: np.ndarray | float = 0.0,
    ) -> np.ndarray:
        """`levels`, had the variables in `changed` been so. Their leading axes give several cases at once.

        An equation that builds on its own past is changed only from the position `since`, so that the change adds up.
        `stopped_at` is the month at which trends, steps and dummies stand still, and `moved_by` is added to the target.
        """
        before, target = self.variables, self.target
        if self.target_lags or target.difference_months:
            is_early = np.arange(len(before.months)) < since
            changed = {name: np.where(is_early, before.read(name), values) for name, values in changed.items()}
        after = before.with_values(changed, stopped_at)

        def is_moved(node: Node) -> bool:
            is_stopped = stopped_at is not None and node.uses(*TIME_FUNCTIONS)
            return is_stopped or not changed.keys().isdisjoint(before.reach(node))

        shift = np.zeros(np.broadcast_shapes(before.months.shape, *(values.shape for values in changed.values())))
        for node, size in self.terms:
            if is_moved(node):
                change = size * (evaluate(node, after) - self._as_it_was(node))
                shift = shift + np.where(np.isnan(change), 0, change)
        shift = _carried_forward(shift * self.pattern, self.target_lags)
        shift = _carried_forward(shift, ((target.difference_months, 1.0),) if target.difference_months else ())
        shift = shift + moved_by
        old_unit = self._as_it_was(target.unit)
        unit = evaluate(target.unit, after) if is_moved(target.unit) else old_unit
        with np.errstate(all="ignore"):
            per_unit = levels / old_unit
            return np.where(unit == 0, 0, unit * (per_unit * np.exp(shift) if target.is_log else per_unit + shift))

    def _as_it_was(self, node: Node) -> np.ndarray:
        if id(node) not in self._values:
            self._values[id(node)] = evaluate(node, self.variables)
        return self._values[id(node)]

    @cached_property
    def _values(self) -> dict[int, np.ndarray]:
        return {}


def _carried_forward(shift: np.ndarray, lags: tuple[tuple[int, float], ...]) -> np.ndarray:
    """Each month also takes `size` times the result of `months` before."""
    for month in range(shift.shape[-1] if lags else 0):
        shift[..., month] += sum(size * shift[..., month - months] for months, size in lags if months <= month)
    return shift
