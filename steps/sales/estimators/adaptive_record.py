"""What an adaptive fit chose, in words, and a finding for each outlier and level shift."""

import numpy as np

from ....common.wording import count
from ....models.calendar.periods import month_text
from ....models.equations.formula import CONSTANT
from ....models.sales.adaptive.regression import AdaptiveFit
from ..design import Design
from .adaptive_drivers import DriverTerm
from .adaptive_regressors import Regressors

RECENT_MONTHS = 12
LARGE_EVENT = 0.1
"""An event is a warning if it is this recent and this large, as it then shapes the forecast's start.

One in a count of customers is a note: the default sales equation passes over it, and the input checks give it a size.
"""

_SIZE_NAMES = {
    "noise": "noise_sd",
    "timing": "billing_timing_sd",
    "cycle": "passing_swing_sd",
    "level": "level_drift_sd_a_month",
    "slope": "growth_spurt_sd_a_month",
    "month_drift": "month_drift_sd_a_year",
    "season_drift": "season_drift_sd_a_month",
    "seasons": "seasonal_wave_sd",
    "months": "month_effect_sd",
    "calendar": "calendar_effect_sd",
}


def record(
    design: Design, regressors: Regressors, fit: AdaptiveFit, drivers: list[DriverTerm], count_growth: float | None
) -> dict[str, str]:
    """The choices, by name."""
    choices = {
        "sample": f"{month_text(fit.months[0])} to {month_text(fit.months[-1])}, {count(len(fit.months), 'month')}"
    }
    if older := int(design.in_sample.sum()) - len(fit.months):
        choices["sample"] += f"; {older} earlier ones are beyond `history_years`"
    choices |= {_SIZE_NAMES[name]: f"{100 * variance**0.5:.3g}%" for name, variance in fit.variances.items()}
    if count_growth is not None:
        choices["customer_growth"] = f"history is divided by counts that grow {np.expm1(count_growth):.2%} a year"
    choices["drivers"] = "; ".join(
        f"{driver.name}, expected elasticity {driver.elasticity:g}, {driver.outlook}" for driver in drivers
    )
    choices |= _record_events(design, fit)
    kept = set(regressors.kept.tolist())
    if dropped := [f"`{label}`" for at, label in enumerate(design.labels) if at not in kept and label != CONSTANT]:
        message = f"{', '.join(dropped)} cannot be estimated and is left out: it does not vary in the sample."
        design.variables.warn("term_dropped", message)
    if design.role == "sales" and len(fit.months) < 24:
        message = (
            f"Only {count(len(fit.months), 'month')} can be fitted, so the weather response, seasons and trend "
            "rest largely on what is usual elsewhere."
        )
        design.variables.warn("short_history", message)
    return {name: value or "none" for name, value in choices.items()}


def _record_events(design: Design, fit: AdaptiveFit) -> dict[str, str]:
    solution, last = fit.solution, int(fit.months[-1])
    sizes: dict[str, dict[int, float]] = {"outlier": {}, "shift": {}}
    for event in sorted(solution.events, key=lambda event: event.position):
        sizes[event.kind][int(fit.months[event.position])] = event.size(solution.precision, solution.weights)
    outliers = sizes["outlier"]
    paired = {m + next_to for m in outliers if outliers[m] * outliers.get(m + 1, 0) < 0 for next_to in (0, 1)}
    kinds = {
        "outliers": (
            {month: size for month, size in outliers.items() if month not in paired},
            "outlier_discounted",
            "Months far from the equation count for little in the fit. History is published as reported.",
        ),
        "rebill_pairs": (
            {month: size for month, size in outliers.items() if month in paired},
            "rebill_pair_discounted",
            "Neighbouring months that err in opposite directions, like a cancel and rebill, count for little.",
        ),
        "level_shifts": (
            sizes["shift"],
            "level_shift",
            "The level steps, as after a reclassification or a large customer's move. The forecast follows it.",
        ),
    }
    choices = {}
    for name, (found, code, message) in kinds.items():
        changes = {month: np.expm1(min(size, 20)) if design.target.is_log else size for month, size in found.items()}
        choices[name] = ", ".join(f"{month_text(month)} ({change:+.1%})" for month, change in changes.items())
        if not found:
            continue
        since = last - (RECENT_MONTHS - 1 if name == "level_shifts" else 0)
        is_large = any(month >= since and abs(size) > LARGE_EVENT for month, size in found.items())
        is_pressing = is_large and design.role != "customers"
        if is_pressing and name == "outliers":
            message += " One is the last month: if it starts a new level, the forecast follows once the next is billed."
        (design.variables.warn if is_pressing else design.variables.note)(code, message, choices[name])
    return choices
