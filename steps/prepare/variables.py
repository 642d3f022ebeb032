"""Everything that the sales equations explain and are explained by, month by month."""

from calendar import month_name
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...common.findings import Finding, Output
from ...common.horizon import Horizon
from ...common.names import WHOLE_CLASS
from ...common.wording import count
from ...models.calendar.periods import Days, day_text, first_days, month_dates, month_numbers, spans_text
from ...project.settings import ForecastSettings
from ..drivers.monthly import monthly_drivers
from ..weather.climate import Climate, DailyWeather
from ..weather.record import StationRecord
from .billing import Cycles, ReadSchedules
from .bundled_price import bundled_cents_per_kwh
from .sales_history import LEAD_IN_MONTHS, SalesHistory, on_latest_classes, sales_history
from .weather_variables import normal_where, of_reads, of_weather

MIN_RECORDED_SHARE = 2 / 3
"""Of a revenue month's days that need recorded weather for the month to be fitted."""
PUBLISHED_WEATHER = (
    *("month", "customer_class", "region", "is_forecast", "hdd", "normal_hdd", "cdd", "normal_cdd"),
    *("billing_days", "normal_billing_days", "precip_in", "normal_precip_in", "recorded_share"),
)
_MOVED_BY_READS = ("hdd", "cdd", "unbilled_hdd", "unbilled_cdd", "unbilled_days", "daylight_hours")


def prepare(settings: ForecastSettings, horizon: Horizon, inputs: Mapping[str, pd.DataFrame]) -> Output:
    """The `variables`, `drivers` and `daily_weather` of one territory, and the tables that publish them."""
    reported = sales_history(inputs["sales"], horizon)
    history = on_latest_classes(reported, horizon)
    months = history.months
    climate = Climate(inputs, horizon, months[0], settings.elsewhere)
    billed = np.nansum(np.abs(history.sales_mwh), axis=0) > 0
    schedules = ReadSchedules(settings, inputs.get("billing_cycles"), months, billed, horizon.months)
    weathers, by_series = [], []
    shared: dict[tuple[int, int], dict[str, np.ndarray]] = {}
    for customer_class, region in history.series:
        own = settings.weather_for(customer_class, region)
        weather = climate.daily(own)
        cycles = schedules.cycles(customer_class, region, settings.for_series(customer_class, region).schedule)
        if (key := (id(weather), id(cycles))) not in shared:
            shared[key] = _by_month(
                climate.days,
                months,
                weather,
                cycles,
                own.water_year_start,
                settings.latitude,
                "billing_cycles" in inputs,
            )
        weathers.append(weather)
        by_series.append(shared[key])
    everywhere = [name for name in by_series[0] if all(name in columns for columns in by_series)]
    measured = {name: np.round([columns[name] for columns in by_series], 8) for name in everywhere}

    output = monthly_drivers(settings, horizon, inputs.get("drivers"), months)
    is_forecast = np.arange(len(months)) >= len(months) - horizon.months
    # A month with no meter read is already explained by its zero billing days.
    is_off_season = history.off_season & (measured["billing_days"] > 0)
    output.findings += _off_season_findings(history, is_off_season)
    in_fit = _in_fit(history, is_off_season, measured, climate.days, weathers[0].recorded, output.findings)
    if horizon.weather == "observed":
        output.findings.append(_observed_finding(measured["recorded_share"][0, is_forecast]))
    arrays = {
        "in_fit": in_fit,
        "is_off_season": is_off_season,
        "sales_mwh": np.where(is_off_season, 0, history.sales_mwh),
        "reported_mwh": np.where(is_off_season, 0, reported.sales_mwh),
        "customers": history.customers,
        "revenue_usd": history.revenue_usd,
        "bundled_cents_per_kwh": bundled_cents_per_kwh(inputs["sales"], history, horizon),
        **_self_generation(settings, inputs, history),
        **measured,
    }
    variables = pd.DataFrame(
        {
            **_series_columns(history, len(months)),
            "month": np.tile(month_dates(months), len(history.series)),
            "is_forecast": np.tile(is_forecast, len(history.series)),
            **{name: values.ravel() for name, values in arrays.items()},
        }
    )
    published = variables[[name for name in PUBLISHED_WEATHER if name in variables]]
    after_lead_in = np.tile(np.arange(len(months)) >= LEAD_IN_MONTHS, len(history.series))
    output.tables |= {"variables": variables, "monthly_weather": published[after_lead_in].reset_index(drop=True)}
    output.tables |= climate.for_load(settings.weather)
    if isinstance(climate.record, StationRecord):
        output.tables["station_weights"] = _station_weights(history, climate.days, climate.record.stations, weathers)
    if (meter_reads := schedules.table()) is not None:
        output.tables["meter_reads"] = meter_reads
    output.findings = list(dict.fromkeys([*climate.findings, *schedules.findings, *output.findings]))
    return output


def _series_columns(history: SalesHistory, rows_each: int) -> dict[str, pd.Index]:
    classes, regions = zip(*history.series, strict=True)
    return {"customer_class": pd.Index(classes).repeat(rows_each), "region": pd.Index(regions).repeat(rows_each)}


