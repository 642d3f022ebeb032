"""New bills adjusted to the weather and billing days of a stored forecast, with that forecast's own equations."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...common.findings import Finding
from ...common.horizon import Horizon
from ...common.names import WHOLE_CLASS, fold
from ...models.calendar.periods import first_days, month_number, month_numbers
from ...models.equations.formula import Name
from ...models.sales.validation import without_effect
from ...project.settings import ForecastSettings
from ..prepare.billing import Cycles, ReadSchedules
from ..prepare.sales_history import SalesHistory
from ..prepare.weather_variables import normal_where, of_reads, of_weather
from ..sales.case import Monthly
from ..sales.normalising import weather_effects
from ..sales.stored import StoredEquations
from ..sales.subject import CUSTOMERS, Subject
from ..weather.climate import Climate, DailyWeather

STATION_SETTINGS = ("weights", "heating_weights", "cooling_weights", "heating_saturation", "cooling_saturation")
OF_THE_FORECAST = {"normal_window_short", "warming_not_fitted", "station_weights_equal", "station_weights_scaled"}
"""Findings about the stored settings, which the forecast has already reported."""


@dataclass(frozen=True)
class Adjusted:
    """Arrays of series by months, like the sales history."""

    weather_mwh: np.ndarray
    billing_days_mwh: np.ndarray
    recorded_share: np.ndarray


@dataclass(frozen=True)
class _Bills:
    """One series' bills, and the weather and reads behind them: as they were, and as the forecast assumed."""

    sales_mwh: np.ndarray
    """By read cycle and month. The last row holds the sales that no cycle claims, which may be all."""
    shares: np.ndarray
    """Of customers, likewise."""
    customers: np.ndarray
    """As counted, or else as forecast."""
    weather: DailyWeather
    assumed_weather: DailyWeather
    reads: Cycles
    assumed_reads: Cycles


