"""A synthetic utility's bills: the arithmetic of its true equations, its prices, and its `sales` file."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .economy import OUTLOOK_YEARS, Economy
from .meter_reads import Reads
from .technology import Adopted
from .timeline import MONTH_OF_YEAR, MONTHS, YEARS

BySeries = dict[tuple[str, str], np.ndarray]
"""Monthly values by class and region. A class without regions has the region ""."""
Suppliers = Mapping[tuple[str, str], list[tuple[str, str, dict[str, tuple[float, float]]]]]
"""Who else supplies a series: service, provider, and from each month its shares of sales and of customers."""

_PRICE_USD_PER_MWH = {
    "residential": 232,
    "commercial": 198,
    "industrial": 141,
    "public_authority": 184,
    "agriculture": 176,
    "street_lighting": 245,
    "intradepartmental": 150,
    "outlying_valley": 215,
}
_DELIVERY_SHARE = 0.55
"""Of the price. Customers whom others supply pay the utility only this."""
_REAL_PRICE = {
    2009: 0.86,
    2012: 0.84,
    2014: 0.93,
    2017: 0.90,
    2019: 0.85,
    2021: 0.90,
    2023: 1.01,
    2025: 1.0,
    2028: 1.015,
}
IRRIGATION = np.array([0.42, 0.45, 0.58, 0.82, 1.15, 1.5, 1.72, 1.7, 1.42, 1.05, 0.7, 0.49])[MONTH_OF_YEAR]
"""Farms' use in each month of sales, over its mean."""


def real_price(years: np.ndarray = YEARS) -> np.ndarray:
    """With 2025 at 1. Rates change each January."""
    return np.interp(years.astype(int), list(_REAL_PRICE), list(_REAL_PRICE.values()))


def price_cents(economy: Economy, customer_class: str) -> np.ndarray:
    """Per kWh, before tax and in each year's money, by month from 2005."""
    return _PRICE_USD_PER_MWH[customer_class] / 10 * real_price(OUTLOOK_YEARS) * economy.monthly["cpi"] / 322


def real_cents(customer_class: str, lag_months: int = 0) -> np.ndarray:
    """Per kWh, in 2025's money, in each month of sales."""
    return _PRICE_USD_PER_MWH[customer_class] / 10 * real_price(YEARS - lag_months / 12)


def dummy(first: str, last: str | None = None) -> np.ndarray:
    return 1.0 * ((np.datetime64(first) <= MONTHS) & (np.datetime64(last or first) >= MONTHS))


def explained(coefficients: Mapping[str, float], values: Mapping[str, np.ndarray]) -> np.ndarray:
    """Each term times its coefficient, summed. The errors' terms, such as AR(1), are left to the caller."""
    terms = [term for term in coefficients if not term.startswith(("AR(", "SAR(", "MA("))]
    return np.sum([coefficients[term] * values[term] for term in terms], axis=0)


def counted(first: int, additions: np.ndarray | float, noise_sd: float, random: np.random.Generator) -> np.ndarray:
    """Customers in each month of sales."""
    return (first + np.cumsum(random.normal(additions, noise_sd, len(MONTHS)))).round()


def of_class(values: BySeries, customer_class: str) -> np.ndarray:
    return np.sum([own for (name, _), own in values.items() if name == customer_class], axis=0)


@dataclass(frozen=True)
class Bills:
    customers: BySeries
    sales_mwh: BySeries
    reads: dict[str, Reads]
    """By class."""

    @classmethod
    def of(cls, customers: BySeries, used_mwh: BySeries, adopted: Adopted, reads: Reads, **own: Reads) -> "Bills":
        """Each region has its share of its class's solar and vehicles. `own` names classes with other reads."""
        sales_mwh = {
            series: (mwh + adopted.added_mwh(series[0]) * mwh.sum() / of_class(used_mwh, series[0]).sum()).round()
            for series, mwh in used_mwh.items()
        }
        return cls(customers, sales_mwh, {name: own.get(name, reads) for name, _ in used_mwh})

    def table(self, economy: Economy, suppliers: Suppliers) -> pd.DataFrame:
        """Without the columns that would say nothing."""
        pieces = []
        for series, sales_mwh in self.sales_mwh.items():
            whole, parts = np.array([sales_mwh, self.customers[series]]), {}
            for service, provider, phases in suppliers.get(series, []):
                phase = np.searchsorted(np.array(list(phases), "datetime64[M]"), MONTHS, side="right")
                parts[service, provider] = (whole * np.array([(0, 0), *phases.values()])[phase].T).round()
            relative_price = real_price() * economy("cpi") / 322
            for (service, provider), (mwh, customers) in {
                ("bundled", ""): whole - sum(parts.values()),
                **parts,
            }.items():
                usd_per_mwh = _PRICE_USD_PER_MWH[series[0]] * (1 if service == "bundled" else _DELIVERY_SHARE)
                rows = {
                    "month": MONTHS.astype(str),
                    "customer_class": series[0],
                    "region": series[1],
                    "service": service,
                    "provider": provider,
                    "sales_mwh": mwh.astype(int),
                    "customers": customers.astype(int),
                    "revenue_usd": (mwh * usd_per_mwh * relative_price).astype(int),
                }
                pieces.append(pd.DataFrame(rows).loc[customers > 0])
        table = pd.concat(pieces).sort_values("month", kind="stable")
        return table.drop(columns=[name for name in ("region", "service", "provider") if table[name].nunique() == 1])
