"""The rows that one fitted equation adds to each table."""

from typing import Any

import numpy as np

from ...models.calendar.periods import month_dates
from ...models.equations.bands import residual_correlation, shared_part, summed_band
from ...models.equations.fit_statistics import fit_statistics, mean_absolute_percent_error
from ...models.equations.formula import CONSTANT
from .case import Monthly
from .forecast import Forecast
from .plan import SAE_VARIABLES
from .response import weather_response
from .review import Coefficients
from .rows import Rows
from .sae import end_use_shares
from .stored import add_equation_variables
from .subject import CUSTOMERS

EFFECTS = ["weather_mwh", "billing_days_mwh"]
_NO_MONTH = np.datetime64("NaT", "us")


def add_equation(rows: Rows, forecast: Forecast, coefficients: Coefficients) -> None:
    variables, subject = forecast.variables, forecast.variables.subject
    dates = month_dates(variables.months)
    series = {"customer_class": subject.owner, "region": subject.region}
    keys = {"equation": subject.name} | (series if variables.is_class else dict.fromkeys(series))
    _add_fit(rows, keys, dates, forecast, coefficients)
    contributions = _add_contributions(rows, keys, dates, forecast)
    add_equation_variables(rows, forecast)
    choices = forecast.fit.choices
    rows.add("equation_choices", len(choices), **keys, choice=list(choices), value=list(map(str, choices.values())))
    if subject.role == "series":
        _add_series_forecast(rows, dates, forecast)
    if subject.role != "sales":
        return
    sample = (
        dates[forecast.fit.fitted_months] if forecast.fit.fitted_months.any() else dates[[variables.first_forecast - 1]]
    )
    rows.add("samples", 1, **series, first_month=sample[0], last_month=sample[-1])
    ahead = dates[variables.horizon]
    customers = variables.read(CUSTOMERS)[variables.horizon]
    rows.add("region_forecast", len(ahead), month=ahead, **series, sales_mwh=forecast.ahead, customers=customers)
    for variable, months, assumed, coefficient, form in weather_response(forecast):
        response = {"lag_months": months, "assumed_value": assumed, "coefficient": coefficient, "form": form}
        rows.add("weather_response", len(ahead), **series, month=ahead, variable=variable, **response)
    if not SAE_VARIABLES.keys().isdisjoint(variables.definitions):
        _add_end_uses(rows, series, dates, forecast, contributions)


def add_series_values(rows: Rows, forecast: Forecast, effects: np.ndarray) -> None:
    """What later groups read. `effects` are those of the weather and the billing days in its history."""
    subject, dates = forecast.variables.subject, month_dates(forecast.variables.months)
    owner = {"explains": subject.role, "owner": subject.owner, "region": subject.region}
    rows.add(
        "series_values",
        len(dates),
        **owner,
        month=dates,
        value=forecast.levels,
        **dict(zip(EFFECTS, effects, strict=True)),
    )


def add_class(rows: Rows, name: str, regions: list[Forecast]) -> None:
    """The sum of a class's regions, whose bands add by the correlation of their residuals."""
    sales = np.array([region.ahead for region in regions])
    low, high, weather_share = regions[0].low, regions[0].high, regions[0].weather_share
    ahead = regions[0].variables.months[regions[0].variables.horizon]
    if len(regions) > 1:
        history = np.arange(min(region.variables.months[0] for region in regions), ahead[0])
        residuals = np.array([_residuals_mwh(region).over(history) for region in regions])
        lows, highs = np.array([region.low for region in regions]), np.array([region.high for region in regions])
        shared = np.array([region.weather_share for region in regions])
        low, high = summed_band(sales, lows, highs, residual_correlation(residuals), shared)
        weather_share = shared_part(highs - sales, shared, high - sales.sum(axis=0))
    rows.add(
        "class_forecast",
        len(low),
        month=month_dates(ahead),
        customer_class=name,
        sales_mwh=sales.sum(axis=0),
        sales_low_mwh=low,
        sales_high_mwh=high,
        weather_share=weather_share,
        customers=sum(region.variables.read(CUSTOMERS)[region.variables.horizon] for region in regions),
    )


def _residuals_mwh(forecast: Forecast) -> Monthly:
    variables = forecast.variables
    return Monthly(
        variables.months, np.where(forecast.fit.fitted_months, variables.history - forecast.modelled, np.nan)
    )


