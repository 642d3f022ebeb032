"""The level of load: one ratio of metered load to sales, from history or the settings, and each class's losses."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ...common.errors import InputError
from ...common.findings import Finding
from ...common.names import lookup
from ...models.calendar.periods import group_means
from ...models.load.losses import LossFunction
from ...project.settings.system import LossSettings
from ..territories import require_classes
from .model import LoadModel
from .months import Months

ASSUMED_RATIO = 0.05
"""About the United States' average for transmission and distribution together."""
PLAUSIBLE_RATIOS = (0.01, 0.15)
DRIFT = 0.025
LEAST_MONTHS = 3
UNIT_MISMATCH = 100
"""Load and sales this many times apart are taken to be in different units."""

_METHODS = {
    "hourly_model": "is each year's sales times the recent ratio of load to sales, in the hourly model's months",
    "ratio": "is calendar sales grossed up by a loss ratio",
    "curve": "is calendar sales plus the loss curve's losses",
    "top_down": "is the hourly model's, scaled so that each year meets the loss ratio",
}


@dataclass(frozen=True)
class Losses:
    method: str
    function: LossFunction
    """The system's physical losses."""
    has_curve: bool
    ratio: float
    """The whole gap between load and sales, as a fraction of load."""
    sales_factor: np.ndarray
    """By class: net energy for load for each MWh of its sales."""
    modifier_factor: np.ndarray
    """By class: the same for new load, which brings its physical losses and no other part of the gap."""
    follows_load: bool
    """Whether a year's energy takes its months from recorded load and the parts' growth, and not from a method."""


def choose_losses(
    settings: LossSettings, months: Months, model: LoadModel | None, elsewhere: Collection[str], findings: list[Finding]
) -> Losses:
    if model is not None:
        _require_same_units(months, model)
    has_model = model is not None and model.energy_mwh is not None
    method = settings.method
    if method == "auto":
        stated = "curve" if settings.curve else "ratio" if settings.ratio is not None else None
        method = stated or ("hourly_model" if has_model and settings.monthly_pattern == "sales" else "ratio")
        findings.append(Finding("loss_method", f"Net energy for load {_METHODS[method]}.", method, severity="note"))
    elif method in ("hourly_model", "top_down") and not has_model:
        raise InputError(
            f"loadbook.yaml, losses.method: `{method}` needs a year of `hourly_load`. Add it, or choose `ratio`."
        )
    findings += _history_findings(months)
    if months.ends_partly_billed:
        message = "The last month's sales are far below its load, as if partly billed. Loss ratios leave it out."
        findings.append(Finding("loss_month_left_out", message, "losses", months.name(months.history - 1)))

    others = settings.transmission + settings.unaccounted
    ratio = physical = settings.stated_ratio
    recent = months.with_load[-12 * settings.history_years :]
    if ratio is None and len(recent) >= LEAST_MONTHS:
        recent = ratio_months(settings, months)
        ratio = recent_ratio(months, recent)
        physical = ratio if PLAUSIBLE_RATIOS[0] <= ratio <= PLAUSIBLE_RATIOS[1] else ASSUMED_RATIO
        if settings.curve is None:
            findings.append(_ratio_from_history(ratio, physical, len(recent)))
    elif ratio is None:
        ratio = physical = max(ASSUMED_RATIO, others)
        if settings.curve is None:
            message = (
                f"No recorded load overlaps sales, so losses are assumed to be {ratio:.1%} of net energy for load. "
                "State `losses.ratio`, or add `hourly_load` or `monthly_peaks` with net energy."
            )
            findings.append(Finding("loss_ratio_assumed", message))
    assert physical is not None
    curve = settings.curve.model_dump() if settings.curve else {"linear": max(physical - others, 0)}
    function = LossFunction(**curve, transmission=settings.transmission, unaccounted=settings.unaccounted)
    is_known = settings.ratio is not None or len(recent) >= LEAST_MONTHS
    mix_mwh = np.maximum(
        months.class_mwh[:, recent if len(recent) else slice(months.history)][:, -36:].sum(axis=1), 1e-9
    )
    modifier_factor = _class_factors(settings, months.classes, mix_mwh, physical, is_known, elsewhere, findings)
    sales_factor = modifier_factor * (mix_mwh.sum() / (1 - ratio) / (mix_mwh @ modifier_factor) if is_known else 1)
    has_every_month = len(set(months.month_of_year[recent])) == 12
    is_metered = (
        settings.method == "auto" and settings.ratio is None and "monthly_pattern" not in settings.model_fields_set
    )
    follows_load = method == "hourly_model" or (method == "ratio" and is_metered and has_every_month)
    return Losses(method, function, settings.curve is not None, ratio, sales_factor, modifier_factor, follows_load)


