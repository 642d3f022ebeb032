"""Billed sales put at normal weather and normal read dates, by evaluating the fitted equation in each.

`validate` adjusts new bills with the same `weather_effects`, on the equation as a release stored it.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...common.wording import count
from ...models.calendar.periods import month_dates
from ...models.equations.fitted import FittedEquation
from ...models.equations.formula import Name
from ...models.equations.formula_values import evaluate
from .case import Monthly
from .fit import Fit
from .rows import Rows
from .subject import CUSTOMERS, Subject
from .variables import SeriesVariables


def weather_effects(equation: FittedEquation, sales_mwh: np.ndarray, normal: Mapping[Name, np.ndarray]) -> np.ndarray:
    """The energy in `sales_mwh` that is due to the weather, and to the billing days [MWh]: two rows.

    The equation's own variables are the actual ones. Each of `normal` has two rows: normal weather on the days that
    were billed, then on normal read dates. A month without positive sales has no effect.
    """
    if not normal:
        return np.zeros((2, *sales_mwh.shape))
    known = [(np.isfinite(equation.variables.read(name)), equation.reach[name]) for name in normal]
    since = max(int(is_known.argmax(axis=-1).max()) + months_back for is_known, months_back in known)
    in_normal_weather, on_normal_days = equation.levels_under(normal, sales_mwh, since)
    effects = np.array([sales_mwh - in_normal_weather, in_normal_weather - on_normal_days])
    is_adjusted = (sales_mwh > 0) & (evaluate(equation.target.unit, equation.variables) > 0)
    # Dividing by the target's unit and multiplying again leaves a speck where nothing changed.
    return np.where(is_adjusted & (np.abs(effects) > 1e-12 * sales_mwh), effects, 0)


def normalise_history(rows: Rows, fit: Fit, others: Mapping[Subject, Monthly]) -> np.ndarray:
    """Adds a sales equation's rows of `normalised_regional_sales`, and returns their `weather_effects`.

    `others` are the effects in the sales that are normalised already, which reach an equation that reads those.
    Customers and named series are left as they were.
    """
    variables = fit.design.variables
    if variables.subject.role != "sales":
        return np.zeros((2, len(variables.months)))
    sales_mwh = _column(variables, "reported_mwh", "sales_mwh")
    added_back_mwh = np.nan_to_num(_column(variables, "added_back_mwh"))
    is_billed = np.isfinite(sales_mwh) & (_column(variables, "is_off_season") != 1)
    normal = {name: cases for name in fit.equation.reach if (cases := _normal(variables, name, others)) is not None}
    weather_mwh, billing_days_mwh = effects = _effects_across_gaps(fit, sales_mwh + added_back_mwh, normal)

    reads = {name[0] for name in fit.equation.reach}
    is_calendar = reads.isdisjoint(["hdd", "cdd"]) and not reads.isdisjoint(["calendar_hdd", "calendar_cdd"])
    columns = {
        "month": month_dates(variables.months),
        "sales_mwh": sales_mwh,
        "normalised_mwh": sales_mwh - weather_mwh - billing_days_mwh,
        "weather_mwh": weather_mwh,
        "billing_days_mwh": billing_days_mwh,
        "billing_days": _column(variables, "billing_days"),
        "normal_billing_days": _column(variables, "normal_billing_days"),
        "customers": _nearest(variables.read(CUSTOMERS)),
        "added_back_mwh": added_back_mwh,
    }
    for kind in ("hdd", "cdd"):
        name = f"calendar_{kind}" if is_calendar else kind
        columns[kind] = _column(variables, name)
        columns[f"normal_{kind}"] = _column(variables, f"normal_{name}")
        columns[f"normal_reads_{kind}"] = _column(variables, f"normal_reads_{name}", f"normal_{name}")
    rows.add(
        "normalised_regional_sales",
        int(is_billed.sum()),
        customer_class=variables.subject.owner,
        region=variables.subject.region,
        **{name: values[is_billed] for name, values in columns.items()},
    )
    return effects


def _column(variables: SeriesVariables, *names: str) -> np.ndarray:
    """The first of these that the series has; NaN if it has none."""
    name = next((name for name in names if name in variables.case.variable_names), None)
    return np.full(len(variables.months), np.nan) if name is None else variables.column(name)


def _normal(variables: SeriesVariables, name: Name, others: Mapping[Subject, Monthly]) -> np.ndarray | None:
    """A variable's two rows for `weather_effects`; None if neither weather nor read dates move it."""
    read = [effects for other, effects in others.items() if other.role == "sales" and other.is_read_by(name)]
    if moved := [effects.over(variables.months) for effects in read]:
        return variables.read(name) - np.nansum(moved, axis=0).cumsum(axis=0)
    if (own := ".".join(name)) not in variables.case.variable_names:
        return None
    if own == "billing_days":
        return np.array([variables.read(name), _column(variables, "normal_billing_days", own)])
    in_weather, on_days = f"normal_{own}", f"normal_reads_{own.removeprefix('normal_')}"
    if variables.case.variable_names.isdisjoint([in_weather, on_days]):
        return None
    return np.array([_column(variables, in_weather, own), _column(variables, on_days, in_weather, own)])


def _effects_across_gaps(fit: Fit, sales_mwh: np.ndarray, normal: Mapping[Name, np.ndarray]) -> np.ndarray:
    """Months outside the sample may lack customers or a driver, which then keep their nearest known values."""
    equation, variables = fit.equation, fit.design.variables
    first_sold = int((sales_mwh > 0).argmax())
    read = {name: equation.variables.read(name) for name in equation.reach if name not in variables.definitions}
    gapped = {name: x for name, x in read.items() if np.isnan(x[max(first_sold - equation.reach[name], 0) :]).any()}
    if not gapped or not normal:
        return weather_effects(equation, sales_mwh, normal)

    def effects_with(factor: float) -> np.ndarray:
        filled = {name: np.where(np.isnan(x), factor * _nearest(x), x) for name, x in gapped.items()}
        whole = {name: np.where(np.isnan(x), filled.get(name, np.nan), x) for name, x in normal.items()}
        return weather_effects(replace(equation, variables=equation.variables.with_values(filled)), sales_mwh, whole)

    effects = effects_with(1)
    # A gap does not always matter: the percentage effect in a log equation is the same for any count of customers.
    if (matters := (np.abs(effects_with(2) - effects) > 1e-9 * sales_mwh).any(axis=0) & (sales_mwh > 0)).any():
        message = (
            f"In {count(matters.sum(), 'month')} a variable that sizes the weather's effect has no value. "
            "Those months are normalised with its nearest known values."
        )
        variables.note("normalised_with_estimates", message, variables.listed(matters))
    return effects


def _nearest(values: np.ndarray) -> np.ndarray:
    """Held before the first value and after the last, and joined across gaps."""
    known = np.flatnonzero(np.isfinite(values))
    return np.interp(np.arange(len(values)), known, values[known]) if len(known) else values