def _add_fit(
    rows: Rows, keys: dict[str, Any], dates: np.ndarray, forecast: Forecast, coefficients: Coefficients
) -> None:
    fit, design, fitted = forecast.fit, forecast.fit.design, forecast.fit.fitted_months
    equation, months = design.equation, dates[fitted]
    actual, path = design.target_values[fitted], fit.path[fitted]
    actual_level, fitted_level = forecast.variables.history[fitted], forecast.modelled[fitted]
    has_terms = equation.kind != "latest"
    has_constant = has_terms and CONSTANT in design.labels
    arma_count = len(fit.extra_parameters) if equation.kind == "regression" else 0
    rows.add(
        "equations",
        1,
        **keys,
        explains=design.role,
        kind=equation.kind,
        method=fit.method,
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
    rows.add("residuals", len(months), **keys, explains=design.role, month=months, **values, **levels)


def _add_contributions(
    rows: Rows, keys: dict[str, Any], dates: np.ndarray, forecast: Forecast
) -> dict[str, np.ndarray]:
    terms, coefficients = forecast.fit.design.terms, forecast.fit.coefficients
    products = forecast.fit.design.matrix * coefficients[: len(terms)]
    parts = [(term.written, products[:, at]) for at, term in enumerate(terms) if not np.isnan(coefficients[at])]
    contributions: dict[str, np.ndarray] = {}
    for label, values in (*parts, *forecast.fit.components.items()):
        contributions[label] = contributions[label] + values if label in contributions else values
    is_forecast = np.arange(len(dates)) >= forecast.variables.first_forecast
    shown = np.tile(np.flatnonzero(forecast.fit.fitted_months | is_forecast), len(contributions))
    rows.add(
        "contributions",
        len(shown),
        **keys,
        month=dates[shown],
        is_forecast=is_forecast[shown],
        term=list(contributions),
        contribution=np.array(list(contributions.values()))[:, forecast.fit.fitted_months | is_forecast].ravel(),
    )
    return contributions


def _add_series_forecast(rows: Rows, dates: np.ndarray, forecast: Forecast) -> None:
    """Months between the end of its history and the horizon are forecast too, without a band."""
    variables, shown = forecast.variables, np.isfinite(forecast.levels)
    before = np.full(variables.first_forecast, np.nan)
    rows.add(
        "series_forecast",
        int(shown.sum()),
        equation=variables.subject.name,
        month=dates[shown],
        is_forecast=np.isnan(variables.history)[shown],
        value=forecast.levels[shown],
        value_low=np.concatenate([before, forecast.low])[shown],
        value_high=np.concatenate([before, forecast.high])[shown],
    )


def _add_end_uses(
    rows: Rows, series: dict[str, str], dates: np.ndarray, forecast: Forecast, contributions: dict[str, np.ndarray]
) -> None:
    variables, target = forecast.variables, forecast.fit.design.target
    if target.is_log or target.difference_months:
        variables.note("no_end_use_sales", "Sales by end use need a target that is neither logged nor differenced.")
        return
    is_forecast = np.arange(len(dates)) >= variables.first_forecast
    shown = forecast.fit.fitted_months | is_forecast
    unit = forecast.fit.design.unit
    others = dict(contributions)
    parts: dict[tuple[str, str], np.ndarray] = {}
    # The residual in history, and ahead whatever keeps the forecast from going below zero.
    unallocated = forecast.levels - forecast.unbounded
    for variable, group in SAE_VARIABLES.items():
        own = [
            term.written for term in forecast.fit.design.terms if SAE_VARIABLES.keys() & term.node.lags == {variable}
        ]
        sales = sum(others.pop(label, 0) for label in own) * unit
        shares = end_use_shares(variables, variable)
        parts |= {(name, group): (sales * share)[shown] for name, share in shares.items()}
        unallocated = unallocated + np.where(sum(shares.values()) == 0, sales, 0)
    parts["unallocated", "unallocated"] = (unallocated + sum(others.values()) * unit)[shown]
    for (end_use, group), sales in parts.items():
        names = {"end_use": end_use, "end_use_group": group}
        when = {"month": dates[shown], "is_forecast": is_forecast[shown]}
        rows.add("end_use_sales", len(sales), **when, **series, **names, sales_mwh=sales)
