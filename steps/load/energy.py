"""The walk from sales to net energy for load, and the factors behind it, as tables."""

import numpy as np
import pandas as pd

from ...common.findings import Finding
from ...models.calendar.clock import Clock
from .layers import Layers
from .level import past_energy
from .months import Months


def form_factor(clock: Clock, load_mw: np.ndarray) -> np.ndarray:
    """By month, the mean of squared load over the square of mean load."""
    squares, total = clock.sums(load_mw**2), clock.sums(load_mw)
    return np.divide(squares * np.diff(clock.first_hours), total**2, np.ones(len(total)), where=total > 0)


def energy_tables(
    layers: Layers, months: Months, load_mw: np.ndarray | None, findings: list[Finding]
) -> dict[str, pd.DataFrame]:
    losses, ahead = layers.losses, months.forecast
    function = losses.function
    energy_mwh = np.append(past_energy(losses, months, findings), layers.energy_mwh(layers.area).sum(axis=0))
    class_mwh, shape = months.class_mwh.copy(), months.form_factor.copy()
    for layer in layers.layers:
        class_mwh[:, ahead] += layer.energy_mwh.T
    if load_mw is not None:
        shape[ahead] = form_factor(layers.classes.system.clock, load_mw)
    distribution_mwh = function.distribution_mwh(energy_mwh, months.hours, shape)
    if np.ptp(losses.modifier_factor):
        sold_mwh = np.maximum(class_mwh, 0) + 1e-9
        lost = 1 - sold_mwh.sum(axis=0) / (losses.modifier_factor @ sold_mwh)
        distribution_mwh = energy_mwh * np.maximum(lost - function.transmission - function.unaccounted, 0)
    transmission_mwh = function.transmission * energy_mwh
    unaccounted_mwh = energy_mwh - class_mwh.sum(axis=0) - distribution_mwh - transmission_mwh
    walk = {
        "month": months.dates,
        "is_forecast": np.arange(len(energy_mwh)) >= months.history,
        "unbilled_change_mwh": months.unbilled_change_mwh,
        "distribution_loss_mwh": distribution_mwh,
        "transmission_loss_mwh": transmission_mwh,
        "unaccounted_mwh": np.where(np.abs(unaccounted_mwh) > 1e-9 * np.abs(energy_mwh), unaccounted_mwh, 0),
        "net_energy_for_load_mwh": energy_mwh,
    }
    curve = {
        "curve_no_load_mw": function.no_load_mw,
        "curve_share": function.linear + function.transmission + function.unaccounted,
        "curve_quadratic_per_mw": function.quadratic_per_mw,
    }
    factors = {
        "customer_class": layers.classes.names,
        "method": losses.method,
        "sales_factor": np.nan if losses.method == "curve" else losses.sales_factor,
        "modifier_factor": np.nan if losses.has_curve else losses.modifier_factor,
        **{name: float(value) if losses.has_curve else np.nan for name, value in curve.items()},
    }
    return {"system_energy": pd.DataFrame(walk), "loss_factors": pd.DataFrame(factors)}
