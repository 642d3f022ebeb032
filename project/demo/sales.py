"""The synthetic utility's customers, bills and suppliers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .economy import Economy
from .end_uses import home_use_kwh
from .meter_reads import Reads
from .technology import Adopted
from .timeline import DAYS, MONTH_OF_YEAR, MONTHS, YEARS, persistent, winter
from .truth import TRUTH
from .weather import SYSTEM_WEIGHTS, Weather

BySeries = dict[tuple[str, str], np.ndarray]
"""Monthly values by class and region. Only residential has regions."""

_PRICE_USD_PER_MWH = {
    "residential": 232,
    "commercial": 198,
    "industrial": 141,
    "public_authority": 184,
    "agriculture": 176,
    "street_lighting": 245,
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
_IRRIGATION = np.array([0.42, 0.45, 0.58, 0.82, 1.15, 1.5, 1.72, 1.7, 1.42, 1.05, 0.7, 0.49])

# Who else supplies a series: service, provider, and from each month its shares of sales and of customers.
_SUPPLIERS = {
    ("residential", "coast"): [("cca", "Seaboard Clean Energy", {"2018-06": (0.45, 0.45), "2019-03": (0.9, 0.9)})],
    ("residential", "foothills"): [("cca", "Foothill Community Power", {"2022-04": (0.88, 0.88)})],
    ("commercial", ""): [
        ("direct_access", "Keystone Supply", {"2011-01": (0.07, 0.012), "2021-01": (0.085, 0.015)}),
        ("direct_access", "Meridian Retail", {"2011-01": (0.035, 0.006)}),
        ("cca", "Seaboard Clean Energy", {"2018-01": (0.15, 0.18)}),
        ("cca", "Foothill Community Power", {"2022-04": (0.04, 0.06)}),
    ],
    ("industrial", ""): [
        ("direct_access", "Keystone Supply", {"2011-01": (0.19, 0.06), "2021-01": (0.23, 0.075)}),
        ("direct_access", "Meridian Retail", {"2011-01": (0.11, 0.04)}),
    ],
    ("public_authority", ""): [("other", "Regional Transit", {"2011-01": (0.08, 0.004)})],
}


@dataclass(frozen=True)
class Bills:
    customers: BySeries
    sales_mwh: BySeries
    relative_price: np.ndarray
    """Nominal, with 2025 near 1."""
    reads: dict[str, Reads]
    """By class."""


def customer_counts(economy: Economy, random: np.random.Generator) -> BySeries:
    months = len(MONTHS)
    counts: BySeries = {}
    for name, region in TRUTH.regions.items():
        added = region.share_of_starts * economy("housing_starts", lag_months=6)
        counts["residential", name] = region.customers + np.cumsum(
            added + random.normal(0, 0.14 * added.mean(), months)
        )
    homes = np.sum(list(counts.values()), axis=0)
    per_home = TRUTH.coefficients["commercial.customers"]["diff(residential.customers)"]
    counts["commercial", ""] = 61_000 + per_home * (homes - homes[0]) + np.cumsum(random.normal(0, 12, months))
    for name, first, monthly_change, noise in (
        ("industrial", 1_240, 0, 1.2),
        ("public_authority", 4_300, 0.9, 2),
        ("agriculture", 7_900, 1.6, 3),
        ("street_lighting", 2_650, 0.3, 1),
    ):
        counts[name, ""] = first + np.cumsum(random.normal(monthly_change, noise, months))
    return {series: count.round() for series, count in counts.items()}


def make_bills(
    weather: Weather,
    reads: Reads,
    economy: Economy,
    customers: BySeries,
    adopted: Adopted,
    random: np.random.Generator,
) -> Bills:
    months = len(MONTHS)
    days = reads.days
    cdd = reads.billed(weather.degree_days(SYSTEM_WEIGHTS)[1])
    real_price = np.interp(YEARS.astype(int), list(_REAL_PRICE), list(_REAL_PRICE.values()))
    values = {
        "cdd": cdd,
        "billing_days": days,
        "log(billing_days)": np.log(days / 30.44),
        "log(employment)": np.log(economy("employment") / 790_000),
        "log(ma(real_price, 12))": np.log(_last_12(np.concatenate([np.full(11, real_price[0]), real_price]))),
        "ramp(2020-04, 2020-12, 2022-06)": (YEARS > 2020.25)
        * np.interp(YEARS, [2020 + 23 / 24, 2022 + 11 / 24], [1, 0]),
        "manufacturing_output": economy("manufacturing_output"),
        "self_generation_mwh": adopted.generator_mwh,
        "ma(precip_in, 12)": _last_12(weather.monthly_rain_in()),
    }

    def explained(equation: str) -> np.ndarray:
        terms = TRUTH.coefficients[equation].items()
        return np.sum([size * values[term] for term, size in terms if term != "AR(1)"], axis=0)

    sales_mwh = _residential(weather, reads, economy, customers, adopted, random)
    errors = persistent(random, months, TRUTH.coefficients["commercial.sales"]["AR(1)"], 0.008)
    per_business_mwh = 5.45 * np.exp(explained("commercial.sales") + errors)
    sales_mwh["commercial", ""] = customers["commercial", ""] * per_business_mwh - adopted.solar_mwh["commercial"]
    sales_mwh["industrial", ""] = explained("industrial.sales") - 60_000 + random.normal(0, 3_200, months)
    drift = persistent(random, months, 0.97, 0.004) + random.normal(0, 0.012, months)
    sales_mwh["public_authority", ""] = 1_750 * days * np.exp(0.0004 * cdd + 0.003 * (YEARS - 2025) + drift)
    per_farm_mwh = (
        9.5 * _IRRIGATION[MONTH_OF_YEAR] * np.exp(explained("agriculture.sales") + random.normal(0, 0.03, months))
    )
    sales_mwh["agriculture", ""] = customers["agriculture", ""] * per_farm_mwh
    night_hours = reads.billed(11.6 + 2.3 * winter(DAYS))
    lamps_mw = np.interp(YEARS, [2015, 2021], [24, 15])  # Conversion to LEDs.
    sales_mwh["street_lighting", ""] = lamps_mw * night_hours * random.normal(1, 0.008, months)
    rounded_mwh = {series: mwh.round() for series, mwh in sales_mwh.items()}
    return Bills(customers, rounded_mwh, real_price * economy("cpi") / 322, {name: reads for name, _ in sales_mwh})


def _residential(
    weather: Weather,
    reads: Reads,
    economy: Economy,
    customers: BySeries,
    adopted: Adopted,
    random: np.random.Generator,
) -> BySeries:
    """Each region's use, less its share of rooftop solar and plus its share of vehicle charging."""
    days = reads.days
    used_mwh: BySeries = {}
    for name, region in TRUTH.regions.items():
        hdd, cdd = (reads.billed(daily) for daily in weather.degree_days(region.stations))
        use = home_use_kwh(economy, hdd, cdd, days)
        kwh = region.xheat * use["heating"] + region.xcool * use["cooling"] + region.xother * use["other"]
        used_mwh["residential", name] = customers["residential", name] * (kwh + random.normal(0, 9, len(MONTHS))) / 1000
    total_mwh = np.sum(list(used_mwh.values()))
    net_mwh = adopted.vehicle_mwh - adopted.solar_mwh["residential"]
    return {series: mwh + net_mwh * mwh.sum() / total_mwh for series, mwh in used_mwh.items()}


