"""A group's equations, solved in order for one scenario."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from ...common.errors import InputError
from ...common.findings import Finding, Output
from ...common.horizon import Horizon
from ...common.names import suggest
from ...models.calendar.periods import month_dates
from ...models.equations.bands import residual_correlation, shared_part, summed_band
from ...models.equations.formula import parse_expression, parse_formula
from ...project.settings.equations import Equation
from .case import CaseData, Monthly, SalesCase
from .model import Model, equation_for
from .parts import add_parts
from .plan import REAL_PRICE, SAE_VARIABLES, ClassGroup, models_in_order, naming
from .price import define_real_price
from .review import coefficients_of, review
from .rows import Rows
from .sae import define_sae_variables
from .scope import Derived, Scope
from .shares import settled_shares
from .solve import Solved, solve
from .splitting import split_sales
from .tables import add_equation


def forecast_case(group: ClassGroup, horizon: Horizon, case: SalesCase, memo: dict[Hashable, Any]) -> Output:
    data = CaseData(case, group, horizon)
    drivers = list(data.driver_names.values())
    equations = {m: equation_for(data.settings, m, drivers) for m in models_in_order(data.settings, data.group)}
    shares, findings = settled_shares(data, equations)
    rows, solved = Rows(), dict[Model, Solved]()
    for model, equation in (equations | shares).items():
        with naming(model):
            if model.role == "series" and not _has_history(data, model, findings):
                continue
            scope = Scope(data, model, _DERIVED, from_first_driver=_looks_far_back(equation))
            customers = solved[Model("customers", model.owner, model.region)] if model.role == "sales" else None
            solved[model] = solve(scope, equation, customers, memo)
            data.forecasts[model] = Monthly(scope.months, solved[model].levels)
            coefficients = coefficients_of(solved[model])
            review(solved[model], coefficients)
            add_equation(rows, solved[model], coefficients)
            findings += scope.findings
    for name in data.group.classes:
        regions = {m: one for m, one in solved.items() if (m.role, m.owner) == ("sales", name)}
        _add_class(rows, data, name, list(regions.values()))
        parts = np.sum([split_sales(one, solved[replace(m, role="customers")]) for m, one in regions.items()], axis=0)
        add_parts(rows, name, parts[0], parts[1], all(one.problem.is_log for one in regions.values()))
    return Output(rows.frames(), list(dict.fromkeys(findings)))


def _has_history(data: CaseData, model: Model, findings: list[Finding]) -> bool:
    name = model.explained[0]
    if name in data.driver_names:
        return True
    if name not in data.elsewhere:
        nearest = suggest(model.owner, data.driver_names.values())
        raise InputError(f"It takes its history from the driver of the same name, and there is none. {nearest}")
    message = "This territory has no driver of this name, so the equation is passed over."
    findings.append(Finding("equation_skipped", message, model.name, severity="note"))
    return False


def _looks_far_back(equation: Equation) -> bool:
    """Whether it may read drivers from before the two years of lead-in that the series' own variables have."""
    lags = (term.node.lags.items() for term in parse_formula(equation.formula))
    return any(most > 24 or name in SAE_VARIABLES for items in lags for name, (_, most) in items)


def _define_total_billing_days(scope: Scope) -> None:
    with np.errstate(all="ignore"):
        scope.values["billing", "cycles"] = scope.column("total_billing_days") / scope.column("billing_days")
    scope.definitions["total_billing_days",] = parse_expression("billing_days * billing.cycles")


_DERIVED: Derived = {
    REAL_PRICE: define_real_price,
    ("total_billing_days",): _define_total_billing_days,
    **dict.fromkeys(SAE_VARIABLES, define_sae_variables),
}


def _add_class(rows: Rows, data: CaseData, name: str, regions: list[Solved]) -> None:
    sales = np.array([region.forecast for region in regions])
    low, high, weather_share = regions[0].low, regions[0].high, regions[0].weather_share
    if len(regions) > 1:
        history = np.arange(min(region.scope.months[0] for region in regions), data.first_forecast_month)
        residuals = [
            Monthly(r.scope.months, np.where(r.fitted_months, r.scope.history - r.modelled, np.nan)).over(history)
            for r in regions
        ]
        lows, highs = np.array([region.low for region in regions]), np.array([region.high for region in regions])
        shared = np.array([region.weather_share for region in regions])
        low, high = summed_band(sales, lows, highs, residual_correlation(np.array(residuals)), shared)
        weather_share = shared_part(highs - sales, shared, high - sales.sum(axis=0))
    rows.add(
        "class_forecast",
        len(low),
        month=month_dates(np.arange(data.first_forecast_month, data.end_month)),
        customer_class=name,
        sales_mwh=sales.sum(axis=0),
        sales_low_mwh=low,
        sales_high_mwh=high,
        weather_share=weather_share,
        customers=sum(region.scope.read(("customers",))[region.scope.horizon] for region in regions),
    )
