"""Flexible load comes off the year's highest hours, and the peaks are read again."""

from dataclasses import replace
from itertools import groupby

import numpy as np
from scipy import special

from ...common.findings import Finding
from ...models.layers.flexible import called_shapes, ranked_with
from ...models.load.calibration import calibrate
from ...models.load.extremes import UNKNOWN_HOUR, Extremes
from .hours import ClassHours
from .layers import Layers
from .months import Months
from .peaks import Peaks, reconciled
from .simulation import simulated_extremes

_SIZES = ("peak_mw", "minimum_mw", "bundled_mw", "own_mw")


def with_flexible_load(layers: Layers, months: Months, firm: Peaks, findings: list[Finding]) -> Peaks:
    """`firm` has nothing called off. Its hours are not bent again, so those that are called fall by exactly that load.

    The 1-in-2 case moves as the hours do. Where peaks are simulated, the others move as the paths do.
    """
    if layers.area.flexible_mw is None:
        return firm
    system, starts = layers.classes.system, firm.hours.starts
    if system.load_mw is None:
        load_mw = _assumed_hours(layers, months, firm.cases)
        message = (
            "With no hourly load, the year's highest hours are found on a bell-shaped spread of each month's hours "
            "between its minimum and its peak."
        )
        findings.append(Finding("flexible_hours_assumed", message, "large_loads", severity="note"))
    else:
        load_mw = firm.hours.load_mw.sum(axis=0)
    called, first_hours = _called(layers, load_mw), system.clock.first_hours[:-1]
    peak_mw = np.maximum.reduceat(load_mw, first_hours)
    room_mw = peak_mw - np.maximum.reduceat(np.where(called < 0, -np.inf, load_mw), first_hours)
    if system.load_mw is None:  # Each month's peak day is lowered throughout, by as much as its peak is.
        flexible_mw = layers.area.flexible_mw.sum(axis=0)
        fall_mw = peak_mw - np.maximum.reduceat(load_mw + system.clock.spread(flexible_mw) * called, first_hours)
        called = np.repeat(-np.divide(fall_mw, flexible_mw, out=0 * fall_mw, where=flexible_mw > 0), np.diff(starts))

    area_mw, bundled_mw = (
        np.repeat(np.asarray(blend.flexible_mw), np.diff(starts), axis=1) * called
        for blend in (layers.area, layers.bundled or layers.area)
    )
    hours = replace(
        firm.hours, own_mw=firm.hours.own_mw + area_mw, bundled_mw=firm.hours.bundled_mw + bundled_mw, called=called
    )
    before, after = _extremes(firm.hours), _extremes(hours)
    cases, paths = _moved(firm.cases, before, after), None
    if system.load_mw is None:
        cases = replace(cases, minimum_mw=firm.cases.minimum_mw)
    if system.paths is None:
        return Peaks(cases, None, hours, flexible_room_mw=room_mw)
    flexed, expected = simulated_extremes(layers, layers.area, layers.bundled)
    cases = replace(cases, bundled_mw=cases.bundled_mw + expected.bundled_mw(cases.peak_mw[0]) - cases.bundled_mw[0])
    if firm.paths is not None:
        paths = reconciled(flexed.cases(), flexed, hours, expected, system.is_observed).paths
        assert paths is not None
        paths = _up_to_the_hours(paths, cases.peak_mw[0], months.year[months.forecast])
        simulated = paths.cases()
        cases = Extremes(
            *(
                np.vstack([own[:1], other[1:]])
                for own, other in zip(vars(cases).values(), vars(simulated).values(), strict=True)
            )
        )
        cases = cases.at_peaks(np.maximum.accumulate(cases.peak_mw))
    return Peaks(cases, paths, hours, expected, room_mw)


def _called(layers: Layers, load_mw: np.ndarray) -> np.ndarray:
    system = layers.classes.system
    horizon, months_mw, shapes = system.horizon, np.split(load_mw, system.clock.first_hours[1:-1]), []
    for year, own in groupby(
        range(horizon.months), lambda at: ranked_with(at, horizon.start.month - 1, horizon.months)
    ):
        found = called_shapes(months_mw[year.start : year.stop], system.settings.large_loads.flexible_hours)
        shapes += [found[month - year.start] for month in own]
    return np.concatenate(shapes)


def _assumed_hours(layers: Layers, months: Months, cases: Extremes) -> np.ndarray:
    """In no order of time. They have each month's 1-in-2 peak, and as nearly as can be its mean and minimum."""
    counts = months.hours[months.forecast].astype(int)
    bell = np.concatenate([special.ndtri((np.arange(count) + 0.5) / count) for count in counts])
    peak_mw, mean_mw = cases.peak_mw[0], layers.energy_mwh(layers.area, normal=True).sum(axis=0) / counts
    below_mw = np.maximum(peak_mw - mean_mw, 1e-3 * np.abs(peak_mw) + 1e-6)
    minimum_mw = peak_mw - np.clip(peak_mw - cases.minimum_mw[0], 1.1 * below_mw, 10 * below_mw)
    return calibrate(bell, np.append(0, counts.cumsum()), (peak_mw - below_mw) * counts, peak_mw, minimum_mw)


def _extremes(hours: ClassHours) -> Extremes:
    return Extremes.of(hours.load_mw.sum(axis=0)[None], hours.bundled_mw.sum(axis=0)[None], hours.starts, hours.hour)


def _moved(extremes: Extremes, before: Extremes, after: Extremes) -> Extremes:
    """By as much as `after` differs from `before`, and to its hours where they differ and are known."""
    changed = {name: getattr(extremes, name) + (getattr(after, name) - getattr(before, name)) for name in _SIZES}
    for name in ("peak_hour", "own_hour"):
        own, old, new = (getattr(each, name) for each in (extremes, before, after))
        changed[name] = np.where((old == new) | (own == UNKNOWN_HOUR), own, new)
    return replace(extremes, **changed)


def _up_to_the_hours(paths: Extremes, peak_mw: np.ndarray, year: np.ndarray) -> Extremes:
    """A year's 1-in-2 peak is never below that of one of its months, which comes from the published hours."""
    _, firsts, place = np.unique(year, return_index=True, return_inverse=True)
    simulated_mw = np.median(np.maximum.reduceat(paths.peak_mw, firsts, axis=1), axis=0)
    return paths.at_peaks(paths.peak_mw + np.maximum(np.maximum.reduceat(peak_mw, firsts) - simulated_mw, 0)[place])
