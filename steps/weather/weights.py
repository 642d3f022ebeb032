"""Station weights from the settings, by year."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from ...common.errors import InputError
from ...common.findings import Finding
from ...common.names import fold, suggest
from ...models.calendar.by_year import by_year
from ...project.settings.weather import WeatherSettings


@dataclass(frozen=True)
class Weights:
    """Arrays of years by stations, whose rows sum to 1."""

    general: np.ndarray
    heating: np.ndarray
    cooling: np.ndarray
    stated_years: set[int]
    """The years that the settings name. Empty where the weights never change."""


def station_weights(
    settings: WeatherSettings,
    stations: list[str],
    years: np.ndarray,
    elsewhere: Collection[str],
    findings: list[Finding],
) -> Weights:
    """`elsewhere` holds the folded names of other territories' stations, which the settings may also name."""
    columns = {fold(station): column for column, station in enumerate(stations)}
    stated_years: set[int] = set()

    def table(key: str) -> np.ndarray | None:
        given: Mapping[str, float | dict[int, float]] = getattr(settings, key)
        for name in given:
            if fold(name) not in columns and fold(name) not in elsewhere:
                raise InputError(f"weather.{key}: `weather` has no history for `{name}`. {suggest(name, stations)}")
        own = {columns[fold(name)]: value for name, value in given.items() if fold(name) in columns}
        if not own:
            return None
        result = np.full((len(years), len(stations)), np.nan)
        for column, value in own.items():
            result[:, column] = by_year(value, years)
            stated_years.update(value if isinstance(value, dict) else ())
        return result

    def shares(key: str) -> np.ndarray | None:
        if (stated := table(key)) is None:
            return None
        findings.extend(_total_findings(key, np.nansum(stated, axis=1)))
        return _summing_to_one(np.nan_to_num(stated), key)

    def saturated(weights: np.ndarray, key: str) -> np.ndarray:
        if (saturation := table(key)) is None:
            return weights
        if (lacking := np.flatnonzero(np.isnan(saturation[0]) & weights.any(axis=0))).size:
            names = ", ".join(stations[column] for column in lacking)
            raise InputError(f"weather.{key}: every weighted station needs a value. Add {names}.")
        return _summing_to_one(weights * np.nan_to_num(saturation), key)

    general, heating, cooling = (shares(key) for key in ("weights", "heating_weights", "cooling_weights"))
    if general is None and heating is not None and cooling is not None:
        general = (heating + cooling) / 2
    if general is None:
        general = np.full((len(years), len(stations)), 1 / len(stations))
        if len(stations) > 1:
            message = f"The {len(stations)} stations count equally. Set `weather.weights` to their shares of the load."
            findings.append(Finding("station_weights_equal", message, evidence=", ".join(stations)))
    heating = saturated(general if heating is None else heating, "heating_saturation")
    cooling = saturated(general if cooling is None else cooling, "cooling_saturation")
    return Weights(general, heating, cooling, stated_years)


def _summing_to_one(weights: np.ndarray, key: str) -> np.ndarray:
    totals = weights.sum(axis=1, keepdims=True)
    if not totals.all():
        raise InputError(f"weather.{key}: every station comes to zero. Give at least one a value above zero.")
    return weights / totals


def _total_findings(key: str, totals: np.ndarray) -> list[Finding]:
    """A total near 1 or 100 that misses it is probably a slip. Any other is taken for counts of customers or sales."""
    whole = 100 if totals.mean() > 10 else 1
    worst = float(totals[np.abs(totals - whole).argmax()])
    if abs(worst / whole - 1) < 0.002:
        return []
    message = f"`weather.{key}` add up to {worst:,.10g}, not to 1 or 100. They are scaled to add up to 1."
    return [Finding("station_weights_scaled", message, key, severity="warning" if worst < 1.5 * whole else "note")]
