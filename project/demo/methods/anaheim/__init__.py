"""A small city utility that suits Anaheim's method: no growth, steady shares, one thermometer and no drivers."""

import numpy as np
import pandas as pd

from ... import hourly
from ...bills import Bills, counted
from ...economy import monthly_economy
from ...meter_reads import month_end_reads
from ...technology import NOTHING
from ...timeline import DAYS, MONTHS, persistent, winter
from ...weather import make_weather

_STATION = {"Downtown": 1.0}
_YEAR_MWH = 2_400_000
# Each class: its share of sales, its customers, and the share of a mild day's use that a cooling degree day adds.
_CLASSES = {
    "industrial": (0.44, 1_050, 0.012),
    "commercial": (0.31, 15_500, 0.025),
    "residential": (0.24, 101_000, 0.07),
    "street_lighting": (0.01, 1_400, 0),
}
LOSS_RATIO = 0.035
"""Of sales."""


def inputs(random: np.random.Generator, last_month: str) -> dict[str, pd.DataFrame]:
    weather, reads = make_weather(random), month_end_reads()
    cdd, customers, used_mwh = weather.degree_days(_STATION)[1], {}, {}
    for name, (share, count, cooling) in _CLASSES.items():
        daily = 1 + cooling * cdd + (0.2 * winter(DAYS) if name == "street_lighting" else 0)
        billed = reads.billed(daily) * np.exp(persistent(random, len(MONTHS), 0.8, 0.005))
        used_mwh[name, ""] = share * _YEAR_MWH / 12 * billed / billed.mean()
        customers[name, ""] = counted(count, 0, count / 2000, random)
    bills = Bills.of(customers, used_mwh, NOTHING, reads)
    losses = hourly.usual_losses(LOSS_RATIO / (1 + LOSS_RATIO))
    hours = hourly.make_hours(weather, _STATION, bills, NOTHING, losses, random)
    first_hourly = np.datetime64(min(last_month, "2025-12")) - 59
    return {
        "sales": bills.table(monthly_economy(), {}),
        "weather": weather.table(_STATION).drop(columns="precip_in"),
        "hourly_load": hours.load_table(str(first_hourly)),
        "monthly_peaks": hours.peaks_table("2009-01", str(first_hourly - 1)),
    }
