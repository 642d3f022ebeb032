"""A group's equations for one scenario, each from its variables through its fit to its forecast."""

from dataclasses import replace

import numpy as np

from ...common.errors import InputError
from ...common.findings import Finding, Output
from ...common.horizon import Horizon
from ...common.names import suggest
from .case import Monthly, SalesCase
from .estimators import fit_equation
from .exposure import add_exposure
from .fit import SharedFits
from .forecast import Forecast, forecast_equation
from .normalising import normalise_history
from .parts import add_parts
from .plan import ClassGroup, naming, subjects_in_order
from .review import coefficients_of, review
from .rows import Rows
from .shares import settled_shares
from .splitting import split_sales
from .subject import Subject, equation_for
from .tables import EFFECTS, add_class, add_equation, add_series_values
from .variables import SeriesVariables


def forecast_case(group: ClassGroup, horizon: Horizon, case: SalesCase, shared: SharedFits) -> Output:
    drivers = list(case.driver_names.values())
    equations = {one: equation_for(case.settings, one, drivers) for one in subjects_in_order(case.settings, group)}
    shares, findings = settled_shares(equations, case, group, horizon)
    rows, forecasts = Rows(), dict[Subject, Forecast]()
    levels, effects = case.upstream_values("value"), case.upstream_values(EFFECTS)
    for subject, equation in (equations | shares).items():
        with naming(subject):
            if subject.role == "series" and not _has_history(case, subject, findings):
                continue
            customers = forecasts[replace(subject, role="customers")] if subject.role == "sales" else None

            variables = SeriesVariables(subject, equation, case, group, horizon, levels)
            fit = fit_equation(equation, variables, shared)
            forecast = forecast_equation(fit, customers)

            coefficients = coefficients_of(fit)
            review(fit, coefficients)
            add_equation(rows, forecast, coefficients)
            effects[subject] = Monthly(variables.months, normalise_history(rows, fit, effects))
            if group.is_needed:
                add_series_values(rows, forecast, effects[subject].values)
            forecasts[subject], levels[subject] = forecast, Monthly(variables.months, forecast.levels)
            findings += variables.findings
    for name in group.classes:
        regions = {one: forecast for one, forecast in forecasts.items() if (one.role, one.owner) == ("sales", name)}
        add_class(rows, name, list(regions.values()))
        parts = [split_sales(sales, forecasts[replace(one, role="customers")]) for one, sales in regions.items()]
        forecast_mwh, held_mwh = np.array(parts).sum(axis=0)
        add_parts(rows, name, forecast_mwh, held_mwh, all(sales.fit.design.target.is_log for sales in regions.values()))
        add_exposure(
            rows,
            name,
            [(sales, forecasts[replace(one, role="customers")], effects[one].values) for one, sales in regions.items()],
        )
    return Output(rows.frames(), list(dict.fromkeys(findings)))


def _has_history(case: SalesCase, subject: Subject, findings: list[Finding]) -> bool:
    name = subject.explained[0]
    if name in case.driver_names:
        return True
    if name not in case.settings.elsewhere:
        nearest = suggest(subject.owner, case.driver_names.values())
        raise InputError(f"It takes its history from the driver of the same name, and there is none. {nearest}")
    message = "This territory has no driver of this name, so the equation is passed over."
    findings.append(Finding("equation_skipped", message, subject.name, severity="note"))
    return False
