"""Peaks after the modifiers where load cannot be simulated: on the forecast's hours, or on each month's peak day."""

from dataclasses import replace

import numpy as np

from ...common.findings import Finding
from ...models.load.extremes import CASE_QUANTILES, UNKNOWN_HOUR, Extremes
from ...models.weather.years import hours_like_reference, reference_cells
from .hours import ClassHours
from .layers import Blend, Layers


def on_own_hours(layers: Layers, classes_mw: np.ndarray, peak_mw: np.ndarray, minimum_mw: np.ndarray) -> Extremes:
    """`classes_mw` is by class and hour, before modifiers. The peaks and minimums are those of metered load."""
    clock = layers.classes.system.clock
    return _with_layers(layers, classes_mw, peak_mw, minimum_mw, clock.first_hours, clock.hour, is_peak_day=False)[0]


def on_peak_days(
    layers: Layers, classes_mw: np.ndarray, peak_mw: np.ndarray, minimum_mw: np.ndarray, findings: list[Finding]
) -> tuple[Extremes, ClassHours]:
    """The same, with `classes_mw` over the 24 hours of each month's peak day; and the classes on the 1-in-2 day."""
    starts = np.arange(0, classes_mw.shape[1] + 1, 24)
    cases, hours = _with_layers(layers, classes_mw, peak_mw, minimum_mw, starts, np.arange(starts[-1]) % 24, True)
    if not layers.own:
        unknown = np.full(peak_mw.shape, UNKNOWN_HOUR)
        return replace(cases, peak_hour=unknown, own_hour=unknown), hours
    message = (
        "With no hourly load, modifiers are added to an assumed peak day, the sum of the classes' own. "
        "Add `hourly_load`, or name your own shape in `hourly.shape`."
    )
    findings.append(Finding("peak_shape_assumed", message))
    return cases, hours


def mean_day_mw(layers: Layers, hourly_mw: np.ndarray, working_only: bool = True) -> np.ndarray:
    """From real hours on the last axis to each month's mean for its 24 clock hours."""
    clock = layers.classes.system.clock
    cell, counted = 24 * clock.month + clock.hour, ~clock.is_weekend | (not working_only)
    means = [np.bincount(cell, row * counted) / np.bincount(cell, counted) for row in hourly_mw.reshape(-1, len(cell))]
    return np.reshape(means, (*hourly_mw.shape[:-1], -1))


def _with_layers(
    layers: Layers,
    classes_mw: np.ndarray,
    peak_mw: np.ndarray,
    minimum_mw: np.ndarray,
    starts: np.ndarray,
    hour: np.ndarray,
    is_peak_day: bool,
) -> tuple[Extremes, ClassHours]:
    """The classes are scaled to each case's peak before the layers' changes are added."""

    def spread(monthly: np.ndarray) -> np.ndarray:
        return np.repeat(monthly, np.diff(starts), axis=-1)

    def on_hours(hourly_mw: np.ndarray, working_only: bool = True) -> np.ndarray:
        return mean_day_mw(layers, hourly_mw, working_only) if is_peak_day else hourly_mw

    def own_mw(blend: Blend) -> np.ndarray:
        """By case, class and hour."""
        if not layers.own:
            return np.zeros((len(peak_mw), 1, 1))
        return on_hours(layers.own_mw(blend, by_class=True, fixed_only=True) + _hardest_weather(layers, blend))

    total_mw = classes_mw.sum(axis=0)
    recorded_mw = on_hours(layers.own_mw(layers.metered)) if layers.own else 0
    with np.errstate(all="ignore"):
        room = np.where(total_mw > 0, (spread(peak_mw) - recorded_mw) / total_mw, np.inf)
    to_peak = spread(np.nan_to_num(np.minimum.reduceat(room, starts[:-1], axis=1), posinf=1))[:, None]
    area_mw, area_own_mw = to_peak * classes_mw * spread(layers.area.scale), own_mw(layers.area)
    bundled_mw = area_mw + area_own_mw
    if layers.bundled is not None:
        bundled_mw = to_peak * classes_mw * spread(layers.bundled.scale) + own_mw(layers.bundled)
    cases = Extremes.of((area_mw + area_own_mw).sum(axis=1), bundled_mw.sum(axis=1), starts, hour)

    # The lowest day has the same hours, brought down to the minimum.
    metered_mw = total_mw + recorded_mw
    low_mw = metered_mw + spread(minimum_mw - np.minimum.reduceat(metered_mw, starts[:-1]))
    low_mw += (low_mw - recorded_mw) * spread(_growth(layers) - 1)
    if layers.own:
        low_mw += on_hours(layers.own_mw(layers.area) - layers.own_mw(layers.metered), working_only=False)
    lowest_mw = np.broadcast_to(np.minimum.reduceat(low_mw, starts[:-1]), peak_mw.shape)
    usual = ClassHours(area_mw[0], np.broadcast_to(area_own_mw[0], classes_mw.shape), bundled_mw[0], starts, hour)
    return replace(cases, minimum_mw=lowest_mw), usual


def _growth(layers: Layers) -> np.ndarray:
    """By month: what the layers that take their class's hours multiply the system by."""
    energy_mwh = layers.classes.energy_mwh
    return (layers.area.scale * energy_mwh).sum(axis=0) / energy_mwh.sum(axis=0)


def _hardest_weather(layers: Layers, blend: Blend) -> np.ndarray:
    """By case, class and hour: what the layers that follow the weather reach at that clock hour on a month's worst day.

    That day is taken to be the day of the base peak. With no weather years, the layers' own hours stand for all cases.
    """
    system = layers.classes.system
    clock = system.clock
    following = [(own, level) for own, level in zip(layers.own, blend.levels, strict=True) if own.under_weather]
    added_mw = np.zeros((len(CASE_QUANTILES), len(layers.classes.names), len(clock.hours) if following else 1))
    for month in range(len(clock.months) if following else 0):
        span, days = clock.month_hours(month), clock.month_days(month)
        temperature_f = None
        if system.climate is not None:
            _, years, warming_f = system.climate
            first, end = years.first_days[month % 12 : month % 12 + 2]
            grids_f = years.shifted(years.temperature_f)[:, first:end].reshape(len(years.years_ago), -1)
            temperature_f = grids_f[:, reference_cells(clock, month, end - first)] + warming_f[month]
        for own, level in following:
            assert own.under_weather is not None
            unit_mw = own.unit_mw[None, span] if temperature_f is None else own.under_weather(span, temperature_f)
            by_day = np.take(unit_mw, hours_like_reference(clock, month, days.stop - days.start), axis=1)
            by_day = by_day.reshape(len(by_day), -1, 24)
            worst_days = by_day[np.arange(len(by_day)), np.abs(by_day.sum(axis=2)).argmax(axis=1)]
            cases_mw = np.quantile(worst_days * np.sign(level[month].sum()), CASE_QUANTILES, axis=0)[
                :, clock.hour[span]
            ]
            added_mw[:, :, span] += cases_mw[:, None] * (np.sign(level[month].sum()) * level[month])[:, None]
    return added_mw
