"""Where a driver's outlook meets its history: a warning of a step there, and the link that takes it out."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ...common.errors import InputError
from ...common.findings import Finding
from ...models.calendar.periods import month_text
from ...models.drivers.joins import Step, large_changes, step_before
from .periods import Periods

RECENT_MONTHS = 24
"""An outlook may have begun this long before the last bill. Earlier steps are history, which the fit explains."""
USUAL_ELASTICITY = 0.5
"""Of sales to a driver, to give a step its size."""


def rebasings(given: Periods, joins: list[int], forecast_start: int, since: int) -> dict[int, Step]:
    """By position, those from the month `since`. `joins` has the months in which the rows change their `scenario`."""
    starts = given.starts
    suspects = [at for at in large_changes(given.means) if starts[at] >= since or starts[at] in joins]
    if not suspects:
        return {}
    # The outlook is otherwise taken to begin with the forecast, or in a period that holds its first month.
    joins = joins or [*starts[starts + given.lengths > forecast_start][:1], *starts[starts >= forecast_start][:1]]
    steps = {int(at): step_before(given.lengths, given.means, at) for at in suspects}
    return {at: step for at, step in steps.items() if step and step.is_rebasing(is_join=starts[at] in joins)}


def join_findings(
    name: str, outlook: str, given: Periods, joins: list[int], forecast_start: int, witnesses: Collection[Periods]
) -> list[Finding]:
    """A shock that shakes one of the `witnesses`, the territory's other series, is real."""
    findings = []
    for at, step in rebasings(given, joins, forecast_start, forecast_start - RECENT_MONTHS).items():
        others = (
            step_before(other.lengths, other.means, position)
            for other in witnesses
            for position in (np.flatnonzero(other.starts[1:] == given.starts[at]) + 1).tolist()
        )
        if any(other and other.is_shaken_with(step) for other in others):
            continue
        month = month_text(given.starts[at])
        message = (
            f"{name} steps {np.expm1(step.size):+.1%} in {month}{f' in its `{outlook}` outlook' if outlook else ''}, "
            f"where its changes usually vary by {step.spread:.1%}, as if the later values had another base or source. "
            f"It is used as given. To keep only their growth rates, set `drivers.series.{name}.link: true`."
        )
        evidence = f"{month}: {given.means[at - 1]:,.10g} to {given.means[at]:,.10g}"
        size_pct = 100 * np.expm1(USUAL_ELASTICITY * step.size)
        subject = f"{name} / {outlook}" if outlook else name
        findings.append(Finding("driver_rebased", message, subject, evidence, size_pct=size_pct))
    return findings


def linked(
    name: str, given: Periods, link: bool | str, joins: list[int], forecast_start: int, findings: list[Finding]
) -> Periods:
    """With the values after each join moved to the level before it. `link` may name the month of the only join."""
    starts = given.starts
    if isinstance(link, str):
        month = int(np.datetime64(link, "M").astype(int))
        positions = np.flatnonzero(starts == month)
        if not positions.size and starts[0] < month < starts[-1] + given.lengths[-1]:
            raise InputError(f"drivers.series.{name}.link: no period of {name} starts in {link}. Name its first month.")
    else:
        stepped = rebasings(given, joins, forecast_start, since=(joins or starts)[0])
        positions = np.union1d(np.flatnonzero(np.isin(starts, joins[:1])), list(stepped)).astype(int)
        positions = positions if positions.size else np.flatnonzero(starts >= forecast_start)[:1]
    for at in positions[positions > 0].tolist():
        if (step := step_before(given.lengths, given.means, at)) is None:
            raise InputError(
                f"drivers.series.{name}.link: {name} has no growth rate in {month_text(int(starts[at]))}. It must "
                "be above zero, with a whole period before. Add values, or remove `link`."
            )
        factor = np.exp(-step.size)
        given = replace(given, means=np.append(given.means[:at], factor * given.means[at:]))
        findings.append(link_finding(name, int(starts[at]), factor, "so that it goes on at its growth on either side"))
    return given


def link_finding(name: str, month: int, factor: float, reason: str) -> Finding:
    message = f"From {month_text(month)}, {name} is multiplied by {factor:.6g}, {reason}. Its growth rates are kept."
    return Finding("driver_linked", message, name, severity="note")
