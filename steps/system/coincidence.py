"""Peaks and minimums after the layers are added, hour by hour."""

import numpy as np

from ...common.findings import Finding
from ...models.layers.layer import Layer
from ...models.load.load_factors import ASSUMED_PEAK_DAYS
from ...models.load.peak_simulation import CASE_QUANTILES, Extremes
from ...models.weather.years import hours_like_reference, reference_cells
from .base import BaseLoad
from .peaks import northern_months


def with_layers(
    base: BaseLoad, layers: list[Layer], gross_up: np.ndarray, findings: list[Finding]
) -> tuple[Extremes, Extremes | None]:
    """By weather case; and by path, if that is where the cases come from. An unknown peak hour is -1."""
    if base.model is None or base.model.paths is None or base.simulated is None:
        return _on_one_shape(base, layers, gross_up, findings), None
    paths = base.model.paths.extremes(base.clock, base.normal_mean_mw, layers, gross_up) if layers else base.simulated
    after = paths.cases()
    if base.is_simulated:
        return after, paths
    # Another method gives the peak, and the simulation gives what the layers do to it.
    before = base.simulated.cases()
    peak_mw = np.maximum.accumulate(base.peak_mw + after.peak_mw - before.peak_mw)
    return Extremes(peak_mw, after.peak_hour, base.minimum_mw + after.minimum_mw - before.minimum_mw), None


def _on_one_shape(base: BaseLoad, layers: list[Layer], gross_up: np.ndarray, findings: list[Finding]) -> Extremes:
    """Without a simulation: the base hours, or else an assumed peak day, scaled to each case's peak."""
    shape = base.peak_mw.shape
    if not layers:
        hours = -1 if base.load_mw is None else base.clock.peak_hours(base.load_mw)
        return Extremes(base.peak_mw, np.broadcast_to(hours, shape), np.broadcast_to(base.minimum_mw, shape))

    clock = base.clock
    fixed_mw = gross_up * sum(layer.load_mw for layer in layers if layer.under_weather is None)
    typical_mw = gross_up * sum(layer.load_mw for layer in layers)
    if base.load_mw is None:
        month = northern_months(base.settings, clock.months.month.to_numpy())
        high = ASSUMED_PEAK_DAYS[clock.spread(month), clock.hour]
        low_mw = high * clock.spread(base.minimum_mw / ASSUMED_PEAK_DAYS.min(axis=1)[month])
        fixed_mw, typical_mw = _mean_day(base, fixed_mw, working_only=True), _mean_day(base, typical_mw)
        message = (
            "With no hourly load, modifiers are added to an assumed peak day, highest at 16:00-18:00 in summer and "
            "18:00 in winter. Add `hourly_load`, or name your own shape in `hourly.shape`."
        )
        findings.append(Finding("peak_shape_assumed", message))
    else:
        highest, lowest = (clock.by_month(extreme, base.load_mw) for extreme in (np.maximum, np.minimum))
        high = base.load_mw / clock.spread(np.where(highest > 0, highest, 1))
        low_mw = base.load_mw + clock.spread(base.minimum_mw - lowest)

    added_mw = fixed_mw + gross_up * _hardest_weather(base, layers)
    load_mw = [high * clock.spread(peak) + added for peak, added in zip(base.peak_mw, added_mw, strict=True)]
    return Extremes(
        np.array([clock.by_month(np.maximum, case) for case in load_mw]),
        np.array([clock.peak_hours(case) for case in load_mw]),
        np.broadcast_to(clock.by_month(np.minimum, low_mw + typical_mw), shape),
    )


def _mean_day(base: BaseLoad, load_mw: np.ndarray, working_only: bool = False) -> np.ndarray:
    """In each hour, the month's mean for that clock hour."""
    clock = base.clock
    cell = clock.spread(24 * np.arange(len(clock.months))) + clock.hour
    counted = (clock.days.day_of_week < 5)[clock.day] if working_only else np.ones(len(cell))
    return (np.bincount(cell, load_mw * counted) / np.bincount(cell, counted))[cell]


def _hardest_weather(base: BaseLoad, layers: list[Layer]) -> np.ndarray:
    """By case and hour [MW]: what the layers that follow the weather reach at that clock hour on a month's worst day.

    That day is taken to be the day of the base peak. With no weather years, the layers' own hours stand for all cases.
    """
    clock = base.clock
    added_mw = np.zeros((len(CASE_QUANTILES), len(clock.hours)))
    following = [layer for layer in layers if layer.under_weather is not None]
    for month in range(len(clock.months) if following else 0):
        span, days = clock.month_hours(month), clock.month_days(month)
        if base.climate is None:
            load_mw = sum(layer.load_mw[None, span] for layer in following)
        else:
            _, years, warming_f = base.climate
            first, end = years.first_days[month % 12 : month % 12 + 2]
            grids_f = years.shifted(years.temperature_f)[:, first:end].reshape(len(years.years_ago), -1)
            temperature_f = grids_f[:, reference_cells(clock, month, end - first)] + warming_f[month]
            load_mw = sum(layer.under_weather(span, temperature_f) for layer in following if layer.under_weather)
        by_day = np.take(load_mw, hours_like_reference(clock, month, days.stop - days.start), axis=1)
        by_day = by_day.reshape(len(by_day), -1, 24)
        worst_days = by_day[np.arange(len(by_day)), np.abs(by_day.sum(axis=2)).argmax(axis=1)]
        added_mw[:, span] = np.quantile(worst_days, CASE_QUANTILES, axis=0)[:, clock.hour[span]]
    return added_mw
