"""Making a table of classes by hours, or by months, add up both ways while changing it as little as possible."""

import numpy as np

ROUNDS = 30
TINY = 1e-12


def rake(prior: np.ndarray, row_totals: np.ndarray, column_totals: np.ndarray) -> np.ndarray:
    """Iterative proportional fitting on the last two axes. Nothing is negative. The columns' totals hold exactly."""
    table = prior + TINY * (prior.max(axis=-1, keepdims=True) + TINY)
    for _ in range(ROUNDS):
        table *= ((row_totals + TINY**2) / table.sum(axis=-1))[..., None]
        table *= ((column_totals + TINY**2) / table.sum(axis=-2))[..., None, :]
    return table


def rake_hours(prior_mw: np.ndarray, system_mw: np.ndarray, class_mwh: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """Classes by hours that sum to `system_mw` in each hour, and to `class_mwh` (classes by months) in each month.

    Each value moves by its own size times the sum of a term for its hour and a term for its class. That is raking
    by addition: it holds where load is near or below zero, and a class that is off in an hour stays off. `starts`
    gives each month's first hour, and then the end.
    """
    load_mw = np.empty(prior_mw.shape)
    for month in range(len(starts) - 1):
        span = slice(starts[month], starts[month + 1])
        prior = prior_mw[:, span]
        size = np.abs(prior) + TINY * (np.abs(class_mwh[:, month, None]) + TINY)
        shares = size / size.sum(axis=0)
        summed = prior + shares * (system_mw[span] - prior.sum(axis=0))
        sizes = size.sum(axis=1)
        equations = np.eye(len(sizes)) - shares @ size.T / sizes[:, None]
        of_class = np.linalg.lstsq(equations, (class_mwh[:, month] - summed.sum(axis=1)) / sizes, rcond=1e-10)[0]
        load_mw[:, span] = summed + size * (of_class[:, None] - of_class @ shares)
    return load_mw
