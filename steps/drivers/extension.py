"""A driver carried past its last value by the rule in the settings."""

import numpy as np

from ...common.findings import Finding
from ...models.calendar.periods import month_text
from ...models.drivers import months as maths
from ...project.settings.drivers import Extension
from .periods import Periods


def extension(
    name: str, given: Periods, rule: Extension, end_month: int, normal_months: range, findings: list[Finding]
) -> tuple[Periods, str]:
    """Further periods, as long as the series' own, up to `end_month`; and the rule that made them.

    A quarterly or annual series goes on from its last period's mean, not from a month that was interpolated.
    """
    step = int(given.lengths[-1]) if 12 % given.lengths[-1] == 0 else 1
    monthly = maths.smooth_months(given.lengths, given.means)
    values = monthly[len(monthly) % step :].reshape(-1, step).mean(axis=1)
    per_year, next_month = 12 // step, given.first_month + len(monthly)
    years = np.arange(1, -((next_month - end_month) // step) + 1) / per_year
    recent = values[-(maths.RECENT_YEARS + 1) * per_year :]
    used, remark, severity = rule.extend, "", "note"
    if used == "recent_growth" and (len(values) <= per_year or recent.min() <= 0):
        used = "normal" if recent.min() < 0 < recent.max() else "hold"
        cause = "it is too short" if recent.min() > 0 else "it is not always above zero"
        remark, severity = f" It has no recent growth to follow, as {cause}; give it a rule of its own.", "warning"

    if used == "normal":
        starts = next_month - step * np.arange(len(values), 0, -1)
        inside = np.flatnonzero((starts >= normal_months.start) & (starts < normal_months.stop))
        window = slice(inside[0], inside[-1] + 1) if len(inside) >= per_year else slice(0, len(values))
        later = maths.return_to_normal(values, per_year, len(years), window)
        how = f"returns to its average of {len(values[window]) / per_year:.0f} years"
    elif used == "recent_growth":
        long_run = values[-(maths.LONG_RUN_YEARS + 1) * per_year :]
        growth = maths.recent_growth(long_run if long_run.min() > 0 else recent, per_year)
        later = maths.grown(values, per_year, growth.path(years))
        how = f"grows at its recent {np.expm1(growth.per_year):.2%} a year"
        if abs(growth.lasting - growth.per_year) > 1e-4:
            how += f", moving to {np.expm1(growth.lasting):.2%} in the long run"
        if growth.shortfall:
            remark = f" Its recent fall of {-np.expm1(-growth.shortfall):.1%} is taken to be a shock that passes."
    else:
        growth_pct = (rule.growth_pct or 0) if used == "growth" else 0
        later = maths.grown(values, per_year, years * np.log1p(growth_pct / 100))
        how = f"grows {growth_pct:g}% a year" if used == "growth" else "is held"
    message = f"{name} ends in {month_text(next_month - 1)} and then {how}.{remark}"
    findings.append(Finding("driver_extended", message, name, severity=severity))
    return Periods(next_month, np.full(len(later), step), later), str(used)
