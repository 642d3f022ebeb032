"""From recorded adoption to its forecast by Bass diffusion, and the tables that show it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...common.names import fold, lookup
from ...models.calendar.by_year import held
from ...models.layers.bass import Effect, additions, effective_years, fit_bass, record_pairs
from ...project.settings.modifiers import Solar, Vehicles
from ..drivers.monthly import require_driver
from .context import Context

_EXTRA_RECORDS = 2
"""Yearly changes needed beyond the number of parameters to fit."""


@dataclass(frozen=True)
class Record:
    """Cumulative adoption at the end of each month up to the last record; NaN in months that have none."""

    units: np.ndarray
    capacity_mw: np.ndarray

    @property
    def months(self) -> int:
        return len(self.units)


@dataclass(frozen=True)
class Influence:
    key: str
    """The setting that names it."""
    series: str | None
    effect: Effect
    factor: np.ndarray | float = 1.0
    """By month: what the series is multiplied by, such as the share of a price left after a credit."""


@dataclass(frozen=True)
class Adoption:
    """By month."""

    units: np.ndarray
    market: np.ndarray
    fitted: np.ndarray


def record_or_none(context: Context, layer: str, technology: str | None, may_start_from_none: bool) -> Record:
    """A layer that names no technology, has no history and has nothing to fit starts from no units."""
    adoption = context.inputs.get("adoption")
    has_history = adoption is not None and fold(layer) in map(fold, adoption["technology"].unique())
    if technology or has_history or not may_start_from_none:
        return _read_record(context, layer, technology or layer)
    context.note(
        "adoption_starts_from_none", layer, "The `adoption` input has no history for it, so it starts from none."
    )
    units = np.append(np.full(context.history - 1, np.nan), 0.0)
    return Record(units, units)


def read_record(context: Context, layer: str, spec: Solar | Vehicles) -> Record:
    is_set = None not in (spec.innovation, spec.imitation, spec.market_units or spec.market_per_customer)
    return record_or_none(context, layer, spec.technology, is_set)


def _read_record(context: Context, layer: str, technology: str) -> Record:
    rows = context.select(layer, "adoption", "technology", technology)
    if later := int((rows["month"] >= context.horizon.start).sum()):
        context.note("adoption_after_sales", layer, f"{later} records dated after the last sales month are not used.")
    rows = rows[(rows["month"] < context.horizon.start) & rows["units"].notna()]
    if rows.empty:
        raise context.error(
            layer,
            f"`{technology}` has no adoption up to {context.horizon.last_actual:%Y-%m}. Add its history, "
            "or give an outlook of your own as a layer of `kind: table`.",
        )
    month = context.position(rows["month"])
    values = np.full((2, month.max() + 1), np.nan)
    values[:, month] = rows.reindex(columns=["units", "capacity_mw"]).to_numpy(float).T
    record = Record(*values)
    if missing := record.months - month.min() - len(month):
        context.note("adoption_interpolated", layer, f"{missing} months between records of adoption were interpolated.")
    if record.months < context.history:
        message = f"Adoption is recorded to {context.months[record.months - 1]:%Y-%m}, and modelled from there."
        report = context.warn if context.history - record.months > 12 else context.note
        report("adoption_ends_early", layer, message)
    return record


def filled(recorded: np.ndarray) -> np.ndarray:
    """Straight lines between records. Before the first, the line through the first year's runs back to zero."""
    known = np.flatnonzero(np.isfinite(recorded))
    months = np.arange(len(recorded))
    first, later = known[0], known[min(np.searchsorted(known, known[0] + 12), len(known) - 1)]
    slope = max(recorded[later] - recorded[first], 0) / max(later - first, 1)
    return np.maximum(np.interp(months, known, recorded[known]) - slope * np.maximum(first - months, 0), 0)


def in_service(stock: np.ndarray) -> np.ndarray:
    """The mean through each month of a stock counted at month ends."""
    return (stock + np.concatenate([stock[:1], stock[:-1]])) / 2


def driver_values(context: Context, series: str, first: int) -> np.ndarray:
    """A driver in each month from position `first`."""
    assert context.drivers is not None
    return require_driver(context.drivers, series, context.months[first:])


