"""The band of all classes together."""

import numpy as np
import pandas as pd

from ...models.calendar.periods import month_dates, month_numbers
from ...models.equations.bands import residual_correlation, summed_band


def total_band(class_forecast: pd.DataFrame, residuals: pd.DataFrame | None) -> pd.DataFrame:
    """The 95% band of total sales before modifiers, from the classes' bands and their residuals' correlation."""
    rows, classes = pd.factorize(class_forecast["customer_class"], sort=True)
    months, columns = np.unique(month_numbers(class_forecast["month"]), return_inverse=True)
    levels, lows, highs, shared = grids = np.zeros((4, len(classes), len(months)))
    for grid, name in zip(grids, ("sales_mwh", "sales_low_mwh", "sales_high_mwh", "weather_share"), strict=True):
        grid[rows, columns] = class_forecast[name].to_numpy() if name in class_forecast else 0
    low, high = summed_band(levels, lows, highs, residual_correlation(_residuals_mwh(residuals, classes)), shared)
    return pd.DataFrame({"month": month_dates(months), "sales_low_mwh": low, "sales_high_mwh": high})


def _residuals_mwh(residuals: pd.DataFrame | None, classes: pd.Index) -> np.ndarray:
    """A row for each class and a column for each month; NaN where it was not fitted."""
    if residuals is None or residuals.empty:
        return np.empty((len(classes), 0))
    is_sales = (residuals["explains"] == "sales").to_numpy()
    rows = classes.get_indexer(pd.Index(residuals["customer_class"]))[is_sales]
    months, columns = np.unique(month_numbers(residuals["month"])[is_sales], return_inverse=True)
    totals, counts = np.zeros((2, len(classes), len(months)))
    errors = residuals["actual_level"].to_numpy() - residuals["fitted_level"].to_numpy()
    np.add.at(totals, (rows, columns), errors[is_sales])
    np.add.at(counts, (rows, columns), 1)
    return np.where(counts > 0, totals, np.nan)
