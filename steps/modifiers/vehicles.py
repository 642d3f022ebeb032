"""Light-duty electric vehicles."""

import numpy as np

from ...models.calendar.typical_year import HOURS_IN_YEAR
from ...models.layers.bass import Effect
from ...models.layers.vehicle_charging import DEFAULT_KWH_PER_MILE, annual_kwh, charging_days
from ...project.settings.modifiers import Vehicles, VehicleType
from . import profiles
from .adoption import Influence, diffuse, filled, in_service, publish_adoption, publish_parameters, read_record
from .context import Context, Impact


def vehicles(context: Context, layer: str, spec: Vehicles) -> list[Impact]:
    record = read_record(context, layer, spec)
    drivers = [
        Influence("ownership_cost", spec.ownership_cost, Effect(-1, spec.ownership_cost_effect)),
        Influence("range", spec.range, Effect(1, spec.range_effect)),
    ]
    adoption = diffuse(context, layer, spec, record, [driver for driver in drivers if driver.series])
    publish_adoption(context, layer, record, adoption)
    publish_parameters(context, layer, {"kwh_per_vehicle_year": (_annual_kwh(context, layer, spec), "derived")})
    return [_impact(context, layer, spec, adoption.units)]


def recorded_vehicles(context: Context, layer: str, spec: Vehicles) -> list[Impact]:
    """The impact of the recorded vehicles alone, which needs no drivers."""
    record = read_record(context, layer, spec)
    return [
        _impact(context, layer, spec, np.pad(filled(record.units), (0, len(context.months) - record.months), "edge"))
    ]


def _annual_kwh(context: Context, layer: str, spec: Vehicles) -> float:
    types = list(spec.mix.values()) or [VehicleType(share=1, kwh_per_mile=DEFAULT_KWH_PER_MILE, electric_share=1)]
    shares, kwh_per_mile, electric = np.array([(t.share, t.kwh_per_mile, t.electric_share) for t in types]).T
    context.check_shares(layer, "mix", shares.sum())
    return annual_kwh(spec.miles_per_year, shares, kwh_per_mile, electric, spec.charger_efficiency)


def _impact(context: Context, layer: str, spec: Vehicles, units: np.ndarray) -> Impact:
    profile = profiles.given(context, layer, spec.shape)
    if profile is None:
        context.check_shares(layer, "charging", sum(spec.charging.values()))
        shares = {str(name): share for name, share in spec.charging.items()}
        hourly = charging_days(shares)[context.clock.is_weekend.astype(int), context.clock.hour]
        profile = profiles.from_hours(context, hourly, np.ones(12))
    mean_mw = in_service(units) * _annual_kwh(context, layer, spec) / 1000 / HOURS_IN_YEAR
    return Impact(np.outer(mean_mw, context.class_shares(layer, spec.customer_class, spec.class_shares)), profile)