class Adjuster:
    """Measures today's weather and reads as the stored settings would, since the stored coefficients refer to them."""

    def __init__(
        self,
        history: SalesHistory,
        inputs: Mapping[str, pd.DataFrame],
        stored_inputs: Mapping[str, pd.DataFrame],
        stored_settings: ForecastSettings,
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
            ReadSchedules(stored_settings.allowing(foreign), given.get("billing_cycles"), months, known, count)
            for given, known in ((latest, billed), (stored_inputs, billed & (months < self._start)))
        )
        self._findings: list[Finding] = []

    @property
    def findings(self) -> list[Finding]:
        """What was filled or assumed in measuring today's inputs."""
        measured = [*self._climate.findings, *self._reads.findings]
        warnings = [each for each in measured if each.severity == "warning" and each.code not in OF_THE_FORECAST]
        return warnings + self._findings

    def adjust(
        self, stored: Mapping[str, pd.DataFrame], forecast_customers: np.ndarray, added_back_mwh: np.ndarray
    ) -> Adjusted:
        """A release that stores no equations has their slopes in `weather_response`, which are used instead."""
        history = self._history
        customers = np.where(history.customers > 0, history.customers, forecast_customers)
        bills = [self._bills(row, counts) for row, counts in enumerate(customers)]
        effects = np.zeros((len(bills), 2, len(history.months)))
        rows = {(fold(name), fold(region)): row for row, (name, region) in enumerate(history.series)}
        if equations := StoredEquations(stored):
            of_row = {one: rows.get((fold(one.owner), fold(one.region))) for one in equations if one.role == "sales"}
            billed = {one: row for one, row in of_row.items() if row is not None}
            explained_mwh = history.sales_mwh + added_back_mwh
            for subject in equations.in_order():
                if (row := billed.get(subject)) is not None:
                    others = {other: (explained_mwh[at], effects[at]) for other, at in billed.items()}
                    effects[row] = self._by_equation(equations, subject, bills[row], added_back_mwh[row], others)
        elif (response := stored.get("weather_response")) is not None:
            response = response[month_numbers(response["month"]) <= history.months[-1]]
            for (name, region), slopes in response.groupby(["customer_class", "region"]):  # pyright: ignore[reportGeneralTypeIssues]
                if (row := rows.get((fold(name), fold(region)))) is not None:
                    effects[row] = self._by_slopes(slopes, bills[row])
        return Adjusted(effects[:, 0], effects[:, 1], np.array([self._recorded_share(own) for own in bills]))

    def _bills(self, row: int, customers: np.ndarray) -> _Bills:
        series = self._history.series[row]
        weather = self._climate.daily(self._settings.weather_for(*series))
        assumed_weather = normal_where(weather, self._climate.days.numbers >= first_days(self._start))
        schedule = self._settings.for_series(*series).schedule
        reads, assumed_reads = (each.cycles(*series, schedule) for each in (self._reads, self._assumed_reads))
        sales_mwh, shares = self._by_cycle(row, reads, assumed_reads)
        return _Bills(sales_mwh.T, shares.T, customers, weather, assumed_weather, reads, assumed_reads)

    def _recorded_share(self, bills: _Bills) -> np.ndarray:
        schedule = bills.reads.schedule
        unrecorded = schedule.billed(self._climate.days, ~bills.weather.recorded)
        return 1 - unrecorded / np.where(schedule.billing_days > 0, schedule.billing_days, 1)

    def _by_equation(
        self,
        equations: StoredEquations,
        subject: Subject,
        bills: _Bills,
        added_back_mwh: np.ndarray,
        others: Mapping[Subject, tuple[np.ndarray, np.ndarray]],
    ) -> np.ndarray:
        """The effects of weather and of billing days. `others` has every series' sales, and their effects so far."""
        stored, months = equations[subject], self._history.months
        variables = stored.equation.variables

        def aligned(values: np.ndarray) -> np.ndarray:
            return Monthly(months, values).over(stored.months)

        as_billed, on_billed_days, as_assumed = (
            self._measured(subject, bills, weather, reads)
            for weather, reads in (
                (bills.weather, bills.reads),
                (bills.assumed_weather, bills.reads),
                (bills.assumed_weather, bills.assumed_reads),
            )
        )
        actual, normal = dict[Name, np.ndarray](), dict[Name, np.ndarray]()
        for name, source in stored.sources.items():
            if source == "series" and name in as_billed:
                # The stored value, and not today's idea of it, is what the forecast assumed.
                assumed = variables.read(name) + aligned(as_assumed[name] - as_assumed[name][-1])
                in_normal_weather = assumed + aligned(on_billed_days[name] - as_assumed[name])
                actual[name] = aligned(as_billed[name])
                normal[name] = np.array([in_normal_weather, assumed])
                if not name[0].startswith("unbilled_"):  # No rounding may take degree days below zero.
                    normal[name] = np.maximum(normal[name], 0)
            elif name == CUSTOMERS:
                actual[name] = np.where((counts := aligned(bills.customers)) > 0, counts, variables.read(name))
            elif source == "equation" and name[-1] == "sales_mwh":
                read = [others[other] for other in equations.read_by(subject, name) if other in others]
                if not read:
                    continue
                sales_mwh, effects = (aligned(np.sum(part, axis=0)) for part in zip(*read, strict=True))
                actual[name] = np.where(np.isnan(sales_mwh), variables.read(name), sales_mwh)
                normal[name] = (actual[name] - np.nan_to_num(effects).cumsum(axis=0))[:, None]

        # Each cycle is evaluated as if the whole series were billed like it, and counts for its share.
        with np.errstate(all="ignore"):
            explained_mwh = np.where(bills.shares > 0, bills.sales_mwh / bills.shares, 0) + added_back_mwh
        equation = replace(stored.equation, variables=variables.with_values(actual))
        effects = weather_effects(equation, aligned(explained_mwh), normal)
        return (np.nan_to_num(Monthly(stored.months, effects).over(months)) * bills.shares).sum(axis=1)

    def _measured(
        self, subject: Subject, bills: _Bills, weather: DailyWeather, reads: Cycles
    ) -> dict[Name, np.ndarray]:
        """The variables that weather and reads give, with a row for each of the bills' cycles."""
        days, months = self._climate.days, self._history.months
        water_year_start = self._settings.weather_for(subject.owner, subject.region).water_year_start
        means = of_weather(days, months, weather, reads.schedule, water_year_start)
        means |= of_reads(days, reads.schedule, self._settings.latitude)
        daily = {"hdd": weather.hdd, "cdd": weather.cdd, "billing_days": np.ones(len(days))}
        daily |= {"normal_hdd": weather.normal_hdd, "normal_cdd": weather.normal_cdd}
        by_cycle = {name: values + np.zeros(bills.shares.shape) for name, values in means.items()}
        for name, values in daily.items():
            by_cycle[name] = reads.schedule.billed(days, values) + self._from_mean(bills, reads, values)
        return {(name,): values for name, values in by_cycle.items()}

    def _by_slopes(self, slopes: pd.DataFrame, bills: _Bills) -> np.ndarray:
        """The effects of weather and of billing days, along a straight line from the values assumed."""
        days, months = self._climate.days, self._history.months
        daily = {
            "hdd": (bills.weather.hdd, bills.assumed_weather.hdd),
            "cdd": (bills.weather.cdd, bills.assumed_weather.cdd),
            "billing_days": (np.ones(len(days)), np.ones(len(days))),
        }
        # By (is billing days, is linear), month and cycle.
        effects = np.zeros((2, 2, *bills.shares.T.shape))
        for variable, (actual_daily, assumed_daily) in daily.items():
            own = slopes[slopes["variable"] == variable]
            month = month_numbers(own["month"]) - months[0]
            lagged = np.clip(month - own["lag_months"].to_numpy(dtype=int), 0, len(months) - 1)
            departure = bills.reads.schedule.billed(days, actual_daily)[lagged] - own["assumed_value"].to_numpy()
            apart = self._from_mean(bills, bills.reads, actual_daily)
            apart -= self._from_mean(bills, bills.assumed_reads, assumed_daily)
            effect = own["coefficient"].to_numpy()[:, None] * (departure[:, None] + apart.T[lagged])
            is_linear = (own["form"] == "linear").to_numpy(dtype=int)
            np.add.at(effects[int(variable == "billing_days")], (is_linear, month), effect)
        sales_mwh, customers = bills.sales_mwh.T, (np.where(bills.customers > 0, bills.customers, 1) * bills.shares).T
        adjusted = [without_effect(sales_mwh, customers, *effect) for effect in effects.cumsum(axis=0)]
        return -np.diff([sales_mwh, *adjusted], axis=0).sum(axis=-1)

    def _from_mean(self, bills: _Bills, reads: Cycles, daily: np.ndarray) -> np.ndarray:
        """Each bill's total of `daily`, per month that it covers, less the mean of all cycles.

        It is 0 where a cycle has no bill, whether as read or as assumed, and for the sales that no cycle claims.
        """
        days, apart = self._climate.days, np.zeros(bills.shares.shape)
        if len(apart) > 1:
            per_month = reads.schedule.by_cycle(days, daily) / reads.months_per_bill
            has_bill = (bills.reads.schedule.days_by_cycle > 0) & (bills.assumed_reads.schedule.days_by_cycle > 0)
            apart[:-1] = np.where(has_bill, per_month - reads.schedule.billed(days, daily)[:, None], 0).T
        return apart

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
    history: SalesHistory, settings: ForecastSettings, stored_inputs: Mapping[str, pd.DataFrame]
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
