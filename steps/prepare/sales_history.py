"""The sales input as arrays of series by months."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...common.horizon import Horizon
from ...common.names import WHOLE_CLASS
from ...models.calendar.periods import month_number, month_numbers
from ...models.sales.off_season import off_season
from ...models.sales.transfers import find_transfers, restated

LEAD_IN_MONTHS = 24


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
    unbilled = off_season(~np.isnan(sales_mwh), LEAD_IN_MONTHS, last - months[0])
    return SalesHistory(series, months, sales_mwh, total("customers"), total("revenue_usd"), in_fit, unbilled)


def on_latest_classes(history: SalesHistory, horizon: Horizon) -> SalesHistory:
    """For the equations: as if each class that was lately renamed, split or folded had always been as it is since.

    The input checks report these changes. They are found again here so that a past origin knows only its own.
    """
    past = slice(len(history.months) - horizon.months)
    transfers = find_transfers(history.sales_mwh[:, past], history.customers[:, past], history.series)
    if not transfers:
        return history
    amounts = {name: getattr(history, name).copy() for name in ("sales_mwh", "customers", "revenue_usd")}
    is_kept_out = ~history.in_fit & ~np.isnan(history.sales_mwh)
    for transfer in transfers:
        for values in amounts.values():
            values[:, past] = restated(values[:, past], transfer)
        before = slice(transfer.month)
        is_kept_out[list(transfer.targets), before] |= is_kept_out[list(transfer.sources), before].any(axis=0)
    known = ~np.isnan(amounts["sales_mwh"])
    unbilled = off_season(known, LEAD_IN_MONTHS, past.stop - 1)
    return replace(history, **amounts, in_fit=known & ~is_kept_out, off_season=unbilled)
