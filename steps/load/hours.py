"""The published hours: the system's, divided among the classes, the services and the layers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...models.load.calibration import scale_to_energy
from ...models.load.raking import rake_hours
from ..calendar import season_months
from ..sales.parts import PARTS
from .classes import ClassLoad
from .layers import Blend, Layers


@dataclass(frozen=True)
class ClassHours:
    """Load [MW] by class and hour: real hours, or the 24 of each month's peak day."""

    classes_mw: np.ndarray
    """With the layers that take their class's hours."""
    own_mw: np.ndarray
    """The layers with hours of their own."""
    bundled_mw: np.ndarray
    """Bundled customers' part of both."""
    starts: np.ndarray
    """Where each month starts, and then the end."""
    hour: np.ndarray
    called: np.ndarray | None = None
    """By hour: what each flexible MW adds. It is in `own_mw` already."""

    @property
    def load_mw(self) -> np.ndarray:
        return self.classes_mw + self.own_mw


def unraked_hours(classes: ClassLoad) -> np.ndarray:
    """By class and hour, before modifiers. Each month has its energy, and the system its method's shape."""
    system, clock, energy_mwh = classes.system, classes.system.clock, classes.energy_mwh
    prior_mw = classes.hours_mw().sum(axis=0)
    if not system.is_fixed:
        made_mwh = clock.sums(prior_mw)
        return prior_mw * clock.spread(np.divide(energy_mwh, made_mwh, out=np.ones(made_mwh.shape), where=made_mwh > 0))
    assert system.load_mw is not None
    added_back_mw = np.zeros(len(clock.hours)) if classes.added_back_mw is None else classes.added_back_mw
    metered_mw = scale_to_energy(system.load_mw, clock.first_hours, energy_mwh.sum(axis=0) - clock.sums(added_back_mw))
    return rake_hours(prior_mw, metered_mw + added_back_mw, energy_mwh, clock.first_hours)


def blend_mw(layers: Layers, blend: Blend, classes_mw: np.ndarray) -> np.ndarray:
    """By hour, from the classes' hours before modifiers."""
    return (classes_mw * layers.classes.system.clock.spread(blend.scale)).sum(axis=0) + layers.own_mw(blend)


def class_hours(layers: Layers, prior_mw: np.ndarray, load_mw: np.ndarray) -> ClassHours:
    """The classes' hours before modifiers, with the modifiers, raked to the area's `load_mw`."""
    clock, area, bundled = layers.classes.system.clock, layers.area, layers.bundled
    own_mw = layers.own_mw(area, by_class=True)
    energy_mwh = area.scale * layers.classes.energy_mwh
    classes_mw = rake_hours(
        prior_mw * clock.spread(area.scale), load_mw - own_mw.sum(axis=0), energy_mwh, clock.first_hours
    )
    bundled_mw = classes_mw + own_mw
    if bundled is not None:
        share = np.divide(bundled.scale, area.scale, out=np.zeros(area.scale.shape), where=np.abs(area.scale) > 1e-9)
        bundled_mw = classes_mw * clock.spread(share) + layers.own_mw(bundled, by_class=True)
    return ClassHours(classes_mw, own_mw, bundled_mw, clock.first_hours, clock.hour)


