"""The classes and their modifiers, added up in every simulated year of weather."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...models.load.extremes import Extremes
from ...models.weather.years import hours_like_reference, reference_cells
from .layers import Blend, Layers


def path_hours(layers: Layers, blends: list[Blend], months: range | None = None) -> Iterator[list[np.ndarray]]:
    """For each month of the horizon, each blend's load [MW] by path and hour.

    The hours are the 24 of each day of that month in the forecast's first year. Layers with hours of their own are
    taken from the same weekdays, or are worked out in the path's weather if they follow it.
    """
    classes = layers.classes
    paths, clock = classes.system.paths, classes.system.clock
    assert paths is not None
    fixed_mw = [layers.own_mw(blend, fixed_only=True) if layers.own else None for blend in blends]
    for month in range(len(clock.months)) if months is None else months:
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
    """By path and month."""
    paths, months = layers.classes.system.paths, []
    assert paths is not None
    for load_mw, *bundled_mw in path_hours(layers, [area, *filter(None, [bundled])]):
        hours = np.arange(load_mw.shape[1])
        months.append(Extremes.of(load_mw, next(iter(bundled_mw), None), np.array([0, len(hours)]), hours % 24))
    found = Extremes.joined(months)
    in_full = {name: getattr(found, name).astype(float) for name in ("peak_mw", "minimum_mw", "bundled_mw", "own_mw")}
    found = replace(found, **in_full)
    return found.at_peaks(paths.widened(found.peak_mw))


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
