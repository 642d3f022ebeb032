"""Regression with ARMA errors by conditional least squares, as in EViews' legacy method and R's `arima(method="CSS")`.

    y = X b + u,    (1 - ar(L)) (1 - sar(L)) u = (1 + ma(L)) (1 + sma(L)) e

Arrays cover consecutive months. A month is fitted if it and each month that its AR terms read are known; `e` is zero
in all others.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .regression import LeastSquares, StandardErrors, collinear_columns, column_scale, ordinary_least_squares

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

STABLE_LIMIT = 0.995


@dataclass(frozen=True)
class ArmaLags:
    """Parameters come in this order."""

    ar: tuple[int, ...] = ()
    sar: tuple[int, ...] = ()
    ma: tuple[int, ...] = ()
    sma: tuple[int, ...] = ()

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(f"{part.upper()}({lag})" for part, lags in vars(self).items() for lag in lags)

    @property
    def limits(self) -> np.ndarray:
        """The largest size that keeps each parameter's factor stable. A factor with several lags has no such box."""
        return np.array([STABLE_LIMIT if len(lags) == 1 else np.inf for lags in vars(self).values() for _ in lags])

    def polynomials(self, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The AR and the MA polynomial in the lag operator, each multiplied out and starting with 1."""
        factors, used = [], 0
        for lags, sign in ((self.ar, -1), (self.sar, -1), (self.ma, 1), (self.sma, 1)):
            factor = np.zeros(max(lags, default=0) + 1)
            factor[0] = 1
            factor[list(lags)] = sign * parameters[used : used + len(lags)]
            factors.append(factor)
            used += len(lags)
        return np.convolve(factors[0], factors[1]), np.convolve(factors[2], factors[3])

    def fitted_months(self, is_known: np.ndarray) -> np.ndarray:
        fitted = is_known.copy()
        for lag in {regular + seasonal for regular in (0, *self.ar) for seasonal in (0, *self.sar)} - {0}:
            fitted[lag:] &= is_known[:-lag]
            fitted[:lag] = False
        return fitted


def conditional_least_squares(
    target: np.ndarray,
    design: np.ndarray,
    is_known: np.ndarray,
    lags: ArmaLags,
    standard_errors: StandardErrors = "classical",
    newey_west_lags: int | None = None,
) -> LeastSquares | None:
    """The coefficients, then the ARMA parameters, that minimise the sum of `e` squared. None if they are not found.

    The sum can fall without end as an AR term nears 1 or an MA term passes it. The search is then made within `limits`.
    """
    start = ordinary_least_squares(target[is_known], design[is_known])
    spread, scale = float(np.std(start.residuals)), column_scale(design[is_known])
    if spread == 0:
        return None
    # The search moves away from the OLS fit in units of its residuals, so it behaves alike at any scale.
    errors, columns = np.zeros(len(target)), np.where(is_known[:, None], design / scale, 0)
    errors[is_known] = start.residuals / spread
    system = _Innovations(errors, columns, np.flatnonzero(lags.fitted_months(is_known)), lags)
    with np.errstate(all="ignore"):
        found = system.minimum(np.full(len(lags.labels), np.inf)) or system.minimum(lags.limits)
    if found is None:
        return None
    units = np.concatenate([spread / scale, np.ones(len(lags.labels))])
    coefficients = np.concatenate([start.coefficients, np.zeros(len(lags.labels))]) + found.x * units
    linearised = ordinary_least_squares(found.fun, found.jac, standard_errors, newey_west_lags)
    return LeastSquares(coefficients, linearised.covariance * np.outer(units, units), found.fun * spread)


def largest_root(polynomial: np.ndarray) -> float:
    """The modulus of the largest inverse root: under 1 for stationary AR and invertible MA terms."""
    return float(np.abs(np.roots(polynomial)).max(initial=0))


@dataclass(frozen=True)
class _Innovations:
    """`e` in the fitted months, and its derivatives, as functions of all parameters."""

    errors: np.ndarray
    columns: np.ndarray
    fitted: np.ndarray
    lags: ArmaLags

    def minimum(self, limits: np.ndarray) -> "OptimizeResult | None":
        """None unless the search ends at a single best point whose MA terms are invertible."""
        from scipy.optimize import least_squares

        count = self.columns.shape[1]
        guess = np.concatenate([np.zeros(count), np.linspace(0.1, 0.05, len(limits))])
        upper = np.concatenate([np.full(count, np.inf), limits])
        options: dict[str, Any] = (
            {"method": "lm", "max_nfev": 200} if np.isinf(upper).all() else {"bounds": (-upper, upper)}
        )
        found = least_squares(self.values, guess, self.jacobian, xtol=1e-13, ftol=1e-14, gtol=1e-12, **options)  # pyright: ignore[reportArgumentType]
        is_single = found.success and np.isfinite(found.jac).all() and not collinear_columns(found.jac)
        return found if is_single and largest_root(self.lags.polynomials(found.x[count:])[1]) < 1 else None

    def values(self, parameters: np.ndarray) -> np.ndarray:
        coefficients, arma = np.split(parameters, [self.columns.shape[1]])
        ar, ma = self.lags.polynomials(arma)
        return self._divide(ma, self._multiply(ar, self.errors - self.columns @ coefficients))

    def jacobian(self, parameters: np.ndarray) -> np.ndarray:
        coefficients, arma = np.split(parameters, [self.columns.shape[1]])
        ar, ma = self.lags.polynomials(arma)
        errors, innovations = self.errors - self.columns @ coefficients, np.zeros(len(self.errors))
        innovations[self.fitted] = self.values(parameters)
        slopes = [-self._multiply(ar, self.columns)]
        for step in np.eye(len(arma)):
            # Each polynomial is linear in each parameter, so a whole step gives the exact derivative.
            next_ar, next_ma = self.lags.polynomials(arma + step)
            slopes.append(self._multiply(next_ar - ar, errors) - self._multiply(next_ma - ma, innovations))
        return self._divide(ma, np.column_stack(slopes))

    def _multiply(self, polynomial: np.ndarray, values: np.ndarray) -> np.ndarray:
        product = np.zeros((len(self.fitted), *values.shape[1:]))
        for lag in np.flatnonzero(polynomial):
            inside = self.fitted >= lag
            product[inside] += polynomial[lag] * values[self.fitted[inside] - lag]
        return product

    def _divide(self, polynomial: np.ndarray, values: np.ndarray) -> np.ndarray:
        from scipy.linalg import solve_triangular

        if len(polynomial) == 1:
            return values
        apart = np.clip(self.fitted[:, None] - self.fitted, 0, len(polynomial))
        return solve_triangular(np.append(polynomial, 0)[apart], values, lower=True, check_finite=False)
