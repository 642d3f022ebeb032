"""The default equation of a new or closing series, whose first months are a ramp and must not become its seasons."""

from dataclasses import replace

import numpy as np

from ....common.wording import count
from ....models.calendar.periods import month_text
from ....models.equations.formula_values import TIME_FUNCTIONS
from ....models.sales.ramps import SHORT_HISTORY_MONTHS, Ramp, find_ramp
from ....models.sales.small_classes import UNMEASURED_ERROR
from ....project.settings.adaptive import AdaptiveSettings
from ...prepare.sales_history import LEAD_IN_MONTHS
from ..design import Design, build_design
from ..fit import Fit
from ..subject import CUSTOMERS, sector_of

LEAST_RAMP_IF_NEW = 1.3
LEAST_RAMP = 3.0
"""Times the first level. A series that is as old as its territory's sales may only lack its earlier years."""
_HOUSEHOLD_PER_F = {"hdd": 0.02, "cdd": 0.05}
"""A typical home's use rises by this share for each degree day a day."""
_MOST_HOUSEHOLDS = {"residential": 2.5, "commercial": 1.0, "industrial": 0.3, "lighting": 1.5}
"""The strongest response to weather that is believed of a sector, in typical homes'. Long nights count as cold."""
_OF_ANY_OTHER = 1.5
_WEATHER = {("hdd",), ("cdd",), ("billing_days",)}


def past_ramp(design: Design) -> tuple[Design, bool]:
    """The design to fit, and whether the series has a ramp. The sample is then cut to the months since."""
    equation, variables = design.equation, design.variables
    options = equation.adaptive or AdaptiveSettings()
    sample = np.flatnonzero(design.in_sample & (variables.history > 0))
    if not variables.is_class or not 2 <= len(sample) < SHORT_HISTORY_MONTHS or not options.find_ramps:
        return design, False
    if any(term.node.uses(*TIME_FUNCTIONS) or term.node.lags.keys() - _WEATHER for term in design.terms):
        return design, False  # Its own terms may explain the ramp.
    months, logs, no_weather = design.months[sample], np.log(variables.history[sample]), np.zeros((len(sample), 0))
    is_new = months[0] > variables.case.variable(variables.subject, "sales_mwh").months[LEAD_IN_MONTHS]
    least = LEAST_RAMP_IF_NEW if is_new else LEAST_RAMP
    if design.role == "customers":
        return _since(design, sample, find_ramp(months, logs, no_weather, least))

    logs -= np.log(np.maximum(variables.column("billing_days")[sample], 1))
    counts = variables.evaluate("log(customers)")[sample]
    is_by_counts = (
        CUSTOMERS in design.target.unit.lags
        and np.isfinite(counts).all()
        and find_ramp(months, counts, no_weather, least) is not None
        and np.polyfit(counts, logs, 1)[0] > 0.5
    )
    if is_by_counts:  # Sales came with the customers, so the counts are no noise to be smoothed away.
        options, logs = options.model_copy(update={"smooth_customers": False}), logs - counts
        design = replace(design, equation=equation.model_copy(update={"adaptive": options}))
    sector = sector_of(variables.case.settings, variables.subject.owner, variables.subject.region)
    weather = _MOST_HOUSEHOLDS.get(sector, _OF_ANY_OTHER) * _household_effects(design)[sample]
    design, is_cut = _since(design, sample, find_ramp(months, logs, weather, least, sector == "agriculture"))
    return design, is_cut or bool(is_by_counts)


def _since(design: Design, sample: np.ndarray, ramp: Ramp | None) -> tuple[Design, bool]:
    if ramp is None:
        return design, False
    settled = sample[ramp.settled_from :]
    first, since = (month_text(int(design.months[each[0]])) for each in (sample, settled))
    message = (
        f"Its level {'rose' if ramp.factor > 1 else 'fell'} in a way that weather and season do not explain. That is "
        f"taken for a ramp, and the forecast rests on the {count(len(settled), 'month')} from {since}. "
        f"{'The ramp may not be over: add what is still to come as a modifier. ' if len(settled) <= 2 else ''}"
        "If it is a season, set `adaptive.find_ramps: false`."
    )
    design.variables.warn("ramp_found", message, f"{ramp.factor:.3g} times the level of {first}")
    return replace(design, in_sample=np.isin(np.arange(len(design.months)), settled)), True


def estimate_held_level(ramped: Design) -> Fit:
    """The mean over the few months since a ramp: of sales a day, unless the customers' own ramp is to carry them."""
    held = {"kind": "latest", "formula": "1"}
    if ramped.role == "sales" and (ramped.equation.adaptive or AdaptiveSettings()).smooth_customers:
        held["target"] = "log(sales_mwh / billing_days)"
    design = build_design(ramped.equation.model_copy(update=held), ramped.variables)
    design = replace(design, in_sample=design.in_sample & ramped.in_sample)
    level = float(design.target_values[design.in_sample].mean())
    last = int(np.flatnonzero(design.in_sample)[-1])
    ahead = np.maximum(np.arange(len(design.months)) - last, 0)
    # The level drifts as an unmeasured one does, and may go on for a year with steps like its last.
    known = np.flatnonzero(np.isfinite(design.target_values[: last + 1]))
    last_step = float(np.diff(design.target_values[known[-2:]])[0])
    drift = UNMEASURED_ERROR * (1 if design.target.is_log else level)
    path = np.full(len(design.months), level)
    return Fit(
        design=design,
        method="The level since its ramp, held",
        coefficients=np.array([np.nan]),
        covariance=np.zeros((1, 1)),
        fitted_months=design.in_sample,
        path=path,
        variance=drift**2 * ahead / 12 + last_step**2 * np.minimum(ahead, 12),
        components={"latest": path},
    )


def _household_effects(design: Design) -> np.ndarray:
    """Of heating and of cooling, this month and last."""
    texts = [(size, f"{name} / billing_days") for name, size in _HOUSEHOLD_PER_F.items()]
    effects = [size / 2 * design.variables.evaluate(x) for size, text in texts for x in (text, f"lag({text})")]
    return np.nan_to_num(np.transpose(effects))