def _last_12(monthly: np.ndarray) -> np.ndarray:
    """For each month of sales, the mean of it and the eleven before."""
    return np.convolve(monthly, np.full(12, 1 / 12), "valid")[-len(MONTHS) :]


def sales_table(bills: Bills) -> pd.DataFrame:
    pieces = []
    for series, sales_mwh in bills.sales_mwh.items():
        whole = np.array([sales_mwh, bills.customers[series]])
        parts = {}
        for service, provider, phases in _SUPPLIERS.get(series, []):
            phase = np.searchsorted(np.array(list(phases), "datetime64[M]"), MONTHS, side="right")
            parts[service, provider] = (whole * np.array([(0, 0), *phases.values()])[phase].T).round()
        for (service, provider), (mwh, customers) in {("bundled", ""): whole - sum(parts.values()), **parts}.items():
            usd_per_mwh = _PRICE_USD_PER_MWH[series[0]] * (1 if service == "bundled" else _DELIVERY_SHARE)
            rows = {
                "month": MONTHS.astype(str),
                "customer_class": series[0],
                "region": series[1],
                "service": service,
                "provider": provider,
                "sales_mwh": mwh.astype(int),
                "customers": customers.astype(int),
                "revenue_usd": (mwh * usd_per_mwh * bills.relative_price).astype(int),
            }
            pieces.append(pd.DataFrame(rows).loc[customers > 0])
    return pd.concat(pieces).sort_values("month", kind="stable")
