"""Net energy for load before modifiers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.findings import Finding
from ...models.load.load_factors import mean_by_month
from ...models.load.losses import LossFunction, allocate_by_year, growth_index, sales_discount
from ...project.settings.system import LossSettings
from ..load_model.store import LoadModel
from .months import Months

ASSUMED_RATIO = 0.05
"""About the United States' average for transmission and distribution together."""
PLAUSIBLE_RATIOS = (0.01, 0.15)
DRIFT = 0.025
LEAST_MONTHS = 3
ASSUMED_NOISE = 0.02
NOISE_YEARS = 6
UNIT_MISMATCH = 100
"""Load and sales this many times apart are taken to be in different units."""

_METHODS = {
    "hourly_model": "takes its level and monthly pattern from the hourly model, and its growth from sales",
    "ratio": "is calendar sales grossed up by a loss ratio",
    "curve": "is calendar sales plus the loss curve's losses",
    "top_down": "is the hourly model's, scaled so that each year meets the loss ratio",
}


@dataclass(frozen=True)
class Losses:
    method: str
    function: LossFunction
    """Physical losses, by which modifiers are grossed up."""
    ratio: float
    """The whole gap between load and sales, as a fraction of load."""
    first_year: float = 0
    """For `hourly_model`: the log change in level from the end of history to the first forecast year."""
    discount: float | None = None
    """For `hourly_model`: the log change that sales imply beyond `first_year`, which load does not follow."""


def choose_losses(
    settings: LossSettings,
    months: Months,
    model: LoadModel | None,
    anchor: pd.DataFrame | None,
    surprise: float,
    findings: list[Finding],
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
        ratio = months.loss_ratio(recent[len(recent) % 12 :] if len(recent) > 12 else recent)
        physical = ratio if PLAUSIBLE_RATIOS[0] <= ratio <= PLAUSIBLE_RATIOS[1] else ASSUMED_RATIO
        if settings.curve is None:
            findings.append(_ratio_from_history(ratio, physical, len(recent)))
    elif ratio is None:
        ratio = physical = max(ASSUMED_RATIO, others)
        if settings.curve is None:
            message = (
                f"No hourly load overlaps sales, so losses are assumed to be {ratio:.1%} of net energy for load. "
                "State `losses.ratio`, or add `hourly_load`."
            )
            findings.append(Finding("loss_ratio_assumed", message))
    assert physical is not None
    curve = settings.curve.model_dump() if settings.curve else {"linear": max(physical - others, 0)}
    function = LossFunction(**curve, transmission=settings.transmission, unaccounted=settings.unaccounted)
    if method != "hourly_model" or model is None or model.energy_mwh is None:
        return Losses(method, function, ratio)
    first_year, discount = _first_year(months, model.energy_mwh, anchor, surprise)
    message = f"Before modifiers, the first year's load is {np.expm1(first_year):+.1%} on that at the end of history."
    if len(months.with_load) >= 12:
        message += f" Sales imply {np.expm1(first_year + discount):+.1%}; the difference is unaccounted energy."
    is_large = len(months.with_load) >= 12 and abs(discount) > DRIFT
    if is_large:
        message += " If the step in sales is real, enter it as a modifier, or set `losses.method: ratio`."
    findings.append(Finding("first_year_level", message, severity="warning" if is_large else "note"))
    return Losses(method, function, ratio, first_year, discount)


def forecast_energy(
    settings: LossSettings, losses: Losses, months: Months, model: LoadModel | None, form_factor: np.ndarray | float
) -> np.ndarray:
    """Net energy for load [MWh] in each month of the horizon."""
    ahead = months.forecast
    sales_mwh, hours, year = np.maximum(months.sales_mwh[ahead], 0), months.hours[ahead], months.number[ahead] // 12
    if losses.method == "curve":
        return require_deliverable(losses.function.system_load_mw(sales_mwh / hours, form_factor)) * hours
    if losses.method == "ratio":
        energy_mwh = sales_mwh / (1 - losses.ratio)
        if settings.monthly_pattern == "sales":
            return energy_mwh
        return allocate_by_year(energy_mwh, _pattern(settings, months)[months.month_of_year[ahead] - 1] * hours, year)
    assert model is not None and model.energy_mwh is not None
    if losses.method == "top_down":
        return allocate_by_year(sales_mwh / (1 - losses.ratio), model.energy_mwh, year)
    return model.energy_mwh * growth_index(sales_mwh, model.energy_mwh, losses.first_year)


def past_energy(losses: Losses, months: Months, findings: list[Finding]) -> np.ndarray:
    """Net energy for load [MWh] in each month of history: recorded, or else estimated from sales."""
    past, known = slice(months.history), months.with_load
    recorded_mwh, sales_mwh, hours = months.load_mwh[past], months.sales_mwh[past], months.hours[past]
    missing = np.flatnonzero(np.isnan(recorded_mwh))
    if len(known) < LEAST_MONTHS:
        estimate_mwh = sales_mwh / (1 - losses.ratio)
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
            f"{len(missing)} months of sales lack hourly load. Their net energy for load is estimated from sales, "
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
        load_mwh, sales_mwh = model.months["energy_mwh"].to_numpy(), months.sales_mwh[: months.history]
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


def _first_year(
    months: Months, model_mwh: np.ndarray, anchor: pd.DataFrame | None, surprise: float
) -> tuple[float, float]:
    """The log change in level from the end of history to the first forecast year, and the discount taken off it.

    Under the base scenario's `anchor` the discount is the base's, so all that a scenario changes reaches load.
    Self-generation that the sales equations added back is followed in full, since its layer takes it off again.
    So is the `surprise` in the drivers' outlook.
    """
    count = min(len(model_mwh), 12)
    first = np.arange(months.history, months.history + count)
    known = months.with_load
    alike = known[np.isin(months.month_of_year[known], months.month_of_year[first])]
    ahead = months.sales_mwh[first].sum() / model_mwh[:count].sum()
    if ahead <= 0:
        return 0.0, 0.0
    if len(alike) < count:
        implied = discount = float(np.log(ahead))
    else:
        years = alike[len(alike) % count :].reshape(-1, count)[-NOISE_YEARS:]
        kept = np.log([1 - months.loss_ratio(year) for year in years])
        noise = float(np.sqrt(np.mean(np.diff(kept) ** 2))) if len(kept) > 1 else ASSUMED_NOISE
        implied = float(np.log(ahead) - kept[-1])
        added_back = float(np.log1p(months.added_back_mwh[years[-1]].sum() / months.sales_mwh[years[-1]].sum()))
        discount = sales_discount(implied - added_back - surprise, noise)
    if anchor is not None:
        discount = float(anchor["discount"].iloc[0])
    return implied - discount, discount


def _pattern(settings: LossSettings, months: Months) -> np.ndarray:
    """Mean MW by month of the year: of recorded load if it covers them all, else of sales."""
    for at, energy_mwh in ((months.with_load, months.load_mwh), (np.arange(months.history), months.sales_mwh)):
        at = at[-12 * settings.history_years :]
        pattern = mean_by_month(energy_mwh[at] / months.hours[at], months.month_of_year[at])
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
