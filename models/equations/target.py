"""An equation's dependent variable, and the way back from it to sales or customers."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .formula import FormulaError, Name, Node, parse_expression
from .formula_values import lag

_ONE = Node("number", options=(1.0,))


@dataclass(frozen=True)
class Target:
    """diff(log(level / unit)), in which each of the three steps is optional."""

    unit: Node
    is_log: bool
    difference_months: int

    def scaled(self, level: np.ndarray, unit: np.ndarray) -> np.ndarray:
        """Before differencing. NaN where undefined."""
        with np.errstate(all="ignore"):
            values = np.log(level / unit) if self.is_log else level / unit
        return np.where(np.isfinite(values), values, np.nan)

    def differenced(self, scaled: np.ndarray) -> np.ndarray:
        return scaled - lag(scaled, self.difference_months) if self.difference_months else scaled

    def levels(self, path: np.ndarray, scaled: np.ndarray, unit: np.ndarray) -> np.ndarray:
        """The levels that `path` implies. A difference is added to the actual before it, else to its forecast."""
        if back := self.difference_months:
            running = scaled.copy()
            for month in np.flatnonzero(np.isnan(scaled[back:])) + back:
                running[month] = running[month - back] + path[month]
            path = lag(running, back) + path
        with np.errstate(all="ignore"):
            return (np.exp(path) if self.is_log else path) * unit


@lru_cache(maxsize=256)
def parse_target(text: str, explained: Name) -> Target:
    node, difference_months = parse_expression(text), 0
    if node.op == "diff":
        node, difference_months = node.operands[0], int(node.options[0] or 0)
    if is_log := node.op == "log":
        node = node.operands[0]
    unit = _unit(node, explained)
    if unit is None:
        name = explained[0]
        raise FormulaError(
            f"the target `{text}` cannot be turned back into `{name}`. It must be `{name}`, times or over anything "
            f"else, then optionally in `log(...)`, then optionally in `diff(...)`."
        )
    return Target(unit, is_log, difference_months)


def _unit(node: Node, explained: Name) -> Node | None:
    """What `node` is to be multiplied by to give `explained`."""
    if node.name == explained:
        return _ONE
    if node.op not in ("*", "/"):
        return None
    inner, factor = node.operands
    if node.op == "*" and explained in factor.lags:
        inner, factor = factor, inner
    unit = None if explained in factor.lags else _unit(inner, explained)
    return unit and Node("/" if node.op == "*" else "*", (unit, factor))
