"""A utility that SCE's equations describe: six residential regions with their own economies, and five more classes."""

import numpy as np
import pandas as pd

from ... import hourly, plans, technology
from ...bills import IRRIGATION, Bills, BySeries, counted, dummy, explained, of_class, real_cents
from ...economy import Economy, Series, monthly_economy, records, water
from ...meter_reads import CYCLES, Reads, cycle_reads
from ...sales import SUPPLIERS
from ...timeline import DAYS, MONTH_OF_YEAR, MONTHS, YEARS, winter
from ...truth import TRUTH
from ...weather import SYSTEM_WEIGHTS, Weather, make_weather, weighted

# Each region: the lags of its output and of its housing starts [months], the size of its homes [sq ft], and their use
# in 2011 in mild weather [MWh a month].
_REGIONS = {
    "coast": (24, 12, 1_640, 0.40),
    "metro": (24, 0, 1_580, 0.41),
    "north_valley": (6, 3, 1_950, 0.46),
    "south_valley": (3, 3, 1_880, 0.46),
    "foothills": (24, 12, 1_820, 0.52),
    "desert": (3, 3, 1_760, 0.45),
}
_SERIES = {
    "coast_gdp": Series(31_000, {2005: 2.0, 2057: 1.4}, 0.06, 0.06, 0.014),
    "metro_gdp": Series(44_000, {2005: 2.3, 2057: 1.5}, 0.07, 0.06, 0.012),
    "valley_gdp": Series(30_000, {2005: 2.8, 2057: 1.7}, 0.10, 0.04, 0.016),
    "foothills_gdp": Series(7_000, {2005: 1.5, 2057: 1.2}, 0.06, 0.05, 0.02),
    "desert_gdp": Series(6_000, {2005: 2.4, 2057: 1.5}, 0.09, 0.08, 0.02),
    "commercial_size_sqft": Series(5_300, {2005: 0.3, 2057: 0.1}),
    "cooling_efficiency": Series(13.8, {2005: 1.6, 2018: 1.2, 2030: 0.55}, cycle=0.006),
    "farm_employment": Series(38_000, {2005: 0.4, 2057: 0}, 0.03, 0.04, 0.03),
    **{f"{name}_home_sqft": Series(own[2], {2005: 0.3, 2057: 0.2}) for name, own in _REGIONS.items()},
    **{
        f"{name}_starts": Series(7_800 * region.share_of_starts, {2005: 0.5, 2025: -0.5, 2057: -1.5}, 0.55, 0.12, 0.14)
        for name, region in TRUTH.regions.items()
    },
}
_COUNTY_JOBS = {
    "north_valley_jobs": Series(112_000, {2005: 1.9}, 0.08, 0.05),
    "south_valley_jobs": Series(98_000, {2005: 1.3}, 0.08, 0.05),
}
_SHARED_DRIVERS = [
    *("real_gdp", "cpi", "multifamily_share", "lighting_efficiency", "solar_price"),
    *("industrial_floorspace_ksqft", "government_floorspace_ksqft", "government_employment"),
    *("manufacturing_employment", "ev_cost_ratio", "ev_range"),
]
_CONNECTION_DRIVERS = ("area_starts", "multifamily_share")
_WEIGHTS_2037 = SYSTEM_WEIGHTS | {"Downtown": 0.16, "Dry Lake": 0.09}
"""Businesses move inland."""


def _home_terms(region: str) -> list[str]:
    return [
        f"cdd * season(apr, oct) * {region}_home_sqft",
        f"hdd * season(nov, mar) * {region}_home_sqft",
        f"lag(log({region}_gdp), {_REGIONS[region][0]})",
    ]


def _starts_term(region: str) -> str:
    lag = _REGIONS[region][1]
    return f"lag({region}_starts, {lag})" if lag else f"{region}_starts"


