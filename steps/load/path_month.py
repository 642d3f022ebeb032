"""One month of the forecast in every simulated year of weather."""

from collections.abc import Iterator

import numpy as np

from ...models.weather.years import hours_like_reference, reference_cells
from .layers import Blend, Layers


class PathMonth:
    """Its hours are the 24 of each day of that month in the forecast's first year. Nothing is called off."""

    def __init__(self, layers: Layers, month: int) -> None:
        paths, clock = layers.classes.system.paths, layers.classes.system.clock
        assert paths is not None
        self.layers, self.month, self.weather_years = layers, month, len(paths.years_ago)
        self._span, (first, end) = clock.month_hours(month), paths.first_days[month % 12 : month % 12 + 2]
        self._cell = self._like = (24 * paths.day_types[first:end, None] + np.arange(24)).ravel()
        if layers.own:
            self._like = hours_like_reference(clock, month, end - first, clock.days[first].weekday())
        self._parts_mw = paths.parts_mw(month)
        self._following = dict(_following_weather(layers, month, first, end))

    def load_mw(self, blend: Blend, fixed_mw: np.ndarray | None) -> np.ndarray:
        """By path and hour. `fixed_mw` is the blend's layers that do not follow the weather, over the horizon."""
        classes, month, span = self.layers.classes, self.month, self._span
        factors = classes.factors[:, :, month] * blend.scale[:, month, None]
        weights = np.einsum("pck,cp->pk", classes.hour_shares[:, month % 12], factors)[:, self._cell]
        load_mw = np.einsum("pk,pnk->nk", (classes.system_scale * weights).astype(np.float32), self._parts_mw)
        if classes.added_back_mw is not None:
            load_mw += (weights[0] * classes.added_back_mw[span][self._like]).astype(np.float32)
        wanted_mw = (factors * classes.normal_mwh[:, :, month]).sum() / (span.stop - span.start)
        if mean_mw := load_mw.mean(axis=1).mean(dtype=float):
            load_mw *= np.float32(wanted_mw / mean_mw)
        if fixed_mw is not None:
            load_mw += fixed_mw[span][self._like].astype(np.float32)
        for at, unit_mw in self._following.items():
            load_mw += np.float32(blend.levels[at][month].sum()) * unit_mw
        return load_mw

    def classes_mw(self, blend: Blend, path: np.ndarray | slice, hour: np.ndarray | slice) -> np.ndarray:
        """Each class in those paths and hours, without `layers_mw`, and before the month is brought to its energy."""
        classes, month = self.layers.classes, self.month
        factors = classes.system_scale * classes.factors[:, :, month] * blend.scale[:, month, None]
        by_cell = (classes.hour_shares[:, month % 12] * factors.T[..., None]).astype(np.float32)
        weights, parts_mw = by_cell.take(self._cell[hour], axis=2), self._parts_mw[:, path, hour]
        if classes.added_back_mw is not None:
            parts_mw = parts_mw.copy()
            parts_mw[0] += classes.added_back_mw[self._span][self._like[hour]] / classes.system_scale
        return np.einsum("pck,p...k->c...k", weights, parts_mw)

    def layers_mw(self, blend: Blend, path: np.ndarray | slice, hour: np.ndarray | slice) -> np.ndarray:
        """Each class's layers with hours of their own, likewise."""
        load_mw = np.zeros((len(blend.scale), *self._parts_mw[0, path, hour].shape), np.float32)
        for at, (hours, level) in enumerate(zip(self.layers.own, blend.levels, strict=True)):
            following_mw = self._following.get(at)
            unit_mw = hours.unit_mw[self._span][self._like[hour]] if following_mw is None else following_mw[path, hour]
            for row in np.flatnonzero(level[self.month]):
                load_mw[row] += (level[self.month, row] * unit_mw).astype(np.float32)
        return load_mw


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
