"""How far each oddity of sales could move the forecast [% of the territory's sales]."""

import numpy as np

from .arrays import Columns, carried_forward, median, shifted, window
from .grid import SalesGrid

HALF_LIFE_MONTHS = 12
LEAST_WEIGHT = 0.1
"""However old a month is, since least squares never forgets."""
COUNT_WEIGHT = 0.2
"""The default equations pass over a step in customers that sales do not share, though a regression may not."""
FEW_CUSTOMERS = 100
"""A count under this may well stand still for years."""


def weight_by_age(grid: SalesGrid) -> np.ndarray:
    return np.maximum(0.5 ** (np.maximum(_age_months(grid), 0) / HALF_LIFE_MONTHS), LEAST_WEIGHT)


def _age_months(grid: SalesGrid) -> np.ndarray:
    return grid.in_territory(grid.last, np.maximum)[:, None] - np.arange(grid.shape[1])


def size_columns(grid: SalesGrid) -> Columns:
    pct_per_mwh = 100 / grid.territory_mwh[:, None]
    faded = pct_per_mwh * weight_by_age(grid)
    level_mwh = np.nan_to_num(carried_forward(np.exp(grid.level)))
    usual_mwh = np.where(np.isnan(grid.usual), level_mwh, grid.usual)
    # One month is a twelfth of a year, but the last may be the start of a new level.
    of_year = np.where(_age_months(grid) == 0, 1, 1 / 12)
    before_mwh, after_mwh = (np.exp(median(window(grid.adjusted, *span))) for span in ((-6, -1), (0, 5)))
    before, after = (median(window(grid.customers, *span)) for span in ((-3, -1), (0, 2)))
    lasting = np.abs(after - before) / np.fmax(after, before)
    passing = np.abs(grid.customers / shifted(grid.customers, -1) - 1).clip(max=1) / 12
    sizes = {
        "class_pct": level_mwh * pct_per_mwh,
        "month_pct": level_mwh * faded / 12,
        "odd_month_pct": np.abs(grid.sales - usual_mwh) * of_year * faded,
        "step_pct": np.abs(after_mwh - before_mwh) * faded,
        "swing_pct": level_mwh * pct_per_mwh * grid.swing[:, None] / np.sqrt(12),
        "customers_pct": level_mwh * faded * np.fmax(lasting, passing) * COUNT_WEIGHT,
        "still_count_pct": np.where(grid.customers < FEW_CUSTOMERS, 0, np.nan),
    }
    return {name: grid.on_rows(size) for name, size in sizes.items()}