COEFFICIENTS = {
    **{
        f"residential.{name}.sales": dict(zip(_home_terms(name), (8e-7, 2e-7, 0.17), strict=True))
        | {"total_billing_days": 0.00065, "real_price": -0.004, "cooling_efficiency": -0.022, "dummy(2018-08)": 0.06}
        for name in _REGIONS
    },
    **{
        f"residential.{name}.customers": {_starts_term(name): 0.07, "dummy(2017-07)": -400, "dummy(2017-08)": 400}
        for name in _REGIONS
    },
    "commercial.sales": {
        "cdd * season(may, oct) * commercial_size_sqft": 6e-7,
        "total_billing_days": 0.008,
        "lag(log(real_gdp), 3)": 2.4,
        "cooling_efficiency": -0.3,
        "dummy(2018-08)": 0.4,
    },
    "commercial.customers": {"diff(residential.customers)": 0.06},
    "industrial.sales": {
        "cdd * season(may, oct)": 0.0003,
        "total_billing_days": 0.002,
        "lag(real_price, 15)": -0.03,
        "trend": -0.009,
        "self_generation_mwh / industrial_floorspace_ksqft": -1.0,
    },
    "industrial.customers": {"lag(diff(manufacturing_employment), 12)": 0.004, "trend(flat=2018-09)": 0.2},
    "public_authority.sales": {
        "cdd": 0.0005,
        "cooling_efficiency": -0.05,
        "lag(real_price, 18)": -0.012,
        "lag(log(government_employment), 9)": 0.85,
        "total_billing_days": 0.0015,
        "lighting_efficiency": -0.002,
    },
    "public_authority.customers": {"lag(diff(manufacturing_employment), 3)": 0.004},
    "agriculture.sales": {
        "total_billing_days": 0.012,
        "lag(precip_in, 9)": -0.08,
        "lag(log(real_gdp), 3)": 3.0,
        "runoff": -0.005,
        "dummy(2012-01, 2017-12)": 0.5,
    },
    "agriculture.customers": {"lag(diff(farm_employment), 24)": 0.02},
    "street_lighting.sales": {
        "total_billing_days": 0.006,
        "residential.customers / customers": 0.0105,
        "daylight_hours": -0.0055,
        "lighting_efficiency": -0.012,
    },
    "street_lighting.customers": {"lag(diff(residential.customers), 18)": 0.003},
    "meter_connections": {"lag(area_starts, 6)": 0.075, "lag(multifamily_share, 6)": -500},
}


def inputs(random: np.random.Generator, last_month: str) -> dict[str, pd.DataFrame]:
    weather, reads = make_weather(random).with_heat_wave(), cycle_reads()
    economy = _economy(weather)
    customers = _customers(economy, random)
    adopted = technology.adopt(economy, customers, random)
    bills = Bills.of(customers, _use_mwh(weather, reads, economy, customers, adopted, random), adopted, reads)
    hours = hourly.make_hours(weather, SYSTEM_WEIGHTS, bills, adopted, hourly.usual_losses(0.065), random)
    lagged = {f"lag({name}, 6)": np.pad(economy.monthly[name], (6, 0), "edge") for name in _CONNECTION_DRIVERS}
    connections = explained(COEFFICIENTS["meter_connections"], lagged)
    monthly = {"meter_connections": random.normal(200 + connections, 20).round(), "runoff": economy.monthly["runoff"]}
    drivers = [
        economy.outlooks([*_SERIES, *_SHARED_DRIVERS]),
        records({name: economy.monthly[name] for name in _COUNTY_JOBS}, "quarter", last_month),
        records(monthly, "month", last_month),
    ]
    return {
        "sales": bills.table(economy, SUPPLIERS),
        "weather": weather.table(),
        "billing_cycles": reads.table(),
        "drivers": pd.concat(drivers),
        "hourly_load": hours.load_table("2021-01"),
        "adoption": technology.adoption_table(adopted),
        "facilities": technology.facilities_table(),
        "layer_energy": plans.layer_energy_table(),
        "shapes": plans.shapes_table(),
    }


def _economy(weather: Weather) -> Economy:
    monthly = monthly_economy(**_SERIES, **_COUNTY_JOBS).monthly
    jobs = sum(monthly[name] for name in _COUNTY_JOBS)
    valleys = {name.replace("jobs", "gdp"): monthly["valley_gdp"] * monthly[name] / jobs for name in _COUNTY_JOBS}
    starts = np.sum([monthly[f"{name}_starts"] for name in _REGIONS], axis=0)
    return Economy(monthly | valleys | water(weather.monthly_rain_in()) | {"area_starts": starts})


def _customers(economy: Economy, random: np.random.Generator) -> BySeries:
    """A change of billing system put some of July 2017's new accounts in August."""
    values = {f"dummy({month})": dummy(month) for month in ("2017-07", "2017-08")}
    counts: BySeries = {}
    for name, region in TRUTH.regions.items():
        values[_starts_term(name)] = economy(f"{name}_starts", _REGIONS[name][1])
        additions = explained(COEFFICIENTS[f"residential.{name}.customers"], values)
        counts["residential", name] = counted(region.customers, additions, 0.12 * additions.mean(), random)
    new_homes = np.pad(np.diff(of_class(counts, "residential")), (19, 0), "edge")
    values |= {
        "diff(residential.customers)": new_homes[18:],
        "lag(diff(residential.customers), 18)": new_homes[:-18],
        "lag(diff(manufacturing_employment), 12)": economy.change("manufacturing_employment", 12),
        "lag(diff(manufacturing_employment), 3)": economy.change("manufacturing_employment", 3),
        "lag(diff(farm_employment), 24)": economy.change("farm_employment", 24),
        "trend(flat=2018-09)": YEARS.clip(max=2018 + 8.5 / 12) - YEARS[0],
    }
    for name, first, constant, noise_sd in (
        ("commercial", 61_000, 10, 10),
        ("industrial", 1_400, -1.9, 1),
        ("public_authority", 4_300, 0.6, 1),
        ("agriculture", 7_900, 1, 2),
        ("street_lighting", 2_650, -0.6, 1),
    ):
        additions = constant + explained(COEFFICIENTS[f"{name}.customers"], values)
        counts[name, ""] = counted(first, additions, noise_sd, random)
    return counts


