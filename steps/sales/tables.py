"""The rows that one solved equation adds to each table."""

from typing import Any

import numpy as np

from ...models.calendar.periods import month_dates
from ...models.equations.fit_statistics import fit_statistics, mean_absolute_percent_error
from ...models.equations.formula import CONSTANT
from .plan import SAE_VARIABLES
from .response import weather_response
from .review import Coefficients
from .rows import Rows
from .sae import end_use_shares
from .solve import Solved

_NO_MONTH = np.datetime64("NaT", "us")


def add_equation(rows: Rows, solved: Solved, coefficients: Coefficients) -> None:
    scope, model = solved.scope, solved.scope.model
    dates = month_dates(scope.months)
    series = {"customer_class": model.owner, "region": model.region}
    keys = {"equation": model.name} | (series if scope.is_class else dict.fromkeys(series))
    _add_fit(rows, keys, dates, solved, coefficients)
    contributions = _add_contributions(rows, keys, dates, solved)
    choices = solved.estimate.choices
    rows.add("equation_choices", len(choices), **keys, choice=list(choices), value=list(map(str, choices.values())))
    if scope.data.group.is_needed:
        owner = {"explains": model.role, "owner": model.owner, "region": model.region}
        rows.add("series_values", len(dates), **owner, month=dates, value=solved.levels)
    if model.role == "series":
        _add_series_forecast(rows, dates, solved)
    if model.role != "sales":
        return
    sample = dates[solved.fitted_months] if solved.fitted_months.any() else dates[[scope.first_forecast - 1]]
    rows.add("samples", 1, **series, first_month=sample[0], last_month=sample[-1])
    ahead = dates[scope.horizon]
    customers = scope.read(("customers",))[scope.horizon]
    rows.add("region_forecast", len(ahead), month=ahead, **series, sales_mwh=solved.forecast, customers=customers)
    for variable, months, assumed, coefficient, form in weather_response(solved):
        response = {"lag_months": months, "assumed_value": assumed, "coefficient": coefficient, "form": form}
        rows.add("weather_response", len(ahead), **series, month=ahead, variable=variable, **response)
    if not SAE_VARIABLES.keys().isdisjoint(scope.definitions):
        _add_end_uses(rows, series, dates, solved, contributions)


def _add_fit(rows: Rows, keys: dict[str, Any], dates: np.ndarray, solved: Solved, coefficients: Coefficients) -> None:
    problem, estimate, fitted = solved.problem, solved.estimate, solved.fitted_months
    equation, months = problem.equation, dates[fitted]
    actual, path = problem.target[fitted], estimate.path[fitted]
    actual_level, fitted_level = solved.scope.history[fitted], solved.modelled[fitted]
    has_terms = equation.kind != "latest"
    has_constant = has_terms and CONSTANT in problem.labels
    arma_count = len(estimate.extra_parameters) if equation.kind == "regression" else 0
    rows.add(
        "equations",
        1,
        **keys,
        explains=problem.role,
        kind=equation.kind,
        method=estimate.method,
        target=equation.target,
        formula=" ".join((equation.formula or "").split()) if has_terms else None,
        sample_start=months[0] if len(months) else _NO_MONTH,
        sample_end=months[-1] if len(months) else _NO_MONTH,
        observations=len(months),
        has_constant=has_constant,
        **fit_statistics(actual, actual - path, coefficients.parameter_count, has_constant, arma_count),
        mape_pct=mean_absolute_percent_error(actual_level, fitted_level),
    )
    rows.add(
        "coefficients",
        len(coefficients.labels) if has_terms else 0,
        **keys,
        position=np.arange(1, len(coefficients.labels) + 1),
        term=coefficients.labels,
        coefficient=coefficients.values,
        standard_error=coefficients.standard_errors,
        t_statistic=coefficients.t_statistics,
        p_value=coefficients.p_values,
        term_mean=coefficients.means,
        elasticity=coefficients.elasticities,
    )
    values = {"actual": actual, "fitted": path, "residual": actual - path}
    levels = {"actual_level": actual_level, "fitted_level": fitted_level}
    rows.add("residuals", len(months), **keys, explains=problem.role, month=months, **values, **levels)


def _add_contributions(rows: Rows, keys: dict[str, Any], dates: np.ndarray, solved: Solved) -> dict[str, np.ndarray]:
    terms, coefficients = solved.problem.terms, solved.estimate.coefficients
    products = solved.design * coefficients[: len(terms)]
    parts = [(term.written, products[:, at]) for at, term in enumerate(terms) if not np.isnan(coefficients[at])]
    contributions: dict[str, np.ndarray] = {}
    for label, values in (*parts, *solved.estimate.components.items()):
        contributions[label] = contributions[label] + values if label in contributions else values
    is_forecast = np.arange(len(dates)) >= solved.scope.first_forecast
    shown = np.tile(np.flatnonzero(solved.fitted_months | is_forecast), len(contributions))
    rows.add(
        "contributions",
        len(shown),
        **keys,
        month=dates[shown],
        is_forecast=is_forecast[shown],
        term=list(contributions),
        contribution=np.array(list(contributions.values()))[:, solved.fitted_months | is_forecast].ravel(),
    )
    return contributions


def _add_series_forecast(rows: Rows, dates: np.ndarray, solved: Solved) -> None:
    """Months between the end of its history and the horizon are forecast too, without a band."""
    scope, shown = solved.scope, np.isfinite(solved.levels)
    before = np.full(scope.first_forecast, np.nan)
    rows.add(
        "series_forecast",
        int(shown.sum()),
        equation=scope.model.name,
        month=dates[shown],
        is_forecast=np.isnan(scope.history)[shown],
        value=solved.levels[shown],
        value_low=np.concatenate([before, solved.low])[shown],
        value_high=np.concatenate([before, solved.high])[shown],
    )


def _add_end_uses(
    rows: Rows, series: dict[str, str], dates: np.ndarray, solved: Solved, contributions: dict[str, np.ndarray]
) -> None:
    scope, target = solved.scope, solved.posed.target
    if target.is_log or target.difference_months:
        scope.note("no_end_use_sales", "Sales by end use need a target that is neither logged nor differenced.")
        return
    is_forecast = np.arange(len(dates)) >= scope.first_forecast
    shown = solved.fitted_months | is_forecast
    parts: dict[tuple[str, str], np.ndarray] = {}
    for variable, group in SAE_VARIABLES.items():
        own = {term.written for term in solved.problem.terms if SAE_VARIABLES.keys() & term.node.lags == {variable}}
        sales = sum(values for label, values in contributions.items() if label in own) * solved.posed.unit
        parts |= {(name, group): (sales * share)[shown] for name, share in end_use_shares(scope, variable).items()}
    parts["unallocated", "unallocated"] = solved.levels[shown] - sum(parts.values())
    for (end_use, group), sales in parts.items():
        names = {"end_use": end_use, "end_use_group": group}
        when = {"month": dates[shown], "is_forecast": is_forecast[shown]}
        rows.add("end_use_sales", len(sales), **when, **series, **names, sales_mwh=sales)
