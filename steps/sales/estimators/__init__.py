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
from .ramp import estimate_held_level, past_ramp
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
        case "adaptive":
            return _fit_default(design, shared)
        case "regression":
            return estimate_regression(design, shared)
        case "mean" | "trend":
            return estimate_patterned(design)
        case "share":
            return estimate_share(design)
        case _:
            return estimate_latest(design)


def _fit_default(design: Design, shared: SharedFits) -> Fit:
    if design.target.difference_months:
        raise FormulaError("`kind: adaptive` takes no `diff(...)` in its target, as its level already drifts.")
    if not np.isfinite(design.variables.history).any():
        raise InputError("Its driver has no values before the horizon. Give its history in `drivers`.")
    if _has_idle_season(design):
        return _replaced(design, "the same months have no sales year after year, which a log cannot forecast")
    design, has_ramp = past_ramp(design)
    if (months := design.in_sample.sum()) >= MIN_ADAPTIVE_MONTHS:
        return estimate_adaptive(design, shared)
    if has_ramp:
        return estimate_held_level(design)
    return _replaced(design, f"only {count(months, 'month')} can be fitted", design.sample_cut())


def _replaced(design: Design, reason: str, cause: str = "") -> Fit:
    message = f"The default equation is replaced by the latest values: {reason}. {cause}"
    design.variables.warn("equation_replaced", message.rstrip())
    return estimate_latest(_of_latest_values(design.variables))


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
    elif not is_sold.any() and _was_reported(variables):
        variables.note("no_sales", "Its history was moved to the class that took it over, so sales are forecast as 0.")
    elif not is_sold.any() or is_unknown:
        variables.warn("no_sales", "There is no month of positive sales to fit, so sales are forecast as 0.")
    elif has_ended:
        last = month_text(int(variables.months[len(is_sold) - 1 - silent]))
        variables.warn(
            "series_ended", f"There have been no sales since {last}, so sales and customers are forecast as 0."
        )
    return bool(has_ended or is_unknown)


def _was_reported(variables: SeriesVariables) -> bool:
    """Whether it had sales before history was restated on the latest classes."""
    return "reported_mwh" in variables.case.variable_names and bool((variables.column("reported_mwh") > 0).any())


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


def _has_idle_season(design: Design) -> bool:
    history = design.variables.history[np.isfinite(design.variables.history)]
    is_idle = history[-36:] <= 0
    # Months before the first sale show no season by themselves.
    has_stopped = (history[(history > 0).argmax() :] <= 0).any()
    repeats = (is_idle[12:] & is_idle[:-12]).sum()
    return bool(design.target.is_log and has_stopped and repeats >= min(2, max(len(is_idle) // 12 - 1, 1)))
