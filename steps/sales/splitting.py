"""A sales equation's energy, split into base, heating and cooling by evaluating it without the degree days."""

import numpy as np

from ...models.equations.formula import Name
from .parts import REFERENCE_MONTHS
from .solve import Solved
from .what_if import levels_under, variables_read

_HEATING = ("hdd", "calendar_hdd")
_COOLING = ("cdd", "calendar_cdd")
_WITH_NORMALS = (*_HEATING, *_COOLING, "billing_days")
_CUSTOMERS = ("customers",)
_GROWING_COLUMNS = ("customers", "sales_mwh", "revenue_usd", "self_generation_mwh")
_CALENDAR_COMPONENTS = ("seasonal_drift", "calendar", "monthly pattern", "ARMA errors", "latest")
"""Those of an estimate that say what kind of month it is. The others say how large the class is."""


def split_sales(solved: Solved, customers: Solved) -> tuple[np.ndarray, np.ndarray]:
    """As forecast, and held at the end of history: each by part and month, from `REFERENCE_MONTHS` before the horizon.

    The held months of history are in normal weather.
    """
    scope, names = solved.scope, variables_read(solved)
    last = scope.first_forecast - 1
    span = slice(scope.first_forecast - REFERENCE_MONTHS, None)
    held = {name: _held(scope.read(name), last) for name in names if _grows(solved, name)}
    if _CUSTOMERS in names and not _has_seasons(customers):
        held[_CUSTOMERS] = np.full(len(scope.months), scope.read(_CUSTOMERS)[last])
    for name in names & {(name,) for name in _WITH_NORMALS}:
        normal = scope.column(f"normal_{name[0]}")
        held[name] = np.concatenate([normal[: last + 1], scope.read(name)[scope.horizon]])
    moved_by = sum(
        (0 if label == "outliers" else values[last]) - values
        for label, values in solved.estimate.components.items()
        if label not in _CALENDAR_COMPONENTS
    )
    forecast_mwh = _parts(solved, names, {}, None, 0.0)[:, span]
    held_mwh = _parts(solved, names, held, int(scope.months[last]), moved_by)[:, span]

    # A month that the equation cannot give takes the forecast's, as does all of a class that repeats its latest year.
    first_year = forecast_mwh[:, REFERENCE_MONTHS:][:, :REFERENCE_MONTHS]
    forecast_mwh[:, :REFERENCE_MONTHS] = first_year.mean(axis=1, keepdims=True)
    forecast_mwh[:, : first_year.shape[1]] = first_year
    is_unknown = ~np.isfinite(held_mwh).all(axis=0) | (solved.problem.equation.kind == "latest")
    return forecast_mwh, np.where(is_unknown, forecast_mwh, held_mwh)


def _parts(
    solved: Solved,
    names: set[Name],
    given: dict[Name, np.ndarray],
    stopped_at: int | None,
    moved_by: np.ndarray | float,
) -> np.ndarray:
    """From three evaluations: with neither kind of degree day, with heating's alone, and with both."""
    changed = dict(given)
    for name in names:
        kind = name[0].removeprefix("normal_") if len(name) == 1 else ""
        if kind in _HEATING or kind in _COOLING:
            changed[name] = np.outer([0, kind in _HEATING, 1], given.get(name, solved.scope.read(name)))
    levels = levels_under(solved, changed, stopped_at, moved_by) if changed or stopped_at else solved.modelled
    mild, heated, whole = np.broadcast_to(levels, (3, len(solved.modelled)))
    whole = np.maximum(whole, 0) if given or stopped_at else solved.modelled
    heating = np.clip(np.where(np.isfinite(heated - mild), heated - mild, 0), 0, whole)
    cooling = np.clip(np.where(np.isfinite(heated), whole - heated, 0), 0, whole - heating)
    return np.array([whole - heating - cooling, heating, cooling])


def _grows(solved: Solved, name: Name) -> bool:
    """Everything but weather and the calendar, which the top-down forecast is made of too."""
    if len(name) == 1 and name[0] in solved.scope.data.variable_names:
        return name[0] in _GROWING_COLUMNS
    return name not in (("billing", "cycles"), ("system_energy_mwh",))


def _held(values: np.ndarray, last: int) -> np.ndarray:
    """The last twelve months' seasons, repeated at the level that the last year's growth had brought them to."""
    back = (last - np.arange(len(values))) % 12
    growth = values[last] - values[last - 12]
    return values[last - back] + (growth if np.isfinite(growth) else 0) * back / 12


def _has_seasons(customers: Solved) -> bool:
    terms = customers.problem.terms
    return customers.problem.equation.kind in ("mean", "trend") or any(term.node.op == "season" for term in terms)
