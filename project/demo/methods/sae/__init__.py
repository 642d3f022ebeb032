"""A utility whose homes follow Itron's end-use equations in full: with prices, and bills that lag the weather."""

import numpy as np
import pandas as pd

from ... import end_uses, hourly, technology
from ...bills import Bills, counted, explained, real_price
from ...economy import OUTLOOK_YEARS, Economy, monthly_economy
from ...meter_reads import month_end_reads
from ...timeline import MONTHS, YEARS, persistent
from ...truth import TRUTH
from ...weather import Weather, make_weather

_WEIGHTS = {"Downtown": 0.4, "Orchard": 0.35, "Oak Ridge": 0.25}
_DRIVERS = [
    *("population", "households", "real_income", "employment", "cpi", "gas_price"),
    *("solar_price", "ev_cost_ratio", "ev_range"),
]
# Each group's elasticities to the price of electricity and of gas: in the short run, and on top of that in the long.
_ELASTICITIES = {
    "heating": ((-0.1, -0.15), (0.05, 0.1)),
    "cooling": ((-0.1, -0.15), (0, 0)),
    "other": ((-0.1, -0.05), (0, 0)),
}
ADJUSTMENTS = {"xheat": 1.6, "xcool": 0.9, "xother": 1.0}
"""The homes' use over the end-use estimates, before those are calibrated."""
COEFFICIENTS = {"residential.sales": {"AR(1)": 0.5}, "residential.customers": {"households": 0.95}}


def inputs(random: np.random.Generator, last_month: str) -> dict[str, pd.DataFrame]:
    weather, economy = make_weather(random).with_heat_wave(), monthly_economy()
    reads = month_end_reads(days_early=8)  # So a quarter of a bill's days are in the month before.
    homes = random.normal(COEFFICIENTS["residential.customers"]["households"] * economy("households"), 150).round()
    customers = {("residential", ""): homes, ("commercial", ""): counted(61_000, 40, 12, random)}
    diffusions = {name: TRUTH.diffusion[name] for name in ("rooftop_solar", "electric_vehicles")}
    adopted = technology.adopt(economy, customers, random, diffusions, facilities=())
    errors_kwh = persistent(random, len(MONTHS), COEFFICIENTS["residential.sales"]["AR(1)"], 6)
    cdd = reads.billed(weather.degree_days(_WEIGHTS)[1])
    per_business_mwh = 0.18 * reads.days * np.exp(0.00046 * cdd + persistent(random, len(MONTHS), 0.5, 0.008))
    used_mwh = {
        ("residential", ""): homes * (explained(ADJUSTMENTS, _end_use_kwh(weather, economy)) + errors_kwh) / 1000,
        ("commercial", ""): customers["commercial", ""] * per_business_mwh,
    }
    bills = Bills.of(customers, used_mwh, adopted, reads)
    hours = hourly.make_hours(weather, _WEIGHTS, bills, adopted, hourly.usual_losses(0.065), random)
    return {
        "sales": bills.table(economy, {}),
        "weather": weather.table(_WEIGHTS).drop(columns="precip_in"),
        "drivers": economy.outlooks(_DRIVERS),
        "hourly_load": hours.load_table("2021-01"),
        "adoption": technology.adoption_table(adopted),
        **end_uses.tables(),
    }


def _end_use_kwh(weather: Weather, economy: Economy) -> dict[str, np.ndarray]:
    """Degree days are 75% of the calendar month's and 25% of the month before's."""
    month = (weather.days.astype("datetime64[M]") - weather.days[0].astype("datetime64[M]")).astype(int)
    hdd, cdd = (
        np.convolve(np.bincount(month, daily), [0.75, 0.25], "valid")[-len(MONTHS) :]
        for daily in weather.degree_days(_WEIGHTS, heating_f=65)
    )
    use_kwh = end_uses.home_use_kwh(economy, hdd, cdd, month_end_reads().days)
    electric = real_price(OUTLOOK_YEARS.clip(YEARS[0]))  # Before the first bill, it is taken as in that year.
    prices = (electric, economy.monthly["gas_price"] / economy.monthly["cpi"])
    for group, elasticities in _ELASTICITIES.items():
        for monthly, (short_run, long_run) in zip(prices, elasticities, strict=True):
            padded = np.concatenate([np.full(119, monthly[:12].mean()), monthly])
            price = Economy({"now": monthly, "decade": np.convolve(padded, np.full(120, 1 / 120), "valid")})
            for name, elasticity in (("now", short_run), ("decade", long_run)):
                use_kwh[group] *= (
                    price(name) / price(name)[YEARS.astype(int) == end_uses.BASE_YEAR].mean()
                ) ** elasticity
    return {"xheat": use_kwh["heating"], "xcool": use_kwh["cooling"], "xother": use_kwh["other"]}
