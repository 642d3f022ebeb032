"""Weather against normal, and the drivers that the equations use."""

import re

import numpy as np

from ..charts import BLUE, GREY, INK, RED, Chart, Trace
from ..data import Territory, annual
from ..document import Block, Charts, Fold, Section, Text
from ..timeline import by_month, by_year, views
from ..wording import change_pct, known, number, title


def weather(own: Territory) -> Section | None:
    blocks = _degree_days(own)
    if drivers := _drivers(own):
        blocks.append(Fold("Drivers in the equations", [Charts(drivers)], "annual means"))
    return Section("weather", "Weather and drivers" if drivers else "Weather", blocks) if blocks else None


def _degree_days(own: Territory) -> list[Block]:
    name = next(iter(own.series("weather")), None)
    if name is None:
        return []
    charts, remarks = [], []
    for column, label, color in (("hdd", "Heating", BLUE), ("cdd", "Cooling", RED)):
        actual, normal = own.monthly("weather", column, name), own.monthly("weather", f"normal_{column}", name)
        if not np.isfinite(actual).any():
            continue
        ahead = own.months > own.last_actual
        is_normal_ahead = np.allclose(actual[ahead], normal[ahead], equal_nan=True)
        shown = np.where(ahead, np.nan, actual) if is_normal_ahead else actual
        legend = "Actual" if is_normal_ahead else "Actual, then as assumed"
        yearly = [Trace(legend, annual(shown), color), Trace("Normal", annual(normal), INK, "thin", "dash")]
        monthly = [Trace(legend, shown, color), Trace("Normal", normal, INK, "thin", "dash")]
        plots = views(own, by_year(own, "°F-days a year", yearly), by_month(own, "°F-days a month", monthly))
        charts.append(Chart(f"{label} degree days", plots, height_px=250))
        for year in own.actual_years[-1:]:
            if known(gap := change_pct(own.at(annual(actual), year), own.at(annual(normal), year))):
                side = "above" if gap > 0 else "below"
                remarks.append(f"{label} degree days in {year} were {number(abs(gap), 1)}% {side} normal.")
    note = f"Degree days of the days billed, for the series with the most sales ({name})."
    return [Text(" ".join([*remarks, note])), Charts(charts)] if charts else []


def _drivers(own: Territory) -> list[Chart]:
    terms = " ".join({row["term"] for row in own.rows("coefficients")})
    charts = []
    for name in own.series("drivers"):
        if re.search(rf"(?<!\w){re.escape(name)}(?!\w)", terms, re.IGNORECASE):
            means = annual(own.monthly("drivers", "value", name)) / 12
            extended = annual(own.monthly("drivers", "is_extended", name)) > 0
            traces = [
                Trace("Given", np.where(extended, np.nan, means), INK),
                Trace("Extended", np.where(extended, means, np.nan), GREY, dash="dash"),
            ]
            charts.append(Chart(title(name), {"": by_year(own, "The input's unit", traces)}, height_px=200))
    return charts
