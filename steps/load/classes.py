"""Each class's load before modifiers: its share of the system's parts, grown as that part of its sales grows."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...common.findings import Finding
from ...models.calendar.periods import first_days, group_means
from ...models.layers.layer import Layer
from ...models.load.class_energy import growth_factors, share_hours, share_parts, year_factors
from ...models.load.class_shapes import DAY_TYPES, ClassShape, with_added_back
from ...models.load.losses import allocate_by_year
from ...models.load.raking import TINY, rake
from ..sales import SalesParts, sector_of
from .level import Losses, monthly_pattern, require_deliverable
from .months import Months
from .system import System
from .usual_shapes import usual_shape_of

CELLS = DAY_TYPES * 24
LAG_YEARS = 10
MOST_LAG = 1.5
"""Calendar sales further than this factor from billed sales come from a class's ramp, and not from its season."""


@dataclass(frozen=True)
class ClassLoad:
    """Arrays are by class, part and month, in MWh with losses, unless they say otherwise."""

    system: System
    names: list[str]
    shapes: list[ClassShape]
    held_mwh: np.ndarray
    """At the level of the end of history, in the horizon's weather."""
    normal_mwh: np.ndarray
    """The same in normal weather."""
    factors: np.ndarray
    """The forecast over the held load."""
    system_scale: float
    """What brings the hourly model's level to that of sales."""
    added_back_mw: np.ndarray | None
    """By hour: what customers use beyond metered load, where their generation was added back to sales."""

    @cached_property
    def energy_mwh(self) -> np.ndarray:
        """By class and month."""
        return (self.factors * self.held_mwh).sum(axis=1)

    @cached_property
    def normal_energy_mwh(self) -> np.ndarray:
        return (self.factors * self.normal_mwh).sum(axis=1)

    @cached_property
    def cell(self) -> np.ndarray:
        """For each hour, its day type and clock hour as one number."""
        return self.system.day_types[self.system.clock.day] * 24 + self.system.clock.hour

    @cached_property
    def parts_mw(self) -> np.ndarray | None:
        """The held system, by part and hour."""
        held_mwh = self.held_mwh.sum(axis=0)
        if self.added_back_mw is None or self.system.load_mw is None:
            return self.system.parts_mw(held_mwh)
        held_mwh[0] -= self.system.clock.sums(self.added_back_mw)
        parts_mw = self.system.parts_mw(held_mwh)
        assert parts_mw is not None
        parts_mw[0] += self.added_back_mw
        return parts_mw

    @cached_property
    def hour_shares(self) -> np.ndarray:
        """By part, month of the first year, class and cell: the class's share of that part of the system's load.

        Each class starts from its shape, and is raked until cells sum to the system and months to the class.
        """
        assert self.parts_mw is not None
        clock, count = self.system.clock, min(self.held_mwh.shape[2], 12)
        year = slice(clock.first_hours[count])
        place = clock.month[year] * CELLS + self.cell[year]
        hours = np.bincount(place, minlength=count * CELLS).reshape(count, DAY_TYPES, 24)
        sizes = np.array([np.bincount(place, np.abs(part[year]), count * CELLS) for part in self.parts_mw])
        month_of_year = clock.months.month.to_numpy()[:count] - 1
        shapes = np.stack([shape.parts[:, month_of_year] for shape in self.shapes], axis=2)
        is_measured = np.stack([shape.is_measured[month_of_year] for shape in self.shapes], axis=1)
        class_mwh = np.abs(self.held_mwh[:, :, :count]).transpose(1, 2, 0)
        return share_hours(shapes, is_measured, class_mwh, sizes.reshape(3, *hours.shape), hours).reshape(
            3, count, -1, CELLS
        )

    def hours_mw(self, at: np.ndarray | slice = slice(None)) -> np.ndarray:
        """By part, class and hour, or in the hours `at`. They are near each month's energy, and are not raked."""
        assert self.parts_mw is not None
        month = self.system.clock.month[at]
        weights = (
            self.hour_shares[:, np.arange(self.factors.shape[2]) % 12] * self.factors.transpose(1, 2, 0)[..., None]
        )
        by_cell = weights.transpose(0, 2, 1, 3).reshape(3, len(self.names), -1)
        return by_cell.take(month * CELLS + self.cell[at], axis=2) * self.parts_mw[:, None, at]


