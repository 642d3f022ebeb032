"""The classes and their modifiers, added up in every simulated year of weather."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from ...models.layers.flexible import called_shapes, ranked_with
from ...models.load.extremes import Extremes
from ...models.weather.years import hours_like_reference, reference_cells
from .layers import Blend, Layers


def path_hours(layers: Layers, blends: list[Blend], months: range | None = None) -> Iterator[list[np.ndarray]]:
    """For each month of the horizon, each blend's load [MW] by path and hour.

    The hours are the 24 of each day of that month in the forecast's first year. Layers with hours of their own are
    taken from the same weekdays, or are worked out in the path's weather if they follow it. Flexible load comes
    off the highest hours of the area's load in each path's year.
    """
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
        firm_mw = list(_firm_hours(layers, needed, fixed_mw, year))
        shapes = called_shapes([loads_mw[area] for loads_mw in firm_mw], hours_a_year)
        for month in own:
            called = shapes[month - year.start]
            yield [
                load_mw
                if blend.flexible_mw is None
                else load_mw + np.float32(blend.flexible_mw[:, month].sum()) * called
                for blend, load_mw in zip(blends, firm_mw[month - year.start], strict=False)
            ]


def _firm_hours(
    layers: Layers, blends: list[Blend], fixed_mw: list[np.ndarray | None], months: range
) -> Iterator[list[np.ndarray]]:
    classes = layers.classes
    paths, clock = classes.system.paths, classes.system.clock
    assert paths is not None
    for month in months:
        span, (first, end) = clock.month_hours(month), paths.first_days[month % 12 : month % 12 + 2]
        cell = (24 * paths.day_types[first:end, None] + np.arange(24)).ravel()
        parts_mw, shares = paths.parts_mw(month), classes.hour_shares[:, month % 12]
        like = hours_like_reference(clock, month, end - first, clock.days[first].weekday()) if layers.own else cell
        following = list(_following_weather(layers, month, first, end))
        loads_mw = []
        for blend, own_mw in zip(blends, fixed_mw, strict=True):
            factors = classes.factors[:, :, month] * blend.scale[:, month, None]
            weights = np.einsum("pck,cp->pk", shares, factors)[:, cell]
            load_mw = np.einsum("pk,pnk->nk", (classes.system_scale * weights).astype(np.float32), parts_mw)
            if classes.added_back_mw is not None:
                load_mw += (weights[0] * classes.added_back_mw[span][like]).astype(np.float32)
            wanted_mw = (factors * classes.normal_mwh[:, :, month]).sum() / (span.stop - span.start)
            if mean_mw := load_mw.mean(axis=1).mean(dtype=float):
                load_mw *= np.float32(wanted_mw / mean_mw)
            if own_mw is not None:
                load_mw += own_mw[span][like].astype(np.float32)
            for at, unit_mw in following:
                load_mw += np.float32(blend.levels[at][month].sum()) * unit_mw
            loads_mw.append(load_mw)
        yield loads_mw


def simulated_extremes(layers: Layers, area: Blend, bundled: Blend | None) -> Extremes:
    """By path and month. The weather's spread is widened, and what flexible load takes off is not."""
    paths, months, firm_mw = layers.classes.system.paths, [], []
    assert paths is not None
    firm = [] if area.flexible_mw is None else [area.firm]
    for loads_mw in path_hours(layers, [area, *filter(None, [bundled]), *firm]):
        hours = np.arange(loads_mw[0].shape[1])
        months.append(Extremes.of(loads_mw[0], bundled and loads_mw[1], np.array([0, len(hours)]), hours % 24))
        firm_mw.append(loads_mw[-1].max(axis=1) if firm else months[-1].peak_mw[:, 0])
    found, firm_mw = Extremes.joined(months), np.array(firm_mw, float).T
    in_full = {name: getattr(found, name).astype(float) for name in ("peak_mw", "minimum_mw", "bundled_mw", "own_mw")}
    found = replace(found, **in_full)
    return found.at_peaks(paths.widened(firm_mw) + (found.peak_mw - firm_mw))


def _following_weather(layers: Layers, month: int, first: int, end: int) -> Iterator[tuple[int, np.ndarray]]:
    """Each such layer's place in `layers.own`, and one unit's load by path and hour."""
    paths, clock = layers.classes.system.paths, layers.classes.system.clock
    following = [(at, hours.under_weather) for at, hours in enumerate(layers.own) if hours.under_weather]
    if paths is None or not following:
        return
    grids_f = paths.temperature_f[:, first:end].reshape(len(paths.temperature_f), -1)
    temperature_f = grids_f.take(reference_cells(clock, month, end - first), axis=1) + np.float32(
        paths.warming_f[month]
    )
    same_date = hours_like_reference(clock, month, end - first)
    for at, under_weather in following:
        yield at, under_weather(clock.month_hours(month), temperature_f).astype(np.float32).take(same_date, axis=1)
