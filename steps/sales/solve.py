"""One equation from its settings to its forecast and band, with what stands in when a series cannot be modelled."""

import re
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...common.errors import InputError
from ...common.wording import count
from ...models.calendar.periods import month_text
from ...models.equations.bands import band
from ...models.equations.formula import FormulaError, parse_expression
from ...models.equations.formula_values import Variables, evaluate
from ...project.settings.equations import Equation
from .adaptive import estimate_adaptive
from .estimate import Estimate, Problem
from .problem import Posed, pose
from .regression import estimate_regression
from .scope import Scope
from .small_classes import estimate_latest, estimate_nothing, estimate_patterned, estimate_share

MIN_ADAPTIVE_MONTHS = 6
MIN_COUNTED_MONTHS = 24
_CUSTOMERS = ("customers",)
_ESTIMATORS: dict[str | None, Callable[[Problem], Estimate]] = {
    "regression": estimate_regression,
    "adaptive": estimate_adaptive,
    "mean": estimate_patterned,
    "trend": estimate_patterned,
    "share": estimate_share,
    "latest": estimate_latest,
}


@dataclass(frozen=True)
class Solved:
    scope: Scope
    posed: Posed
    estimate: Estimate
    fitted_months: np.ndarray
    modelled: np.ndarray
    """The estimate's path in MWh, customers or the named series' unit."""
    levels: np.ndarray
    """Actuals, then the forecast: what other equations read."""
    low: np.ndarray
    """The band, over the horizon only."""
    high: np.ndarray

    @property
    def problem(self) -> Problem:
        return self.posed.problem

    @property
    def forecast(self) -> np.ndarray:
        return self.levels[self.scope.horizon]

    @property
    def weather_share(self) -> np.ndarray:
        share = self.estimate.weather_share
        return np.zeros(len(self.low)) if share is None else share[self.scope.horizon]

    @property
    def design(self) -> np.ndarray:
        return self.problem.design if self.estimate.design is None else self.estimate.design


def solve(scope: Scope, equation: Equation, customers: Solved | None, memo: dict[Hashable, Any]) -> Solved:
    """`customers` is the same series' solved equation for them, where this one is for sales."""
    posed, estimate = _estimated(scope, equation, memo)
    scope.findings.extend(estimate.findings)
    horizon, target = scope.horizon, posed.target
    modelled = target.levels(estimate.path, posed.scaled, posed.unit)
    half_width = estimate.band_multiplier * np.sqrt(estimate.variance[-len(modelled[horizon]) :])
    if not np.isfinite(modelled[horizon] + half_width).all():
        raise FormulaError(
            "its forecast is not a finite number. Look for a term that grows without limit, explosive ARMA errors, "
            "or a gap in the history that a lag of the target falls in."
        )
    if not (scope.history < 0).any() or scope.is_class:
        modelled = _not_negative(scope, modelled)
    from_customers = 0.0
    if customers and _CUSTOMERS in target.unit.lags and not estimate.variance_includes_customers:
        from_customers = _unit_half_width(scope, posed, customers)
    low, high = band(modelled[horizon], half_width, posed.unit[horizon], target.is_log, from_customers)
    low = np.where(modelled[horizon] >= 0, np.maximum(low, 0), low) if scope.is_class else low
    fitted_months = posed.problem.in_sample if estimate.fitted_months is None else estimate.fitted_months
    return Solved(scope, posed, estimate, fitted_months, modelled, _joined(scope, modelled), low, high)


def _estimated(scope: Scope, equation: Equation, memo: dict[Hashable, Any]) -> tuple[Posed, Estimate]:
    latest = Equation(kind="latest", target=scope.model.plain_target).model_copy(update={"formula": "1"})
    if scope.is_class and _is_nothing(scope):
        posed = pose(scope, latest, memo)
        return posed, estimate_nothing(posed.problem)
    if scope.model.role == "sales":
        equation = _without_missing_customers(scope, equation)
    posed = pose(scope, equation, memo)
    if posed.target.difference_months and equation.kind not in ("regression", "adaptive"):
        raise FormulaError(f"`kind: {equation.kind}` takes no `diff(...)` in its target. Use a regression on `months`.")
    if equation.kind == "adaptive" and (reason := _unfit_for_adaptive(scope, posed.problem)):
        scope.warn("equation_replaced", f"The default equation is replaced by the latest values: {reason}.")
        posed = pose(scope, latest, memo)
    return posed, _ESTIMATORS[posed.problem.equation.kind](posed.problem)


