"""Ordinary least squares, with classical, robust and Newey-West standard errors."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

StandardErrors = Literal["classical", "robust", "newey_west"]

MAX_CONDITION_NUMBER = 1e11
"""Of the scaled design. Beyond it, fewer than five digits of the coefficients could be trusted."""


@dataclass(frozen=True)
class LeastSquares:
    coefficients: np.ndarray
    covariance: np.ndarray
    residuals: np.ndarray


def ordinary_least_squares(
    target: np.ndarray, design: np.ndarray, standard_errors: StandardErrors = "classical", lags: int | None = None
) -> LeastSquares:
    """By QR on scaled columns. `robust` is HC1; `newey_west` has Bartlett weights and the same n / (n - k) factor."""
    from statsmodels.regression.linear_model import OLS

    scale = column_scale(design)
    options = {
        "classical": {},
        "robust": {"cov_type": "HC1"},
        "newey_west": {
            "cov_type": "HAC",
            "cov_kwds": {"maxlags": newey_west_lags(len(target), lags), "use_correction": True},
        },
    }[standard_errors]
    # statsmodels takes its covariance from X'X, which squares the condition number. On orthonormal columns it is 1.
    orthonormal, triangle = np.linalg.qr(design / scale)
    result = OLS(target, orthonormal, hasconst=False).fit(method="qr", **options)
    back = np.linalg.inv(triangle) / scale[:, None]
    coefficients = np.linalg.solve(triangle, result.params) / scale
    return LeastSquares(coefficients, back @ result.cov_params() @ back.T, np.asarray(result.resid))


def newey_west_lags(observations: int, given: int | None = None) -> int:
    """Newey and West's rule, which EViews uses, unless a number is given."""
    return min(observations - 1, int(4 * (observations / 100) ** (2 / 9)) if given is None else given)


def column_scale(design: np.ndarray) -> np.ndarray:
    """The power of two nearest above each column's largest value. Dividing by it loses no digits."""
    return np.ldexp(1.0, np.frexp(np.abs(design).max(axis=0))[1])


def collinear_columns(design: np.ndarray) -> list[int]:
    """The first set of columns of which one is a combination of the rest; a lone column if it is all zero."""
    scaled = design / column_scale(design)
    if _is_full_rank(scaled):
        return []
    count = next(count for count in range(1, design.shape[1] + 1) if not _is_full_rank(scaled[:, :count]))
    weights = np.abs(np.linalg.svd(scaled[:, :count], full_matrices=False)[2][-1])
    return np.flatnonzero(weights > 1e-6 * weights.max()).tolist()


def _is_full_rank(design: np.ndarray) -> bool:
    singular = np.linalg.svd(design, compute_uv=False)
    return bool(singular[-1] * MAX_CONDITION_NUMBER > singular[0])
