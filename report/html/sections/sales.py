"""History and forecast by class."""

import numpy as np

from ..charts import Chart, stacked
from ..data import Territory, annual, growth_pct
from ..document import Block, Charts, Fold, Section, Table, Text
from ..timeline import by_year, sales_views, split, year_row
from ..wording import percent, title


def sales_by_class(own: Territory) -> Section:
    series = own.series("classes")
    names = sorted(series, key=lambda name: -np.nansum(series[name]["sales_mwh"]))
    blocks: list[Block] = [
        Text(
            "Billed sales by revenue month: history as reported and in normal weather, and the forecast after "
            "modifiers. A year's ranges hold every source of error. A month's band holds only its equation's. "
            "Each chart has its own scale."
        ),
        Charts([Chart(title(name), sales_views(own, name), height_px=230) for name in names]),
    ]
    if own.key_years:
        blocks += [_table(own, names), *_customers(own, names), *_end_uses(own)]
    return Section("classes", "Sales by class", blocks)


def _table(own: Territory, names: list[str]) -> Table:
    sales = [(title(name), annual(own.energy("classes", "sales_mwh", name))) for name in names]
    sales.append(("All classes", own.sales_mwh * own.per_mwh))
    header = ["", *map(own.year_label, own.key_years)]
    rows = [year_row(own, label, values, own.key_years) for label, values in sales]
    if own.forecast_years[1:]:
        first, last = own.forecast_years[0], own.forecast_years[-1]
        header.append(f"A year, {first}–{last}")
        for row, (_, values) in zip(rows, sales, strict=True):
            row.append(percent(growth_pct(own.at(values, first), own.at(values, last), last - first)))
    return Table(f"Retail sales by class, {own.unit}", header, rows, totals=[len(names)])


def _customers(own: Territory, names: list[str]) -> list[Block]:
    ahead, charts = own.years >= own.first_forecast_year, []
    for name in names:
        customers = annual(own.monthly("classes", "customers", name)) / 12
        if (customers > 0).any():
            use_mwh = annual(own.monthly("classes", "sales_mwh", name)) / np.where(customers > 0, customers, np.nan)
            for label, unit, values in (
                ("customers", "Customers", customers),
                ("use per customer", "MWh a year", use_mwh),
            ):
                plot = by_year(own, unit, split(values, ahead))
                charts.append(Chart(f"{title(name)}: {label}", {"": plot}, height_px=200))
    return [Fold("Customers and use per customer", [Charts(charts)])] if charts else []


def _end_uses(own: Territory) -> list[Block]:
    parts = {title(name): annual(own.energy("end_uses", "sales_mwh", name)) for name in own.series("end_uses")}
    if not parts:
        return []
    plot = by_year(own, f"{own.unit} a year", stacked(parts))
    chart = Chart("Classes with an end-use (SAE) equation, before modifiers", {"": plot}, height_px=320)
    return [Fold("Sales by end use", [Charts([chart], 1)])]
