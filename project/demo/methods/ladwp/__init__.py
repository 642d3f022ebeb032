"""A city utility that LADWP's equations describe, with homes billed every other month and forty years of peaks."""

import numpy as np
import pandas as pd

from ... import hourly
from ...bills import IRRIGATION, Bills, BySeries, counted, dummy, explained, price_cents
from ...economy import OUTLOOK_YEARS, Economy, Series, monthly_economy, records
from ...meter_reads import Reads, cycle_reads
from ...technology import NOTHING
from ...timeline import DAYS, MONTHS, YEARS, winter
from ...weather import Weather, make_weather

_WEIGHTS = {"Downtown": 0.5, "Airport": 0.3, "Gull Point": 0.2}
_CITY_SHARE = 0.4
"""Of the county's jobs."""
_SERIES = {
    "county_population": Series(4_600_000, {2005: 1.3, 2025: 0.8, 2057: 0.35}),
    "county_households": Series(1_640_000, {2005: 1.4, 2025: 1.0, 2057: 0.5}),
    "county_services_outlook": Series(1_070_000, {2005: 1.5, 2025: 1.1, 2057: 0.6}, 0.06, 0.09, 0.012),
    "county_manufacturing_outlook": Series(152_000, {2005: -0.8, 2025: -0.3}, 0.13, 0.06, 0.02),
    "real_consumption": Series(16_000, {2005: 2.2, 2057: 1.6}, 0.04, 0.07, 0.008),
    "state_deflator": Series(128, {2005: 2.2, 2015: 1.4, 2020: 1.9, 2022: 5.8, 2024: 2.8, 2027: 2.2}),
}
# Each class with a price in its equation: its tax, its deflator and Finance's figure for its sales in 2025 [MWh].
_PRICED = {
    "residential": (0.10, "cpi", 4.2e6),
    "commercial": (0.125, "state_deflator", 4.5e6),
    "industrial": (0.125, "state_deflator", 2.4e6),
}
_JOB_SEASONS = {"services": (0.01, 0.95), "manufacturing": (0.012, 0.6)}
"""How far recorded jobs swing through the year, and the part of the year at which they are highest."""
COEFFICIENTS = {
    "residential.sales": {
        "billing_days": 12.0,
        "cdd": 0.7,
        "hdd": 0.2,
        "cdd * trend / year_mean(cdd, 2015)": 0.56,
        "hdd * trend / year_mean(hdd, 2015)": 0.5,
        "real_consumption": 0.006,
        "real_price": -5.7,
    },
    "commercial.sales": {
        "billing_days": 0.033,
        "hdd": 0.00006,
        "cdd": 0.0005,
        "real_price": -0.008,
        "services_employment / commercial_floorspace_ksqft": 0.3,
    },
    "industrial.sales": {
        "billing_days": 3_500,
        "cdd": 60,
        "hdd": 12,
        "manufacturing_employment": 2.2,
        "ma(real_price, 3)": -2_700,
        "dummy(2016-01, 2017-12)": 15_000,
        "dummy(2018-08)": 30_000,
    },
}


def inputs(random: np.random.Generator, last_month: str) -> dict[str, pd.DataFrame]:
    weather = make_weather(random, np.arange("1986-01-01", DAYS[-1] + 1, dtype="datetime64[D]")).with_heat_wave()
    economy, monthly, bimonthly = _economy(), cycle_reads(), cycle_reads(months_apart=2)
    customers = {
        ("residential", ""): random.normal(0.97 * economy("households"), 150).round(),
        ("commercial", ""): random.normal(0.19 * economy("commercial_floorspace_ksqft"), 30).round(),
        ("industrial", ""): counted(1_240, 0, 1, random),
        ("intradepartmental", ""): counted(320, 0, 0.2, random),
        ("street_lighting", ""): counted(2_650, 0, 1, random),
        ("outlying_valley", ""): counted(6_000, 0, 2, random),
    }
    used_mwh = _modelled_mwh(weather, economy, monthly, bimonthly, random) | _small_mwh(weather, monthly, random)
    bills = Bills.of(customers, used_mwh, NOTHING, monthly, residential=bimonthly)
    hours = hourly.make_hours(weather, _WEIGHTS, bills, NOTHING, hourly.usual_losses(0.115), random)
    plans = [f"{name}_planned_{unit}" for name in _PRICED for unit in ("usd", "mwh")]
    census = {f"census_{name}": economy.monthly[name] for name in ("population", "households")}
    jobs = {f"county_{name}_jobs": economy.monthly[f"{name}_employment"] / _CITY_SHARE for name in _JOB_SEASONS}
    drivers = [
        economy.outlooks([*_SERIES, *plans, "cpi", "commercial_floorspace_ksqft"]),
        records(census, "year", last_month),
        records(jobs, "month", last_month),
    ]
    schedules = [monthly.table().assign(schedule="monthly"), bimonthly.table().assign(schedule="bimonthly")]
    return {
        "sales": bills.table(economy, {}),
        "weather": weather.table(_WEIGHTS).drop(columns="precip_in"),
        "billing_cycles": pd.concat(schedules),
        "drivers": pd.concat(drivers),
        "hourly_load": hours.load_table("2018-01"),
        "monthly_peaks": hours.peaks_table("1986-01", "2017-12"),
    }


