"""Revenue by class: as billed, and then at the forecast's rates."""

import numpy as np

from ..charts import Chart, stacked
from ..data import Territory, annual
from ..document import Block, Charts, Section, Table, Text
from ..timeline import by_year, year_row
from ..wording import title

_LEAST_USD_IN_MILLIONS = 1e7
_BASES = {
    "stated_rates": "At the stated rates",
    "average_price": "With no stated rates, at the latest year's average price",
    None: "With no price, and so left out",
}


def revenue(own: Territory) -> Section | None:
    usd = {title(name): annual(own.monthly("revenue", "revenue_usd", name)) for name in own.series("revenue")}
    usd = {
        name: values for name, values in usd.items() if np.isfinite(values[own.years >= own.first_forecast_year]).any()
    }
    if not usd or not own.key_years:
        return None
    total = np.sum(list(usd.values()), axis=0)
    is_large = max(np.nanmax(values) for values in usd.values()) >= _LEAST_USD_IN_MILLIONS
    unit, scale = ("$ million", 1e-6) if is_large else ("$ thousand", 1e-3)
    parts = {name: usd[name] * scale for name in sorted(usd, key=lambda name: -np.nansum(usd[name]))}
    bases = [f"{_BASES[row['basis']]}: {', '.join(map(title, row['classes']))}." for row in own.rows("revenue_bases")]
    rows = [year_row(own, name, values, own.key_years) for name, values in parts.items()]
    rows.append(year_row(own, "Total", total * scale, own.key_years))
    blocks: list[Block] = [
        Text(
            " ".join(["Nominal dollars: as billed, and then forecast. Departed load pays for delivery alone.", *bases])
        ),
        Charts([Chart("Revenue by class", {"": by_year(own, f"{unit} a year", stacked(parts))})], 1),
        Table(f"Revenue, {unit}", ["", *map(own.year_label, own.key_years)], rows, totals=[len(parts)]),
    ]
    return Section("revenue", "Revenue", blocks)