def _use_mwh(
    weather: Weather,
    reads: Reads,
    economy: Economy,
    customers: BySeries,
    adopted: technology.Adopted,
    random: np.random.Generator,
) -> BySeries:
    """Degree days are those of the weighted temperature."""
    month = MONTH_OF_YEAR + 1
    moved = np.interp(1970 + DAYS.astype(int) / 365.25, [2011.5, 2037.5], [0, 1])
    system_f, later_f = (weighted(weather.mean_f, weights) for weights in (SYSTEM_WEIGHTS, _WEIGHTS_2037))
    cdd, moving_cdd = (reads.billed((f - 70).clip(0)) for f in (system_f, system_f + moved * (later_f - system_f)))
    is_summer, floorspace_ksqft = (month >= 5) & (month <= 10), economy("industrial_floorspace_ksqft")
    values = {
        "cdd": cdd,
        "cdd * season(may, oct)": cdd * is_summer,
        "cdd * season(may, oct) * commercial_size_sqft": moving_cdd * is_summer * economy("commercial_size_sqft"),
        "total_billing_days": CYCLES * reads.days,
        "daylight_hours": reads.billed(12.15 - 2.33 * winter(DAYS)),
        "lag(precip_in, 9)": weather.monthly_rain_in()[-len(MONTHS) - 9 : -9],
        "real_price": real_cents("residential"),
        "lag(real_price, 15)": real_cents("industrial", 15),
        "lag(real_price, 18)": real_cents("public_authority", 18),
        "lag(log(real_gdp), 3)": np.log(economy("real_gdp", 3)),
        "lag(log(government_employment), 9)": np.log(economy("government_employment", 9)),
        "self_generation_mwh / industrial_floorspace_ksqft": adopted.generator_mwh / floorspace_ksqft,
        "residential.customers / customers": of_class(customers, "residential") / customers["street_lighting", ""],
        "trend": YEARS,
        "dummy(2018-08)": dummy("2018-08"),
        "dummy(2012-01, 2017-12)": dummy("2012-01", "2017-12"),
    } | {name: economy(name) for name in ("cooling_efficiency", "lighting_efficiency", "runoff")}

    def use(equation: str, first_year: np.ndarray | float, noise_sd: float) -> np.ndarray:
        """The constant is what gives the first year this mean."""
        moves = explained(COEFFICIENTS[f"{equation}.sales"], values)
        return random.normal(first_year + moves - moves[:12].mean(), noise_sd)

    used_mwh: BySeries = {}
    for name, (lag, _, _, mild_mwh) in _REGIONS.items():
        mean_f, size_sqft = weighted(weather.mean_f, TRUTH.regions[name].stations), economy(f"{name}_home_sqft")
        cooling = reads.billed((mean_f - 70).clip(0)) * ((month >= 4) & (month <= 10)) * size_sqft
        heating = reads.billed((65 - mean_f).clip(0)) * ((month >= 11) | (month <= 3)) * size_sqft
        values |= zip(_home_terms(name), (cooling, heating, np.log(economy(f"{name}_gdp", lag))), strict=True)
        weather_mwh = (8e-7 * cooling + 2e-7 * heating)[:12].mean()
        per_home_mwh = use(f"residential.{name}", mild_mwh + weather_mwh, 0.005)
        used_mwh["residential", name] = customers["residential", name] * per_home_mwh
    return used_mwh | {
        ("commercial", ""): customers["commercial", ""] * use("commercial", 5.9, 0.05),
        ("industrial", ""): floorspace_ksqft * use("industrial", 1.45, 0.012),
        ("public_authority", ""): economy("government_floorspace_ksqft") * use("public_authority", 1.1, 0.006),
        ("agriculture", ""): customers["agriculture", ""] * use("agriculture", 8 * IRRIGATION, 0.15),
        ("street_lighting", ""): customers["street_lighting", ""] * use("street_lighting", 2.4, 0.015),
    }