def class_load(
    system: System, sales: SalesParts, months: Months, losses: Losses, layers: list[Layer], findings: list[Finding]
) -> ClassLoad:
    researched = {} if system.model is None else system.model.class_shapes
    shapes = [researched.get(name) or usual_shape_of(system.settings, name) for name in sales.classes]
    _report_shapes(system, [name for name in sales.classes if name not in researched], findings)
    ahead, per_mwh = months.forecast, losses.sales_factor[:, None]
    sales, netted_mwh = _net_of_savings(sales, layers)
    wanted_mwh = per_mwh * np.maximum(months.class_mwh[:, ahead] + netted_mwh, 0)
    added_back_mw, added_back_mwh, reference_mwh = _added_back(system, layers, losses)
    if researched and added_back_mw is not None:
        shapes = [_as_used(shape, at, system, sales, layers) for at, shape in enumerate(shapes)]

    if system.load_mw is None and not losses.follows_load:
        held_mwh = np.zeros(sales.held_mwh.shape)
        held_mwh[:, 0] = per_mwh * sales.held_mwh.sum(axis=1) + TINY
        load = ClassLoad(system, sales.classes, shapes, held_mwh, held_mwh, np.ones(held_mwh.shape), 1, added_back_mw)
    else:
        forecast_mwh, held_mwh, year_mwh = (
            per_mwh[..., None] * mwh for mwh in (sales.forecast_mwh, sales.held_mwh, sales.reference_mwh)
        )
        energy_mwh, normal_mwh = _system_energy(system, months, losses, year_mwh.sum(axis=0), reference_mwh)
        scale = max(year_mwh.sum() - reference_mwh.sum(), TINY) / normal_mwh[:, :12].sum()
        base = np.eye(3)[0, :, None]
        weather_shares = np.array([shape.weather_shares for shape in shapes])
        irrigates = np.array([sector_of(system.settings, name) == "agriculture" for name in sales.classes])
        system_mwh = scale * normal_mwh[:, :12] + base * reference_mwh
        shares = share_parts(_as_delivered(year_mwh + TINY, months), system_mwh, weather_shares, irrigates)
        shares = shares[:, :, np.arange(system.horizon.months) % 12]
        held, normal = (
            shares * (scale * mwh[:, : system.horizon.months] + base * added_back_mwh)
            for mwh in (energy_mwh, normal_mwh)
        )
        factors = growth_factors(forecast_mwh, held_mwh, held, months.year[ahead])
        factors *= year_factors(wanted_mwh, (factors * held).sum(axis=1), months.year[ahead])[:, None]
        load = ClassLoad(system, sales.classes, shapes, held, normal, np.maximum(factors, TINY), scale, added_back_mw)
    return load if losses.follows_load else _at_methods_energy(load, wanted_mwh, added_back_mwh, months, losses)


def _as_delivered(year_mwh: np.ndarray, months: Months) -> np.ndarray:
    """A year's bills by class, part and month, moved to the calendar months as that class's past bills were."""
    past = np.arange(months.history)[-12 * LAG_YEARS :]
    in_month = (past[:, None] - months.history) % 12 == np.arange(12)
    calendar_mwh, billed_mwh = (mwh[:, past] @ in_month for mwh in (months.class_mwh, months.billed_mwh))
    lag = np.divide(calendar_mwh, billed_mwh, out=np.ones(billed_mwh.shape), where=billed_mwh > 0)
    moved_mwh = year_mwh * lag.clip(1 / MOST_LAG, MOST_LAG)[:, None]
    return moved_mwh * (year_mwh.sum(axis=2) / moved_mwh.sum(axis=2))[..., None]


def _net_of_savings(sales: SalesParts, layers: list[Layer]) -> tuple[SalesParts, np.ndarray]:
    """Sales less the added-back layers that have their class's hours, which metered load is net of; and those layers.

    They come off the parts as the equation's trend took them on: off all three in logs, and else off base.
    """
    netted_mwh = np.zeros(sales.forecast_mwh[:, 0].shape)
    for layer in layers:
        if layer.added_back_mwh is None or not layer.like_class_mwh.any():
            continue
        netted_mwh += layer.like_class_mwh.T
        base = np.eye(3)[0, :, None]
        held_mwh = sales.held_mwh + base * (layer.energy_mwh - layer.new_mwh).T[:, None]
        forecast_mwh = sales.forecast_mwh + base * (layer.energy_mwh - layer.new_mwh).T[:, None]
        mix = np.divide(forecast_mwh, forecast_mwh.sum(axis=1, keepdims=True) + TINY)
        forecast_mwh += np.where(sales.is_proportional[:, None, None], mix, base) * layer.new_mwh.T[:, None]
        reference_mwh = sales.reference_mwh + base * layer.added_back_mwh.T[:, None]
        parts = (np.maximum(mwh, 0) for mwh in (forecast_mwh, held_mwh, reference_mwh))
        sales = SalesParts(sales.classes, *parts, is_proportional=sales.is_proportional)  # pyright: ignore[reportCallIssue]
    return sales, netted_mwh


def _added_back(
    system: System, layers: list[Layer], losses: Losses
) -> tuple[np.ndarray | None, np.ndarray, np.ndarray]:
    """Added-back layers with hours of their own, at their latest size and with the opposite sign: by hour, by month
    of the horizon, and by month of the reference year."""
    recorded = [layer for layer in layers if layer.recorded_hours and layer.added_back_mwh is not None]
    if not recorded:
        return None, np.zeros(system.horizon.months), np.zeros(12)
    clock, per_mwh = system.clock, losses.sales_factor
    own = [hours for layer in recorded for hours in layer.recorded_hours]
    load_mw = -np.sum([clock.spread(hours.level @ per_mwh) * hours.unit_mw for hours in own], axis=0)
    return load_mw, clock.sums(load_mw), -np.sum([layer.added_back_mwh for layer in recorded], axis=0) @ per_mwh  # pyright: ignore[reportArgumentType, reportCallIssue]


