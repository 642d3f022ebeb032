"""The opening: sales, growth and peak."""

import numpy as np

from ..charts import BLUE, INK, RED, Chart, Plot, Trace
from ..data import Territory, annual, growth_pct
from ..document import Block, Charts, Section, Table, Text, Tile, Tiles
from ..timeline import by_month, by_year, fan, sales_views, views, year_row
from ..wording import change_pct, known, months_to, number, percent, trend
from .changes import Comparison
from .ranges import tenth_year

_YEARS_OF_PAST_GROWTH = 10


def answer(own: Territory, comparison: Comparison | None) -> Section:
    sentences, tiles = _by_year(own) if own.forecast_years else _by_horizon(own)
    if comparison and (change := comparison.headline(own)):
        sentences.append(change[0])
        tiles.append(change[1])
    if own.said("load_factor_assumed"):
        sentences.append("With no hourly load, the peak rests on assumed load factors.")
    charts = [Chart("Retail sales", sales_views(own))]
    if own.series("monthly_peaks"):
        charts.append(Chart("Peak demand", _peak_views(own)))
    blocks: list[Block] = [Text(" ".join(sentences), "lead"), Tiles(tiles), Charts(charts, len(charts))]
    blocks += [Text(" ".join(outlook))] if (outlook := tenth_year(own)) else []
    return Section("summary", "Summary", blocks + ([_table(own)] if own.key_years else []))


def _by_year(own: Territory) -> tuple[list[str], list[Tile]]:
    first, last = own.forecast_years[0], own.forecast_years[-1]
    sales, peaks = own.sales_mwh * own.per_mwh, own.peaks_mw()
    start, end = own.at(sales, first), own.at(sales, last)
    growth = growth_pct(start, end, last - first)
    onward = f", and then {trend(growth)}, reaching {number(end)} {own.unit} in {last}" if known(growth) else ""
    sentences = [f"Retail sales are forecast at {number(start)} {own.unit} in {first}{onward}."]
    past = own.actual_years[-_YEARS_OF_PAST_GROWTH - 1 :]
    history, basis = annual(own.energy("totals", "normalised_mwh")), "in normal weather"
    if not all(known(own.at(history, year)) for year in past):
        history, basis = sales, "as billed"
    detail = f"{percent(change_pct(start, own.at(history, past[-1])))} on {past[-1]} {basis}" if past else ""
    tiles = [Tile(f"Retail sales, {first}", number(start), own.unit, detail)]
    if known(growth):
        before = growth_pct(own.at(history, past[0]), own.at(history, past[-1]), past[-1] - past[0]) if past else np.nan
        detail = f"{percent(before)} a year in {past[0]}–{past[-1]}, {basis}" if known(before) else ""
        tiles.append(Tile(f"Growth, {first}–{last}", percent(growth), "a year", detail))
    if known(peak := own.at(peaks, first)):
        onward = f" and {number(own.at(peaks, last))} MW in {last}" if last > first else ""
        sentences.append(f"The peak in a typical year's weather is {number(peak)} MW in {first}{onward}.")
        extreme = f"{number(own.at(own.peaks_mw('1-in-10'), first))} MW in a 1-in-10 year"
        tiles.append(Tile(f"1-in-2 peak, {first}", number(peak), "MW", extreme))
    return sentences, tiles


def _by_horizon(own: Territory) -> tuple[list[str], list[Tile]]:
    """For a horizon that holds no whole calendar year."""
    months = min(own.horizon_months, 12)
    chosen = (own.months > own.last_actual) & (own.months <= own.last_actual + months)
    sales = own.energy("totals", "sales_mwh")
    total, earlier = sales[chosen].sum(), np.concatenate([np.full(12, np.nan), sales[:-12]])[chosen].sum()
    span = months_to(months, own.last_actual + months)
    tiles = [Tile("Retail sales", number(total), own.unit, f"In {span}")]
    if known(change := change_pct(total, earlier)):
        tiles.append(Tile("Growth", percent(change), "", "On the same months a year before, as billed"))
    if known(peak := own.monthly("monthly_peaks", "peak_mw", "1-in-2")[chosen].max()):
        tiles.append(Tile("1-in-2 peak", number(peak), "MW", f"The highest of {span}"))
    return [f"Retail sales are forecast at {number(total)} {own.unit} in {span}."], tiles


def _peak_views(own: Territory) -> dict[str, Plot]:
    cases = {
        "actual": ("Actual", INK, "solid"),
        "1-in-2": ("1-in-2", BLUE, "solid"),
        "1-in-10": ("1-in-10", RED, "dot"),
    }
    yearly, monthly = fan(own, "ranges", "peak_mw", np.where(np.isfinite(own.peaks_mw()), 1, np.nan)), []
    for case, (name, color, dash) in cases.items():
        shown = (own.years >= own.first_forecast_year) != (case == "actual")
        yearly.append(Trace(name, np.where(shown, own.peaks_mw(case), np.nan), color, dash=dash))
        monthly.append(Trace(name, own.monthly("monthly_peaks", "peak_mw", case), color, dash=dash))
    return views(own, by_year(own, "MW", yearly), by_month(own, "MW", monthly))


def _table(own: Territory) -> Table:
    sales, years = own.sales_mwh * own.per_mwh, own.key_years
    bundled = annual(own.energy("bundled", "bundled_mwh"))
    rows = [year_row(own, f"Retail sales, {own.unit}", sales, years)]
    normalised = own.energy("totals", "normalised_mwh")
    if np.isfinite(normalised).any():
        sales = annual(np.where(own.months > own.last_actual, own.energy("totals", "sales_mwh"), normalised))
        rows.append(year_row(own, f"In normal weather, {own.unit}", sales, years))
    growth = [percent(change_pct(own.at(sales, year), own.at(sales, year - 1))) for year in years]
    rows.append(["Growth on the year before", *growth])
    others = {
        f"Bundled sales, {own.unit}": bundled if np.nansum(np.abs(bundled - sales)) > 1e-3 else sales * np.nan,
        f"Net energy for load, {own.unit}": annual(own.energy("losses", "net_energy_for_load_mwh")),
        "Peak, actual or 1-in-2, MW": own.peaks_mw(),
        "Customers, mean": annual(own.monthly("totals", "customers")) / 12,
    }
    rows += [year_row(own, label, values, years) for label, values in others.items() if np.isfinite(values).any()]
    partial = [str(year) for year in own.years.tolist() if year not in own.whole_years]
    note = "Calendar years. Actual years are in the weather that occurred"
    note += ", but growth is in normal weather." if np.isfinite(normalised).any() else "."
    if partial:
        note += f" Years that lack months ({', '.join(partial)}) appear only in the monthly charts."
    return Table("", ["", *map(own.year_label, years)], rows, totals=[0], note=note)