def ratio_months(settings: LossSettings, months: Months) -> np.ndarray:
    """The latest whole years with both load and sales. By default, a ratio that drifts one way is its last year's."""
    recent = months.with_load[-12 * settings.history_years :]
    recent = recent[len(recent) % 12 :] if len(recent) > 12 else recent
    if len(recent) < 36 or "history_years" in settings.model_fields_set or settings.method in ("ratio", "top_down"):
        return recent
    changes = np.diff([months.loss_ratio(year) for year in recent.reshape(-1, 12)])
    return recent[-12:] if (changes > 0).all() or (changes < 0).all() else recent


def recent_ratio(months: Months, recent: np.ndarray) -> float:
    """Where load changed size and sales did not, as when the metered area changes, it is taken at its new size."""
    at, choices = months.with_load[-36:], (months.load_mwh, months.load_mwh * months.to_latest)
    load_mwh = min(choices, key=lambda mwh: np.log(np.abs(mwh[at]) / months.sales_mwh[at]).std())
    return float(1 - months.sales_mwh[recent].sum() / load_mwh[recent].sum())


def _class_factors(
    settings: LossSettings,
    classes: list[str],
    mix_mwh: np.ndarray,
    physical: float,
    is_known: bool,
    elsewhere: Collection[str],
    findings: list[Finding],
) -> np.ndarray:
    """Load for each MWh at a class's meters. Where the system's losses are known, unlisted classes have the rest."""
    factors, is_listed = np.full(len(classes), 1 / (1 - physical)), np.zeros(len(classes), bool)
    require_classes("losses.by_class", settings.by_class, classes, elsewhere)
    for name, ratio in settings.by_class.items():
        at = lookup({name: at for at, name in enumerate(classes)}, name)
        if at is not None:
            factors[at], is_listed[at] = 1 / (1 - settings.of_net_energy(ratio)), True
    if is_known and is_listed.any() and not is_listed.all():
        left_mwh = mix_mwh.sum() / (1 - physical) - mix_mwh[is_listed] @ factors[is_listed]
        rest = 1 - mix_mwh[~is_listed].sum() / max(left_mwh, 1e-9)
        kept = float(np.clip(rest, 0, max(PLAUSIBLE_RATIOS[1], 1.5 * physical)))
        factors[~is_listed] = 1 / (1 - kept)
        message = f"The classes that `losses.by_class` does not list lose {kept:.1%}"
        message += (
            f", so that the system loses {physical:.1%}." if kept == rest else ". The rest is unaccounted energy."
        )
        findings.append(Finding("class_losses", message, "losses", severity="note" if kept == rest else "warning"))
    return factors


def past_energy(losses: Losses, months: Months, findings: list[Finding]) -> np.ndarray:
    """Net energy for load [MWh] in each month of history: recorded, or else estimated from sales."""
    past, known = slice(months.history), months.with_load
    recorded_mwh, sales_mwh, hours = months.load_mwh[past], months.sales_mwh[past], months.hours[past]
    missing = np.flatnonzero(np.isnan(recorded_mwh))
    if len(known) < LEAST_MONTHS:
        estimate_mwh = losses.sales_factor @ months.class_mwh[:, past]
        if losses.method == "curve":
            estimate_mwh = require_deliverable(losses.function.system_load_mw(sales_mwh / hours)) * hours
        return np.where(np.isnan(recorded_mwh), estimate_mwh, recorded_mwh)
    energy_mwh = recorded_mwh.copy()
    for at in missing:
        energy_mwh[at] = sales_mwh[at] / (
            1 - months.loss_ratio(known[np.argsort(np.abs(known - at), kind="stable")[:12]])
        )
    if len(missing):
        message = (
            f"{len(missing)} months of sales lack recorded load. Their net energy for load is estimated from sales, "
            "at the loss ratio of the nearest twelve months that have both."
        )
        evidence = f"{months.name(missing[0])} to {months.name(missing[-1])}"
        findings.append(Finding("net_energy_estimated", message, evidence=evidence, severity="note"))
    return energy_mwh


