"""A sales equation's energy, split into base, heating and cooling by evaluating it without the degree days."""

import numpy as np

from ...models.equations.fitted import target_lag
from ...models.equations.formula import Name
from .forecast import Forecast
from .parts import REFERENCE_MONTHS
from .plan import SAE_VARIABLES, TOTAL_BILLING_DAYS
from .subject import CUSTOMERS

_HEATING = ("hdd", "calendar_hdd")
_COOLING = ("cdd", "calendar_cdd")
_WITH_NORMALS = (*_HEATING, *_COOLING, "billing_days")
_GROWING_COLUMNS = ("customers", "sales_mwh", "revenue_usd", "self_generation_mwh")
_CALENDAR_COMPONENTS = ("seasonal_drift", "calendar", "monthly pattern", "ARMA errors", "latest")
"""Those of a fit that say what kind of month it is. The others say how large the class is."""


def split_sales(forecast: Forecast, customers: Forecast) -> tuple[np.ndarray, np.ndarray]:
    """As forecast, and held at the end of history: each by part and month, from `REFERENCE_MONTHS` before the horizon.

    The held months of history are in normal weather.
    """
    variables, names = forecast.variables, _variables_read(forecast)
    last = variables.first_forecast - 1
    span = slice(variables.first_forecast - REFERENCE_MONTHS, None)
    held = {name: _held(variables.read(name), last) for name in names if _grows(forecast, name)}
    if CUSTOMERS in names and not _has_seasons(customers):
        held[CUSTOMERS] = np.full(len(variables.months), variables.read(CUSTOMERS)[last])
    normal = {name: variables.column(f"normal_{name[0]}") for name in names & {(name,) for name in _WITH_NORMALS}}
    moved_by = sum(
        (0 if label == "outliers" else values[last]) - values
        for label, values in forecast.fit.components.items()
        if label not in _CALENDAR_COMPONENTS
    )
    forecast_mwh = _parts(forecast, names, {}, None, 0.0)[:, span]
    held_mwh, normal_mwh = (
        _parts(forecast, names, given, int(variables.months[last]), moved_by)[:, span]
        for given in (held, held | normal)
    )
    held_mwh[:, :REFERENCE_MONTHS] = normal_mwh[:, :REFERENCE_MONTHS]

    # A month that the equation cannot give takes the forecast's, as does all of a class that repeats its latest year.
    first_year = forecast_mwh[:, REFERENCE_MONTHS:][:, :REFERENCE_MONTHS]
    forecast_mwh[:, :REFERENCE_MONTHS] = first_year.mean(axis=1, keepdims=True)
    forecast_mwh[:, : first_year.shape[1]] = first_year
    is_unknown = ~np.isfinite(held_mwh).all(axis=0) | (forecast.fit.design.equation.kind == "latest")
    return forecast_mwh, np.where(is_unknown, forecast_mwh, held_mwh)


def _variables_read(forecast: Forecast) -> set[Name]:
    """By its terms and its target's unit. Those that are made from the weather or billing days give their own."""
    design, definitions = forecast.fit.design, forecast.variables.definitions
    nodes = [*(term.node for term in design.terms if not target_lag(term.node)), design.target.unit]
    names = {name for node in nodes for name in node.lags}
    made = names & {*SAE_VARIABLES, TOTAL_BILLING_DAYS}
    return (names - made).union(*(definitions[name].lags for name in made))


def _parts(
    forecast: Forecast,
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
            changed[name] = np.outer([0, kind in _HEATING, 1], given.get(name, forecast.variables.read(name)))
    levels, since = forecast.modelled, int(forecast.fit.design.in_sample.argmax())
    if changed or stopped_at:
        levels = forecast.fit.formula.levels_under(changed, levels, since, stopped_at, moved_by)
    mild, heated, whole = np.broadcast_to(levels, (3, len(forecast.modelled)))
    whole = np.maximum(whole, 0) if given or stopped_at else forecast.modelled
    heating = np.clip(np.where(np.isfinite(heated - mild), heated - mild, 0), 0, whole)
    cooling = np.clip(np.where(np.isfinite(heated), whole - heated, 0), 0, whole - heating)
    return np.array([whole - heating - cooling, heating, cooling])


def _grows(forecast: Forecast, name: Name) -> bool:
    """Everything but weather and the calendar, which the top-down forecast is made of too."""
    if len(name) == 1 and name[0] in forecast.variables.case.variable_names:
        return name[0] in _GROWING_COLUMNS
    return name not in (("billing", "cycles"), ("system_energy_mwh",))


def _held(values: np.ndarray, last: int) -> np.ndarray:
    """The last twelve months' seasons, repeated at the level that the last year's growth had brought them to."""
    back = (last - np.arange(len(values))) % 12
    growth = values[last] - values[last - 12]
    return values[last - back] + (growth if np.isfinite(growth) else 0) * back / 12


def _has_seasons(customers: Forecast) -> bool:
    terms = customers.fit.design.terms
    return customers.fit.design.equation.kind in ("mean", "trend") or any(term.node.op == "season" for term in terms)
