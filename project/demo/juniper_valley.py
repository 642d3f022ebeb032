"""The main demo: a utility that uses most of what can be set."""

import numpy as np
import pandas as pd

from . import end_uses, hourly, plans, sales, technology
from .bills import Bills
from .economy import drivers_table, monthly_economy
from .meter_reads import cycle_reads
from .timeline import MONTHS, USUAL_LAST_MONTH
from .truth import TRUTH
from .weather import SYSTEM_WEIGHTS, make_weather

_OUTAGE = ("Mesa", "2018-03-06", "2018-03-09")
"""A station and the days on which it was down, so that the demo shows a gap being filled."""
_RESEARCH_MONTHS = 24
_RESEARCH_KW = {"residential": 0.9, "commercial": 12.0, "agriculture": 30.0}
"""The classes with load research, and the mean load of a customer in each one's sample."""


def inputs(random: np.random.Generator, last_month: str) -> dict[str, pd.DataFrame]:
    for_weather, for_adoption, for_sales, for_load, for_drivers = random.spawn(5)
    weather, economy, reads = make_weather(for_weather), monthly_economy(), cycle_reads()
    customers = sales.customer_counts(economy, for_sales)
    adopted = technology.adopt(economy, customers, for_adoption)
    bills = Bills.of(customers, sales.use_mwh(weather, reads, economy, customers, adopted, for_sales), adopted, reads)
    hours = hourly.make_hours(weather, SYSTEM_WEIGHTS, bills, adopted, hourly.usual_losses(TRUTH.loss_ratio), for_load)
    research_from = np.datetime64(min(last_month, USUAL_LAST_MONTH)) - (_RESEARCH_MONTHS - 1)
    total_mwh = np.sum(list(bills.sales_mwh.values()), axis=0)
    daily, (station, first, last) = weather.table(), _OUTAGE
    return {
        "sales": bills.table(economy, sales.SUPPLIERS),
        "accounting": pd.DataFrame({"month": MONTHS.astype(str), "sales_mwh": total_mwh.astype(int)}),
        "weather": daily.loc[(daily["station"] != station) | ~daily["date"].between(first, last)],
        "hourly_load": hours.load_table("2020-01"),
        "class_load": hours.research_table(str(research_from), _RESEARCH_KW, for_load),
        "adoption": technology.adoption_table(adopted),
        "billing_cycles": reads.table(),
        "drivers": drivers_table(economy, weather.monthly_rain_in(), last_month, for_drivers),
        "facilities": technology.facilities_table(),
        "layer_energy": plans.layer_energy_table(),
        "shapes": plans.shapes_table(),
        **end_uses.tables(),
    }
