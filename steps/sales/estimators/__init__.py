"""An equation fitted by the estimator of its kind, with what stands in when a series cannot be modelled."""

import re

import numpy as np

from ....common.errors import InputError
from ....common.wording import count
from ....models.calendar.periods import month_text
from ....models.equations.formula import FormulaError, parse_expression
from ....project.settings.equations import Equation
from ..design import Design, build_design
from ..fit import Fit, SharedFits
from ..subject import CUSTOMERS
from ..variables import SeriesVariables
from .adaptive import estimate_adaptive
from .regression import estimate_regression
from .small_classes import estimate_latest, estimate_nothing, estimate_patterned, estimate_share

MIN_ADAPTIVE_MONTHS = 6
MIN_COUNTED_MONTHS = 24


def fit_equation(equation: Equation, variables: SeriesVariables, shared: SharedFits) -> Fit:
    if variables.is_class and _is_nothing(variables):
        return estimate_nothing(_of_latest_values(variables))
    if variables.subject.role == "sales":
        equation = _without_missing_customers(variables, equation)
    design = build_design(equation, variables)
    if design.target.difference_months and equation.kind not in ("regression", "adaptive"):
        raise FormulaError(f"`kind: {equation.kind}` takes no `diff(...)` in its target. Use a regression on `months`.")
    match equation.kind:
        case "adaptive" if reason := _unfit_for_adaptive(design):
            variables.warn("equation_replaced", f"The default equation is replaced by the latest values: {reason}.")
            return estimate_latest(_of_latest_values(variables))
        case "adaptive":
            return estimate_adaptive(design, shared)
        case "regression":
            return estimate_regression(design, shared)
        case "mean" | "trend":
            return estimate_patterned(design)
        case "share":
            return estimate_share(design)
        case _:
            return estimate_latest(design)


def _of_latest_values(variables: SeriesVariables) -> Design:
    latest = Equation(kind="latest", target=variables.subject.plain_target).model_copy(update={"formula": "1"})
    return build_design(latest, variables)


def _is_nothing(variables: SeriesVariables) -> bool:
    """Whether the series has ended or never had sales, or this is the equation of customers that were never counted."""
    is_sold = variables.column("sales_mwh")[: variables.first_forecast] > 0
    silent = len(is_sold) - 1 - np.flatnonzero(is_sold).max(initial=-1)
    # Half a silent year is an end only if it is not the off season.
    has_ended = not is_sold.any() or silent >= 12 or (silent >= 6 and is_sold[-12 - silent : -12].all())
    is_unknown = not np.isfinite(variables.history).any()
    if variables.subject.role == "customers":
        if is_unknown and not has_ended:
            variables.warn("no_customer_counts", "There are no customer counts, so customers are forecast as 0.")
    elif not is_sold.any() or is_unknown:
        variables.warn("no_sales", "There is no month of positive sales to fit, so sales are forecast as 0.")
    elif has_ended:
        last = month_text(int(variables.months[len(is_sold) - 1 - silent]))
        variables.warn(
            "series_ended", f"There have been no sales since {last}, so sales and customers are forecast as 0."
        )
    return bool(has_ended or is_unknown)


def _without_missing_customers(variables: SeriesVariables, equation: Equation) -> Equation:
    """A target per customer becomes total sales where too few months have a count to divide by."""
    assert equation.target is not None
    if CUSTOMERS not in parse_expression(equation.target).lags:
        return equation
    has_sales = np.isfinite(variables.history)
    counted = (has_sales & (variables.read(CUSTOMERS) > 0)).sum()
    if counted >= min(MIN_COUNTED_MONTHS, has_sales.sum() / 2):
        return equation
    target = re.sub(r"\s*/\s*customers\b", "", equation.target, flags=re.IGNORECASE)
    target = re.sub(r"(?<![.\w])customers\b", "1", target, flags=re.IGNORECASE)
    months = count(counted, "month")
    message = f"Customers are counted in only {months}, so it explains `{target}`, not `{equation.target}`."
    variables.warn("target_without_customers", message)
    return equation.model_copy(update={"target": target})


def _unfit_for_adaptive(design: Design) -> str:
    variables = design.variables
    if not np.isfinite(variables.history).any():
        raise InputError("Its driver has no values before the horizon. Give its history in `drivers`.")
    if design.in_sample.sum() < MIN_ADAPTIVE_MONTHS:
        return f"only {count(design.in_sample.sum(), 'month')} can be fitted"
    recent = variables.history[np.isfinite(variables.history)][-36:]
    is_idle = recent <= 0
    if design.target.is_log and (is_idle[12:] & is_idle[:-12]).sum() >= min(2, max(len(recent) // 12 - 1, 1)):
        return "the same months have no sales year after year, which a log cannot forecast"
    return ""
