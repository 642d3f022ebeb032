"""The drivers input as one unbroken run of periods per series, in the chosen outlook."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.findings import Finding
from ...common.names import fold, lookup, suggest
from ...models.calendar.periods import month_numbers, spans_text
from ...project.settings.drivers import DriverSeries, DriverSettings
from .joins import join_findings, link_finding, linked
from .periods import Periods, consecutive

BASELINE_NAMES = ("baseline", "base", "base case", "bl", "reference", "expected", "mid")
PLAIN = DriverSeries()


def given_periods(
    settings: DriverSettings,
    drivers: pd.DataFrame,
    forecast_start: int,
    elsewhere: Collection[str],
    findings: list[Finding],
) -> dict[str, Periods]:
    """The join of every outlook is checked, whichever is chosen."""
    codes, names = pd.factorize(drivers["series"], sort=True)
    start, length = month_numbers(drivers["period_start"]), drivers["period_months"].to_numpy(dtype=np.int64)
    value = drivers["value"].to_numpy()
    scenario = drivers["scenario"].to_numpy(dtype=object) if "scenario" in drivers else np.full(len(drivers), "")
    outlooks = sorted(set(drivers["scenario"].unique()) - {""}) if "scenario" in drivers else []
    outlook, baseline = _outlook(settings.outlook, outlooks, elsewhere, findings)
    given, unlinked = {}, []
    for code, name in enumerate(names):
        rows = np.flatnonzero((codes == code) & ~np.isnan(value))
        options = lookup(settings.series, name) or PLAIN
        means = value[rows] / length[rows] if options.period_value == "sum" else value[rows]
        series = _Series(name, start[rows], length[rows], means, scenario[rows], baseline)
        own = [each for each in outlooks if (series.scenario == each).any()]
        if own and outlook not in own:
            used = f"its `{baseline}` outlook is" if baseline in own else "only its rows with no `scenario` are"
            findings.append(
                Finding("driver_outlook_missing", f"{name} has no `{outlook}` outlook, so {used} used.", name)
            )
        chosen = next((each for each in (outlook, baseline) if each in own), "")
        for each in dict.fromkeys([chosen, *own]):
            if not (taken := series.rows_of(each)).size:
                continue
            said = findings if each == chosen else []
            if options.link:
                periods = series.linked(taken, options.link, forecast_start, said)
            else:
                periods = series.periods(taken, said)
            if options.link is not True:
                unlinked.append((name, each, periods, series.joins(taken)))
            if each == chosen:
                given[name] = periods
    for name, each, periods, joins in unlinked:
        findings += join_findings(name, each, periods, joins, forecast_start, given.values())
    return given


@dataclass(frozen=True)
class _Series:
    """The rows of one series, in all its outlooks."""

    name: str
    start: np.ndarray
    length: np.ndarray
    means: np.ndarray
    scenario: np.ndarray
    baseline: str

    def rows_of(self, outlook: str) -> np.ndarray:
        """Longest period first; then the baseline's before the outlook begins, those with no scenario, and its own."""
        is_own = self.scenario == outlook
        is_borrowed = (self.scenario == self.baseline) & (self.start < self.start[is_own].min(initial=2**31))
        precedence = np.select([is_own, self.scenario == "", is_borrowed], [3, 2, 1], 0)
        rows = np.flatnonzero(precedence)
        return rows[np.lexsort((precedence[rows], -self.length[rows]))]

    def periods(self, rows: np.ndarray, findings: list[Finding]) -> Periods:
        return consecutive(self.name, self.start[rows], self.length[rows], self.means[rows], findings)

    def joins(self, rows: np.ndarray) -> list[int]:
        """The first month of each outlook that follows other rows."""
        start, scenario = self.start[rows], self.scenario[rows]
        firsts = {int(start[scenario == each].min()) for each in set(scenario) - {""}}
        return sorted(firsts - {int(start.min())})

    def linked(self, rows: np.ndarray, link: bool | str, forecast_start: int, findings: list[Finding]) -> Periods:
        """An outlook that overlaps the history meets it over their last year in common, and the history is kept."""
        is_history = self.scenario[rows] == ""
        if link is True and is_history.any() and not is_history.all():
            history, outlook = (self.periods(rows[part], []) for part in (is_history, ~is_history))
            shared = np.intersect1d([*history.starts, history.end], [*outlook.starts, outlook.end])
            if len(shared) > 1:
                first = shared[shared >= shared[-1] - 12][0]
                levels = np.array([each.mean(first, shared[-1]) for each in (history, outlook)])
                if levels.min() <= 0:
                    raise InputError(f"drivers.series.{self.name}.link: it must be above zero. Remove `link`.")
                factor = levels[0] / levels[1]
                kept = rows[is_history | (self.start[rows] + self.length[rows] > history.end)]
                if len(kept) > is_history.sum():
                    reason = (
                        f"which makes its outlook equal its history in {spans_text(np.arange(first, shared[-1]), 'M')}"
                    )
                    findings.append(link_finding(self.name, history.end, factor, reason))
                scaled = replace(self, means=np.where(self.scenario == "", 1, factor) * self.means)
                return scaled.periods(kept, findings)
        return linked(self.name, self.periods(rows, findings), link, self.joins(rows), forecast_start, findings)


def _outlook(
    wanted: str | None, outlooks: list[str], elsewhere: Collection[str], findings: list[Finding]
) -> tuple[str, str]:
    """The outlook to use and the baseline, as the input spells them; blank where there is none."""
    spelling = {fold(name): name for name in outlooks}
    only = outlooks[0] if len(outlooks) == 1 else ""
    baseline = next((spelling[name] for name in BASELINE_NAMES if name in spelling), only)
    if wanted is not None and fold(wanted) in spelling:
        return spelling[fold(wanted)], baseline
    if wanted is not None and fold(wanted) not in elsewhere:
        raise InputError(f"drivers.outlook: `drivers` has no scenario `{wanted}`. {suggest(wanted, outlooks)}")
    if outlooks and not baseline:
        raise InputError(f"`drivers` has several scenarios. Set `drivers.outlook` to one of: {', '.join(outlooks)}.")
    if wanted is not None:
        message = f"This territory's drivers have no `{wanted}` outlook, so they are as in the baseline."
        findings.append(Finding("driver_outlook_missing", message))
    elif outlooks:
        findings.append(Finding("driver_outlook", f"The drivers follow their `{baseline}` outlook.", severity="note"))
    return baseline, baseline
