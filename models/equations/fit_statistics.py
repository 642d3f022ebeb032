"""The statistics that SAS, EViews and MetrixND print for a regression. What is undefined is NaN."""

import numpy as np
from scipy import special

LJUNG_BOX_LAGS = 24
"""MetrixND's choice for monthly data."""


def fit_statistics(
    actual: np.ndarray, residuals: np.ndarray, parameters: float, has_constant: bool, arma_parameters: int = 0
) -> dict[str, float]:
    """By the names of the `equations` table's columns."""
    n, k = np.float64(len(actual)), parameters
    with np.errstate(all="ignore"):
        mean = actual.sum() / n
        total, error = (actual - mean) @ (actual - mean), residuals @ residuals
        freedom = n - k if n > k else np.nan
        f_statistic = (total - error) / (k - 1) / (error / freedom) if has_constant and k > 1 else np.nan
        values = {
            "parameters": k,
            "model_sum_of_squares": total - error,
            "error_sum_of_squares": error,
            "total_sum_of_squares": total,
            "f_statistic": f_statistic,
            "f_p_value": special.fdtrc(k - 1, freedom, f_statistic),
            "r_squared": 1 - error / total,
            "adjusted_r_squared": 1 - (error / freedom) / (total / (n - 1)),
            "uncentered_r_squared": 1 - error / (actual @ actual),
            "root_mse": np.sqrt(error / freedom),
            "target_mean": mean,
            "target_sd": np.sqrt(total / (n - 1)) if n else np.nan,
            **information_criteria(np.float64(error), n, k),
            **_residual_tests(residuals, arma_parameters),
            "mean_absolute_deviation": np.abs(residuals).sum() / n,
        }
    return {name: float(value) if abs(value) < np.inf else np.nan for name, value in values.items()}


def information_criteria(error_sum_of_squares: float, n: float, k: float) -> dict[str, float]:
    """Each program's own convention. All count the `k` coefficients and not the variance."""
    log_variance = np.log(error_sum_of_squares / n)
    deviance = n * (1 + np.log(2 * np.pi) + log_variance)
    return {
        "log_likelihood": -deviance / 2,
        "aic": deviance + 2 * k,
        "bic": deviance + k * np.log(n),
        "aic_eviews": (deviance + 2 * k) / n,
        "bic_eviews": (deviance + k * np.log(n)) / n,
        "hannan_quinn_eviews": (deviance + 2 * k * np.log(np.log(n))) / n,
        "aic_metrixnd": log_variance + 2 * k / n,
        "bic_metrixnd": log_variance + k * np.log(n) / n,
    }


def mean_absolute_percent_error(actual: np.ndarray, fitted: np.ndarray) -> float:
    """Over the months whose actual is not zero."""
    counted = (actual != 0) & np.isfinite(fitted)
    return float(100 * np.abs(fitted[counted] / actual[counted] - 1).mean()) if counted.any() else np.nan


def p_values(t_statistics: np.ndarray, degrees_of_freedom: float) -> np.ndarray:
    return 2 * special.stdtr(degrees_of_freedom, -np.abs(t_statistics))


def _residual_tests(residuals: np.ndarray, arma_parameters: int) -> dict[str, float]:
    n = np.float64(len(residuals))
    centred = residuals - residuals.sum() / n
    squares = centred * centred
    variance = squares.sum() / n
    skewness, kurtosis = squares @ centred / n / variance**1.5, squares @ squares / n / variance**2
    jarque_bera = n / 6 * (skewness**2 + (kurtosis - 3) ** 2 / 4)
    lags = min(LJUNG_BOX_LAGS, len(residuals) // 4)
    ljung_box = np.nan
    if lags:
        correlations = np.correlate(np.append(centred[1:], np.zeros(lags)), centred) / (n * variance)
        ljung_box = n * (n + 2) * (correlations**2 / (n - np.arange(1, lags + 1))).sum()
    changes = residuals[1:] - residuals[:-1]
    return {
        "durbin_watson": float(changes @ changes / (residuals @ residuals)),
        "ljung_box": ljung_box,
        "ljung_box_lags": lags,
        "ljung_box_p_value": special.chdtrc(lags - arma_parameters, ljung_box) if lags > arma_parameters else np.nan,
        "skewness": skewness,
        "kurtosis": kurtosis,
        "jarque_bera": jarque_bera,
        "jarque_bera_p_value": special.chdtrc(2, jarque_bera),
    }
