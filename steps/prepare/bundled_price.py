"""The average price that customers paid for both energy and delivery."""

import numpy as np
import pandas as pd

from ...common.horizon import Horizon
from .sales_history import SalesHistory, on_latest_classes, sales_history

_CENTS_PER_KWH_IN_USD_PER_MWH = 0.1


def bundled_cents_per_kwh(sales: pd.DataFrame, history: SalesHistory, horizon: Horizon) -> np.ndarray:
    """Bundled revenue over bundled sales, by series and month like `history`; NaN unless both are positive.

    A departed customer's revenue is for delivery only, if it is given at all, so such rows count on neither side.
    Nor does a bundled row that has only one of the two.
    """
    if "revenue_usd" in sales:
        sales_mwh, revenue_usd = (sales[name].to_numpy(float) for name in ("sales_mwh", "revenue_usd"))
        is_priced = np.isfinite(sales_mwh + revenue_usd) & ((revenue_usd != 0) | (sales_mwh == 0))
        if "service" in sales:
            is_priced &= sales["service"].fillna("").isin(["bundled", ""]).to_numpy()
        if not is_priced.all():
            priced = {name: sales[name].where(is_priced) for name in ("sales_mwh", "revenue_usd")}
            history = on_latest_classes(sales_history(sales.assign(**priced), horizon), horizon)
    is_positive = (history.revenue_usd > 0) & (history.sales_mwh > 0)
    return _CENTS_PER_KWH_IN_USD_PER_MWH * history.revenue_usd / np.where(is_positive, history.sales_mwh, np.nan)
