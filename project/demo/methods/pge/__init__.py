"""A utility that PG&E's equations describe: log use per account with ARMA errors, and most load supplied by others."""

import calendar

import numpy as np
import pandas as pd

from ... import hourly, technology
from ...bills import IRRIGATION, Bills, BySeries, Suppliers, counted, dummy, explained
from ...economy import Economy, Series, monthly_economy, records, water
from ...meter_reads import Reads, month_end_reads
from ...timeline import DAYS, MONTH_OF_YEAR, MONTHS, YEARS, winter
from ...truth import Diffusion
from ...weather import SYSTEM_WEIGHTS, Weather, make_weather

_HEATING_WEIGHTS = SYSTEM_WEIGHTS | {"Gull Point": 0.13, "Oak Ridge": 0.08, "Orchard": 0.13, "Dry Lake": 0.03}
_COOLING_WEIGHTS = SYSTEM_WEIGHTS | {"Gull Point": 0.09, "Oak Ridge": 0.04, "Orchard": 0.17, "Dry Lake": 0.07}
_SERIES = {
    "single_family_permits": Series(4_400, {2005: 0.3, 2057: -1.5}, 0.6, 0.1, 0.14),
    "multifamily_permits": Series(2_900, {2005: 2.0, 2025: 0, 2057: -1}, 0.5, 0.2, 0.2),
    "finance_employment": Series(44_000, {2005: 0.6}, 0.1, 0.02, 0.03),
    "information_employment": Series(36_000, {2005: 2.5, 2057: 0.8}, 0.06, 0.02, 0.06),
    "services_employment": Series(400_000, {2005: 1.5, 2025: 1.3, 2057: 0.7}, 0.06, 0.09, 0.02),
    "households": Series(640_000, {2005: 1.2, 2025: 1.0, 2057: 0.55}, cycle=0.001),
    "farm_output": Series(5_200, {2005: 1.8, 2057: 0.8}, 0.05, 0.05, 0.06),
}
_DRIVERS = [*_SERIES, "population", "employment", "manufacturing_output", "solar_price", "ev_cost_ratio"]
_DIFFUSIONS = {
    "rooftop_solar": Diffusion(0.0002, 0.2, {"solar_price": -2.5}, 0.45, 100),
    "electric_vehicles": Diffusion(0.0001, 0.24, {"ev_cost_ratio": -2.0}, 0.95, 10),
}
"""Both are young, which suits PG&E's way of counting them."""
_FACILITIES = ("Cannery cogeneration", "Cold storage fuel cells", "Glass works turbine")
_SUPPLIERS: Suppliers = {
    ("residential", ""): [
        ("cca", "Seaboard Clean Energy", {"2016-06": (0.12, 0.15), "2018-06": (0.27, 0.33)}),
        ("cca", "Foothill Community Power", {"2020-04": (0.11, 0.09)}),
    ],
    ("commercial", ""): [
        ("direct_access", "Direct access", {"2011-01": (0.11, 0.02)}),
        ("cca", "Seaboard Clean Energy", {"2016-06": (0.13, 0.15), "2018-06": (0.29, 0.33)}),
        ("cca", "Foothill Community Power", {"2020-04": (0.06, 0.08)}),
    ],
    ("industrial", ""): [
        ("direct_access", "Direct access", {"2011-01": (0.3, 0.1)}),
        ("cca", "Seaboard Clean Energy", {"2018-06": (0.2, 0.3)}),
    ],
    ("agriculture", ""): [("cca", "Foothill Community Power", {"2020-04": (0.1, 0.12)})],
    ("street_lighting", ""): [("cca", "Seaboard Clean Energy", {"2018-06": (0.3, 0.3)})],
    ("public_authority", ""): [("other", "Regional Transit", {"2011-01": (0.45, 0.01)})],
}

_COVID = "ramp(2020-03, 2021-04, 2023-06)"
_RAIN_TERMS = [f"water_year_precip_in * {name.lower()}" for name in calendar.month_abbr[1:]]
_RAIN_EFFECTS = (-0.01, -0.012, -0.017, -0.023, -0.022, -0.018, -0.015, -0.012, -0.009, -0.03, -0.016, -0.012)
COEFFICIENTS = {
    "residential.sales": {"hdd": 0.0006, "cdd": 0.003, _COVID: 0.077, "AR(1)": 0.5},
    "residential.customers": {
        "diff(population / households)": -150_000,
        "single_family_permits": 0.06,
        "multifamily_permits": 0.04,
        "AR(1)": 0.3,
    },
    "commercial.sales": {"log(office_employment / employment)": -1.2, _COVID: -0.1, "cdd": 0.001, "AR(1)": 0.6},
    "commercial.customers": {"diff(residential.customers)": 0.06, "dummy(2017-10)": 150, "AR(1)": 0.3},
    "industrial.sales": {"log(manufacturing_output)": 0.4, "cdd": 0.00044, _COVID: -0.045, "AR(1)": 0.7},
    "agriculture.sales": dict(zip(_RAIN_TERMS, _RAIN_EFFECTS, strict=True))
    | {"drought_index": -0.027, "log(farm_output)": 0.31, "AR(1)": 0.85, "MA(1)": -0.4},
}
"""The seasonal AR terms are not planted. They carry the months' lengths, which PG&E's equations leave out."""


