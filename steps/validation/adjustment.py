"""New bills adjusted to the weather and billing days of a stored forecast, with that forecast's own coefficients."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...common.findings import Finding
from ...common.horizon import Horizon
from ...common.names import WHOLE_CLASS, fold
from ...models.calendar.periods import first_days, month_number, month_numbers
from ...models.sales.validation import without_effect
from ...project.settings import Settings
from ..prepare.billing import Cycles, ReadSchedules
from ..prepare.sales_history import SalesHistory
from ..weather.climate import Climate, DailyWeather

STATION_SETTINGS = ("weights", "heating_weights", "cooling_weights", "heating_saturation", "cooling_saturation")
OF_THE_FORECAST = {"normal_window_short", "warming_not_fitted", "station_weights_equal", "station_weights_scaled"}
"""Findings about the stored settings, which the forecast has already reported."""


@dataclass(frozen=True)
class Adjusted:
    """Arrays of series by months, like the sales history."""

    for_weather_mwh: np.ndarray
    for_both_mwh: np.ndarray
    """Adjusted for weather and for billing days."""
    recorded_share: np.ndarray


class Adjuster:
    """Measures today's weather and reads as the stored settings would, since the stored coefficients refer to them."""

    def __init__(
        self,
        history: SalesHistory,
        inputs: Mapping[str, pd.DataFrame],
        stored_inputs: Mapping[str, pd.DataFrame],
        stored_settings: Settings,
        origin: pd.Timestamp,
    ) -> None:
        self._history, self._settings, self._sales = history, stored_settings, inputs["sales"]
        self._start = month_number(origin) + 1
        months, count = history.months, int(history.months[-1]) + 1 - self._start
        foreign = _names_of_other_territories(history, stored_settings, stored_inputs)
        source = "weather" if "weather" in stored_inputs else "degree_days"
        latest = {**stored_inputs, **inputs}
        weather = {source: latest[source]} if source in stored_inputs else {}
        self._climate = Climate(weather, Horizon(origin, count, "observed"), months[0], foreign)
        billed = np.nansum(np.abs(history.sales_mwh), axis=0) > 0
        self._reads, self._assumed_reads = (
            ReadSchedules(stored_settings.billing, given.get("billing_cycles"), months, known, count, foreign)
            for given, known in ((latest, billed), (stored_inputs, billed & (months < self._start)))
        )
        self._findings: list[Finding] = []

    @property
    def findings(self) -> list[Finding]:
        """What was filled or assumed in measuring today's inputs."""
        measured = [*self._climate.findings, *self._reads.findings]
        warnings = [each for each in measured if each.severity == "warning" and each.code not in OF_THE_FORECAST]
        return warnings + self._findings

    def adjust(self, response: pd.DataFrame | None, forecast_customers: np.ndarray) -> Adjusted:
        history = self._history
        result = Adjusted(history.sales_mwh.copy(), history.sales_mwh.copy(), np.ones(history.sales_mwh.shape))
        terms = {}
        if response is not None:
            billed = response[month_numbers(response["month"]) <= history.months[-1]]
            terms = {tuple(map(fold, key)): own for key, own in billed.groupby(["customer_class", "region"])}
        customers = np.where(history.customers > 0, history.customers, forecast_customers)
        customers = np.where(customers > 0, customers, 1)
        for row, (customer_class, region) in enumerate(history.series):
            weather = self._climate.daily(self._settings.weather_for(customer_class, region))
            schedule = self._settings.for_series(customer_class, region).schedule
            cycles = self._reads.cycles(customer_class, region, schedule)
            days = cycles.schedule.billing_days
            unrecorded = cycles.schedule.billed(self._climate.days, ~weather.recorded)
            result.recorded_share[row] -= unrecorded / np.where(days > 0, days, 1)
            if (own := terms.get((fold(customer_class), fold(region)))) is not None:
                assumed = self._assumed_reads.cycles(customer_class, region, schedule)
                adjusted = self._adjust_series(row, own, weather, cycles, assumed, customers[row])
                result.for_weather_mwh[row], result.for_both_mwh[row] = adjusted
        return result

    def _adjust_series(
        self,
        row: int,
        terms: pd.DataFrame,
        weather: DailyWeather,
        cycles: Cycles,
        assumed: Cycles,
        customers: np.ndarray,
    ) -> tuple[np.ndarray, np.ndarray]:
        days, history = self._climate.days, self._history
        sales_mwh, shares = self._by_cycle(row, cycles, assumed)
        was_known = days.numbers < first_days(self._start)
        daily = {
            "hdd": (weather.hdd, np.where(was_known, weather.hdd, weather.normal_hdd)),
            "cdd": (weather.cdd, np.where(was_known, weather.cdd, weather.normal_cdd)),
            "billing_days": (np.ones(len(days)), np.ones(len(days))),
        }
        # By (is billing days, is linear), month and cycle. The last column holds the sales that no cycle claims.
        effects = np.zeros((2, 2, *sales_mwh.shape))
        for variable, (actual_daily, assumed_daily) in daily.items():
            own = terms[terms["variable"] == variable]
            month = month_numbers(own["month"]) - history.months[0]
            lagged = np.clip(month - own["lag_months"].to_numpy(dtype=int), 0, len(history.months) - 1)
            departure = cycles.schedule.billed(days, actual_daily)[lagged] - own["assumed_value"].to_numpy()
            apart = np.zeros(sales_mwh.shape)
            if sales_mwh.shape[1] > 1:
                apart[:, :-1] = self._from_mean(cycles, actual_daily) - self._from_mean(assumed, assumed_daily)
            effect = own["coefficient"].to_numpy()[:, None] * (departure[:, None] + np.nan_to_num(apart)[lagged])
            np.add.at(
                effects[int(variable == "billing_days")], ((own["form"] == "linear").to_numpy(dtype=int), month), effect
            )
        billed = customers[:, None] * shares
        for_weather, for_both = (without_effect(sales_mwh, billed, *effect) for effect in effects.cumsum(axis=0))
        return for_weather.sum(axis=1), for_both.sum(axis=1)

    def _from_mean(self, cycles: Cycles, daily: np.ndarray) -> np.ndarray:
        """Each bill's total of `daily`, per month that it covers, less the mean of all cycles. NaN with no bill."""
        days, schedule = self._climate.days, cycles.schedule
        per_month = schedule.by_cycle(days, daily) / cycles.months_per_bill
        return np.where(schedule.days_by_cycle > 0, per_month - schedule.billed(days, daily)[:, None], np.nan)

    def _by_cycle(self, row: int, cycles: Cycles, assumed: Cycles) -> tuple[np.ndarray, np.ndarray]:
        """Sales, and shares of customers, by month and read cycle; one column where sales have no cycles."""
        history, sales = self._history, self._sales
        customer_class, region = history.series[row]
        whole = history.sales_mwh[row][:, None], np.ones((len(history.months), 1))
        if "cycle" not in sales or not cycles.names:
            return whole
        own = sales[
            (sales["customer_class"] == customer_class)
            & (sales.get("region", WHOLE_CLASS) == region)
            & (month_numbers(sales["month"]) >= self._start)
        ]
        if not any(own["cycle"]):
            return whole
        columns = {fold(name): column for column, name in enumerate(cycles.names)}
        comparable = cycles.names == assumed.names and len(columns) == len(cycles.names)
        column = np.array([columns.get(fold(name), -1) if comparable else -1 for name in own["cycle"]])
        if (column < 0).any():
            message = (
                f"Some cycles of {customer_class} match no one cycle of `billing_cycles`, now and as it was forecast. "
                "Their sales are adjusted by the mean of all cycles."
            )
            evidence = ", ".join(own["cycle"][column < 0].unique()[:10])
            self._findings.append(Finding("cycles_not_matched", message, customer_class, evidence))
        if not comparable:
            return whole
        cells = month_numbers(own["month"]) - history.months[0], column
        sales_mwh, customers = np.zeros((2, len(history.months), len(columns) + 1))
        np.add.at(sales_mwh, cells, np.nan_to_num(own["sales_mwh"].to_numpy()))
        np.add.at(customers, cells, np.nan_to_num(own["customers"].to_numpy()))
        size = np.where(customers.any(axis=1, keepdims=True), customers, np.abs(sales_mwh)) * (sales_mwh != 0)
        return sales_mwh, size / np.maximum(size.sum(axis=1, keepdims=True), 1e-12)


def _names_of_other_territories(
    history: SalesHistory, settings: Settings, stored_inputs: Mapping[str, pd.DataFrame]
) -> set[str]:
    """The stations and schedules that the stored settings name and the stored forecast was made without."""
    named = set()
    for series in history.series:
        weather = settings.weather_for(*series)
        named |= {station for key in STATION_SETTINGS for station in getattr(weather, key)}
        named.add(settings.for_series(*series).schedule or "")
    used = {
        fold(name)
        for table, column in (("weather", "station"), ("billing_cycles", "schedule"))
        if table in stored_inputs and column in stored_inputs[table]
        for name in stored_inputs[table][column].unique()
    }
    return set(map(fold, named)) - used
