"""The main demo's customers, their use and their suppliers."""

import numpy as np

from .bills import IRRIGATION, BySeries, Suppliers, explained, real_price
from .economy import Economy
from .end_uses import home_use_kwh
from .meter_reads import Reads
from .technology import Adopted
from .timeline import DAYS, MONTHS, YEARS, persistent, winter
from .truth import TRUTH
from .weather import SYSTEM_WEIGHTS, Weather

SUPPLIERS: Suppliers = {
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


def use_mwh(
    weather: Weather,
    reads: Reads,
    economy: Economy,
    customers: BySeries,
    adopted: Adopted,
    random: np.random.Generator,
) -> BySeries:
    """Before solar and vehicles."""
    months = len(MONTHS)
    days = reads.days
    cdd = reads.billed(weather.degree_days(SYSTEM_WEIGHTS)[1])
    price = real_price()
    values = {
        "cdd": cdd,
        "billing_days": days,
        "log(billing_days)": np.log(days / 30.44),
        "log(employment)": np.log(economy("employment") / 790_000),
        "log(ma(real_price, 12))": np.log(_last_12(np.concatenate([np.full(11, price[0]), price]))),
        "ramp(2020-04, 2020-12, 2022-06)": (YEARS > 2020.25)
        * np.interp(YEARS, [2020 + 23 / 24, 2022 + 11 / 24], [1, 0]),
        "manufacturing_output": economy("manufacturing_output"),
        "self_generation_mwh": adopted.generator_mwh,
        "ma(precip_in, 12)": _last_12(weather.monthly_rain_in()),
    }

    true = {name: explained(terms, values) for name, terms in TRUTH.coefficients.items() if name.endswith("sales")}
    used_mwh = _residential(weather, reads, economy, customers, random)
    errors = persistent(random, months, TRUTH.coefficients["commercial.sales"]["AR(1)"], 0.008)
    per_business_mwh = 5.45 * np.exp(true["commercial.sales"] + errors)
    used_mwh["commercial", ""] = customers["commercial", ""] * per_business_mwh
    used_mwh["industrial", ""] = true["industrial.sales"] - 60_000 + random.normal(0, 3_200, months)
    drift = persistent(random, months, 0.97, 0.004) + random.normal(0, 0.012, months)
    used_mwh["public_authority", ""] = 1_750 * days * np.exp(0.0004 * cdd + 0.003 * (YEARS - 2025) + drift)
    per_farm_mwh = 9.5 * IRRIGATION * np.exp(true["agriculture.sales"] + random.normal(0, 0.03, months))
    used_mwh["agriculture", ""] = customers["agriculture", ""] * per_farm_mwh
    night_hours = reads.billed(11.6 + 2.3 * winter(DAYS))
    lamps_mw = np.interp(YEARS, [2015, 2021], [24, 15])  # Conversion to LEDs.
    used_mwh["street_lighting", ""] = lamps_mw * night_hours * random.normal(1, 0.008, months)
    return used_mwh


def _residential(
    weather: Weather, reads: Reads, economy: Economy, customers: BySeries, random: np.random.Generator
) -> BySeries:
    days = reads.days
    used_mwh: BySeries = {}
    for name, region in TRUTH.regions.items():
        hdd, cdd = (reads.billed(daily) for daily in weather.degree_days(region.stations))
        use = home_use_kwh(economy, hdd, cdd, days)
        kwh = region.xheat * use["heating"] + region.xcool * use["cooling"] + region.xother * use["other"]
        used_mwh["residential", name] = customers["residential", name] * (kwh + random.normal(0, 9, len(MONTHS))) / 1000
    return used_mwh


def _last_12(monthly: np.ndarray) -> np.ndarray:
    """For each month of sales, the mean of it and the eleven before."""
    return np.convolve(monthly, np.full(12, 1 / 12), "valid")[-len(MONTHS) :]
