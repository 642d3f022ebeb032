"""The classes and their modifiers, added up in every simulated year of weather."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from ...models.layers.flexible import called_shapes, ranked_with
from ...models.load.extremes import Extremes
from .expected_peaks import ExpectedPeaks
from .layers import Blend, Layers
from .path_month import PathMonth


def path_hours(layers: Layers, blends: list[Blend], months: range | None = None) -> Iterator[list[np.ndarray]]:
    """For each month of the horizon, each blend's load [MW] by path and hour.

    The hours are the 24 of each day of that month in the forecast's first year. Layers with hours of their own are
    taken from the same weekdays, or are worked out in the path's weather if they follow it. Flexible load comes
    off the highest hours of the area's load in each path's year.
    """
    return (loads_mw for _, loads_mw in _path_months(layers, blends, months))


def _path_months(
    layers: Layers, blends: list[Blend], months: range | None = None
) -> Iterator[tuple[PathMonth, list[np.ndarray]]]:
    horizon = layers.classes.system.horizon
    months = range(horizon.months) if months is None else months
    is_firm = all(blend.flexible_mw is None for blend in blends)
    area = next((at for at, blend in enumerate(blends) if blend is layers.area), len(blends))
    needed = blends if is_firm or area < len(blends) else [*blends, layers.area]
    fixed_mw = [layers.own_mw(blend, fixed_only=True) if layers.own else None for blend in needed]
    if is_firm:
        yield from _firm_hours(layers, needed, fixed_mw, months)
        return
    hours_a_year = layers.classes.system.settings.large_loads.flexible_hours
    for year, own in groupby(months, lambda month: ranked_with(month, horizon.start.month - 1, horizon.months)):
        simulated, firm_mw = zip(*_firm_hours(layers, needed, fixed_mw, year), strict=True)
        shapes = called_shapes([loads_mw[area] for loads_mw in firm_mw], hours_a_year)
        for month in own:
            called = shapes[month - year.start]
            yield (
                simulated[month - year.start],
                [
                    load_mw
                    if blend.flexible_mw is None
                    else load_mw + np.float32(blend.flexible_mw[:, month].sum()) * called
                    for blend, load_mw in zip(blends, firm_mw[month - year.start], strict=False)
                ],
            )


def _firm_hours(
    layers: Layers, blends: list[Blend], fixed_mw: list[np.ndarray | None], months: range
) -> Iterator[tuple[PathMonth, list[np.ndarray]]]:
    for month in months:
        simulated = PathMonth(layers, month)
        yield simulated, [simulated.load_mw(blend, own_mw) for blend, own_mw in zip(blends, fixed_mw, strict=True)]


def simulated_extremes(layers: Layers, area: Blend, bundled: Blend | None) -> tuple[Extremes, ExpectedPeaks]:
    """By path and month; and the classes' means over the paths.

    The weather's spread is widened, and what flexible load takes off is not.
    """
    paths, months, by_class, firm_mw = layers.classes.system.paths, [], [], []
    assert paths is not None
    firm = [] if area.flexible_mw is None else [area.firm]
    for simulated, loads_mw in _path_months(layers, [area, *filter(None, [bundled]), *firm]):
        hours = np.arange(loads_mw[0].shape[1])
        months.append(Extremes.of(loads_mw[0], bundled and loads_mw[1], np.array([0, len(hours)]), hours % 24))
        firm_mw.append(loads_mw[-1].max(axis=1) if firm else months[-1].peak_mw[:, 0])
        by_class.append(ExpectedPeaks.of(simulated, area, bundled, loads_mw[0], loads_mw[-1] if firm else None))
    found, firm_mw = Extremes.joined(months), np.array(firm_mw, float).T
    in_full = {name: getattr(found, name).astype(float) for name in ("peak_mw", "minimum_mw", "bundled_mw", "own_mw")}
    found = replace(found, **in_full)
    return found.at_peaks(paths.widened(firm_mw) + (found.peak_mw - firm_mw)), ExpectedPeaks.joined(by_class)