def require_deliverable(values: np.ndarray) -> np.ndarray:
    if np.isnan(values).any():
        raise InputError(
            "loadbook.yaml, losses.curve: at the forecast's load, the curve loses more than is added, so the sales "
            "cannot be delivered. `quadratic_per_mw` multiplies the square of load in MW: lower it."
        )
    return values


def _require_same_units(months: Months, model: LoadModel) -> None:
    """Compares the months that have both, or else all of each."""
    load_mwh, sales_mwh = months.load_mwh[months.with_load], months.sales_mwh[months.with_load]
    if not len(load_mwh):
        load_mwh, sales_mwh = model.months["energy_mwh"].dropna().to_numpy(), months.sales_mwh[: months.history]
    if not len(load_mwh) or not (sales_mwh > 0).any():
        return
    load, sales = float(np.median(load_mwh)), float(np.median(sales_mwh[sales_mwh > 0]))
    figures = f"sales and hourly_load: a usual month has {sales:,.0f} MWh of sales and {load:,.0f} MWh of load."
    if sales > UNIT_MISMATCH * load:
        raise InputError(
            f"{figures} Sales are {sales / load:,.0f} times the load, so they are probably in kWh. If so, set "
            "`inputs.sales.units: {sales_mwh: kWh}` in loadbook.yaml, or put the unit in the header."
        )
    if load > UNIT_MISMATCH * sales:
        raise InputError(
            f"{figures} Load is {load / sales:,.0f} times the sales, so it is probably in kW. If so, set "
            "`inputs.hourly_load.units: {load_mw: kW}` in loadbook.yaml, or put the unit in the header. If it is a "
            "far larger system's load, scale it to yours."
        )


def monthly_pattern(settings: LossSettings, months: Months) -> np.ndarray:
    """Mean MW by month of the year: of recorded load if it covers them all, else of sales."""
    for at, energy_mwh in ((months.with_load, months.load_mwh), (np.arange(months.history), months.sales_mwh)):
        at = at[-12 * settings.history_years :]
        pattern = group_means(months.month_of_year[at], energy_mwh[at] / months.hours[at], 12)
        if (pattern > 0).all():
            return pattern
    raise InputError(
        "loadbook.yaml, losses.monthly_pattern: `history` needs load or sales in every month of the year. Use `sales`."
    )


def _ratio_from_history(ratio: float, physical: float, count: int) -> Finding:
    message = f"Over the last {count} months with both, load less sales is {ratio:.1%} of load."
    if physical != ratio:
        message += f" Losses are assumed to be {physical:.1%}, and the rest is published as unaccounted energy."
    if count < 12:
        message += " That is under a year, so billing lag may distort it: consider stating `losses.ratio`."
    return Finding("loss_ratio_from_history", message, severity="note" if count >= 12 else "warning")


def _history_findings(months: Months) -> list[Finding]:
    known = months.with_load
    years = known[len(known) % 12 :].reshape(-1, 12)
    if not len(years):
        return []
    ratios = np.array([months.loss_ratio(year) for year in years])
    evidence = "Years to " + ", ".join(f"{months.name(y[-1])}: {r:.1%}" for y, r in zip(years, ratios, strict=True))
    found = {}
    if (ratios < 0).any():
        found["losses_negative"] = (
            f"Sales exceed load in {(ratios < 0).sum()} of {len(ratios)} years, so losses come out negative. "
            "The load probably covers a smaller area than the sales, or leaves out local generation."
        )
    elif np.median(ratios) < PLAUSIBLE_RATIOS[0]:
        found["loss_ratio_implausible"] = (
            f"Load exceeds sales by only {np.median(ratios):.1%}, too little for losses. "
            "The load may be measured at customers' meters."
        )
    if (ratios > PLAUSIBLE_RATIOS[1]).any():
        found["loss_ratio_implausible"] = (
            f"Load less sales reaches {ratios.max():.1%} of load, too much for losses. The load probably covers a "
            "wider area than the sales, and forecast peaks and hours are then that area's."
        )
    if np.ptp(ratios) > DRIFT:
        found["loss_ratio_drifts"] = (
            f"Load less sales goes from {ratios[0]:.1%} of load to {ratios[-1]:.1%}, and ranges over "
            f"{100 * np.ptp(ratios):.1f} points. Losses alone move less: look for a change in metering or billing."
        )
    return [Finding(code, message, "losses", evidence) for code, message in found.items()]
