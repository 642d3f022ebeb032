"""Scenarios side by side."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ....common.names import BASE_SCENARIO
from ....warehouse.releases import Manifest
from ..charts import INK, Chart, Trace, lines
from ..data import Territory, annual
from ..document import Block, Charts, Facts, Section, Table, Text
from ..timeline import by_month, by_year, views, year_row
from ..wording import change_pct, percent, title


def scenarios(own: Territory, manifest: Manifest) -> Section | None:
    names = [name for name in manifest.scenarios if name in own.series("totals")]
    if len(names) < 2:
        return None
    monthly = {name: own.energy("totals", "sales_mwh", name) for name in names}
    sales = {name: annual(values) for name, values in monthly.items()}
    peaks = {name: own.peaks_mw(scenario=name) for name in names}
    ahead = own.years >= own.first_forecast_year
    yearly_plot = by_year(own, f"{own.unit} a year", fan(sales, ahead))
    monthly_plot = by_month(own, f"{own.unit} a month", fan(monthly, own.months > own.last_actual))
    charts = [Chart("Retail sales", views(own, yearly_plot, monthly_plot), height_px=300)]
    measures = {f"Retail sales, {own.unit}": sales}
    bundled = {name: annual(own.energy("bundled", "bundled_mwh", name)) for name in names}
    if any(np.nansum(np.abs(bundled[name] - sales[name])) > 1e-3 for name in names):
        measures[f"Bundled sales, {own.unit}"] = bundled
    if np.isfinite(peaks[BASE_SCENARIO][ahead]).any():
        charts.append(Chart("1-in-2 peak", {"": by_year(own, "MW", fan(peaks, ahead))}, height_px=300))
        measures["1-in-2 peak, MW"] = peaks
    blocks: list[Block] = [Text("The rest of this report is the base scenario."), Charts(charts, len(charts))]
    if own.forecast_years:
        blocks += [_table(own, label, values) for label, values in measures.items()]
    stated = manifest.settings.get("scenarios", {}) if manifest.forecast_release == manifest.id else {}
    if differences := [(title(name), "; ".join(_flat(stated[name])) or "None") for name in names if name in stated]:
        blocks += [Text("Settings that differ from the base", "heading"), Facts(differences)]
    return Section("scenarios", "Scenarios", blocks)


def fan(by_scenario: Mapping[str, np.ndarray], ahead: np.ndarray) -> list[Trace]:
    """One line of history, and one of forecast for each scenario."""
    history = Trace("Actual", np.where(ahead, np.nan, by_scenario[BASE_SCENARIO]), INK)
    forecasts = {title(name): np.where(ahead, values, np.nan) for name, values in by_scenario.items()}
    return [history, *lines(forecasts if len(forecasts) > 1 else {"Forecast": forecasts[title(BASE_SCENARIO)]})]


def _table(own: Territory, label: str, by_scenario: Mapping[str, np.ndarray]) -> Table:
    years = [year for year in own.key_years if year in own.forecast_years]
    base = own.at(by_scenario[BASE_SCENARIO], years[-1])
    rows = [
        [
            *year_row(own, title(name), values, years),
            "" if name == BASE_SCENARIO else percent(change_pct(own.at(values, years[-1]), base)),
        ]
        for name, values in by_scenario.items()
    ]
    return Table(label, ["", *map(str, years), f"On base, {years[-1]}"], rows, style="even")


def _flat(settings: Mapping[str, Any], prefix: str = "") -> list[str]:
    flat = []
    for key, value in settings.items():
        if isinstance(value, dict):
            flat += _flat(value, f"{prefix}{key}.")
        else:
            flat.append(f"{prefix}{key} removed" if value is None else f"{prefix}{key} = {value}")
    return flat
