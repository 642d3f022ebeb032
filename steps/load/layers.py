"""Modifiers join their class and their service, with losses."""

from dataclasses import dataclass, replace

import numpy as np

from ...models.layers.layer import Layer, OwnHours
from ...models.load.class_energy import year_factors
from .classes import ClassLoad
from .level import Losses, require_deliverable
from .months import Months


@dataclass(frozen=True)
class Blend:
    """Some of the load, such as the area's or bundled customers'."""

    scale: np.ndarray
    """By class and month: what its load before modifiers is multiplied by."""
    levels: list[np.ndarray]
    """By month and class, for each of `Layers.own`."""
    flexible_mw: np.ndarray | None = None
    """By class and month: what comes off its load in the area's highest hours."""

    @property
    def firm(self) -> "Blend":
        """As though nothing were called off."""
        return replace(self, flexible_mw=None)


class Layers:
    """Arrays are by class and month, with losses, unless they say otherwise."""

    def __init__(
        self,
        layers: list[Layer],
        classes: ClassLoad,
        months: Months,
        losses: Losses,
        bundled_share: np.ndarray,
        load_mw: np.ndarray | None,
    ) -> None:
        """`bundled_share` is of the sales that no layer gives a service. `load_mw` is hourly load before modifiers."""
        self.layers, self.classes, self.losses = layers, classes, losses
        self.own: list[OwnHours] = []
        self.owners: list[int] = []
        """The place in `layers` of each of `own`."""
        self.like_class_mwh: list[np.ndarray] = []
        """For each layer: its energy in its classes' hours."""
        self._bundled_share = bundled_share
        self.marginal = self._marginal(months, load_mw)
        """Under a loss curve: system MW for each MW at the meter, by hour."""
        self.flexible_mw: dict[int, np.ndarray] = {}
        """By place in `layers`, for those that have any."""
        metered, bundled_levels = [], []
        added_mwh, bundled_mwh = np.zeros((2, *bundled_share.shape))
        for number, layer in enumerate(layers):
            per_mwh, served = self._per_mwh(layer), self._served(layer)
            for hours in layer.recorded_hours:
                self._add(number, replace(hours, level=hours.level * losses.sales_factor))
                metered.append(self.own[-1].level)
                bundled_levels.append(self.own[-1].level * bundled_share.T)
            for hours in layer.new_hours:
                self._add(number, self._with_losses(hours, per_mwh))
                metered.append(0 * hours.level)
                bundled_levels.append(self.own[-1].level * served.T)
            if layer.flexible_mw is not None:
                self.flexible_mw[number] = layer.flexible_mw.T * per_mwh[:, None] * self.mean_marginal
            like_mwh = self._like_class(layer, per_mwh, months)
            self.like_class_mwh.append(like_mwh)
            new_mwh = 0 if layer.new_hours else layer.new_mwh.T * _ratio(like_mwh, layer.like_class_mwh.T)
            is_netted = layer.added_back_mwh is not None
            added_mwh += 0 if is_netted else like_mwh
            bundled_mwh += (0 if is_netted else like_mwh * bundled_share) + new_mwh * (served - bundled_share)

        self.metered = Blend(np.ones(added_mwh.shape), metered)
        """As meters would record it if no layer changed after the last actual."""
        area_mw = bundled_mw = None
        if self.flexible_mw:
            area_mw = np.sum(list(self.flexible_mw.values()), axis=0)
            bundled_mw = np.sum([mw * self._served(layers[at]) for at, mw in self.flexible_mw.items()], axis=0)
        self.area = Blend(1 + added_mwh / classes.energy_mwh, [hours.level for hours in self.own], area_mw)
        self.bundled: Blend | None = Blend(bundled_share + bundled_mwh / classes.energy_mwh, bundled_levels, bundled_mw)
        """None where all load is bundled."""
        if (bundled_share == 1).all() and all(layer.service in (None, "bundled") for layer in layers):
            self.bundled = None

    @property
    def mean_marginal(self) -> np.ndarray | float:
        """`marginal` by month, or 1 without a curve."""
        if self.marginal is None:
            return 1.0
        clock = self.classes.system.clock
        return clock.sums(self.marginal) / np.diff(clock.first_hours)

    @property
    def change_hours(self) -> bool:
        return bool(self.own) or any(mwh.any() for mwh in self.like_class_mwh)

    def own_mw(self, blend: Blend, by_class: bool = False, fixed_only: bool = False) -> np.ndarray:
        """The layers with hours of their own, in the horizon's weather: by hour, or by class and hour."""
        clock = self.classes.system.clock
        load_mw = np.zeros((len(self.classes.names) if by_class else 1, len(clock.hours)))
        for hours, level in zip(self.own, blend.levels, strict=True):
            if not (fixed_only and hours.under_weather):
                rows = level.T if by_class else level.sum(axis=1)[None]
                for row in np.flatnonzero(rows.any(axis=1)):
                    load_mw[row] += clock.spread(rows[row]) * hours.unit_mw
        return load_mw if by_class else load_mw[0]

    def energy_mwh(self, blend: Blend, normal: bool = False) -> np.ndarray:
        energy_mwh = blend.scale * (self.classes.normal_energy_mwh if normal else self.classes.energy_mwh)
        for hours, level in zip(self.own, blend.levels, strict=True):
            energy_mwh = energy_mwh + level.T * self.classes.system.clock.sums(hours.unit_mw)
        return energy_mwh

    def peak_only_mw(self, peak_mw: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By class and month; and bundled customers' part, by month."""
        area_mw, bundled_mw = np.zeros((2, *self._bundled_share.shape))
        for layer in self.layers:
            area_mw += layer.peak_only_mw.T
            bundled_mw += layer.peak_only_mw.T * self._served(layer)
        per_mw = self.losses.modifier_factor[:, None]
        if self.losses.has_curve:
            per_mw = require_deliverable(self.losses.function.gross_up(peak_mw, area_mw.sum(axis=0)))
        return area_mw * per_mw, (bundled_mw * per_mw).sum(axis=0)

    def _add(self, owner: int, hours: OwnHours) -> None:
        self.own.append(hours)
        self.owners.append(owner)

    def _per_mwh(self, layer: Layer) -> np.ndarray:
        """By class. What corrects sales, or was part of them, has their ratio to load; new load has only its losses."""
        if layer.added_back_mwh is not None and not (self.losses.has_curve and layer.new_hours):
            return self.losses.sales_factor
        if self.losses.has_curve:
            return np.ones(len(self.classes.names))
        return self.losses.sales_factor if layer.is_adjustment else self.losses.modifier_factor

    def _served(self, layer: Layer) -> np.ndarray:
        if layer.service is None:
            return self._bundled_share
        return np.full(self._bundled_share.shape, float(layer.service == "bundled"))

    def _marginal(self, months: Months, load_mw: np.ndarray | None) -> np.ndarray | None:
        if not (self.losses.has_curve and self.layers):
            return None
        clock, hours = self.classes.system.clock, months.hours[months.forecast]
        if load_mw is None:
            load_mw = clock.spread(self.classes.energy_mwh.sum(axis=0) / hours)
        like_class_mw = clock.spread(
            np.sum([layer.like_class_mwh.sum(axis=1) for layer in self.layers], axis=0) / hours
        )
        own = (each for layer in self.layers for each in layer.new_hours)
        added_mw = sum((clock.spread(each.level.sum(axis=1)) * each.unit_mw for each in own), like_class_mw)
        return require_deliverable(self.losses.function.gross_up(load_mw, added_mw))

    def _with_losses(self, hours: OwnHours, per_mwh: np.ndarray) -> OwnHours:
        marginal, of_weather = self.marginal, hours.under_weather
        if marginal is None:
            return replace(hours, level=hours.level * per_mwh)
        under_weather = of_weather and (lambda span, temperature_f: marginal[span] * of_weather(span, temperature_f))
        return OwnHours(hours.level, marginal * hours.unit_mw, under_weather)

    def _like_class(self, layer: Layer, per_mwh: np.ndarray, months: Months) -> np.ndarray:
        energy_mwh, ahead = layer.like_class_mwh.T * per_mwh[:, None], months.forecast
        if self.marginal is not None and not (layer.added_back_mwh is not None and not layer.new_hours):
            energy_mwh = energy_mwh * self.mean_marginal
        if not layer.follows_bills or self.losses.has_curve:
            return energy_mwh
        # A percent of the bills is the same percent of load, in whichever month that is delivered.
        lagged_mwh = energy_mwh * _ratio(self.classes.energy_mwh, per_mwh[:, None] * months.billed_mwh[:, ahead])
        return lagged_mwh * year_factors(energy_mwh, lagged_mwh, months.year[ahead])


def _ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    return np.divide(top, bottom, out=np.zeros(top.shape), where=bottom != 0)
