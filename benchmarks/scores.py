"""Errors of forecasts, in percent. Each frame has `territory`, `origin`, `actual` and `forecast`, for one method."""

import numpy as np
import pandas as pd

PERCENTILES = [5, 10, 25, 50, 75, 90, 95]


def _error_pct(rows: pd.DataFrame) -> pd.Series:
    return 100 * (rows["forecast"] / rows["actual"] - 1).abs()


def sales(rows: pd.DataFrame) -> dict[str, float]:
    """Of classes by `month`, with their `year` ahead and 95% band. A territory's error is that of its total."""

    def by_territory(year: int, *keys: str) -> pd.Series:
        totals = rows[rows["year"] == year].groupby(["territory", "origin", *keys])[["forecast", "actual"]].sum()
        return _error_pct(totals).groupby("territory").mean()

    monthly, banded = by_territory(1, "month"), rows[(rows["year"] == 1) & rows["low"].notna()]
    return {
        "months of year 1": monthly.median(),
        "their 90th percentile": monthly.quantile(0.9),
        "year 1": by_territory(1).median(),
        "year 3": by_territory(3).median(),
        "band holds": 100 * banded["actual"].between(banded["low"], banded["high"]).mean(),
        "band width": 100 * ((banded["high"] - banded["low"]) / banded["actual"]).median(),
    }


def hours(rows: pd.DataFrame) -> dict[str, float]:
    """Of a year's hours, each with its local `month`."""

    def of_peaks(*keys: str) -> float:
        return _error_pct(rows.groupby(["territory", "origin", *keys])[["forecast", "actual"]].max()).mean()

    return {"hours": _error_pct(rows).mean(), "monthly peaks": of_peaks("month"), "annual peaks": of_peaks()}


def classes(rows: pd.DataFrame) -> dict[str, float]:
    """Of classes by `hour`. Their shares are compared, in points, over each month's ten highest hours."""
    hour = ["territory", "origin", "month", "hour"]
    totals = rows.groupby(hour)[["forecast", "actual"]].sum()
    highest = totals[totals.groupby(hour[:3])["actual"].rank(method="first", ascending=False) <= 10]
    shares = rows.set_index(hour)[["forecast", "actual"]].join(highest, how="inner", rsuffix="_total")
    missed = shares["forecast"] / shares["forecast_total"] - shares["actual"] / shares["actual_total"]
    return {
        "hours": 100 * (rows["forecast"] - rows["actual"]).abs().sum() / rows["actual"].sum(),
        "shares of the peak": 100 * missed.abs().mean(),
    }


def years(rows: pd.DataFrame) -> dict[str, float]:
    """Of annual totals, with a column for each of `PERCENTILES`."""
    under = 1 - rows[PERCENTILES].div(rows["actual"], axis=0).to_numpy()
    level = np.array(PERCENTILES) / 100
    return {
        "error": _error_pct(rows).mean(),
        "pinball loss": 100 * float(np.mean(under * (level - (under < 0)))),
        "80% range holds": 100 * rows["actual"].between(rows[10], rows[90]).mean(),
    }
