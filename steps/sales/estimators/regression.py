"""The estimator for a user's own regression: OLS, or conditional least squares where it has ARMA errors."""

from dataclasses import replace

import numpy as np
from scipy import special

from ....common.wording import count
from ....models.calendar.periods import month_text
from ....models.equations.arma_errors import ArmaLags, conditional_least_squares, largest_root
from ....models.equations.bands import drift_variance_per_year
from ....models.equations.fitted import target_lag
from ....models.equations.formula import FormulaError
from ....models.equations.regression import LeastSquares, collinear_columns, newey_west_lags, ordinary_least_squares
from ....models.equations.regression_forecast import Recursion
from ..design import Design
from ..fit import Fit, SharedFits

_STANDARD_ERRORS = {"classical": "classical", "robust": "robust (HC1)", "newey_west": "Newey-West"}


def estimate_regression(design: Design, shared: SharedFits) -> Fit:
    equation, term_count = design.equation, len(design.terms)
    arma = ArmaLags(*(tuple(lags) for lags in (equation.ar, equation.sar, equation.ma, equation.sma)))
    fitted = arma.fitted_months(design.in_sample)
    if (key := design.history_key) not in shared:
        shared[key] = _least_squares(design, arma, fitted)
    solution: LeastSquares = shared[key]

    # Actuals after the sample's end are not fitted, but the forecast starts from them.
    is_known = np.isfinite(design.target_values) & np.isfinite(design.matrix).all(axis=1)
    is_known[: design.in_sample.argmax()] = False
    target_lags = {column: months for column, term in enumerate(design.terms) if (months := target_lag(term.node))}
    recursion = Recursion(design.target_values, design.matrix, is_known, arma, target_lags)
    with np.errstate(all="ignore"):
        path = recursion.paths(solution.coefficients[None])[0]
        variance = recursion.forecast_variance(solution, design.target.difference_months)
    matrix = recursion.filled_design(path)
    _warn_if_unstable(design, arma, solution.coefficients[term_count:])
    fit = Fit(
        design=replace(design, matrix=matrix),
        method=f"{'Conditional' if arma.labels else 'Ordinary'} least squares, "
        f"{_STANDARD_ERRORS[equation.standard_errors]} standard errors",
        coefficients=solution.coefficients,
        covariance=solution.covariance,
        path=path,
        variance=variance,
        components={"ARMA errors": path - matrix @ solution.coefficients[:term_count]} if arma.labels else {},
        extra_parameters=arma.labels,
        fitted_months=fitted,
    )
    if equation.standard_errors == "newey_west":
        fit.choices["newey_west_lags"] = str(newey_west_lags(int(fitted.sum()), equation.newey_west_lags))
    return widened(fit, solution.residuals)


def widened(fit: Fit, residuals: np.ndarray) -> Fit:
    """Adds the drift of the level that the residuals show, and takes the band's multiplier from Student's t."""
    design, used = fit.design, fit.parameter_count or len(fit.coefficients)
    fit.band_multiplier = float(special.stdtrit(max(len(residuals) - used, 1), 0.975))
    if not design.target.difference_months:
        drift = drift_variance_per_year(residuals)
        years_ahead = np.maximum(np.arange(len(design.months)) - design.variables.first_forecast + 1, 0) / 12
        fit.variance = fit.variance + drift * years_ahead
        fit.choices["band_drift_sd_per_year"] = f"{np.sqrt(drift):.4g}"
    return fit


def require_estimable(design: Design, fitted: np.ndarray, parameters: int) -> None:
    """Refuses too few months, and terms that the sample cannot tell apart."""
    design.require_sample()
    months = design.months[fitted]
    if len(months) <= parameters:
        raise FormulaError(
            f"{count(len(months), 'month')} can be fitted, too few for {count(parameters, 'coefficient')}. Use fewer "
            "terms or shorter lags, widen the sample, or check that each variable has values in it. "
            f"{design.sample_cut()}".rstrip()
        )
    labels = [f"`{design.terms[column].label}`" for column in collinear_columns(design.matrix[design.in_sample])]
    sample = f"the sample ({month_text(months[0])} to {month_text(months[-1])})"
    if len(labels) == 1:
        raise FormulaError(f"{labels[0]} is zero throughout {sample}. Remove it, or widen the sample.")
    if labels:
        raise FormulaError(
            f"{', '.join(labels[:-1])} and {labels[-1]} are collinear in {sample}: one is a combination of the "
            "others, or too nearly so to estimate. Remove one of them."
        )


def _least_squares(design: Design, arma: ArmaLags, fitted: np.ndarray) -> LeastSquares:
    require_estimable(design, fitted, len(design.terms) + len(arma.labels))
    errors = (design.equation.standard_errors, design.equation.newey_west_lags)
    if not arma.labels:
        return ordinary_least_squares(design.target_values[fitted], design.matrix[fitted], *errors)
    fit = conditional_least_squares(design.target_values, design.matrix, design.in_sample, arma, *errors)
    if fit is None:
        raise FormulaError(
            f"conditional least squares found no single best value for {', '.join(arma.labels)} and the coefficients. "
            "Use fewer ARMA terms or a longer sample; none if the terms fit exactly, as they do a constant count."
        )
    return fit


def _warn_if_unstable(design: Design, arma: ArmaLags, parameters: np.ndarray) -> None:
    is_held = np.abs(np.abs(parameters) - arma.limits) < 1e-6
    if held := [f"{label} = {x:.3f}" for label, x, at in zip(arma.labels, parameters, is_held, strict=True) if at]:
        message = (
            "An ARMA term has no best value short of ±1, and is held just inside it. For an AR term, add a trend or "
            "difference the target; for an MA term, use fewer ARMA terms or no difference."
        )
        design.variables.warn("arma_at_limit", message, "; ".join(held))
    elif (root := largest_root(arma.polynomials(parameters)[0])) >= 1:
        message = "Its AR errors do not die away, so the forecast may drift or explode. Difference the target instead."
        design.variables.warn("arma_unstable", message, f"inverse root of modulus {root:.3f}")