def inputs(random: np.random.Generator, last_month: str) -> dict[str, pd.DataFrame]:
    weather, reads = make_weather(random).with_heat_wave(), month_end_reads()
    economy = Economy(monthly_economy(**_SERIES).monthly | water(weather.monthly_rain_in()))
    customers = _customers(economy, random)
    adopted = technology.adopt(economy, customers, random, _DIFFUSIONS, _FACILITIES)
    used_mwh = _use_mwh(weather, reads, economy, customers, random)
    used_mwh["industrial", ""] -= adopted.generator_mwh
    bills = Bills.of(customers, used_mwh, adopted, reads)
    load = hourly.make_hours(weather, SYSTEM_WEIGHTS, bills, adopted, _loss_mw, random).load_table("2021-01")
    drought = records({"drought_index": economy.monthly["drought_index"]}, "month", last_month)
    return {
        "sales": bills.table(economy, _SUPPLIERS).drop(columns="revenue_usd"),
        "weather": weather.table(),
        "drivers": pd.concat([economy.outlooks(_DRIVERS), drought]),
        "hourly_load": load.assign(wholesale_mw=(0.02 * load["load_mw"] + 15).round(1)),
        "adoption": technology.adoption_table(adopted),
        "facilities": technology.facilities_table(_FACILITIES),
    }


def _loss_mw(metered_mw: np.ndarray) -> np.ndarray:
    """The curve in the settings, and 3% more, each of which is a function of the system's load with its losses."""
    system_mw = metered_mw
    for _ in range(8):
        system_mw = metered_mw + 12 + 0.02 * system_mw + 1.2e-5 * system_mw**2 + 0.03 * system_mw
    return system_mw - metered_mw


def _errors(equation: str, noise_sd: float, random: np.random.Generator) -> np.ndarray:
    ar, ma = (COEFFICIENTS[equation].get(term, 0) for term in ("AR(1)", "MA(1)"))
    shocks = np.convolve(random.normal(0, noise_sd, len(MONTHS)), [1, ma])
    return np.convolve(shocks, ar ** np.arange(len(MONTHS)))[: len(MONTHS)]


def _customers(economy: Economy, random: np.random.Generator) -> BySeries:
    people = [economy("population", lag) / economy("households", lag) for lag in (0, 1)]
    values = {name: economy(name) for name in ("single_family_permits", "multifamily_permits")}
    values |= {"diff(population / households)": people[0] - people[1], "dummy(2017-10)": dummy("2017-10")}

    def additions(equation: str, noise_sd: float) -> np.ndarray:
        return explained(COEFFICIENTS[equation], values) + _errors(equation, noise_sd, random)

    moving_season = -120 * np.cos(2 * np.pi * MONTH_OF_YEAR / 12)
    homes = counted(545_000, additions("residential.customers", 30) + moving_season, 0, random)
    values["diff(residential.customers)"] = np.diff(homes, prepend=545_000)
    return {
        ("residential", ""): homes,
        ("commercial", ""): counted(61_000, additions("commercial.customers", 10), 0, random),
        ("industrial", ""): counted(1_240, 0, 0.8, random),
        ("agriculture", ""): counted(7_900, 1.6, 2, random),
        ("public_authority", ""): counted(430, 0, 0.3, random),
        ("street_lighting", ""): counted(2_650, 0, 1, random),
    }


def _use_mwh(
    weather: Weather, reads: Reads, economy: Economy, customers: BySeries, random: np.random.Generator
) -> BySeries:
    rain_in = weather.monthly_rain_in()[-len(MONTHS) - 3 :]  # From an October.
    so_far_in = np.concatenate([year.cumsum() for year in np.split(rain_in, range(12, len(rain_in), 12))])[3:]
    office = sum(economy(f"{name}_employment") for name in ("finance", "information", "services"))
    values = {
        "hdd": reads.billed(weather.degree_days(_HEATING_WEIGHTS, heating_f=60)[0]),
        "cdd": reads.billed(weather.degree_days(_COOLING_WEIGHTS, cooling_f=75)[1]),
        _COVID: (YEARS > 2020 + 2 / 12) * np.interp(YEARS, [2021 + 3.5 / 12, 2023 + 5.5 / 12], [1, 0]),
        "log(office_employment / employment)": np.log(office / economy("employment")),
        "log(manufacturing_output)": np.log(economy("manufacturing_output")),
        "log(farm_output)": np.log(economy("farm_output")),
        "drought_index": economy("drought_index"),
    } | {term: so_far_in * (month == MONTH_OF_YEAR) for month, term in enumerate(_RAIN_TERMS)}

    used_mwh: BySeries = {}
    for name, mean_mwh, noise_sd in (
        ("residential", 0.6, 0.012),
        ("commercial", 5.6, 0.008),
        ("industrial", 190, 0.008),
        ("agriculture", 9 * IRRIGATION, 0.02),
    ):
        index = np.exp(explained(COEFFICIENTS[f"{name}.sales"], values) + _errors(f"{name}.sales", noise_sd, random))
        used_mwh[name, ""] = customers[name, ""] * mean_mwh * index / index.mean() * reads.days / 30.44
    return used_mwh | {
        ("public_authority", ""): 380 * reads.days * random.normal(1, 0.012, len(MONTHS)),
        ("street_lighting", ""): 14 * reads.billed(11.6 + 2.3 * winter(DAYS)) * random.normal(1, 0.008, len(MONTHS)),
    }
