"""The bridge from the last signed forecast to this one, by cause, for sales and for the peak."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ....common.wording import count
from ....warehouse.diff import Difference, Side, difference
from ....warehouse.releases import Release
from ..charts import Chart, waterfall
from ..data import Territory, milestones
from ..document import Block, Charts, Section, Table, Text
from ..wording import change_pct, decimals_for, number, percent, title

MOST_TERRITORIES_IN_DETAIL = 12
"""Every run pays for its report, so a larger portfolio has one bridge, by cause alone."""
_MOST_STEPS = 10

Steps = dict[str, dict[int, float]]
"""By label and year."""


@dataclass
class Earlier:
    """The last signed forecast, if any, and how a release is compared with an earlier one."""

    signed: Release | None = None
    fault: str = ""
    """Why the signed forecast cannot be found."""
    explain: Callable[[Side, Side], Difference] = difference
    _found: dict[str, Difference] = field(default_factory=dict)

    def difference(self, old: Release, new: Release) -> Difference:
        """Worked out once where the previous forecast is the signed one."""
        if old.id not in self._found:
            self._found[old.id] = self.explain(Side(old), Side(new))
        return self._found[old.id]


class Bridge:
    def __init__(self, earlier: Earlier, release: Release) -> None:
        self._signed, self._fault, self._notes = earlier.signed, earlier.fault, list[str]()
        self._everywhere = len(release.manifest.last_actual)
        self._sales_mwh, self._peaks_mw = dict[str, Steps](), dict[str, Steps]()
        if self._signed is None:
            return
        try:
            self._signed.require_whole("tables/")
            found = earlier.difference(self._signed, release)
        except Exception as error:  # Whatever is wrong with an earlier release must not stop this one.
            self._fault = f"Release {self._signed.id} cannot be compared with this one. {error}".splitlines()[0]
            return
        self._notes = found.notes
        for rows, steps in ((found.sales, self._sales_mwh), (found.peak_causes, self._peaks_mw)):
            at = [rows.columns.index(name) for name in ("territory", "year", "cause", "detail")]
            size = rows.columns.index("change_mwh" if rows is found.sales else "change_mw")
            for row in rows.values:
                territory, year, cause, detail = (row[place] for place in at)
                years = steps.setdefault(territory, {}).setdefault(_label(cause, detail), {})
                years[year] = years.get(year, 0) + row[size]

    def sections(self, territories: Sequence[Territory]) -> list[Section]:
        """One for these territories together, or none."""
        is_part = len(territories) < self._everywhere
        if is_part and (self._fault or self._everywhere > MOST_TERRITORIES_IN_DETAIL):
            return []
        if self._fault:
            blocks: list[Block] = [Text(f"There is no bridge. {self._fault}", "alert")]
        elif self._signed:
            blocks = self._blocks(self._signed, territories)
        else:
            return []
        return [Section("bridge", "Since the signed forecast", blocks)]

    def _blocks(self, signed: Release, territories: Sequence[Territory]) -> list[Block]:
        ends = signed.manifest.last_actual
        shared = [own for own in territories if own.name in ends]
        years = _common_years(shared, signed)
        if not years:
            return [Text(f"The signed release {signed.id} forecast no whole year in common with this one.")]
        unit, per_mwh = (shared[0].unit, shared[0].per_mwh) if len(shared) == 1 else ("GWh", 0.001)
        peak = "1-in-2 peak" if len(shared) == 1 else "Sum of 1-in-2 peaks"
        measures = [
            ("Retail sales", unit, per_mwh, self._sales_mwh, [own.sales_mwh for own in shared]),
            (peak, "MW", 1.0, self._peaks_mw, [own.peaks_mw() for own in shared]),
        ]
        charts, tables = [], []
        for name, own_unit, scale, by_territory, levels in measures:
            now = scale * np.sum(
                [[own.at(level, year) for year in years] for own, level in zip(shared, levels, strict=True)], axis=0
            )
            steps = _steps([by_territory.get(own.name, {}) for own in shared], years, scale)
            if steps and np.isfinite(now).all():
                charts.append(_chart(name, own_unit, years, steps))
                tables.append(_table(f"{name}, {own_unit}", [*map(shared[0].year_label, years)], steps, now))
        if not charts:
            return [Text(f"Annual sales and peaks are the same as in the signed release {signed.id}.")]
        where = f", in the {count(len(shared), 'territory', 'territories')} that both have" if territories[1:] else ""
        said = f"From the signed release {signed.id} to this one{where}. The causes add up to the whole change."
        notes = [*self._notes, "A cause of the peak's change is an estimate, sized in the month of the peak."]
        if self._everywhere > MOST_TERRITORIES_IN_DETAIL:
            notes.append("The command loadbook diff gives each territory's causes, driver by driver.")
        return [Text(said), Charts(charts), *tables, *(Text(note, "note") for note in notes)]


def _common_years(territories: Sequence[Territory], signed: Release) -> list[int]:
    """A few of those that both forecast, wholly or in part, and that have all their months."""
    common: set[int] | None = None
    for own in territories:
        year, month = map(int, signed.manifest.last_actual[own.name].split("-")[:2])
        end = (12 * year + month + signed.manifest.horizon_months) // 12
        years = {each for each in own.whole_years if own.first_forecast_year <= each < end}
        common = years if common is None else common & years
    return milestones(sorted(common), most=5) if common else []


def _label(cause: str, detail: str | None) -> str:
    """A driver is one step, whether it acts through customers or through their use."""
    kind, _, name = (detail or cause).partition(": ")
    if kind == "driver":
        return f"Outlook for {name}"
    if kind in ("modifier", "project", "variable"):
        return f"{title(name)} ({kind})"
    return (detail or cause).capitalize()


def _steps(parts: list[Steps], years: list[int], scale: float) -> dict[str, np.ndarray]:
    """Largest first, with the smallest put together."""
    sums: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(len(years)))
    for steps in parts:
        for label, by_year in steps.items():
            sums[label] += [scale * by_year.get(year, 0) for year in years]
    labels = sorted((label for label in sums if sums[label].any()), key=lambda label: -np.abs(sums[label]).sum())
    if len(labels) <= _MOST_STEPS:
        return {label: sums[label] for label in labels}
    kept, rest = labels[: _MOST_STEPS - 1], labels[_MOST_STEPS - 1 :]
    others = np.sum([sums[label] for label in rest], axis=0)
    return {label: sums[label] for label in kept} | {f"{len(rest)} smaller causes": others}


def _chart(name: str, unit: str, years: list[int], steps: dict[str, np.ndarray]) -> Chart:
    """The bars start from the signed forecast, which as a bar of its own would dwarf them."""
    plots = {}
    for at in (len(years) - 1, *range(len(years) - 1)):
        moves = [(label, float(values[at]), False) for label, values in steps.items()]
        plots[str(years[at])] = waterfall([*moves, ("Whole change", sum(move[1] for move in moves), True)], unit)
    return Chart(f"{name}: the change in {unit}", plots, height_px=110 + 24 * len(steps))


def _table(heading: str, years: list[str], steps: dict[str, np.ndarray], now: np.ndarray) -> Table:
    before = now - np.sum(list(steps.values()), axis=0)
    places = decimals_for(np.ravel(list(steps.values())))
    rows = [["Signed forecast", *(number(value, places) for value in before)]]
    rows += [[label, *(number(value, places, "+") for value in values)] for label, values in steps.items()]
    rows.append(["This forecast", *(number(value, places) for value in now)])
    rows.append(["Change", *(percent(change_pct(*pair), "+", 2) for pair in zip(now, before, strict=True))])
    return Table(heading, ["", *years], rows, totals=[0, len(rows) - 2])
