"""What a forecaster might use in place of loadbook. Each takes one series' history and returns its forecast."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import norm
from scores import PERCENTILES

DAMPING = {"no change": 0.0, "damped trend": 0.85, "trend": 1.0}


def seasonal_naive(sales: np.ndarray, months: int) -> dict[str, np.ndarray]:
    """The last twelve months again."""
    forecast = np.resize(sales[-12:], months)
    half_width = 1.96 * np.sqrt(np.mean((sales[12:] - sales[:-12]) ** 2) * (1 + np.arange(months) // 12))
    return {"forecast": forecast, "low": forecast - half_width, "high": forecast + half_width}


def use_per_customer(sales: np.ndarray, customers: np.ndarray, degree_days: np.ndarray) -> dict[str, np.ndarray]:
    """On months, a trend and degree days, which run on past history. Customers keep their mean monthly change."""
    known, time = len(sales), np.arange(len(degree_days))
    terms = np.column_stack([np.eye(12)[time % 12], time, degree_days])
    use = terms[known:] @ np.linalg.lstsq(terms[:known], sales / customers)[0]
    return {
        "forecast": use * (customers[-1] + (customers[-1] - customers[0]) / (known - 1) * (time[known:] - known + 1))
    }


def automatic(series: list[dict[str, Any]], library: Path) -> list[dict[str, dict[str, list[float]]]]:
    """AutoARIMA and AutoETS, in a process of their own, because statsforecast needs an older pandas."""
    environment = os.environ | {"PYTHONPATH": str(library)}
    command = [sys.executable, "-W", "ignore", __file__]
    return json.loads(subprocess.check_output(command, input=json.dumps(series), text=True, env=environment))


def _automatic(sales: list[float], degree_days: list[list[float]]) -> dict[str, dict[str, list[float]]]:
    from statsforecast.models import AutoARIMA, AutoETS

    known, (past, ahead) = np.array(sales), np.split(np.array(degree_days), [len(sales)])
    made = {
        "AutoARIMA with degree days": AutoARIMA(season_length=12).forecast(known, len(ahead), past, ahead, level=[95]),
        "AutoETS": AutoETS(season_length=12).forecast(known, len(ahead), level=[95]),
    }
    columns = {"forecast": "mean", "low": "lo-95", "high": "hi-95"}
    return {name: {ours: list(map(float, own[key])) for ours, key in columns.items()} for name, own in made.items()}


def vanilla(hours: pd.DataFrame, is_known: np.ndarray) -> np.ndarray:
    """The benchmark of the Global Energy Forecasting Competitions (Hong, 2010), for the hours that are not known.

    Load is regressed on a trend, the month, the hour of the week, and a cubic in temperature for each month and each
    hour of the day. `hours` has `local`, `load_mw` and `temperature_f`.
    """
    local = pd.DatetimeIndex(hours["local"])
    month, hour = np.eye(12)[local.month - 1], np.eye(24)[local.hour]
    warmth = (hours["temperature_f"].interpolate(limit_direction="both").to_numpy()[:, None] - 60) / 20
    cubics = [dummies * warmth**power for dummies in (month, hour) for power in (1, 2, 3)]
    week = np.eye(168)[24 * local.day_of_week + local.hour]
    terms = np.column_stack([np.linspace(0, 1, len(local)), month, week, *cubics])
    fitted = is_known & hours["load_mw"].notna().to_numpy()
    return terms[~is_known] @ np.linalg.lstsq(terms[fitted], hours["load_mw"].to_numpy()[fitted])[0]


def growth_rule(annual: np.ndarray, years_ahead: int, damping: float) -> dict[str | int, float]:
    """The last ten years' growth rate, times `damping` each year, with the spread of a random walk about it."""
    level = np.log(annual[-11:])
    growth = np.polynomial.polynomial.polyfit(np.arange(len(level)), level, 1)[1] if damping else 0.0
    start = level[-2:].mean() + growth / 2 if damping else level[-1]
    centre = start + growth * np.sum(damping ** np.arange(1, years_ahead + 1))
    spread = np.sqrt(years_ahead * np.mean((np.diff(level) - growth) ** 2))
    return {"forecast": np.exp(centre)} | {at: np.exp(norm.ppf(at / 100) * spread + centre) for at in PERCENTILES}


if __name__ == "__main__":
    json.dump([_automatic(**one) for one in json.load(sys.stdin)], sys.stdout)
