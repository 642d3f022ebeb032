"""Months whose revenue has left its sales behind. Revenue is forecast at their price, and equations may read it."""

import numpy as np

from .arrays import Columns, earlier_years, log_of_positive, median, values, window
from .grid import SalesGrid
from .sizes import weight_by_age

USUAL_MONTHS = 36
PRICED_MONTHS = 12
"""Those that `average_prices` averages."""
FAR = np.log(3)
STOPS_FROM_PCT = 2


def price_columns(grid: SalesGrid) -> Columns:
    usd, mwh = values(grid.frame, "revenue_usd"), values(grid.frame, "sales_mwh")
    is_priced = np.isfinite(usd + mwh) & (usd != 0)
    usd, mwh = (grid.summed(np.where(is_priced, amounts, np.nan)) for amounts in (usd, mwh))
    log_usd, log_mwh = log_of_positive(usd), log_of_positive(mwh)
    price = log_usd - log_mwh
    usual = _usual(price)
    # Where it is the sales that have moved, their own checks say so.
    off = np.where(np.abs(log_usd - _usual(log_usd)) > np.abs(log_mwh - _usual(log_mwh)), price - usual, np.nan)
    size_pct = 100 * np.abs(np.expm1(off)) * mwh / (12 * grid.territory_mwh[:, None])

    is_averaged = np.cumsum(np.isfinite(price)[:, ::-1], axis=1)[:, ::-1] <= PRICED_MONTHS
    # An irrigator pays demand charges on next to no energy, but does so every winter.
    is_slip = is_averaged & (np.abs(off) > FAR) & (np.abs(log_usd - earlier_years(log_usd, 3)) > FAR)
    stops = is_slip & (np.where(is_slip, size_pct, 0).sum(axis=1, keepdims=True) > STOPS_FROM_PCT)
    latest = median(np.where(is_averaged, price, np.nan))[:, None]
    lasts = (np.abs(latest - usual) > FAR) & (np.abs(median(window(price, 0, 11)) - usual) > FAR)
    return {
        "price_ratio": grid.once(np.exp(off)),
        "newest_price_ratio": grid.once(np.where(stops, np.exp(off), np.nan)),
        "month_usd": grid.on_rows(usd),
        "price_pct": grid.on_rows(size_pct * np.where(lasts, 12, weight_by_age(grid))),
    }


def _usual(logs: np.ndarray) -> np.ndarray:
    return median(window(logs, -USUAL_MONTHS, -1))
