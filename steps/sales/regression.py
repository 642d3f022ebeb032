"""The estimator for a user's own regression: OLS, or conditional least squares where it has ARMA errors."""

import numpy as np
from scipy import special

from ...common.findings import Finding
from ...common.wording import count
from ...models.calendar.periods import month_text
from ...models.equations.arma_errors import ArmaLags, conditional_least_squares, largest_root
from ...models.equations.bands import drift_variance_per_year
from ...models.equations.formula import FormulaError
from ...models.equations.regression import LeastSquares, collinear_columns, newey_west_lags, ordinary_least_squares
from ...models.equations.regression_forecast import Recursion
from .estimate import Estimate, Problem
from .problem import target_lag

_STANDARD_ERRORS = {"classical": "classical", "robust": "robust (HC1)", "newey_west": "Newey-West"}


def estimate_regression(problem: Problem) -> Estimate:
    equation, term_count = problem.equation, len(problem.terms)
    arma = ArmaLags(*(tuple(lags) for lags in (equation.ar, equation.sar, equation.ma, equation.sma)))
    fitted = arma.fitted_months(problem.in_sample)
    if (key := problem.history_key) not in problem.memo:
        problem.memo[key] = _fit(problem, arma, fitted)
    fit: LeastSquares = problem.memo[key]

    # Actuals after the sample's end are not fitted, but the forecast starts from them.
    is_known = np.isfinite(problem.target) & np.isfinite(problem.design).all(axis=1)
    is_known[: problem.in_sample.argmax()] = False
    target_lags = {column: months for column, term in enumerate(problem.terms) if (months := target_lag(term))}
    recursion = Recursion(problem.target, problem.design, is_known, arma, target_lags)
    with np.errstate(all="ignore"):
        path = recursion.paths(fit.coefficients[None])[0]
        variance = recursion.forecast_variance(fit, problem.difference_months)
    design = recursion.filled_design(path)
    estimate = Estimate(
        method=f"{'Conditional' if arma.labels else 'Ordinary'} least squares, "
        f"{_STANDARD_ERRORS[equation.standard_errors]} standard errors",
        coefficients=fit.coefficients,
        covariance=fit.covariance,
        path=path,
        variance=variance,
        components={"ARMA errors": path - design @ fit.coefficients[:term_count]} if arma.labels else {},
        extra_parameters=arma.labels,
        findings=_unstable(problem, arma, fit.coefficients[term_count:]),
        fitted_months=fitted,
        design=design,
    )
    if equation.standard_errors == "newey_west":
        estimate.choices["newey_west_lags"] = str(newey_west_lags(int(fitted.sum()), equation.newey_west_lags))
    return widened(problem, estimate, fit.residuals)


def widened(problem: Problem, estimate: Estimate, residuals: np.ndarray) -> Estimate:
    """Adds the drift of the level that the residuals show, and takes the band's multiplier from Student's t."""
    used = estimate.parameter_count or len(estimate.coefficients)
    estimate.band_multiplier = float(special.stdtrit(max(len(residuals) - used, 1), 0.975))
    if not problem.difference_months:
        drift = drift_variance_per_year(residuals)
        years_ahead = np.maximum(np.arange(len(problem.months)) - problem.first_forecast + 1, 0) / 12
        estimate.variance = estimate.variance + drift * years_ahead
        estimate.choices["band_drift_sd_per_year"] = f"{np.sqrt(drift):.4g}"
    return estimate


def require_estimable(problem: Problem, fitted: np.ndarray, parameters: int) -> None:
    """Refuses too few months, and terms that the sample cannot tell apart."""
    months = problem.months[fitted]
    if len(months) <= parameters:
        raise FormulaError(
            f"{count(len(months), 'month')} can be fitted, too few for {count(parameters, 'coefficient')}. Use fewer "
            "terms or shorter lags, widen the sample, or check that each variable has values in it."
        )
    labels = [f"`{problem.terms[column].label}`" for column in collinear_columns(problem.design[problem.in_sample])]
    sample = f"the sample ({month_text(months[0])} to {month_text(months[-1])})"
    if len(labels) == 1:
        raise FormulaError(f"{labels[0]} is zero throughout {sample}. Remove it, or widen the sample.")
    if labels:
        raise FormulaError(
            f"{', '.join(labels[:-1])} and {labels[-1]} are collinear in {sample}: one is a combination of the "
            "others, or too nearly so to estimate. Remove one of them."
        )


def _fit(problem: Problem, arma: ArmaLags, fitted: np.ndarray) -> LeastSquares:
    require_estimable(problem, fitted, len(problem.terms) + len(arma.labels))
    errors = (problem.equation.standard_errors, problem.equation.newey_west_lags)
    if not arma.labels:
        return ordinary_least_squares(problem.target[fitted], problem.design[fitted], *errors)
    fit = conditional_least_squares(problem.target, problem.design, problem.in_sample, arma, *errors)
    if fit is None:
        raise FormulaError(
            f"conditional least squares found no single best value for {', '.join(arma.labels)} and the coefficients. "
            "Use fewer ARMA terms or a longer sample; none if the terms fit exactly, as they do a constant count."
        )
    return fit


def _unstable(problem: Problem, arma: ArmaLags, parameters: np.ndarray) -> list[Finding]:
    is_held = np.abs(np.abs(parameters) - arma.limits) < 1e-6
    if held := [f"{label} = {x:.3f}" for label, x, at in zip(arma.labels, parameters, is_held, strict=True) if at]:
        message = (
            "An ARMA term has no best value short of ±1, and is held just inside it. For an AR term, add a trend or "
            "difference the target; for an MA term, use fewer ARMA terms or no difference."
        )
        return [Finding("arma_at_limit", message, problem.name, "; ".join(held))]
    if (root := largest_root(arma.polynomials(parameters)[0])) < 1:
        return []
    message = "Its AR errors do not die away, so the forecast may drift or explode. Difference the target instead."
    return [Finding("arma_unstable", message, problem.name, f"inverse root of modulus {root:.3f}")]
