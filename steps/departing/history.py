"""Recorded departed load, and the shares of retail that it holds as the forecast starts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...common.findings import Finding
from ...common.horizon import Horizon
from ...models.layers.departures import BUNDLED, recorded_shares

Pool = tuple[str, str]
"""A service and a provider."""

BUNDLED_POOL: Pool = ("bundled", "")


@dataclass(frozen=True)
class Recorded:
    table: pd.DataFrame
    """The history rows of `departing_load`."""
    pools: list[Pool]
    shares: np.ndarray
    """(pool, sales or customers, month of the year, class)."""
    annual_mwh: np.ndarray
    """Each class's retail sales in its last recorded year."""
    customers: np.ndarray
    """Each class's mean customers in that year."""
    findings: list[Finding]


def recorded_departures(sales: pd.DataFrame, horizon: Horizon, classes: list[str]) -> Recorded:
    past = sales[sales["month"] < horizon.start]
    past = past.assign(**{name: default for name, default in _DEFAULTS.items() if name not in past})
    keys = ["month", "customer_class", "service", "provider"]
    departed = past[past["service"] != "bundled"]
    table = pd.DataFrame(departed.groupby(keys, as_index=False)[["sales_mwh", "customers"]].sum(min_count=1))
    table["is_forecast"] = False
    pools = [BUNDLED_POOL, *sorted(set(zip(table["service"], table["provider"], strict=True)))]

    months, month = np.unique(past["month"].to_numpy(), return_inverse=True)
    month_of_year = pd.DatetimeIndex(months).month.to_numpy()
    column = pd.Index(classes).get_indexer(pd.Index(past["customer_class"]))
    position = {pool: number for number, pool in enumerate(pools)}
    pool = np.array([position.get(key, BUNDLED) for key in zip(past["service"], past["provider"], strict=True)])
    # One spare column takes the rows of classes that have no forecast.
    amounts = np.zeros((len(pools), len(months), len(classes) + 1, 2))
    np.add.at(amounts, (pool, month, column), past[["sales_mwh", "customers"]].to_numpy(float))
    unfit = np.zeros(amounts.shape[1:3], bool)
    np.logical_or.at(unfit, (month, column), ~past["in_fit"].to_numpy(bool))
    retail = amounts.sum(axis=0)

    shares = np.zeros((len(pools), 2, 12, len(classes)))
    annual_mwh, customers = np.zeros(len(classes)), np.zeros(len(classes))
    findings = []
    for index, name in enumerate(classes):
        year = np.flatnonzero((retail[:, index, 0] > 0) & ~unfit[:, index])[-12:]
        if not len(year):
            continue
        annual_mwh[index], customers[index] = retail[year, index].mean(axis=0) * [12, 1]
        with np.errstate(invalid="ignore", divide="ignore"):
            recorded = amounts[:, year, index] / retail[year, index]
        if (recorded[..., 0] < 0).any():
            message = f"A service of {name} had negative sales in the last recorded year; its share is taken as zero."
            findings.append(Finding("departed_share_negative", message, name))
        recorded = recorded.clip(0, 1)
        changed = []
        for number in range(1, len(pools)):
            of_sales, of_customers = recorded[number].T
            shares[number, :, :, index], set_aside = recorded_shares(of_sales, of_customers, month_of_year[year])
            if set_aside:
                changed.append(" ".join(pools[number]).strip())
        if changed:
            message = (
                f"Departed load in {name} began, ended or changed size during the last recorded year, "
                "so it is grown from its share of the class since the change."
            )
            findings.append(Finding("departed_share_changed", message, name, "; ".join(changed), "note"))
    shares /= np.maximum(shares.sum(axis=0), 1)
    shares[BUNDLED] = np.maximum(1 - shares.sum(axis=0), 0)
    return Recorded(table, pools, shares, annual_mwh, customers, findings)


_DEFAULTS = {"service": "bundled", "provider": "", "in_fit": True}
