"""How wrong the forecast could be: the ranges of the simulated futures, and what makes them wide."""

import numpy as np

from ..charts import Chart, stacked
from ..data import Territory, annual, milestones, on_grid
from ..document import Block, Charts, Section, Table, Text
from ..timeline import by_year, fan, in_normal_weather, percentile, split, year_row
from ..wording import change_pct, known, number, percent

_YEAR_AHEAD = 10
_LEAST_SHARE_NAMED_PCT = 10
_SOURCES = {
    "weather": "the weather",
    "equations": "the equations' errors",
    "drivers": "the drivers' outlook",
    "drift": "long-run drift",
    "modifiers": "the size of modifiers",
    "departures": "departing load",
    "projects": "whether and when projects come",
}
MEASURES = {
    "sales_mwh": "Retail sales",
    "bundled_mwh": "Bundled sales",
    "net_energy_for_load_mwh": "Net energy for load",
    "peak_mw": "Peak",
}


def tenth_year(own: Territory) -> list[str]:
    """Sentences on the range of sales in the tenth whole year, or in the last of a shorter forecast."""
    if not own.forecast_years:
        return []
    year = own.forecast_years[:_YEAR_AHEAD][-1]
    low, high = (own.at(percentile(own, "ranges", "sales_mwh", level), year) for level in (10, 90))
    if not known(low):
        return []
    point = own.at(own.sales_mwh, year)
    shares = {source: own.at(values, year) for source, values in _shares_pct(own, "sales_mwh").items()}
    largest = sorted(filter(lambda source: known(shares[source]), shares), key=lambda source: -shares[source])[:3]
    named = [f"{source} ({shares[source]:.0f}%)" for source in largest if shares[source] >= _LEAST_SHARE_NAMED_PCT]
    sentence = (
        f"In {year}, four futures in five have sales between {number(low * own.per_mwh)} and "
        f"{number(high * own.per_mwh)} {own.unit} ({percent(change_pct(low, point), decimals=0)} to "
        f"{percent(change_pct(high, point), decimals=0)})."
    )
    then = f", then {' and '.join(named[1:])}" if named[1:] else ""
    return [sentence, *([f"That range comes chiefly from {named[0]}{then}."] if named else [])]


def ranges(own: Territory) -> Section | None:
    if not own.series("ranges") or not own.forecast_years:
        return None
    points = _point_forecasts(own)
    ahead = own.years >= own.first_forecast_year
    normalised = {
        "sales_mwh": annual(own.monthly("totals", "normalised_mwh")),
        "net_energy_for_load_mwh": annual(own.monthly("losses", "normalised_mwh")),
        "peak_mw": own.peaks_mw("normalised"),
    }
    fans, sources = {}, {}
    for measure, point in points.items():
        unit, scale = _unit(own, measure)
        traces = fan(own, "ranges", measure, np.where(np.isfinite(point), scale, np.nan)) + split(point * scale, ahead)
        traces.append(in_normal_weather(normalised.get(measure, point * np.nan) * scale))
        fans[MEASURES[measure]] = by_year(own, unit if measure == "peak_mw" else f"{unit} a year", traces)
        shares = {
            source.removeprefix("the ").capitalize(): np.where(np.isfinite(point), values, np.nan)
            for source, values in _shares_pct(own, measure).items()
        }
        sources[MEASURES[measure]] = by_year(own, "% of the variance", stacked(shares))
    text = (
        "The ranges come from simulated futures, each a whole path of years, classes, energy and peak. "
        "A scenario is one chosen future; a range says how far any may stray. "
        "The percentiles of different years, classes or territories do not add up."
    )
    blocks: list[Block] = [
        Text(text),
        Charts([Chart("The range of each measure", fans, height_px=320)], 1),
        Charts([Chart("What makes the range", sources, "Each source's share, when it alone is drawn.")], 1),
        _table(own, points),
    ]
    return Section("ranges", "Ranges", blocks)


def _point_forecasts(own: Territory) -> dict[str, np.ndarray]:
    """By measure and year, in MWh or MW. Bundled sales are left out where no load has departed."""
    points = {
        "sales_mwh": own.sales_mwh,
        "bundled_mwh": annual(own.monthly("bundled", "bundled_mwh")),
        "net_energy_for_load_mwh": annual(own.monthly("losses", "net_energy_for_load_mwh")),
        "peak_mw": own.peaks_mw(),
    }
    if np.allclose(points["bundled_mwh"], own.sales_mwh, equal_nan=True):
        del points["bundled_mwh"]
    return {measure: values for measure, values in points.items() if measure in own.series("ranges")}


def _unit(own: Territory, measure: str) -> tuple[str, float]:
    return ("MW", 1.0) if measure == "peak_mw" else (own.unit, own.per_mwh)


def _shares_pct(own: Territory, measure: str) -> dict[str, np.ndarray]:
    found = own.series("range_sources")
    return {
        label: on_grid(found[name], "share_pct", own.years)
        for source, label in _SOURCES.items()
        if (name := f"{measure} {source}") in found
    }


def _table(own: Territory, points: dict[str, np.ndarray]) -> Table:
    years, rows = milestones(own.forecast_years), []
    for measure, point in points.items():
        unit, scale = _unit(own, measure)
        rows.append(year_row(own, f"{MEASURES[measure]}, {unit}", point * scale, years))
        for level, label in ((10, "One future in ten is below"), (90, "One in ten is above")):
            rows.append(year_row(own, label, percentile(own, "ranges", measure, level) * scale, years))
    note = "The peak is the 1-in-2 forecast. Its range holds the weather as well as growth."
    return Table("", ["", *map(str, years)], rows, totals=range(0, len(rows), 3), note=note * ("peak_mw" in points))
