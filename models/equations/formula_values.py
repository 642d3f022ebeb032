"""The monthly values of a parsed formula. Months run along the last axis, and what is unknown is NaN."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from .formula import Name, Node, Term

_ELEMENTWISE: dict[str, Callable[..., np.ndarray]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "log": np.log,
    "exp": np.exp,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "min": np.minimum,
    "max": np.maximum,
}
_OCTOBER = 9
TIME_FUNCTIONS = ("trend", "dummy", "step", "ramp")


class Variables:
    """What a formula is evaluated on: monthly values by name, each found when it is first read."""

    def __init__(self, months: np.ndarray, trend_origin: int, find: Callable[[Name], np.ndarray]) -> None:
        self.months = months
        """Consecutive, counted from January 1970."""
        self.trend_origin = trend_origin
        """The month in which `trend` is 0."""
        self.stopped_at: int | None = None
        """The month whose value each of `TIME_FUNCTIONS` keeps throughout, if time is to stand still."""
        self.values: dict[Name, np.ndarray] = {}
        self.definitions: dict[Name, Node] = {}
        """Of the variables that are made from others, and so follow when those change."""
        self.as_fitted: Variables | None = None
        """Where values were changed, those before. A base year keeps them, as the coefficients refer to it."""
        self._find = find

    def read(self, name: Name) -> np.ndarray:
        if name not in self.values:
            self.values[name] = self._find(name)
        return self.values[name]

    def reach(self, node: Node) -> dict[Name, int]:
        """Each variable that the node reads, itself or through definitions, and the most months that it looks back."""
        found = {name: most for name, (_, most) in node.lags.items()}
        for defined in self.definitions.keys() & node.lags.keys():
            for name, months in self.reach(self.definitions[defined]).items():
                found[name] = max(found.get(name, 0), node.lags[defined][1] + months)
        return found

    def with_values(self, changed: Mapping[Name, np.ndarray], stopped_at: int | None = None) -> "Variables":
        """The same variables but for those `changed`, and those made from them. Leading axes give several cases."""

        def find(name: Name) -> np.ndarray:
            definition = self.definitions.get(name)
            is_moved = definition and not changed.keys().isdisjoint(self.reach(definition))
            return evaluate(definition, other) if definition and is_moved else self.read(name)

        other = Variables(self.months, self.trend_origin, find)
        other.values, other.definitions, other.stopped_at = dict(changed), self.definitions, stopped_at
        other.as_fitted = self.as_fitted or self
        return other


def evaluate(node: Node, variables: Variables) -> np.ndarray:
    """The node's value in each month; NaN where it has none, as for the log of zero or a lag before the data."""
    with np.errstate(all="ignore"):
        return _finite(_value(node, variables))


def design_matrix(terms: Sequence[Term], variables: Variables) -> np.ndarray:
    """A row for each month and a column for each term."""
    with np.errstate(all="ignore"):
        columns = [_value(term.node, variables) for term in terms]
    return _finite(np.array(columns, dtype=float).reshape(len(terms), len(variables.months)).T)


def lag(values: np.ndarray, months: int) -> np.ndarray:
    shifted = np.full(values.shape, np.nan)
    if months < values.shape[-1]:
        shifted[..., months:] = values[..., : values.shape[-1] - months]
    return shifted


def moving_average(values: np.ndarray, months: int) -> np.ndarray:
    """The mean of this month and the `months - 1` before it."""
    mean = np.full(values.shape, np.nan)
    if months <= values.shape[-1]:
        mean[..., months - 1 :] = np.lib.stride_tricks.sliding_window_view(values, months, axis=-1).mean(axis=-1)
    return mean


def long_run_mean(values: np.ndarray, years: int) -> np.ndarray:
    """A moving average over years. Before the record, values are taken to have been those of its first year."""
    first, months = int(np.isfinite(values).argmax(axis=-1).max()), 12 * years
    before = values[..., first : first + 12].mean(axis=-1, keepdims=True).repeat(first + months, axis=-1)
    return moving_average(np.concatenate([before, values[..., first:]], axis=-1), months)[..., months:]


def _finite(values: np.ndarray) -> np.ndarray:
    return np.where(np.isfinite(values), values, np.nan)


def _value(node: Node, variables: Variables) -> np.ndarray:
    if node.op == "name":
        return variables.read(node.name)
    if not node.operands:
        is_stopped = variables.stopped_at is not None and node.op in TIME_FUNCTIONS
        months = np.full_like(variables.months, variables.stopped_at) if is_stopped else variables.months
        return _calendar(node, months, variables.trend_origin)
    if node.op == "year_mean" and variables.as_fitted:
        return _value(node, variables.as_fitted)
    operands = [_value(operand, variables) for operand in node.operands]
    if node.op in _ELEMENTWISE:
        return _ELEMENTWISE[node.op](*operands)
    (values,), months = operands, variables.months
    if node.op == "water_year":
        since_october = (months - _OCTOBER) % 12
        return np.sum([np.where(since_october >= back, lag(values, back), 0) for back in range(12)], axis=0)
    option = int(node.options[0] or 0)
    if node.op == "year_mean":
        in_year = months // 12 == option - 1970
        total = values[..., in_year].sum(axis=-1, keepdims=True)
        return np.broadcast_to(total / 12 if in_year.sum() == 12 else np.nan, values.shape)
    if node.op in ("ma", "long_run"):
        return (moving_average if node.op == "ma" else long_run_mean)(values, option)
    return lag(values, option) if node.op == "lag" else values - lag(values, option)


def _calendar(node: Node, months: np.ndarray, trend_origin: int) -> np.ndarray:
    match node.op, node.options:
        case "number", (value,):
            return np.full(len(months), value)
        case "season", (int(first), int(last)):
            return ((months - first) % 12 <= (last - first) % 12).astype(float)
        case "dummy", (int(first), last):
            return ((months >= first) & (months <= (first if last is None else last))).astype(float)
        case "step", (int(first),):
            return (months >= first).astype(float)
        case "ramp", (int(first), int(last_full), int(zero)):
            return (months >= first) * np.clip((zero - months) / (zero - last_full), 0, 1)
    start, flat = node.options
    moving = months if start is None and flat is None else np.clip(months, start, flat)
    return (moving - (trend_origin if start is None else start)) / 12
