"""The system's load with the modifiers: energy, peaks and hours."""

import numpy as np
import pandas as pd

from ...common.findings import Finding, Output
from ...common.horizon import Horizon
from ...models.layers.layer import Layer
from ...models.load.peak_simulation import Extremes
from ...project.settings import Settings
from .base import BaseLoad
from .coincidence import with_layers
from .energy import past_energy, require_deliverable
from .peak_tables import BundledShare, peak_demand, with_normalised, yearly_peaks


def forecast_system(
    settings: Settings, horizon: Horizon, base: BaseLoad, layers: list[Layer], bundled_share: pd.DataFrame
) -> Output:
    output = Output(findings=list(base.findings))
    share = BundledShare(bundled_share)
    hourly_layers = [layer for layer in layers if layer.load_mw.any() or layer.under_weather is not None]
    gross_up, added_mw, energy_mwh = np.ones(1), np.zeros(1), base.energy_mwh
    if layers:
        at_meter_mw = np.sum([layer.load_mw for layer in layers], axis=0)
        base_mw = base.clock.spread(base.normal_mean_mw) if base.load_mw is None else base.load_mw
        gross_up = require_deliverable(base.losses.function.gross_up(base_mw, at_meter_mw))
        added_mw = gross_up * at_meter_mw
        energy_mwh = energy_mwh + base.clock.by_month(np.add, added_mw)
    cases, paths = with_layers(base, hourly_layers, gross_up, output.findings)

    load_mw = base.load_mw
    if load_mw is not None and hourly_layers:
        load_mw = base.calibrated(load_mw + added_mw, energy_mwh, cases.peak_mw[0], cases.minimum_mw[0])
    if load_mw is not None and settings.hourly.method != "none":
        output.tables |= _hourly_tables(base, load_mw, hourly_layers, gross_up, share)
    output.tables["system_energy"] = _system_energy(base, layers, energy_mwh, load_mw, output.findings)

    peak_only_mw = _peak_only(base, layers, cases.peak_mw[0])
    cases = _with_peak_only(settings, cases, peak_only_mw)
    paths = None if paths is None else _with_peak_only(settings, paths, peak_only_mw)
    if load_mw is not None and "hourly_forecast" in output.tables:
        cases = _at_published_hours(base, cases, load_mw)
    output.tables["peak_demand"] = peak_demand(base, cases, share)
    output.tables["annual_peak"] = with_normalised(yearly_peaks(settings.peak, base, cases, paths, share, 1), base)
    output.tables["fiscal_year_peak"] = yearly_peaks(
        settings.peak, base, cases, paths, share, settings.fiscal_year_start
    )
    if base.losses.discount is not None:
        output.tables["load_anchor"] = pd.DataFrame({"discount": [base.losses.discount]})
    return output


def _at_published_hours(base: BaseLoad, cases: Extremes, load_mw: np.ndarray) -> Extremes:
    """The 1-in-2 case names the hour in which `hourly_forecast` peaks, so that the tables agree."""
    clock, peak_hour = base.clock, cases.peak_hour.copy()
    for month in np.flatnonzero(~base.is_observed).tolist():
        span = clock.month_hours(month)
        peak_hour[0, month] = clock.hour[span][load_mw[span].argmax()]
    return Extremes(cases.peak_mw, peak_hour, cases.minimum_mw)


def _peak_only(base: BaseLoad, layers: list[Layer], peak_mw: np.ndarray) -> np.ndarray:
    at_meter_mw = np.zeros(len(peak_mw))
    for layer in layers:
        if layer.peak_only_mw is not None:
            at_meter_mw += layer.peak_only_mw.to_numpy()
    return at_meter_mw * require_deliverable(base.losses.function.gross_up(peak_mw, at_meter_mw))


def _with_peak_only(settings: Settings, extremes: Extremes, added_mw: np.ndarray) -> Extremes:
    peak_mw = (extremes.peak_mw + added_mw) * (1 + settings.losses.peak_transmission)
    return Extremes(peak_mw, extremes.peak_hour, extremes.minimum_mw)


def _system_energy(
    base: BaseLoad, layers: list[Layer], forecast_mwh: np.ndarray, load_mw: np.ndarray | None, findings: list[Finding]
) -> pd.DataFrame:
    months, function = base.months, base.losses.function
    energy_mwh = np.append(past_energy(base.losses, months, findings), forecast_mwh)
    delivered_mwh, form_factor = months.sales_mwh.copy(), months.form_factor.copy()
    for layer in layers:
        delivered_mwh[months.forecast] += layer.energy_mwh.to_numpy().sum(axis=1)
    if load_mw is not None:
        form_factor[months.forecast] = base.form_factor(load_mw)
    distribution_mwh = function.distribution_mwh(energy_mwh, months.hours, form_factor)
    transmission_mwh = function.transmission * energy_mwh
    unaccounted_mwh = energy_mwh - delivered_mwh - distribution_mwh - transmission_mwh
    return pd.DataFrame(
        {
            "month": months.dates,
            "is_forecast": np.arange(len(energy_mwh)) >= months.history,
            "unbilled_change_mwh": months.unbilled_change_mwh,
            "distribution_loss_mwh": distribution_mwh,
            "transmission_loss_mwh": transmission_mwh,
            "unaccounted_mwh": np.where(np.abs(unaccounted_mwh) > 1e-12 * np.abs(energy_mwh), unaccounted_mwh, 0),
            "net_energy_for_load_mwh": energy_mwh,
        }
    )


def _hourly_tables(
    base: BaseLoad, load_mw: np.ndarray, layers: list[Layer], gross_up: np.ndarray, share: BundledShare
) -> dict[str, pd.DataFrame]:
    clock = base.clock
    hour_start, months = clock.hours.tz_convert("UTC"), clock.months.to_numpy()
    by_layer_mw = np.array([gross_up * layer.load_mw for layer in layers]).reshape(len(layers), len(load_mw))
    # This is most of a release. Kept to a millionth of the peak, it compresses to a third.
    by_layer_mw = by_layer_mw.round(6 - int(np.log10(max(load_mw.max(), 1))))
    columns = {
        "hour_start": hour_start,
        "month": clock.spread(months),
        "local_time": clock.hours.tz_localize(None),
        "load_mw": load_mw,
        "bundled_load_mw": load_mw * clock.spread(share.of(months)),
        "load_before_modifiers_mw": load_mw - by_layer_mw.sum(axis=0),
    }
    for name in ("temperature_f", "wholesale_mw"):
        if (values := getattr(base.model, name, None)) is not None:
            columns[name] = values
    tables = {"hourly_forecast": pd.DataFrame(columns)}
    layer, hour = np.nonzero(by_layer_mw)
    if len(hour):
        names = pd.Categorical.from_codes(layer, pd.Index([each.name for each in layers]))
        tables["hourly_modifiers"] = pd.DataFrame(
            {"hour_start": hour_start[hour], "layer": names, "load_mw": by_layer_mw[layer, hour]}
        )
    return tables