def hourly_tables(layers: Layers, hours: ClassHours, prior_mw: np.ndarray) -> dict[str, pd.DataFrame]:
    """These are most of a release. Kept to a millionth of the peak, they compress to a third."""
    system, names = layers.classes.system, layers.classes.names
    clock = system.clock
    decimals = 6 - int(np.floor(np.log10(max(np.abs(hours.load_mw.sum(axis=0)).max(), 1e-3))))

    def rounded(by_class_mw: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The classes and their sum, each rounded, so that they still add up."""
        running_mw = by_class_mw.cumsum(axis=0).round(decimals)
        return np.diff(running_mw, axis=0, prepend=0).round(decimals) + 0, running_mw[-1] + 0

    (class_mw, load_mw), (class_bundled_mw, bundled_mw) = rounded(hours.load_mw), rounded(hours.bundled_mw)
    by_layer_mw = _layer_hours(layers, hours, prior_mw).round(decimals)
    hour_start, months = clock.hours.tz_convert("UTC"), clock.spread(clock.months.to_numpy())
    columns = {
        "hour_start": hour_start,
        "month": months,
        "local_time": clock.hours.tz_localize(None),
        "load_mw": load_mw,
        "bundled_load_mw": bundled_mw,
        "load_before_modifiers_mw": (load_mw - by_layer_mw.sum(axis=0)).round(decimals),
    }
    for name in ("temperature_f", "wholesale_mw"):
        if (values := getattr(system.model, name, None)) is not None:
            columns[name] = values.round(2) if name == "temperature_f" else values
    of_class, every_hour = np.divmod(np.arange(class_mw.size), len(load_mw))
    by_class = {
        "hour_start": hour_start[every_hour],
        "month": months[every_hour],
        "customer_class": pd.Categorical.from_codes(of_class, pd.Index(names)),
        "load_mw": class_mw.ravel(),
        "bundled_load_mw": class_bundled_mw.ravel(),
    }
    tables = {"hourly_forecast": pd.DataFrame(columns), "class_hourly": pd.DataFrame(by_class)}
    layer, hour = np.nonzero(by_layer_mw)
    if len(hour):
        layer_names = pd.Categorical.from_codes(layer, pd.Index([each.name for each in layers.layers]))
        tables["hourly_modifiers"] = pd.DataFrame(
            {"hour_start": hour_start[hour], "layer": layer_names, "load_mw": by_layer_mw[layer, hour]}
        )
    return tables | {"peak_days": _peak_days(layers, hours, prior_mw)}


def _class_shape(layers: Layers, hours: ClassHours, prior_mw: np.ndarray) -> np.ndarray:
    """By class and hour: MW for each MWh of the month. A class that a layer takes away keeps the shape that it had."""
    clock, scale = layers.classes.system.clock, layers.area.scale
    is_left = scale > 0.01
    load_mw = np.where(clock.spread(is_left), hours.classes_mw, prior_mw)
    return load_mw / clock.spread(np.where(is_left, scale, 1) * layers.classes.energy_mwh)


def _layer_hours(layers: Layers, hours: ClassHours, prior_mw: np.ndarray) -> np.ndarray:
    clock = layers.classes.system.clock
    load_mw = np.zeros((len(layers.layers), len(clock.hours)))
    for owner, own in zip(layers.owners, layers.own, strict=True):
        load_mw[owner] += clock.spread(own.level.sum(axis=1)) * own.unit_mw
    for owner, flexible_mw in layers.flexible_mw.items():
        load_mw[owner] += clock.spread(flexible_mw.sum(axis=0)) * hours.called
    if like_class := [(at, mwh) for at, mwh in enumerate(layers.like_class_mwh) if np.abs(mwh).max() > 1e-7]:
        shape = _class_shape(layers, hours, prior_mw)
        for at, energy_mwh in like_class:
            load_mw[at] += (clock.spread(energy_mwh) * shape).sum(axis=0)
    return load_mw


def _peak_days(layers: Layers, hours: ClassHours, prior_mw: np.ndarray) -> pd.DataFrame:
    """Each year's highest day of summer and of winter, by class and part."""
    classes, clock = layers.classes, layers.classes.system.clock
    daily_mw = np.maximum.reduceat(hours.load_mw.sum(axis=0), np.searchsorted(clock.day, np.arange(len(clock.days))))
    year, month = clock.days.year.to_numpy(), clock.days.month.to_numpy()
    days = [
        (one, season, own[daily_mw[own].argmax()])
        for one in np.unique(year)
        for season, months in season_months(classes.system.settings).items()
        if len(own := np.flatnonzero((year == one) & np.isin(month, months)))
    ]
    spans = [np.arange(*np.searchsorted(clock.day, [day, day + 1])) for *_, day in days]
    at, sizes = np.concatenate([np.empty(0, int), *spans]), list(map(len, spans))
    load_mw = hours.load_mw[:, at]
    like_class_mwh = np.sum([0 * classes.energy_mwh, *layers.like_class_mwh], axis=0)
    modifiers_mw = (
        hours.own_mw[:, at] + like_class_mwh[:, clock.month[at]] * _class_shape(layers, hours, prior_mw)[:, at]
    )
    # Raking and calibration change a class's heating and cooling in step with its load; base is the rest.
    parts_mw = classes.hours_mw(at)
    weather_mw = parts_mw[1:] * np.clip((load_mw - modifiers_mw) / (parts_mw.sum(axis=0) + 1e-12), 0, 2)
    by_part_mw = np.array([load_mw - modifiers_mw - weather_mw.sum(axis=0), *weather_mw, modifiers_mw])
    part, of_class, hour = np.indices(by_part_mw.shape).reshape(3, -1)
    return pd.DataFrame(
        {
            "year": np.repeat([one for one, *_ in days], sizes).astype(int)[hour],
            "season": np.repeat(np.array([season for _, season, _ in days], str), sizes)[hour],
            "hour_start": clock.hours.tz_convert("UTC")[at[hour]],
            "local_time": clock.hours.tz_localize(None)[at[hour]],
            "customer_class": np.array(classes.names)[of_class],
            "part": np.array([*PARTS, "modifiers"])[part],
            "load_mw": by_part_mw.ravel(),
        }
    )
