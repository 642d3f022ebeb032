"""Rooftop solar."""

import importlib.util

import numpy as np

from ...models.calendar.by_year import held
from ...models.layers.bass import Effect
from ...models.layers.solar_output import after_degradation, at_monthly_factors, pvlib_output, sun_shape
from ...project.settings.modifiers import Solar
from . import profiles
from .adoption import (
    Influence,
    Record,
    diffuse,
    driver_values,
    filled,
    in_service,
    publish_adoption,
    publish_parameters,
    read_record,
)
from .context import Context, Impact

_RECENT_MONTHS = 24


def solar(context: Context, layer: str, spec: Solar) -> list[Impact]:
    record = read_record(context, layer, spec)
    shares = context.class_shares(layer, spec.customer_class, spec.class_shares)
    drivers = []
    if spec.price or spec.tax_credit:
        drivers.append(Influence("price", spec.price, Effect(-1, spec.price_effect), _left_after_credit(context, spec)))
    adoption = diffuse(context, layer, spec, record, drivers, _mandated(context, layer, spec, shares, record.months))

    recorded_mw, system_kw = _capacity(context, layer, spec, record)
    added_mw = (adoption.units[record.months :] - record.units[-1]) * system_kw / 1000
    capacity_mw = np.concatenate([recorded_mw, recorded_mw[-1] + added_mw])
    year = _output(context, layer, spec)
    context.solar_systems[layer] = (adoption.units, system_kw * year)
    publish_adoption(context, layer, record, adoption, capacity_mw)
    publish_parameters(
        context,
        layer,
        {"system_kw": (system_kw, "set" if spec.system_kw else "derived"), "kwh_per_kw_year": (year.sum(), "derived")},
    )
    return [_impact(context, spec, capacity_mw, shares, year)]


def recorded_solar(context: Context, layer: str, spec: Solar) -> list[Impact]:
    """The impact of the recorded systems alone, which needs no drivers."""
    record = read_record(context, layer, spec)
    capacity_mw = np.pad(_capacity(context, layer, spec, record)[0], (0, len(context.months) - record.months), "edge")
    shares = context.class_shares(layer, spec.customer_class, spec.class_shares)
    return [_impact(context, spec, capacity_mw, shares, _output(context, layer, spec))]


def _impact(context: Context, spec: Solar, capacity_mw: np.ndarray, shares: np.ndarray, year: np.ndarray) -> Impact:
    working_mw = in_service(after_degradation(capacity_mw, spec.degradation))
    return Impact(-np.outer(working_mw, shares), profiles.from_year(context, year))


def _left_after_credit(context: Context, spec: Solar) -> np.ndarray:
    """A change in the credit takes a year to show, as systems come on line well after they are bought."""
    first = context.years[0] * 12 + context.month_of_year[0]
    left = 1 - held(spec.tax_credit, np.arange(first - 11, first + len(context.months)) // 12)
    return np.convolve(left, np.full(12, 1 / 12), "valid")


def _mandated(context: Context, layer: str, spec: Solar, shares: np.ndarray, first: int) -> np.ndarray:
    homes = np.zeros(len(context.months))
    if spec.new_home_share and spec.new_homes:
        homes[first:] = np.maximum(driver_values(context, spec.new_homes, first), 0)
    elif spec.new_home_share:
        # Growth over a year, within the forecast: neither seasonal accounts nor a noisy last count are new homes.
        counts = context.customers(layer, shares)[context.history :]
        if span := min(12, len(counts) - 1):
            growth = np.maximum(counts[span:] - counts[:-span], 0) / span
            homes[first:] = np.pad(growth, (len(homes) - first - len(growth), 0), "edge")
    return homes * held(spec.new_home_share, context.years)


def _capacity(context: Context, layer: str, spec: Solar, record: Record) -> tuple[np.ndarray, float]:
    """Recorded MW by month, and the kW of a new system."""
    units, known = filled(record.units), np.flatnonzero(np.isfinite(record.capacity_mw) & (record.units > 0))
    if not len(known):
        if spec.system_kw is None:
            remedy = "Set `system_kw`, or give its `units` and `capacity_mw` in the `adoption` input."
            raise context.error(layer, f"nothing says how large a system is. {remedy}")
        return units * spec.system_kw / 1000, spec.system_kw
    capacity_mw = units * np.interp(np.arange(len(units)), known, record.capacity_mw[known] / units[known])
    since = max(known[-1] - _RECENT_MONTHS, known[0])
    added_mw, added = capacity_mw[known[-1]] - capacity_mw[since], units[known[-1]] - units[since]
    recent_mw = added_mw / added if added > 0 and added_mw > 0 else capacity_mw[known[-1]] / units[known[-1]]
    return capacity_mw, spec.system_kw or 1000 * float(recent_mw)


def _output(context: Context, layer: str, spec: Solar) -> np.ndarray:
    """Output per unit of capacity in an 8760 year."""
    if spec.shape:
        year = spec.capacity_factor * profiles.given_year(context, layer, spec.shape)
    elif spec.output == "pvlib":
        if importlib.util.find_spec("pvlib") is None:
            raise context.error(
                layer, '`output: pvlib` needs pvlib. Run `pip install "loadbook[solar]"`, or remove the setting.'
            )
        year = spec.sunshine * pvlib_output(profiles.site(context, layer, spec.tilt_deg, spec.azimuth_deg))
        if "capacity_factor" in spec.model_fields_set:
            year *= spec.capacity_factor / year.mean()
    else:
        year = spec.capacity_factor * sun_shape(profiles.site(context, layer, spec.tilt_deg, spec.azimuth_deg))
    return at_monthly_factors(year, np.array(spec.monthly_capacity_factors)) if spec.monthly_capacity_factors else year
