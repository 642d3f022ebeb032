"""Estimators for small classes: a mean or trend on the monthly pattern, a share of system energy, the latest values."""

import numpy as np

from ...models.equations.formula import FormulaError
from ...models.sales.small_classes import UNMEASURED_ERROR, patterned_fit, repeat_latest
from .estimate import Estimate, Problem
from .regression import require_estimable, widened

SHARE_MONTHS = 48
"""The sample of a share that has no `sample_start`: Anaheim's four years."""


def estimate_patterned(problem: Problem) -> Estimate:
    sample, month_of_year = problem.in_sample, problem.months % 12
    if len(set(month_of_year[sample])) < 12:
        raise FormulaError("a monthly pattern needs each month of the year in the sample. Use `kind: latest` instead.")
    require_estimable(problem, sample, len(problem.terms))
    coefficients, pattern = patterned_fit(problem.target[sample], problem.design[sample], month_of_year[sample])
    design = problem.design * pattern[month_of_year, None]
    path = design @ coefficients
    residuals, used = (problem.target - path)[sample], len(coefficients) + 11
    freedom = len(residuals) - used
    noise = residuals @ residuals / freedom if freedom > 0 else (UNMEASURED_ERROR * path[sample].mean()) ** 2
    inverse = np.linalg.pinv(design[sample])
    covariance = noise * inverse @ inverse.T
    estimate = Estimate(
        method=f"{'Long-run mean' if problem.equation.kind == 'mean' else 'Time trend'}, spread by the monthly pattern",
        coefficients=coefficients,
        covariance=covariance,
        path=path,
        variance=noise * (1 + 11 / len(residuals)) + np.vecdot(design @ covariance, design),
        components={"monthly pattern": path - problem.design @ coefficients},
        choices={"monthly_pattern": " ".join(f"{factor:.3f}" for factor in pattern)},
        parameter_count=used,
    )
    return widened(problem, estimate, residuals)


def estimate_share(problem: Problem) -> Estimate:
    """A share taken from two years or more is each calendar month's own, so that the class keeps its seasons."""
    equation, system, sample = problem.equation, problem.design[:, 0], problem.in_sample.copy()
    if equation.sample_start is None:
        sample[np.flatnonzero(sample)[:-SHARE_MONTHS]] = False
    if equation.share is not None:
        share = equation.share * (1 - equation.loss_share)
    elif sample.any():
        share = problem.target[sample].sum() / system[sample].sum()
    else:
        raise FormulaError("no month has both sales and system energy to take a share from. Give its `share`.")
    path, month_of_year = share * system, problem.months % 12
    is_monthly = equation.share is None and len(set(month_of_year[sample])) == 12 and sample.sum() >= 24
    if is_monthly:
        sold, made = (np.bincount(month_of_year[sample], values[sample]) for values in (problem.target, system))
        path = (sold / made)[month_of_year] * system
    residuals, used = (problem.target - path)[sample], 12 if is_monthly else 1
    freedom = len(residuals) - used
    estimate = Estimate(
        method=f"{'Historical' if equation.share is None else 'Given'} share of top-down system energy",
        coefficients=np.array([share]),
        covariance=np.zeros((1, 1)),
        path=path,
        variance=np.full(len(path), residuals @ residuals / freedom) if freedom > 0 else (UNMEASURED_ERROR * path) ** 2,
        components={"monthly pattern": path - share * system} if is_monthly else {},
        fitted_months=sample,
        parameter_count=used,
    )
    return widened(problem, estimate, residuals) if len(residuals) > 2 else estimate


def estimate_latest(problem: Problem) -> Estimate:
    if not problem.in_sample.any():
        raise FormulaError("its sample has no months. Widen it.")
    is_count = problem.role == "customers"
    path, variance = repeat_latest(np.where(problem.in_sample, problem.target, np.nan), 1 if is_count else 12)
    method = "The latest count, held" if is_count else "The latest year, repeated"
    return _without_terms(problem, method, path, variance)


def estimate_nothing(problem: Problem) -> Estimate:
    """Zero after the last month that has any."""
    path = np.zeros(len(problem.months))
    path[: np.flatnonzero(problem.target > 0).max(initial=-1) + 1] = np.nan
    estimate = _without_terms(problem, "None: forecast as zero", path, np.zeros(len(path)))
    estimate.fitted_months = np.zeros(len(path), dtype=bool)
    return estimate


def _without_terms(problem: Problem, method: str, path: np.ndarray, variance: np.ndarray) -> Estimate:
    count = len(problem.terms)
    return Estimate(
        method=method,
        coefficients=np.full(count, np.nan),
        covariance=np.zeros((count, count)),
        path=path,
        variance=variance,
        components={"latest": path},
        fitted_months=problem.in_sample & np.isfinite(path),
    )