def _as_used(shape: ClassShape, at: int, system: System, sales: SalesParts, layers: list[Layer]) -> ClassShape:
    """The researched shape of the class at `at`, before its added-back layers with hours of their own."""
    own = [hours for layer in layers for hours in layer.recorded_hours if hours.level[:, at].any()]
    if not (own and shape.is_measured.any()):
        return shape
    clock = system.clock
    year = slice(clock.first_hours[min(system.horizon.months, 12)])
    month, day = clock.month[year], clock.day[year]
    month_of_year = (system.horizon.start.month - 1 + np.arange(12)) % 12
    load_mw = -np.sum([hours.level[month, at] * hours.unit_mw[year] for hours in own], axis=0)
    place = month_of_year[month] * CELLS + system.day_types[day] * 24 + clock.hour[year]
    added_back_mw = np.nan_to_num(group_means(place, load_mw, 12 * CELLS)).reshape(12, DAY_TYPES, 24)
    used_mwh = sales.reference_mwh[at].sum(axis=0)[month_of_year.argsort()]
    return with_added_back(shape, used_mwh / (24 * np.diff(first_days(np.arange(13)))) + TINY, added_back_mw)


def _system_energy(
    system: System, months: Months, losses: Losses, sales_mwh: np.ndarray, added_back_mwh: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Metered load by part and month, in the horizon's weather and in normal weather, at any level.

    Where temperatures do not split it, each month is split as its sales are.
    """
    model = system.model
    if model is not None and model.paths is not None and model.energy_mwh is not None and model.normal_mwh is not None:
        return model.energy_mwh, model.normal_mwh
    position = np.arange(max(system.horizon.months, 12)) % 12
    if model is not None and model.normal_mwh is not None:
        total_mwh = model.normal_mwh.sum(axis=0)
    elif losses.follows_load:
        number = months.number[months.history] + np.arange(len(position) + 1)
        total_mwh = monthly_pattern(system.settings.losses, months)[number[:-1] % 12] * np.diff(first_days(number))
    else:
        total_mwh = np.maximum(sales_mwh.sum(axis=0) - added_back_mwh, TINY)[position]
    parts_mwh = sales_mwh + 1e-6 * sales_mwh.mean() + TINY
    energy_mwh = total_mwh * (parts_mwh / parts_mwh.sum(axis=0))[:, position]
    return energy_mwh, energy_mwh


def _at_methods_energy(
    load: ClassLoad, wanted_mwh: np.ndarray, added_back_mwh: np.ndarray, months: Months, losses: Losses
) -> ClassLoad:
    """The published methods set each month's energy themselves, as the meters would record it."""
    system, ahead = load.system, months.forecast
    hours, year = months.hours[ahead], months.year[ahead]

    def scaled(to_mwh: np.ndarray) -> ClassLoad:
        return replace(load, factors=np.maximum(load.factors * (to_mwh / load.energy_mwh)[:, None], TINY))

    def at_total(metered_mwh: np.ndarray) -> ClassLoad:
        return scaled((wanted_mwh + TINY) * (metered_mwh + added_back_mwh) / (wanted_mwh + TINY).sum(axis=0))

    metered_mwh = wanted_mwh.sum(axis=0) - added_back_mwh
    if losses.method == "curve":
        delivered_mw = metered_mwh / losses.sales_factor[0] / hours
        return at_total(require_deliverable(losses.function.system_load_mw(delivered_mw)) * hours)
    if losses.method == "top_down":
        assert system.model is not None and system.model.energy_mwh is not None
        pattern_mwh = system.model.energy_mwh.sum(axis=0)
    elif system.settings.losses.monthly_pattern == "history":
        pattern_mwh = monthly_pattern(system.settings.losses, months)[months.month_of_year[ahead]] * hours
    else:
        return scaled(wanted_mwh)
    class_mwh, total_mwh = np.empty(wanted_mwh.shape), allocate_by_year(metered_mwh, pattern_mwh, year) + added_back_mwh
    for one in np.unique(year):
        own = year == one
        class_mwh[:, own] = rake(wanted_mwh[:, own], wanted_mwh[:, own].sum(axis=1), total_mwh[own])
    return scaled(class_mwh)


def _report_shapes(system: System, assumed: list[str], findings: list[Finding]) -> None:
    if not assumed:
        return
    what = "hourly shapes are assumed from their sectors, then fitted to the system's hours"
    if system.load_mw is None:
        what = "peaks rest on the usual load factors of their sectors"
    message = f"These classes' {what}. Load research in `class_load` would replace the assumption; `sector` changes it."
    evidence = ", ".join(f"{name}: {sector_of(system.settings, name)}" for name in assumed)
    findings.append(Finding("class_shapes_assumed", message, evidence=evidence, severity="note"))
