"""The sales input as arrays of series by months."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...common.horizon import Horizon
from ...common.names import WHOLE_CLASS
from ...models.calendar.periods import month_number, month_numbers
from ...models.sales.off_season import off_season
from ...models.sales.transfers import find_transfers

LEAD_IN_MONTHS = 24
MONTHS_TO_SETTLE = 6
"""The equations take this long to see that a class has ended, and to fit a new one. Until then, a class that was
folded or split is forecast as it was before. The input checks report it."""


@dataclass(frozen=True)
class SalesHistory:
    """Summed over cycles and services; NaN where unknown."""

    series: list[tuple[str, str]]
    """(class, region), sorted."""
    months: np.ndarray
    """From two years before the first sales to the end of the horizon."""
    sales_mwh: np.ndarray
    customers: np.ndarray
    revenue_usd: np.ndarray
    in_fit: np.ndarray
    off_season: np.ndarray
    """True in the calendar months that a series lacks every year."""


def sales_history(sales: pd.DataFrame, horizon: Horizon) -> SalesHistory:
    month, last = month_numbers(sales["month"]), month_number(horizon.last_actual)
    rows = month <= last
    months = np.arange(month.min() - LEAD_IN_MONTHS, last + horizon.months + 1)
    class_code, classes = pd.factorize(sales["customer_class"], sort=True)
    region_code, regions = pd.factorize(sales["region"], sort=True) if "region" in sales else (0, [WHOLE_CLASS])
    codes, position = np.unique((class_code * len(regions) + region_code)[rows], return_inverse=True)
    cells, shape = position * len(months) + month[rows] - months[0], (len(codes), len(months))

    def summed(values: np.ndarray) -> np.ndarray:
        return np.bincount(cells, values[rows], shape[0] * shape[1]).reshape(shape)

    def total(name: str) -> np.ndarray:
        if name not in sales:
            return np.full(shape, np.nan)
        values = sales[name].to_numpy(dtype=float)
        return np.where(summed(~np.isnan(values)) > 0, summed(np.nan_to_num(values)), np.nan)

    sales_mwh = total("sales_mwh")
    in_fit = ~np.isnan(sales_mwh)
    if "in_fit" in sales:
        in_fit &= summed(~sales["in_fit"].to_numpy(dtype=bool)) == 0
    series = [(str(classes[code // len(regions)]), str(regions[code % len(regions)])) for code in codes]
    customers, history = total("customers"), slice(last + 1 - months[0])
    for transfer in find_transfers(sales_mwh[:, history], customers[:, history], series):
        if history.stop - transfer.month < MONTHS_TO_SETTLE:
            in_fit[list(transfer.sources + transfer.targets), transfer.month :] = False
    unbilled = off_season(~np.isnan(sales_mwh), LEAD_IN_MONTHS, last - months[0])
    return SalesHistory(series, months, sales_mwh, customers, total("revenue_usd"), in_fit, unbilled)
