"""Peaks read off the sum of the classes and their modifiers, and the hours that meet them."""

from dataclasses import dataclass, replace

import numpy as np

from ...common.findings import Finding
from ...models.load.extremes import UNKNOWN_HOUR, Extremes
from ...models.load.load_factors import steady_pattern
from ...models.load.raking import rake_hours
from .expected_peaks import ExpectedPeaks
from .hours import ClassHours, blend_mw, class_hours
from .layers import Layers
from .months import Months
from .peak_rules import PeakRules
from .simulation import simulated_extremes
from .without_simulation import mean_day_mw, on_own_hours, on_peak_days


@dataclass(frozen=True)
class Peaks:
    """Before peak-only layers and losses outside the system."""

    cases: Extremes
    paths: Extremes | None
    """By simulated year, if that is where the cases come from."""
    hours: ClassHours
    """Of the 1-in-2 case."""
    expected: ExpectedPeaks | None = None
    """The classes' peaks, wherever load can be simulated."""
    flexible_room_mw: np.ndarray | None = None
    """By month: the most that flexible load could take off the peak, before an hour that is not called sets it."""


def forecast_peaks(
    layers: Layers, months: Months, rules: PeakRules | None, prior_mw: np.ndarray | None, findings: list[Finding]
) -> Peaks:
    """`rules` is None for a simulation. `prior_mw` has the classes' hours before modifiers, where there are any."""
    system, paths, expected = layers.classes.system, None, None
    if prior_mw is None:
        assert rules is not None
        days_mw, peak_mw, minimum_mw = _by_rule(layers, months, rules)
        cases, hours = on_peak_days(layers, days_mw, peak_mw, minimum_mw, findings)
        return Peaks(cases, None, hours)

    if system.paths is None:
        assert rules is not None
        _, peak_mw, minimum_mw = _by_rule(layers, months, rules)
        metered_mwh = layers.energy_mwh(layers.metered).sum(axis=0)
        metered_mw = system.calibrated(blend_mw(layers, layers.metered, prior_mw), metered_mwh, peak_mw[0], minimum_mw)
        classes_mw = metered_mw - layers.own_mw(layers.metered)
        prior_mw = rake_hours(prior_mw, classes_mw, layers.classes.energy_mwh, system.clock.first_hours)
        cases = on_own_hours(layers, prior_mw, peak_mw, minimum_mw)
    else:
        paths, expected = simulated_extremes(layers, layers.area.firm, layers.bundled and layers.bundled.firm)
        cases = paths.cases()
        if rules is not None:  # Another method gives the peak, and the simulation gives what the layers do to it.
            before = simulated_extremes(layers, layers.metered, None)[0].cases() if layers.change_hours else cases
            _, peak_mw, minimum_mw = _by_rule(layers, months, rules)
            peak_mw = np.maximum.accumulate(peak_mw + cases.peak_mw - before.peak_mw)
            cases = replace(cases.at_peaks(peak_mw), minimum_mw=minimum_mw + cases.minimum_mw - before.minimum_mw)
            paths = None

    energy_mwh = layers.energy_mwh(layers.area).sum(axis=0)
    load_mw = system.calibrated(
        blend_mw(layers, layers.area, prior_mw), energy_mwh, cases.peak_mw[0], cases.minimum_mw[0]
    )
    hours = class_hours(layers, prior_mw, load_mw)
    return reconciled(cases, paths, hours, expected, system.is_observed)


def _by_rule(layers: Layers, months: Months, rules: PeakRules) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each class's peak days before modifiers; and metered load's peaks by case and month, and minimums by month."""
    classes, ahead = layers.classes, months.forecast
    hours = months.hours[ahead]
    held_mw, mean_mw = classes.normal_mwh.sum(axis=1) / hours, classes.normal_energy_mwh / hours
    days = np.array([shape.peak_days for shape in classes.shapes])[:, months.month_of_year[ahead]]
    steady_mw = mean_mw
    if classes.system.load_mw is None and not layers.losses.follows_load:
        steady_mw = mean_mw * np.array([steady_pattern(own) / own for own in held_mw])
    days_mw = days * steady_mw[..., None]
    recorded_mw = mean_day_mw(layers, layers.own_mw(layers.metered)).reshape(-1, 24) if layers.own else 0

    def peak_to_mean(class_mw: np.ndarray) -> np.ndarray:
        return (days * class_mw[..., None]).sum(axis=0).max(axis=1) / class_mw.sum(axis=0)

    peak_mw, minimum_mw = rules.peaks(
        layers.energy_mwh(layers.metered, normal=True).sum(axis=0) / hours,
        assumed_mw=(days_mw.sum(axis=0) + recorded_mw).max(axis=1),
        mix=peak_to_mean(mean_mw) / peak_to_mean(held_mw),
    )
    return days_mw.reshape(len(days_mw), -1), peak_mw, minimum_mw


def reconciled(
    cases: Extremes, paths: Extremes | None, hours: ClassHours, expected: ExpectedPeaks | None, is_observed: np.ndarray
) -> Peaks:
    """The 1-in-2 case takes its hour from the forecast's hours, and its bundled load from the classes' peaks.

    Those are `expected`, or without a simulation are in the hours. The other cases, and the paths, keep their
    differences from it.
    """
    shown = Extremes.of(hours.load_mw.sum(axis=0)[None], hours.bundled_mw.sum(axis=0)[None], hours.starts, hours.hour)
    peak_mw, shifts = cases.peak_mw[0], {}
    if expected is not None:
        shifts["bundled_mw"] = _share(expected.bundled_mw(peak_mw) - cases.bundled_mw[0], peak_mw)
    else:
        for name in ("bundled_mw", "own_mw"):
            there, here = (_share(getattr(each, name)[0], each.peak_mw[0]) for each in (shown, cases))
            shifts[name] = np.where(is_observed, 0, there - here)

    def moved(extremes: Extremes) -> Extremes:
        shifted = {name: getattr(extremes, name) + extremes.peak_mw * shift for name, shift in shifts.items()}
        return replace(extremes, **shifted)

    peak_hour, own_hour = cases.peak_hour.copy(), cases.own_hour.copy()
    for hour, published in ((peak_hour, shown.peak_hour), (own_hour, shown.own_hour)):
        hour[0] = np.where(is_observed & (hour[0] != UNKNOWN_HOUR), hour[0], published[0])
    return Peaks(replace(moved(cases), peak_hour=peak_hour, own_hour=own_hour), paths and moved(paths), hours, expected)


def _share(part_mw: np.ndarray, whole_mw: np.ndarray) -> np.ndarray:
    return np.divide(part_mw, whole_mw, out=np.ones(len(whole_mw)), where=whole_mw != 0)
