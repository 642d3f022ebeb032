"""A fitted regression's path and forecast variance, with ARMA errors and lags of the target carried forward."""

from dataclasses import dataclass

import numpy as np

from .arma_errors import ArmaLags
from .formula_values import lag
from .regression import LeastSquares


@dataclass(frozen=True)
class Recursion:
    """All that a path depends on but the parameters. Arrays cover consecutive months, history and horizon."""

    target: np.ndarray
    design: np.ndarray
    is_known: np.ndarray
    """The months whose error has been seen."""
    arma: ArmaLags
    target_lags: dict[int, int]
    """For each column that is a lag of the target, the lag."""

    def paths(self, parameters: np.ndarray) -> np.ndarray:
        """For each row of parameters, each month's prediction from the months before it."""
        count = self.design.shape[1]
        given = [column for column in range(count) if column not in self.target_lags]
        paths = parameters[:, given] @ self.design[:, given].T
        if not self.arma.labels and not self.target_lags:
            return paths
        ar, ma = (np.array(side) for side in zip(*map(self.arma.polynomials, parameters[:, count:]), strict=True))
        ar, ma = -ar[:, :0:-1], ma[:, :0:-1]
        lead = max(ar.shape[1], ma.shape[1], *self.target_lags.values())
        errors, innovations = np.zeros((2, len(parameters), lead + len(self.target)))
        target = np.tile(np.concatenate([np.full(lead, np.nan), self.target]), (len(parameters), 1))
        is_fitted = self.arma.fitted_months(self.is_known)
        for month in range(int(self.is_known.argmax()), len(self.target)):
            now = lead + month
            for column, back in self.target_lags.items():
                paths[:, month] += parameters[:, column] * target[:, now - back]
            carried = np.vecdot(ar, errors[:, now - ar.shape[1] : now])
            carried += np.vecdot(ma, innovations[:, now - ma.shape[1] : now])
            errors[:, now] = self.target[month] - paths[:, month] if self.is_known[month] else carried
            if is_fitted[month]:
                innovations[:, now] = errors[:, now] - carried
            paths[:, month] += carried
            if np.isnan(self.target[month]):
                target[:, now] = paths[:, month]
        return paths

    def filled_design(self, path: np.ndarray) -> np.ndarray:
        """The design, with forecasts standing in for lags of the target that have not been seen."""
        design, target = self.design.copy(), np.where(np.isnan(self.target), path, self.target)
        for column, back in self.target_lags.items():
            design[:, column] = lag(target, back)
        return design

    def forecast_variance(self, fit: LeastSquares, difference_months: int = 0) -> np.ndarray:
        """From future innovations and from the parameters (by the delta method); 0 up to the last known month.

        With `difference_months`, it is the variance of the undifferenced series. Without any dynamics it is the
        textbook s² (1 + x'(X'X)⁻¹x).
        """
        origin = int(np.flatnonzero(self.is_known)[-1]) + 1
        steps = 1e-4 * np.sqrt(np.abs(np.diag(fit.covariance))) + 1e-12 * np.abs(fit.coefficients) + 1e-300
        paths = self.paths(np.vstack([fit.coefficients, fit.coefficients + np.diag(steps)]))[:, origin:]
        slopes = np.nan_to_num((paths[1:] - paths[0]) / steps[:, None])
        ar, ma = self.arma.polynomials(fit.coefficients[self.design.shape[1] :])
        feedback = np.zeros(max(self.target_lags.values(), default=0) + 1)
        feedback[0] = 1
        for column, back in self.target_lags.items():
            feedback[back] -= fit.coefficients[column]
        weights = _impulse_response(np.convolve(ar, feedback), ma, paths.shape[1])
        if difference_months:
            slopes, weights = (_running_sum(values, difference_months) for values in (slopes, weights))
        innovation_variance = fit.residuals @ fit.residuals / (len(fit.residuals) - len(fit.coefficients))
        from_parameters = np.maximum(np.vecdot(fit.covariance @ slopes, slopes, axis=0), 0)  # pyright: ignore[reportCallIssue]
        return np.concatenate([np.zeros(origin), innovation_variance * np.cumsum(weights**2) + from_parameters])


def _impulse_response(ar: np.ndarray, ma: np.ndarray, months: int) -> np.ndarray:
    weights = np.zeros(months)
    weights[: len(ma)] = ma[:months]
    for month in range(1, months if len(ar) > 1 else 0):
        reach = min(month, len(ar) - 1)
        weights[month] -= ar[reach:0:-1] @ weights[month - reach : month]
    return weights


def _running_sum(values: np.ndarray, step: int) -> np.ndarray:
    total = np.empty_like(values)
    for first in range(step):
        total[..., first::step] = np.cumsum(values[..., first::step], axis=-1)
    return total
