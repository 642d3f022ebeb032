"""Draws the manual's pictures, from the synthetic demo's current release. `make pictures` runs it.

python docs/pictures.py DEMO_FOLDER
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import DateFormatter

from loadbook import api
from loadbook.models.drivers.months import smooth_months

IMAGES = Path(__file__).with_name("images")
BLUE, ORANGE, GREY, GREEN = "#2166ac", "#d6600f", "#8a8f98", "#2e8b57"
STYLE = {"svg.fonttype": "none", "svg.hashsalt": "", "axes.spines.top": False, "axes.spines.right": False}
query = partial(api.query, sys.argv[1])


@contextmanager
def picture(name: str, title: str, y_label: str, x_label: str = "") -> Iterator[Axes]:
    with plt.rc_context(STYLE | {"legend.frameon": False}):
        figure, axes = plt.subplots(figsize=(7.5, 3.2), layout="constrained")
        axes.set_title(f"{title} (synthetic data)", loc="left", fontsize=11)
        axes.set(ylabel=y_label, xlabel=x_label)
        yield axes
        if axes.get_legend_handles_labels()[0]:
            figure.legend(loc="outside right center")
        figure.savefig(IMAGES / f"{name}.svg", metadata={"Date": None, "Creator": None})


def degree_days() -> None:
    days = query("""
        select temperature_f, energy_gwh
        from (select local_time::date as date, sum(load_mw) / 1000 as energy_gwh from hourly_history
            where scenario = 'base' and isodow(local_time) in (2, 4) group by date having count(flag) = 0)
        join (select date, avg(tmax_f + tmin_f) / 2 as temperature_f from input_weather group by date) using (date)
        order by date desc limit 200""")
    with picture("degree-days", "Each dot is a working day", "GWh", "The day's mean temperature, °F") as axes:
        axes.plot(days["temperature_f"], days["energy_gwh"], ".", color=BLUE)
        axes.axvline(65, color=GREY, linestyle="--")
        for text, side, x in (("← heating degree days", "right", 64.5), ("cooling degree days →", "left", 65.5)):
            axes.text(x, 0.93, text, ha=side, transform=axes.get_xaxis_transform())


def billing_cycles() -> None:
    reads = query("""
        select month, read_date, lag(read_date) over (partition by cycle order by month) as previous
        from meter_reads where scenario = 'base' and (schedule, region) in (
            select (schedule, region) from meter_reads group by schedule, region
            order by count(distinct cycle), schedule, region limit 1)
        qualify month between '2025-06-01' and '2025-08-01' order by month, read_date""")
    with picture("billing-cycles", "The days that each revenue month bills", "Meter-read cycle") as axes:
        for (month, own), colour in zip(reads.groupby("month"), (GREY, BLUE, "#c4c8ce"), strict=True):
            days = own["read_date"] - own["previous"]
            axes.barh(np.arange(len(own)) + 1, days, left=own["previous"], color=colour, label=f"{month:%B} bills")
        axes.set_xticks(pd.date_range("2025-05", "2025-09", freq="MS"))
        axes.xaxis.set_major_formatter(DateFormatter("%B %-d"))
        axes.set_yticks([1, 7, 14, 21])
        axes.grid(axis="x", color="black")


def drivers() -> None:
    history, outlook = np.array([100, 103, 101, 104, 107.0]), np.array([118, 120, 122.5, 124.5])
    linked = np.append(history, outlook[1:] * history[-1] / outlook[0])
    months = 2020 + (np.arange(12 * len(linked)) + 0.5) / 12
    with picture("drivers", "An annual driver, linked and turned into months", "Index") as axes:
        axes.hlines(history, 2020 + np.arange(5), 2021 + np.arange(5), BLUE, label="History")
        axes.hlines(outlook, 2024 + np.arange(4), 2025 + np.arange(4), ORANGE, label="The vendor's outlook")
        axes.hlines(linked[5:], 2025 + np.arange(3), 2026 + np.arange(3), GREEN, label="The outlook, linked")
        axes.plot(months, smooth_months(np.full(len(linked), 12), linked), color="black", lw=1, label="Months")


def normalised_sales() -> None:
    years = query("""
        select year(month) as year, sum(sales_mwh) / 1000 as billed, sum(normalised_mwh) / 1000 as normalised
        from normalised_sales where scenario = 'base' and customer_class = 'residential'
        group by year having count(*) = 12 order by year""")
    with picture("normalised-sales", "Residential sales", "GWh") as axes:
        axes.plot(years["year"], years["billed"], "o-", color=GREY, label="As billed")
        axes.plot(years["year"], years["normalised"], "o-", color=BLUE, label="In normal weather")
        axes.xaxis.get_major_locator().set_params(integer=True)


def peak_day() -> None:
    rows = query("""
        select hour(local_time) as hour, part, sum(load_mw) as load_mw from peak_days
        where scenario = 'base' and season = 'summer' and year = 2030 group by hour, part""")
    parts = rows.pivot(index="hour", columns="part", values="load_mw")
    with picture("peak-day", "A summer peak day, by part", "MW", "Hour beginning") as axes:
        axes.stackplot(parts.index, parts["base"], parts["cooling"], labels=["Base", "Cooling"], colors=[GREY, BLUE])
        axes.plot(parts.sum(axis=1), color=ORANGE, lw=2.5, label="After solar, vehicles\nand other modifiers")
        axes.set(xlim=(0, 23), xticks=range(0, 24, 3))


if __name__ == "__main__":
    for draw in (degree_days, billing_cycles, drivers, normalised_sales, peak_day):
        draw()