def _economy() -> Economy:
    monthly = monthly_economy(**_SERIES).monthly
    for name, (swing, highest) in _JOB_SEASONS.items():
        season = 1 + swing * np.cos(2 * np.pi * (OUTLOOK_YEARS - highest))
        monthly[f"{name}_employment"] = _CITY_SHARE * monthly[f"county_{name}_outlook"] * season
    for name, (_, _, sales_mwh) in _PRICED.items():
        planned_mwh = monthly[f"{name}_planned_mwh"] = sales_mwh * 1.008 ** (OUTLOOK_YEARS - 2025.5)
        monthly[f"{name}_planned_usd"] = 10 * planned_mwh * price_cents(Economy(monthly), name)
    return Economy(monthly)


def _modelled_mwh(
    weather: Weather, economy: Economy, monthly: Reads, bimonthly: Reads, random: np.random.Generator
) -> BySeries:
    floorspace_ksqft, used_mwh = economy("commercial_floorspace_ksqft"), {}
    for name, reads, units, constant, noise_sd in (
        ("residential", bimonthly, economy("households") / 1000, 110, 4),
        ("commercial", monthly, floorspace_ksqft, -0.19, 0.01),
        ("industrial", monthly, 1, 0, 3_000),
    ):
        tax_rate, deflator, _ = _PRICED[name]
        inflation = economy.monthly[deflator] / economy(deflator)[YEARS.astype(int) == 2025].mean()
        price = Economy({"real": price_cents(economy, name) * (1 + tax_rate) / inflation})
        values = {
            "billing_days": reads.days,
            "real_price": price("real"),
            "ma(real_price, 3)": np.mean([price("real", lag) for lag in range(3)], axis=0),
            "real_consumption": economy("real_consumption"),
            "services_employment / commercial_floorspace_ksqft": economy("services_employment") / floorspace_ksqft,
            "manufacturing_employment": economy("manufacturing_employment"),
            "dummy(2016-01, 2017-12)": dummy("2016-01", "2017-12"),
            "dummy(2018-08)": dummy("2018-08"),
        }
        for term, daily in zip(("hdd", "cdd"), weather.degree_days(_WEIGHTS, heating_f=65), strict=True):
            billed = values[term] = reads.billed(daily)
            base = billed[YEARS.astype(int) == 2015].mean()
            values[f"{term} * trend / year_mean({term}, 2015)"] = billed * (YEARS - YEARS[0]) / base
        used_mwh[name, ""] = units * random.normal(
            constant + explained(COEFFICIENTS[f"{name}.sales"], values), noise_sd
        )
    return used_mwh


def _small_mwh(weather: Weather, reads: Reads, random: np.random.Generator) -> BySeries:
    """The water system's pumps, the street lights, and a valley that gained reclassified load in 2017."""
    years, (pumps, lamps, valley) = YEARS - YEARS[0], random.normal(1, [[0.05], [0.005], [0.015]], (3, len(MONTHS)))
    hdd, cdd = (reads.billed(daily) for daily in weather.degree_days(_WEIGHTS))
    valley_days = reads.days + 0.02 * hdd + 0.03 * cdd
    return {
        ("intradepartmental", ""): 5_500 * IRRIGATION**0.3 * pumps,
        ("street_lighting", ""): (17 + 0.08 * years) * reads.billed(11.6 + 2.3 * winter(DAYS)) * lamps,
        ("outlying_valley", ""): (210 + 1.2 * years + 35 * (YEARS > 2017)) * valley_days * valley,
    }