def diffuse(
    context: Context,
    layer: str,
    spec: Solar | Vehicles,
    record: Record,
    drivers: list[Influence],
    mandated: np.ndarray | float = 0.0,
) -> Adoption:
    """Fit the record and run on from its last month. `mandated` is units by month that come on top of diffusion."""
    last, total = record.months, len(context.months)
    mandated = np.broadcast_to(mandated, total)[last:]
    first, log_drivers = _log_drivers(context, layer, drivers, record)
    customers = None
    if spec.market_per_customer:
        customers = context.customers(layer, context.class_shares(layer, spec.customer_class, spec.class_shares))
    market = spec.market_units if customers is None else spec.market_per_customer * customers[last - 1]
    if market is not None and market <= record.units[-1]:
        raise context.error(
            layer,
            f"its market of {market:,.0f} is not above the {record.units[-1]:,.0f} recorded. Raise it.",
        )
    given = {"innovation": spec.innovation, "imitation": spec.imitation, "market_units": market}
    given |= {f"{driver.key}_effect": driver.effect.value for driver in drivers}
    free = [name for name, value in given.items() if value is None]
    sample = record.units[first:]
    changes = len(record_pairs(sample)[0])
    if free and (changes < len(free) + _EXTRA_RECORDS or not np.nanmax(sample) > 0):
        raise context.error(
            layer,
            f"its adoption (with its drivers) has {changes} records with another a year before, too few to "
            f"fit {', '.join(free)}. Add history, or set them.",
        )
    effects = tuple(driver.effect for driver in drivers)
    fit = fit_bass(sample, log_drivers[: len(sample)], effects, spec.innovation, spec.imitation, market)
    bass = fit.bass
    if market is None:
        reason = "history shows no slowing yet" if fit.market_is_open else "history before saturation says little of it"
        message = (
            f"The market potential was fitted, at {bass.market:,.0f} units, but {reason} and it decides the long run. "
            "Set `market_per_customer` or `market_units`."
        )
        context.warn("market_potential_fitted", layer, message)
    values = (bass.innovation, bass.imitation, bass.market, *bass.effects)
    publish_parameters(
        context,
        layer,
        {name: (value, "fitted" if name in free else "set") for name, value in zip(given, values, strict=True)},
    )

    path = np.full(total, bass.market) if customers is None else spec.market_per_customer * customers
    # A new home that the mandate has equipped is not also open to diffusion.
    required = np.cumsum(mandated)
    open_market = path[last:] - (spec.market_per_customer or 0) * required
    years = np.diff(effective_years(log_drivers, bass.effects))[len(sample) - 1 :]
    added = additions(record.units[-1], open_market, years, bass.innovation, bass.imitation)
    chosen = record.units[-1] + np.cumsum(added * (1 + held(spec.policy, context.years[last:])))
    chosen = np.minimum(chosen, np.maximum.accumulate(np.maximum(open_market, record.units[-1])))
    path[last:] = open_market + required
    fitted = np.full(total, np.nan)
    fitted[first:last] = fit.fitted
    return Adoption(np.concatenate([filled(record.units), chosen + required]), path, fitted)


def _log_drivers(context: Context, layer: str, drivers: list[Influence], record: Record) -> tuple[int, np.ndarray]:
    """The first month that has both a record and the drivers, and the log of each driver from then."""
    first = recorded = int(np.flatnonzero(np.isfinite(record.units))[0])
    for driver in drivers:
        if driver.series and context.drivers is not None:
            values = _series_or_nan(context.drivers, driver.series)
            known = context.position(context.drivers["month"])[np.isfinite(values)]
            first = max(first, min(known[0], record.months - 1)) if len(known) else first
    if first > recorded:
        message = f"Adoption is fitted from {context.months[first]:%Y-%m}, the first month that has its drivers."
        context.note("adoption_sample_shortened", layer, message)
    columns = np.ones((len(context.months) - first, len(drivers)))
    for column, driver in zip(columns.T, drivers, strict=True):
        column *= np.broadcast_to(driver.factor, len(context.months))[first:]
        if driver.series:
            column *= driver_values(context, driver.series, first)
        if (column <= 0).any():
            month = context.months[first + int(np.argmax(column <= 0))]
            raise context.error(
                layer, f"`{driver.series}` is not above zero in {month:%Y-%m}, so it has no log. Correct it."
            )
    for column, driver in zip(columns.T, drivers, strict=True):
        if driver.effect.value is None and np.ptp(np.log(column[: record.months - first])) < 1e-6:
            raise context.error(
                layer,
                f"its `{driver.key}` never changes in history, so cannot be fitted. Set `{driver.key}_effect`.",
            )
    return first, np.log(columns)


def _series_or_nan(drivers: pd.DataFrame, series: str) -> np.ndarray:
    column = lookup({name: name for name in drivers.columns[1:]}, series)
    return drivers[column].to_numpy(float) if column else np.full(len(drivers), np.nan)


def publish_parameters(context: Context, layer: str, parameters: Mapping[str, tuple[float, str]]) -> None:
    values, sources = zip(*parameters.values(), strict=True)
    rows = {"layer": layer, "parameter": list(parameters), "value": np.array(values, float), "source": sources}
    context.rows["adoption_parameters"].append(pd.DataFrame(rows))


def publish_adoption(
    context: Context, layer: str, record: Record, adoption: Adoption, capacity_mw: np.ndarray | float = np.nan
) -> None:
    table = pd.DataFrame(
        {
            "month": context.months,
            "layer": layer,
            "is_forecast": np.arange(len(context.months)) >= record.months,
            "units": adoption.units,
            "fitted_units": adoption.fitted,
            "market_units": adoption.market,
            "capacity_mw": capacity_mw,
        }
    )
    recorded = np.concatenate([np.isfinite(record.units), np.ones(len(table) - record.months, bool)])
    context.rows["adoption_forecast"].append(table[recorded])
