"""How large each source of variation is: the most probable variances, given the data and what is usual."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from .events import Event, find_events

NEWTON_STEPS = 2
MAX_STEP = 1.5
"""In the log of a variance."""
NOISE_MEMORY_MONTHS = 18
NOISE_PRIOR_MONTHS = 7
"""Months of ordinary noise that are mixed into each local estimate of it."""
MAX_SQUARED_ERROR = 9.0


@dataclass(frozen=True)
class Sources:
    """The sample's covariance is `known` plus each of `shapes` times its variance."""

    known: np.ndarray
    shapes: np.ndarray
    usual_sizes: np.ndarray
    """Standard deviations expected before the data are seen."""
    doubts: np.ndarray
    """Standard deviations of the log of each variance."""
    starting_sizes: np.ndarray
    is_noise: np.ndarray


@dataclass(frozen=True)
class Solution:
    variances: np.ndarray
    events: list[Event]
    precision: np.ndarray
    """The inverse of the sample's covariance, events included."""
    weights: np.ndarray
    """`precision @ values`. Anything's estimate is its covariance with the sample times these."""
    noise_scale: np.ndarray
    """Each sample month's noise, over the usual."""
    noise_scale_ahead: np.ndarray
    """The same for the forecast, by month of the year."""


def solve_variances(
    values: np.ndarray, months: np.ndarray, sources: Sources, outlier_threshold: float, shift_threshold: float
) -> Solution:
    """Newton steps on the log variances with the average information matrix, looking for events afresh at each.

    The noise's shapes in `sources` are rescaled in place.
    """
    count, shapes = len(values), sources.shapes
    flat = shapes.reshape(len(shapes), -1)
    usual, firmness = 2 * np.log(sources.usual_sizes), sources.doubts**-2.0
    logs, noise_scale, noise_scale_ahead = 2 * np.log(sources.starting_sizes), np.ones(count), np.ones(12)
    steps_left = NEWTON_STEPS
    while True:
        variances = np.exp(logs)
        precision = _inverse(sources.known + (variances @ flat).reshape(count, count))
        events, precision = find_events(precision, values, outlier_threshold, shift_threshold)
        weights = precision @ values
        if not steps_left:
            return Solution(variances, events, precision, weights, noise_scale, noise_scale_ahead)
        parts = (shapes.reshape(-1, count) @ weights).reshape(-1, count) * variances[:, None]
        gradient = (parts @ weights - variances * (flat @ precision.ravel())) / 2 - firmness * (logs - usual)
        information = parts @ precision @ parts.T / 2 + np.diag(firmness)
        logs = logs + np.clip(np.linalg.solve(information, gradient), -MAX_STEP, MAX_STEP)
        steps_left -= 1
        if steps_left == 1:
            noise_scale, noise_scale_ahead = _noise_scales(weights**2 / precision.diagonal(), months, events)
            for place in np.flatnonzero(sources.is_noise):
                shapes[place] *= np.outer(noise_scale, noise_scale)


def _noise_scales(squared_errors: np.ndarray, months: np.ndarray, events: list[Event]) -> tuple[np.ndarray, np.ndarray]:
    """From standardised leave-one-out errors: some months of the year, and some years, are billed more erratically."""
    squares = np.minimum(squared_errors, MAX_SQUARED_ERROR)
    squares[[event.position for event in events if event.kind == "outlier"]] = MAX_SQUARED_ERROR
    squares = (squares + 1e-12) / (squares.mean() + 1e-12)
    of_year = months % 12
    by_month = (np.bincount(of_year, squares, 12) + NOISE_PRIOR_MONTHS) / (
        np.bincount(of_year, minlength=12) + NOISE_PRIOR_MONTHS
    )
    count = len(months)
    nearness = np.exp(-np.abs(np.arange(1 - count, count)) / NOISE_MEMORY_MONTHS)
    total, weight = (np.convolve(nearness, each, "valid") for each in (squares / by_month[of_year], np.ones(count)))
    by_time = (total + NOISE_PRIOR_MONTHS) / (weight + NOISE_PRIOR_MONTHS)
    return np.sqrt(by_month[of_year] * by_time), np.sqrt(by_month * by_time[-1])


def _inverse(covariance: np.ndarray) -> np.ndarray:
    factor, failed = lapack.dpotrf(covariance.T, lower=True)  # pyright: ignore[reportAttributeAccessIssue]
    if failed:  # Positive definite but for rounding.
        return np.linalg.pinv(covariance, hermitian=True)
    inverse_factor, _ = lapack.dtrtri(factor, lower=True, overwrite_c=True)  # pyright: ignore[reportAttributeAccessIssue]
    return inverse_factor.T @ inverse_factor
