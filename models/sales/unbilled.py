"""Energy delivered but not yet billed at the end of each month."""

import numpy as np

RESPONSE_MONTHS = 60


def daily_response(billed_mwh: np.ndarray, billed: np.ndarray) -> np.ndarray:
    """MWh per day, per heating and per cooling degree day, none negative, from the latest bills.

    `billed` has those three columns. With under a year of bills, or no base load, use is spread evenly over days.
    """
    from scipy.optimize import nnls

    if len(billed_mwh) >= 12:
        response = nnls(billed[-RESPONSE_MONTHS:], billed_mwh[-RESPONSE_MONTHS:])[0]
        if response[0] > 0:
            return response
    return np.array([1.0, 0.0, 0.0])


def unbilled_energy(
    billed_mwh: np.ndarray, billed: np.ndarray, unbilled: np.ndarray, usable: np.ndarray, history_months: int
) -> np.ndarray:
    """The unbilled balance at each month's end [MWh]: the share of the next bill that falls before it.

    `billed` and `unbilled` are months by (days, heating degree days, cooling degree days). Only `usable` bills set
    the level. Each balance is estimated on its own, so errors do not build up, and history ignores the forecast.
    """
    past = np.arange(len(billed_mwh)) < history_months
    response = daily_response(billed_mwh[usable & past], billed[usable & past])
    level = np.full(len(billed_mwh), np.nan)
    level[usable] = np.maximum(billed_mwh[usable], 0) / (billed[usable] @ response)
    next_level = np.concatenate([_of_next_bill(level[past]), _of_next_bill(level[~past])])
    return next_level * (unbilled @ response)


def _of_next_bill(level: np.ndarray) -> np.ndarray:
    """The level of each month's next known bill. After the last, that of a year before it, with recent growth."""
    known = np.flatnonzero(~np.isnan(level))
    if not len(known):
        return np.zeros(len(level))
    filled = level[known[np.minimum(np.searchsorted(known, np.arange(len(level))), len(known) - 1)]]
    last = filled[-1]
    if len(filled) >= 15 and filled[-15:-12].min() > 0:
        last = filled[-12] * np.median(filled[-3:] / filled[-15:-12])
    return np.append(filled[1:], last)
