"""The summary of several territories, with a way into each."""

from collections.abc import Sequence

import numpy as np

from ...common.names import BASE_SCENARIO
from ...common.wording import count
from .charts import Chart, Plot, Trace, stacked
from .data import Territory, annual, growth_pct, milestones, on_grid
from .document import Block, Charts, Section, Table, Text, Tile, Tiles, page_id
from .sections.changes import Comparison, cause_bars, headline
from .sections.scenarios import fan
from .wording import BLANK, change_pct, known, month_name, number, numbers, percent, title, trend

_GWH_PER_MWH = 0.001


class Portfolio:
    """A total is given only for years that are whole in every territory."""

    def __init__(self, territories: Sequence[Territory], comparison: Comparison | None) -> None:
        self._territories, self._comparison = territories, comparison
        self._years = np.arange(min(own.years[0] for own in territories), max(own.years[-1] for own in territories) + 1)
        self._sales_gwh = self._aligned([own.sales_mwh for own in territories]) * _GWH_PER_MWH
        self._total_gwh = self._sales_gwh.sum(axis=0)
        self._peaks_mw = self._aligned([own.peaks_mw() for own in territories])
        parts_mw = self._aligned([_part_of_peak_mw(own) for own in territories])
        self._coincident_mw = parts_mw[np.isfinite(parts_mw).any(axis=1)]
        self._forecast_from = min(own.first_forecast_year for own in territories)
        self._ahead = [
            year for year in self._years[np.isfinite(self._total_gwh)].tolist() if year >= self._forecast_from
        ]

    def _aligned(self, by_territory: list[np.ndarray]) -> np.ndarray:
        grid = np.full((len(by_territory), len(self._years)), np.nan)
        for row, own, values in zip(grid, self._territories, by_territory, strict=True):
            row[own.years - self._years[0]] = values
        return grid

    def _at(self, values: np.ndarray, year: int) -> float:
        return float(values[year - self._years[0]])

    def _plot(self, traces: list[Trace]) -> dict[str, Plot]:
        return {"": Plot("year", "GWh a year", traces, int(self._years[0]), self._forecast_from)}

    def summary(self, scenarios: Sequence[str]) -> Section:
        if not self._ahead:
            months = min(self._territories[0].horizon_months, 12)
            total = number(sum(map(_first_months_gwh, self._territories)))
            lead = (
                f"Retail sales of the {len(self._territories)} territories are forecast at {total} GWh in the "
                f"{count(months, 'month')} after each one's last bill. They have no whole forecast year in common."
            )
            return Section("summary", "Summary", [Text(lead, "lead")])
        sentences, tiles = self._answer()
        totals = {
            name: self._aligned([annual(own.monthly("totals", "sales_mwh", name)) for own in self._territories]).sum(
                axis=0
            )
            * _GWH_PER_MWH
            for name in scenarios
        }
        lines = fan(totals, self._years >= self._forecast_from)
        common = np.isfinite(self._total_gwh)
        parts = {
            own.name: np.where(common, row, np.nan) for own, row in zip(self._territories, self._sales_gwh, strict=True)
        }
        charts = [
            Chart("Retail sales, all territories", self._plot(lines)),
            Chart("By territory", self._plot(stacked(parts))),
        ]
        blocks: list[Block] = [Text(" ".join(sentences), "lead"), Tiles(tiles), Charts(charts), self._totals(totals)]
        return Section("summary", "Summary", blocks)

    def _answer(self) -> tuple[list[str], list[Tile]]:
        wholly = [year for year in self._ahead if all(year in own.forecast_years for own in self._territories)]
        first, last = (wholly or self._ahead)[0], self._ahead[-1]
        start, end = self._at(self._total_gwh, first), self._at(self._total_gwh, last)
        growth = growth_pct(start, end, last - first)
        onward = f", and then {trend(growth)}, reaching {number(end)} GWh in {last}" if known(growth) else ""
        size = len(self._territories)
        sentences = [f"Retail sales of the {size} territories are forecast at {number(start)} GWh in {first}{onward}."]
        tiles = [Tile(f"Retail sales, {first}", number(start), "GWh", f"The sum of {size} territories")]
        if known(growth):
            rising = (self._sales_gwh[:, last - self._years[0]] > self._sales_gwh[:, first - self._years[0]]).sum()
            tiles.append(Tile(f"Growth, {first}–{last}", percent(growth), "a year", f"{rising} of {size} grow"))
        if len(self._coincident_mw) and known(peak := self._at(self._coincident_mw.sum(axis=0), first)):
            members = len(self._coincident_mw)
            detail = f"Of all {size}" if members == size else f"Of only {members} of the {size} territories"
            tiles.append(Tile(f"Coincident 1-in-2 peak, {first}", number(peak), "MW", detail))
        if known(peak := self._at(self._peaks_mw.sum(axis=0), first)):
            assumed = sum(bool(own.said("load_factor_assumed")) for own in self._territories)
            detail = "Added together, so not coincident" + (
                f"; {assumed} rest on assumed load factors" if assumed else ""
            )
            tiles.append(Tile(f"1-in-2 peaks, {first}", number(peak), "MW", detail))
        if self._comparison:
            before = self._aligned([self._comparison.sales_mwh(own) for own in self._territories]).sum(axis=0)
            pairs = {
                year: (self._at(self._total_gwh, year), self._at(before, year) * _GWH_PER_MWH) for year in self._ahead
            }
            if pairs := {year: pair for year, pair in pairs.items() if year >= first and known(pair[1])}:
                sentence, tile = headline(pairs)
                return [*sentences, sentence], [*tiles, tile]
        return sentences, tiles

    def _totals(self, by_scenario: dict[str, np.ndarray]) -> Table:
        past = [year for year in self._years[np.isfinite(self._total_gwh)].tolist() if year < self._forecast_from]
        years = past[-1:] + milestones(self._ahead)
        measures = {"Retail sales, GWh": self._total_gwh}
        measures |= {f"Scenario {title(name)}, GWh": by_scenario[name] for name in by_scenario if name != BASE_SCENARIO}
        for label, query, column in (
            ("Bundled sales, GWh", "bundled", "bundled_mwh"),
            ("Net energy for load, GWh", "losses", "net_energy_for_load_mwh"),
        ):
            parts = self._aligned([annual(own.monthly(query, column)) for own in self._territories])
            measures[label] = parts.sum(axis=0) * _GWH_PER_MWH
        if np.allclose(measures["Bundled sales, GWh"], self._total_gwh, equal_nan=True):
            del measures["Bundled sales, GWh"]
        measures["Sum of peaks, actual or 1-in-2, MW"] = self._peaks_mw.sum(axis=0)
        if members := len(self._coincident_mw):
            measures[f"Coincident peak of {members} territories, 1-in-2, MW"] = self._coincident_mw.sum(axis=0)
        rows = [[label, *numbers([self._at(values, year) for year in years])] for label, values in measures.items()]
        latest = max(own.last_actual for own in self._territories)
        header = [
            f"{year} actual" if year in past else f"{year} part actual" if 12 * year <= latest else str(year)
            for year in years
        ]
        note = "Calendar years that are whole in every territory."
        return Table("", ["", *header], [row for row in rows if set(row[1:]) != {BLANK}], totals=[0], note=note)

    def changes(self, comparison: Comparison) -> Section:
        own_causes = [comparison.causes_mwh(own) for own in self._territories]
        before = self._aligned([comparison.sales_mwh(own) for own in self._territories]).sum(axis=0)
        compared, causes = np.isfinite(before + self._total_gwh), {}
        for name in dict.fromkeys(name for each in own_causes for name in each):
            parts = [
                each.get(name, np.zeros(len(own.years)))
                for own, each in zip(self._territories, own_causes, strict=True)
            ]
            causes[name] = np.where(compared, self._aligned(parts).sum(axis=0) * _GWH_PER_MWH, np.nan)
        blocks: list[Block] = [
            Text(f"Against release {comparison.previous_id}. Each territory's page explains its own change.")
        ]
        if causes and (bars := cause_bars(causes)):
            blocks.append(Charts([Chart("The change in all territories' sales, by cause", self._plot(bars))], 1))
        return Section("changes", "What changed", blocks + comparison.sources())

    def index(self) -> Section:
        columns: dict[str, list[str]] = {}
        for own in self._territories:
            for label, cell in self._cells(own).items():
                columns.setdefault(label, []).append(cell)
        columns = {label: cells for label, cells in columns.items() if set(cells) != {BLANK}}
        links = [page_id("forecast", own.name) for own in self._territories]
        note = "Sales and peak are for each territory's first whole forecast year, and growth is from then to its last."
        table = Table(
            "",
            list(columns),
            list(zip(*columns.values(), strict=True)),
            2,
            links=links,
            note=note if "Year" in columns else "",
        )
        return Section("territories", "Territories", [Text("Choose a territory for its full report."), table])

    def _cells(self, own: Territory) -> dict[str, str]:
        years = own.forecast_years or [0]
        start, end = own.at(own.sales_mwh, years[0]), own.at(own.sales_mwh, years[-1])
        before = own.at(self._comparison.sales_mwh(own), years[0]) if self._comparison else np.nan
        warnings = sum(row["severity"] == "warning" and row["flow"] == "forecast" for row in own.rows("findings"))
        return {
            "Territory": own.name,
            "Last billed": month_name(own.last_actual),
            f"Next {count(min(own.horizon_months, 12), 'month')}, GWh": BLANK
            if self._ahead
            else number(_first_months_gwh(own)),
            "Year": str(years[0] or BLANK),
            "Sales, GWh": number(start * _GWH_PER_MWH),
            "Growth a year": percent(growth_pct(start, end, years[-1] - years[0])),
            "1-in-2 peak, MW": number(own.at(own.peaks_mw(), years[0])),
            "At the portfolio's peak, MW": number(own.at(_part_of_peak_mw(own), years[0])),
            "On previous release": percent(change_pct(start, before)),
            "Warnings": str(warnings),
        }


def _part_of_peak_mw(own: Territory) -> np.ndarray:
    return on_grid(own.series("portfolio_parts").get(BASE_SCENARIO), "coincident_peak_mw", own.years)


def _first_months_gwh(own: Territory) -> float:
    """Sales in the first twelve months of the horizon, or in all of a shorter one."""
    return float(np.nansum(own.monthly("totals", "sales_mwh")[own.months > own.last_actual][:12])) * _GWH_PER_MWH