def _is_nothing(scope: Scope) -> bool:
    """Whether the series has ended or never had sales, or this is the equation of customers that were never counted."""
    is_sold = scope.column("sales_mwh")[: scope.first_forecast] > 0
    silent = len(is_sold) - 1 - np.flatnonzero(is_sold).max(initial=-1)
    # Half a silent year is an end only if it is not the off season.
    has_ended = not is_sold.any() or silent >= 12 or (silent >= 6 and is_sold[-12 - silent : -12].all())
    is_unknown = not np.isfinite(scope.history).any()
    if scope.model.role == "customers":
        if is_unknown and not has_ended:
            scope.warn("no_customer_counts", "There are no customer counts, so customers are forecast as 0.")
    elif not is_sold.any() or is_unknown:
        scope.warn("no_sales", "There is no month of positive sales to fit, so sales are forecast as 0.")
    elif has_ended:
        last = month_text(int(scope.months[len(is_sold) - 1 - silent]))
        scope.warn("series_ended", f"There have been no sales since {last}, so sales and customers are forecast as 0.")
    return bool(has_ended or is_unknown)


def _without_missing_customers(scope: Scope, equation: Equation) -> Equation:
    """A target per customer becomes total sales where too few months have a count to divide by."""
    assert equation.target is not None
    if _CUSTOMERS not in parse_expression(equation.target).lags:
        return equation
    has_sales = np.isfinite(scope.history)
    counted = (has_sales & (scope.read(_CUSTOMERS) > 0)).sum()
    if counted >= min(MIN_COUNTED_MONTHS, has_sales.sum() / 2):
        return equation
    target = re.sub(r"\s*/\s*customers\b", "", equation.target, flags=re.IGNORECASE)
    target = re.sub(r"(?<![.\w])customers\b", "1", target, flags=re.IGNORECASE)
    months = count(counted, "month")
    message = f"Customers are counted in only {months}, so it explains `{target}`, not `{equation.target}`."
    scope.warn("target_without_customers", message)
    return equation.model_copy(update={"target": target})


def _unfit_for_adaptive(scope: Scope, problem: Problem) -> str:
    if not np.isfinite(scope.history).any():
        raise InputError("Its driver has no values before the horizon. Give its history in `drivers`.")
    if problem.in_sample.sum() < MIN_ADAPTIVE_MONTHS:
        return f"only {count(problem.in_sample.sum(), 'month')} can be fitted"
    recent = scope.history[np.isfinite(scope.history)][-36:]
    is_idle = recent <= 0
    if problem.is_log and (is_idle[12:] & is_idle[:-12]).sum() >= min(2, max(len(recent) // 12 - 1, 1)):
        return "the same months have no sales year after year, which a log cannot forecast"
    return ""


def _not_negative(scope: Scope, modelled: np.ndarray) -> np.ndarray:
    is_negative = modelled < 0
    is_negative[: scope.first_forecast] = False
    if is_negative.any():
        message = f"The equation forecasts less than zero in {count(is_negative.sum(), 'month')}, where 0 is used."
        scope.warn("negative_forecast", message, scope.listed(is_negative))
    return np.where(is_negative, 0, modelled)


def _unit_half_width(scope: Scope, posed: Posed, customers: Solved) -> np.ndarray:
    """How far the target's unit moves, as a fraction, with customers at the top of their band."""
    high = scope.read(_CUSTOMERS).copy()
    high[scope.horizon] = customers.high
    variables = Variables(
        scope.months, scope.variables.trend_origin, lambda n: high if n == _CUSTOMERS else scope.read(n)
    )
    with np.errstate(all="ignore"):
        ratio = (evaluate(posed.target.unit, variables) / posed.unit)[scope.horizon]
        return np.nan_to_num(np.abs(np.log(ratio) if customers.problem.is_log else ratio - 1), posinf=0)


def _joined(scope: Scope, modelled: np.ndarray) -> np.ndarray:
    """History to its last usable month, with gaps in customer counts interpolated, and the model's values after it."""
    is_known = np.isfinite(scope.history)
    after = int(np.flatnonzero(is_known).max(initial=-1)) + 1
    levels = np.concatenate([scope.history[:after], modelled[after:]])
    if scope.model.role == "customers" and is_known.any():
        is_gap = np.isnan(levels) & np.logical_or.accumulate(is_known)
        levels[is_gap] = np.interp(scope.months[is_gap], scope.months[is_known], levels[is_known])
        is_gap[after:] = True
        if (is_used := is_gap & (scope.column("in_fit") == 1) & (scope.column("sales_mwh") > 0)).any():
            message = (
                f"Other equations use estimates in {count(is_used.sum(), 'month')} with sales but no customer count."
            )
            scope.warn("customers_filled", message, scope.listed(is_used))
    return levels
