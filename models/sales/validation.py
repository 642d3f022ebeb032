"""Billed sales put back to the weather and billing days that a forecast assumed, and the forecast's errors."""

import numpy as np


def without_effect(
    sales_mwh: np.ndarray, customers: np.ndarray, log_effect: np.ndarray, effect_mwh_per_customer: np.ndarray
) -> np.ndarray:
    """Sales less an effect, which is the sum of coefficient * (actual - assumed) over its variables.

    With a linear equation this is SCE's adjustment: S - (Y_actual - Y_normal) * customers.
    """
    return sales_mwh * np.exp(-log_effect) - effect_mwh_per_customer * customers


def customer_variance(forecast_mwh: np.ndarray, forecast_customers: np.ndarray, customers: np.ndarray) -> np.ndarray:
    """The extra customers at the forecast's use per customer [MWh]; 0 where either count is unknown or zero."""
    counted = (forecast_customers > 0) & (customers > 0)
    return np.where(counted, forecast_mwh * (customers / np.where(counted, forecast_customers, 1) - 1), 0)


def error_pct(forecast: np.ndarray, actual: np.ndarray) -> np.ndarray:
    """The forecast's error as a percentage of the actual; NaN where that is not above zero."""
    return 100 * (forecast / np.where(actual > 0, actual, np.nan) - 1)


def mape_pct(forecast: np.ndarray, actual: np.ndarray) -> float:
    """The mean absolute percentage error, over the months whose actual is above zero."""
    errors = error_pct(forecast, actual)[actual > 0]
    return float(np.abs(errors).mean()) if errors.size else np.nan


def scores(months: np.ndarray, forecast_mwh: np.ndarray, actual_mwh: np.ndarray) -> dict[str, float]:
    """MAPE and RMSE over all `months` (month numbers), and the error of the total of the latest twelve."""
    latest = months > months.max() - 12
    return {
        "months": len(months),
        "mape_pct": mape_pct(forecast_mwh, actual_mwh),
        "rmse_mwh": float(np.sqrt(np.mean((forecast_mwh - actual_mwh) ** 2))),
        "annual_error_pct": float(error_pct(forecast_mwh[latest].sum(), actual_mwh[latest].sum())),
    }
