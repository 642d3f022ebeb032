"""Estimators for small classes: a mean or trend on the monthly pattern, a share of system energy, the latest values."""

import numpy as np

from ....models.equations.formula import FormulaError
from ....models.sales.small_classes import UNMEASURED_ERROR, patterned_fit, repeat_latest
from ..design import Design
from ..fit import Fit
from .regression import require_estimable, widened

SHARE_MONTHS = 48
"""The sample of a share that has no `sample_start`: Anaheim's four years."""


def estimate_patterned(design: Design) -> Fit:
    sample, month_of_year = design.in_sample, design.months % 12
    design.require_sample()
    if len(set(month_of_year[sample])) < 12:
        remedy = f"{cut} Widen the sample." if (cut := design.sample_cut()) else "Use `kind: latest` instead."
        raise FormulaError(f"a monthly pattern needs each month of the year in the sample. {remedy}")
    require_estimable(design, sample, len(design.terms))
    coefficients, pattern = patterned_fit(design.target_values[sample], design.matrix[sample], month_of_year[sample])
    matrix = design.matrix * pattern[month_of_year, None]
    path = matrix @ coefficients
    residuals, used = (design.target_values - path)[sample], len(coefficients) + 11
    freedom = len(residuals) - used
    noise = residuals @ residuals / freedom if freedom > 0 else (UNMEASURED_ERROR * path[sample].mean()) ** 2
    inverse = np.linalg.pinv(matrix[sample])
    covariance = noise * inverse @ inverse.T
    fit = Fit(
        design=design,
        method=f"{'Long-run mean' if design.equation.kind == 'mean' else 'Time trend'}, spread by the monthly pattern",
        coefficients=coefficients,
        covariance=covariance,
        fitted_months=sample,
        path=path,
        variance=noise * (1 + 11 / len(residuals)) + np.vecdot(matrix @ covariance, matrix),
        components={"monthly pattern": path - design.matrix @ coefficients},
        choices={"monthly_pattern": " ".join(f"{factor:.3f}" for factor in pattern)},
        parameter_count=used,
        pattern=pattern[month_of_year],
    )
    return widened(fit, residuals)


def estimate_share(design: Design) -> Fit:
    """A share taken from two years or more is each calendar month's own, so that the class keeps its seasons."""
    equation, system, sample = design.equation, design.matrix[:, 0], design.in_sample.copy()
    if equation.sample_start is None:
        sample[np.flatnonzero(sample)[:-SHARE_MONTHS]] = False
    if equation.share is not None:
        share = equation.share * (1 - equation.loss_share)
    elif sample.any():
        share = design.target_values[sample].sum() / system[sample].sum()
    else:
        design.require_sample()
        raise FormulaError("no month has both sales and system energy to take a share from. Give its `share`.")
    shares, month_of_year = np.full(len(system), share), design.months % 12
    is_monthly = equation.share is None and len(set(month_of_year[sample])) == 12 and sample.sum() >= 24
    if is_monthly:
        sold, made = (np.bincount(month_of_year[sample], values[sample]) for values in (design.target_values, system))
        shares = (sold / made)[month_of_year]
    path = shares * system
    residuals, used = (design.target_values - path)[sample], 12 if is_monthly else 1
    freedom = len(residuals) - used
    fit = Fit(
        design=design,
        method=f"{'Historical' if equation.share is None else 'Given'} share of top-down system energy",
        coefficients=np.array([share]),
        covariance=np.zeros((1, 1)),
        path=path,
        variance=np.full(len(path), residuals @ residuals / freedom) if freedom > 0 else (UNMEASURED_ERROR * path) ** 2,
        components={"monthly pattern": path - share * system} if is_monthly else {},
        fitted_months=sample,
        parameter_count=used,
        pattern=shares / share if is_monthly and share else 1.0,
    )
    return widened(fit, residuals) if len(residuals) > 2 else fit


def estimate_latest(design: Design) -> Fit:
    design.require_sample()
    if not design.in_sample.any():
        raise FormulaError("its sample has no months. Widen it.")
    is_count = design.role == "customers"
    path, variance = repeat_latest(np.where(design.in_sample, design.target_values, np.nan), 1 if is_count else 12)
    method = "The latest count, held" if is_count else "The latest year, repeated"
    return _without_terms(design, method, path, variance)


def estimate_nothing(design: Design) -> Fit:
    """Zero after the last month that has any."""
    path = np.zeros(len(design.months))
    path[: np.flatnonzero(design.target_values > 0).max(initial=-1) + 1] = np.nan
    fit = _without_terms(design, "None: forecast as zero", path, np.zeros(len(path)))
    fit.fitted_months = np.zeros(len(path), dtype=bool)
    return fit


def _without_terms(design: Design, method: str, path: np.ndarray, variance: np.ndarray) -> Fit:
    count = len(design.terms)
    return Fit(
        design=design,
        method=method,
        coefficients=np.full(count, np.nan),
        covariance=np.zeros((count, count)),
        path=path,
        variance=variance,
        components={"latest": path},
        fitted_months=design.in_sample & np.isfinite(path),
    )
