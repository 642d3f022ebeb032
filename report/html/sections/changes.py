"""What changed since the previous forecast, and why."""

from collections import defaultdict

import numpy as np

from ....common.wording import count
from ....warehouse.connect import open_release
from ....warehouse.diff import Difference
from ....warehouse.releases import Release
from ..charts import BLUE, GREY, Chart, Trace, stacked
from ..data import Queries, Territory, milestones
from ..document import Block, Charts, Fold, Section, Table, Text, Tile
from ..timeline import by_year, year_row
from ..wording import change_pct, decimals_for, known, number, percent, title

_MOST_SOURCES_UNFOLDED = 12


class Comparison:
    """Only years that are whole in both releases are compared."""

    def __init__(self, previous: Release, release: Release, found: Difference) -> None:
        self.previous_id = previous.id
        self._is_carried = release.manifest.forecast_release != release.id
        with open_release(previous) as connection:
            earlier = Queries(connection).territories()
            self._sales_mwh = {own.name: dict(zip(own.years.tolist(), own.sales_mwh, strict=True)) for own in earlier}
            self._peaks_mw = {own.name: dict(zip(own.years.tolist(), own.peaks_mw(), strict=True)) for own in earlier}
        self._sources = found.sources.records()
        self._causes_mwh: dict[str, dict[str, dict[int, float]]] = defaultdict(lambda: defaultdict(dict))
        for row in found.sales.records():
            years = self._causes_mwh[row["territory"]][row["cause"]]
            years[row["year"]] = years.get(row["year"], 0) + row["change_mwh"]

    def sales_mwh(self, own: Territory) -> np.ndarray:
        """The previous release's, in this one's years."""
        return _in_years(self._sales_mwh.get(own.name, {}), own, np.nan)

    def causes_mwh(self, own: Territory) -> dict[str, np.ndarray]:
        """The change in each year's sales, by cause."""
        return {
            _cause_name(cause): _in_years(years, own, 0) for cause, years in self._causes_mwh.get(own.name, {}).items()
        }

    def headline(self, own: Territory) -> tuple[str, Tile] | None:
        before = self.sales_mwh(own)
        years = [year for year in own.forecast_years if known(own.at(before, year))]
        if not years:
            return None
        return headline({year: (own.at(own.sales_mwh, year), own.at(before, year)) for year in years})

    def section(self, own: Territory, with_sources: bool) -> Section:
        before, now = self.sales_mwh(own) * own.per_mwh, own.sales_mwh * own.per_mwh
        compared = np.isfinite(before + now)
        causes = {
            name: np.where(compared, values * own.per_mwh, np.nan)
            for name, values in self.causes_mwh(own).items()
            if values[compared].any()
        }
        old_peaks = _in_years(self._peaks_mw.get(own.name, {}), own, np.nan)
        blocks: list[Block] = []
        if not compared.any():
            blocks.append(Text(f"Release {self.previous_id} has no whole year in common with this one."))
        elif not causes and np.nansum(np.abs(own.peaks_mw() - old_peaks)) < 1e-6:
            blocks.append(Text(f"Annual sales and peaks are the same as in release {self.previous_id}."))
        else:
            blocks.append(Text(f"Against release {self.previous_id}, in the years that are whole in both."))
            blocks += [_charts(own, before, causes)] if causes else []
            blocks.append(_table(own, before, causes, old_peaks))
        return Section("changes", "What changed", blocks + (self.sources() if with_sources else []))

    def sources(self) -> list[Block]:
        if self._is_carried:
            return [Text("The report of the release that made this forecast lists the inputs that differ.", "note")]
        if not self._sources:
            return [Text("The inputs, settings and software are the same.", "note")]
        rows = [[title(row["kind"]), row["name"], row["old"], row["new"]] for row in self._sources]
        table = Table("Inputs, settings and software that differ", ["Kind", "Name", "Before", "Now"], rows, 4)
        if len(rows) > _MOST_SOURCES_UNFOLDED:
            return [Fold(f"{count(len(rows), 'difference')} in inputs, settings and software", [table])]
        return [table]


def headline(pairs: dict[int, tuple[float, float]]) -> tuple[str, Tile]:
    """From the sales now and before, by year."""
    changes = {year: change_pct(*pair) for year, pair in pairs.items()}
    first, last = min(changes), max(changes)
    if all(abs(now - before) <= 1e-9 * abs(before) for now, before in pairs.values()):
        return "Sales are unchanged since the previous release.", Tile("Since the previous release", "No change")

    def words(year: int) -> str:
        if not abs(changes[year]) >= 0.05:
            return f"about the same in {year}"
        return f"{number(abs(changes[year]), 1)}% {'higher' if changes[year] > 0 else 'lower'} in {year}"

    sentence = f"Against the previous release, sales are {' and '.join(map(words, sorted({first, last})))}."
    detail = f"{percent(changes[last])} in {last}" if last > first else ""
    return sentence, Tile("Since the previous release", percent(changes[first]), f"in {first}", detail)


def _in_years(values: dict[int, float], own: Territory, blank: float) -> np.ndarray:
    return np.array([values.get(year, blank) for year in own.years.tolist()], dtype=float)


def _cause_name(cause: str) -> str:
    return title(cause.removeprefix("modifier: ")) + (" (modifier)" if cause.startswith("modifier: ") else "")


def cause_bars(causes: dict[str, np.ndarray]) -> list[Trace]:
    """From the first year in which anything changed."""
    begun = np.cumsum(np.nansum(np.abs(list(causes.values())), axis=0)) > 0
    return stacked({name: np.where(begun, values, np.nan) for name, values in causes.items()})


def _charts(own: Territory, before: np.ndarray, causes: dict[str, np.ndarray]) -> Charts:
    unit = f"{own.unit} a year"
    both = [Trace("Previous", before, GREY, dash="dash"), Trace("This release", own.sales_mwh * own.per_mwh, BLUE)]
    bars = cause_bars(causes)
    return Charts(
        [
            Chart("Retail sales, now and before", {"": by_year(own, unit, both)}, height_px=300),
            Chart("The change, by cause", {"": by_year(own, unit, bars)}, height_px=300),
        ]
    )


def _table(own: Territory, before: np.ndarray, causes: dict[str, np.ndarray], old_peaks: np.ndarray) -> Table:
    now = own.sales_mwh * own.per_mwh
    common = own.years[np.isfinite(before + now)].tolist()
    ahead = [year for year in common if year >= own.first_forecast_year]
    years = [year for year in common if year not in ahead][-1:] + milestones(ahead)
    rows = [year_row(own, f"Previous retail sales, {own.unit}", before, years)]
    bars = cause_bars(causes) if causes else []
    changes = [[0.0 if np.isnan(value := own.at(bar.y, year)) else value for year in years] for bar in bars]
    places = decimals_for(value for row in changes for value in row)
    rows += [[bar.name, *(number(value, places, "+") for value in row)] for bar, row in zip(bars, changes, strict=True)]
    rows.append(year_row(own, f"Retail sales now, {own.unit}", now, years))
    totals = [0, len(rows) - 1]
    rows.append(["Change", *(percent(change_pct(own.at(now, year), own.at(before, year)), "+", 2) for year in years)])
    if np.isfinite(own.peaks_mw() + old_peaks).any():
        rows.append(year_row(own, "Change in the peak, MW", own.peaks_mw() - old_peaks, years, "+"))
    return Table("", ["", *map(own.year_label, years)], rows, totals=totals)