def _by_month(
    days: Days,
    months: np.ndarray,
    weather: DailyWeather,
    cycles: Cycles,
    water_year_start: int,
    latitude: float | None,
    has_reads: bool,
) -> dict[str, np.ndarray]:
    """`normal_` marks normal weather on the days billed, and `normal_reads_` the same between average read dates."""
    schedule, normal_weather = cycles.schedule, normal_where(weather, True)
    normal = of_weather(days, months, normal_weather, schedule, water_year_start)
    columns = of_weather(days, months, weather, schedule, water_year_start) | of_reads(days, schedule, latitude)
    billing_days = columns["billing_days"]
    if has_reads:
        on_normal_reads = of_weather(days, months, normal_weather, cycles.normal, water_year_start)
        on_normal_reads |= of_reads(days, cycles.normal, latitude)
        columns |= {f"normal_reads_{name}": on_normal_reads[name] for name in _MOVED_BY_READS if name in columns}
    return columns | {
        **{f"normal_{name}": values for name, values in normal.items()},
        "total_billing_days": schedule.days_by_cycle.sum(axis=1),
        "normal_billing_days": cycles.normal.billing_days,
        "calendar_days": np.diff(first_days(np.append(months, months[-1] + 1))).astype(float),
        "recorded_share": schedule.billed(days, weather.recorded) / np.where(billing_days > 0, billing_days, np.inf),
    }


def _off_season_findings(history: SalesHistory, is_off_season: np.ndarray) -> list[Finding]:
    findings = []
    for row in np.flatnonzero(is_off_season.any(axis=1)):
        customer_class, region = history.series[row]
        subject = customer_class if region == WHOLE_CLASS else f"{customer_class} / {region}"
        months = history.months[is_off_season[row]]
        names = ", ".join(month_name[month + 1] for month in np.unique(months % 12))
        message = (
            f"{subject} has no sales in {names} of any year, so its equations count those months as zero sales. "
            "Its history is published as reported. If bills are missing, add them."
        )
        findings.append(Finding("off_season_zero", message, subject, spans_text(months, "M")))
    return findings


def _in_fit(
    history: SalesHistory,
    is_off_season: np.ndarray,
    measured: Mapping[str, np.ndarray],
    days: Days,
    recorded: np.ndarray,
    findings: list[Finding],
) -> np.ndarray:
    """Leaves out months with no meter read, and those whose weather is mostly unknown."""
    unread = history.in_fit & (measured["billing_days"] == 0)
    if unread.any():
        message = "No meters are read in these revenue months, so they are kept out of the fits."
        findings.append(
            Finding("month_not_read", message, evidence=spans_text(history.months[unread.any(axis=0)], "M"))
        )
    usable = (history.in_fit & ~unread) | is_off_season
    share = measured["recorded_share"]
    if (lacking := (usable & (share < 1 - 1e-6)).any(axis=0)).any():
        left_out = (usable & (share < MIN_RECORDED_SHARE)).any(axis=0)
        first, last = days.numbers[recorded][[0, -1]]
        sold = history.months[~np.isnan(history.sales_mwh).all(axis=0)]
        first_sold, end_sold = first_days([sold[0], sold[-1] + 1])
        message = (
            f"Weather runs from {day_text(first)} to {day_text(last)} and sales from {day_text(first_sold)} to "
            f"{day_text(end_sold - 1)}. Days with no weather, in {count(lacking.sum(), 'revenue month')}, are taken as "
            f"normal. The fits leave out {count(left_out.sum(), 'month')} with over a third missing."
        )
        severity = "warning" if left_out.any() or last < end_sold - 1 else "note"
        findings.append(Finding("bills_lack_weather", message, "", spans_text(history.months[lacking], "M"), severity))
    return usable & (share >= MIN_RECORDED_SHARE)


def _observed_finding(recorded_share: np.ndarray) -> Finding:
    message = (
        f"Recorded weather covers {(recorded_share > 1 - 1e-6).sum()} of the {len(recorded_share)} forecast months "
        "in full. Any other day is normal."
    )
    return Finding("observed_weather", message, severity="note")


def _self_generation(
    settings: ForecastSettings, inputs: Mapping[str, pd.DataFrame], history: SalesHistory
) -> dict[str, np.ndarray]:
    """Each class's self-generation, spread over its regions by their shares of its recorded sales."""
    columns = {name: np.zeros(history.sales_mwh.shape) for name in ("added_back_mwh", "self_generation_mwh")}
    if not settings.modifiers:
        return columns
    from ..modifiers import history_variables

    classes = np.array([customer_class for customer_class, _ in history.series], dtype=object)
    months = pd.DatetimeIndex(month_dates(history.months), name="month")
    by_class = history_variables(settings, inputs, months, list(dict.fromkeys(classes)))
    if by_class is None:
        return columns
    sold_mwh = np.maximum(np.nansum(history.sales_mwh, axis=1), 1e-9)
    for customer_class, frame in by_class.groupby("customer_class"):
        rows = np.flatnonzero(classes == customer_class)
        cells = np.ix_(rows, month_numbers(frame["month"]) - history.months[0])
        for name, values in columns.items():
            values[cells] = np.outer(sold_mwh[rows] / sold_mwh[rows].sum(), frame[name])
    return columns


def _station_weights(
    history: SalesHistory, days: Days, stations: list[str], weathers: list[DailyWeather]
) -> pd.DataFrame:
    first_year, last_year = 1970 + history.months[[LEAD_IN_MONTHS, -1]] // 12
    shown = (days.years >= first_year) & (days.years <= last_year)
    weights = [weather.weights for weather in weathers if weather.weights is not None]
    table = pd.DataFrame(
        {
            **_series_columns(history, shown.sum() * len(stations)),
            "year": np.tile(np.repeat(days.years[shown], len(stations)), len(weights)),
            "station": np.tile(stations, shown.sum() * len(weights)),
            "heating_weight": np.ravel([each.heating[shown] for each in weights]),
            "cooling_weight": np.ravel([each.cooling[shown] for each in weights]),
        }
    )
    return table[table["heating_weight"] + table["cooling_weight"] > 0].reset_index(drop=True)
