"""The drivers input as one unbroken run of periods per series, in the chosen outlook."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.findings import Finding
from ...common.names import fold, lookup, suggest
from ...models.calendar.periods import month_numbers, spans_text
from ...project.settings.drivers import DriverSettings

BASELINE_NAMES = ("baseline", "base", "base case", "bl", "reference", "expected", "mid")


@dataclass(frozen=True)
class Periods:
    """Consecutive periods, each with the mean of its months."""

    first_month: int
    lengths: np.ndarray
    means: np.ndarray


def given_periods(
    settings: DriverSettings, drivers: pd.DataFrame, elsewhere: Collection[str], findings: list[Finding]
) -> dict[str, Periods]:
    codes, names = pd.factorize(drivers["series"], sort=True)
    start, length = month_numbers(drivers["period_start"]), drivers["period_months"].to_numpy(dtype=np.int64)
    value = drivers["value"].to_numpy()
    scenario = drivers["scenario"].to_numpy(dtype=object) if "scenario" in drivers else np.full(len(drivers), "")
    outlooks = sorted(set(drivers["scenario"].unique()) - {""}) if "scenario" in drivers else []
    outlook, baseline = _outlook(settings.outlook, outlooks, elsewhere, findings)
    precedence = np.select([scenario == outlook, scenario == "", scenario == baseline], [3, 2, 1], 0)
    given = {}
    for code, name in enumerate(names):
        rows = np.flatnonzero((codes == code) & ~np.isnan(value) & (precedence > 0))
        own, borrowed = rows[precedence[rows] == 3], precedence[rows] == 1
        if own.size:
            rows = rows[~borrowed | (start[rows] < start[own].min())]
        elif outlook and (codes == code)[scenario != ""].any():
            used = f"its `{baseline}` outlook is" if borrowed.any() else "only its rows with no `scenario` are"
            findings.append(
                Finding("driver_outlook_missing", f"{name} has no `{outlook}` outlook, so {used} used.", name)
            )
        if rows.size:
            rows = rows[np.lexsort((precedence[rows], -length[rows]))]
            is_flow = (options := lookup(settings.series, name)) is not None and options.period_value == "sum"
            means = value[rows] / length[rows] if is_flow else value[rows]
            given[name] = _consecutive(name, start[rows], length[rows], means, findings)
    return given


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


def _consecutive(
    name: str, start: np.ndarray, length: np.ndarray, means: np.ndarray, findings: list[Finding]
) -> Periods:
    """Rows come longest period first. Later rows win the months they share with earlier ones."""
    first = int(start.min())
    if (start[1:] == (start + length)[:-1]).all():
        return Periods(first, length, means)
    owner = np.full((start + length).max() - first, -1)
    for row, (offset, months) in enumerate(zip(start - first, length, strict=True)):
        owner[offset : offset + months] = row
    monthly = np.where(owner >= 0, means[owner], np.nan)
    kept = np.bincount(owner[owner >= 0], minlength=len(start))
    shared = np.flatnonzero((kept > 0) & (kept < length))
    for row in shared[::-1]:
        period = slice(start[row] - first, start[row] - first + length[row])
        monthly[owner == row] += (means[row] * length[row] - monthly[period].sum()) / kept[row]
    if shared.size:
        message = f"{name} has shorter periods inside longer ones. The rest of each longer one makes up its value."
        findings.append(
            Finding("driver_periods_overlap", message, name, spans_text(np.sort(start[shared]), "M"), "note")
        )
    begins = np.flatnonzero(np.append(True, np.diff(owner) != 0) | (owner < 0))
    lengths, means = np.diff(np.append(begins, len(owner))), monthly[begins]
    if (gaps := np.isnan(means)).any():
        middles = begins + lengths / 2
        means[gaps] = np.interp(middles[gaps], middles[~gaps], means[~gaps])
        message = f"{name} has no value for {gaps.sum()} months inside its span. A straight line is drawn across them."
        findings.append(Finding("driver_gap_filled", message, name, spans_text(first + begins[gaps], "M")))
    return Periods(first, lengths, means)
