"""Layers that the settings state outright: projects, manual adjustments and demand response."""

import numpy as np

from ...models.calendar.by_year import interpolated
from ...models.layers.layer import Prospect
from ...project.settings.modifiers import Adjustment, DemandResponse, Project
from ..late_starts import starts_after
from . import profiles
from .context import Context, Impact


def project(context: Context, layer: str, spec: Project) -> list[Impact]:
    shares = context.class_shares(layer, spec.customer_class, spec.class_shares)
    planned_mw = _built_mw(context, spec, spec.delay_months)
    level = np.outer(spec.probability * planned_mw, shares)
    start = context.position(spec.start) + spec.delay_months
    has_begun = start < context.history
    _doubt_start(context, layer, start)
    if has_begun and not np.ptp(planned_mw[context.history - 1 :]):
        message = (
            f"It starts in {spec.start} and no longer changes after the last sales month, so all of it is taken to be "
            "in the bills, and it adds nothing. If it is still to come, give it a later `start`; if not, remove it."
        )
        context.warn("project_already_recorded", layer, message)
    # One that has begun is no longer late.
    earliest = context.history - context.position(spec.start)
    delays = [spec.delay_months] if has_begun else np.maximum(np.arange(2 * spec.delay_months + 1), earliest)
    built_mw = np.array([_built_mw(context, spec, delay) for delay in delays])
    added_mw = spec.scale * (built_mw[:, context.history :] - built_mw[:, context.history - 1, None])
    if spec.peak_only:
        prospect = Prospect(spec.probability, added_mw, shares, None)
        return [Impact(level, profiles.flat(context), peak_only=True, prospect=prospect)]
    profile = profiles.given(context, layer, spec.shape) or profiles.flat(context)
    prospect = Prospect(spec.probability, added_mw * spec.load_factor, shares, profile.hourly_mw)
    return [Impact(level * spec.load_factor, profile, prospect=prospect)]


def _built_mw(context: Context, spec: Project, delay: int) -> np.ndarray:
    return spec.mw * np.minimum(_months_running(context, spec, delay) / spec.ramp_months, 1)


def adjustment(context: Context, layer: str, spec: Adjustment) -> list[Impact]:
    shares = context.class_shares(layer, spec.customer_class, spec.class_shares)
    in_force = (_months_running(context, spec, 0) > 0) & (np.arange(len(context.months)) >= context.history)
    _doubt_start(context, layer, context.position(spec.start))
    if not in_force.any():
        context.note(
            "adjustment_outside_horizon", layer, "None of its months is in the forecast, so it changes nothing."
        )
    energy_mwh = np.outer(in_force, shares) * spec.monthly_mwh
    energy_mwh[context.history :] += (
        np.outer(in_force[context.history :], shares > 0) * context.regression_mwh * spec.percent / 100
    )
    profile = profiles.given(context, layer, spec.shape) or profiles.like_class(context, np.ones(12))
    unshaped = (profile.monthly_mwh == 0) & energy_mwh.any(axis=1)
    if unshaped.any():
        month = context.months[int(np.argmax(unshaped))]
        raise context.error(layer, f"it has energy in {month:%Y-%m}, when its shape has none. Change one of them.")
    impacts = [Impact(energy_mwh / np.where(profile.monthly_mwh == 0, 1, profile.monthly_mwh)[:, None], profile)]
    if spec.peak_mw:
        impacts.append(Impact(np.outer(in_force, shares) * spec.peak_mw, profile, peak_only=True))
    return impacts


def demand_response(context: Context, layer: str, spec: DemandResponse) -> list[Impact]:
    callable_ = np.isin(context.month_of_year + 1, spec.months) & (context.years >= min(spec.mw))
    callable_[: context.history] = False
    _doubt_start(context, layer, context.position(f"{min(spec.mw)}-01"))
    shares = context.class_shares(layer, spec.customer_class, spec.class_shares)
    level = -np.outer(interpolated(spec.mw, context.years) * callable_, shares)
    return [Impact(level, profiles.flat(context), peak_only=True)]


def _doubt_start(context: Context, layer: str, start: np.ndarray) -> None:
    if start >= len(context.months):
        context.findings.append(starts_after(context.horizon, layer))


def _months_running(context: Context, spec: Project | Adjustment, delay: int) -> np.ndarray:
    """1 in its first month, 2 in the next and so on; 0 before it starts and after it ends."""
    month = np.arange(len(context.months)) - delay
    running = np.maximum(month - context.position(spec.start) + 1, 0)
    return np.where(month <= context.position(spec.end), running, 0) if spec.end else running
