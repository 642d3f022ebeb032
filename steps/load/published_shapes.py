"""Hours for the horizon by the published methods, and wholesale load."""

import calendar
from typing import get_args

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.findings import Finding
from ...models.calendar.clock import Clock
from ...models.calendar.day_types import WORKING, Calendar
from ...models.load import peak_equations as equations
from ...models.load.peak_equations import Equation
from ...models.load.shapes import PastMonth, rank_average, typical_days
from ...project.settings.system import HourlySettings, Weekday
from ..weather.hourly import Temperatures
from .history import LEAST_COVERAGE, History, on_clock

DEFAULT_YEARS, LINEAR_REGRESSION_YEARS = 10, 4


def averaged_shape(
    hourly: HourlySettings, method: str, history: History, clock: Clock, types: np.ndarray, findings: list[Finding]
) -> np.ndarray | None:
    """A `rank_average` or `day_type` grid. None without a whole month of load."""
    past = _past_months(history, hourly.history_years or DEFAULT_YEARS)
    if not past:
        return None
    if missing := [month for month in range(1, 13) if month not in past]:
        message = "Some months of the year have no whole month of hourly load, and take the nearest one's shape."
        findings.append(
            Finding("hourly_shape_borrowed", message, evidence=", ".join(calendar.month_abbr[m] for m in missing))
        )
    nearest = {month: past[min(past, key=lambda other: abs((other - month + 6) % 12 - 6))] for month in range(1, 13)}
    if method == "day_type":
        return typical_days(nearest, clock, types)
    return rank_average(nearest, clock, types, hourly.peak_week, get_args(Weekday).index(hourly.peak_weekday))


def _past_months(history: History, years: int) -> dict[int, list[PastMonth]]:
    clock, types, past = history.clock, history.calendar.types, {}
    for month in np.flatnonzero(history.share_by_month(history.flag == 0) >= LEAST_COVERAGE).tolist():
        span = clock.month_days(month)
        load_mw = history.repaired_mw[span]
        one = PastMonth(load_mw / load_mw.mean(), clock.days.day_of_week.to_numpy()[span], types[span])
        past.setdefault(clock.months[month].month, []).append(one)
    return {month: found[-years:] for month, found in past.items()}


def linear_regression(hourly: HourlySettings, history: History, record: Temperatures) -> Equation:
    """Anaheim's hourly equation, without its change in load, which no forecast knows."""
    span = history.latest(hourly.history_years or LINEAR_REGRESSION_YEARS)
    load_mw = history.sample_mw[span].ravel()
    terms = _linear_terms(history.calendar[span], record.on(history.clock.days)[0][span])
    known = ~np.isnan(load_mw)
    try:
        return equations.least_squares(terms[known], load_mw[known])
    except np.linalg.LinAlgError:
        raise InputError(
            "loadbook.yaml, hourly.method: `linear_regression` cannot tell temperature from the hour of the day. "
            "Check that the temperatures vary from day to day."
        ) from None


def linear_load(equation: Equation, days: Calendar, temperature_f: np.ndarray) -> np.ndarray:
    """A grid [MW]."""
    years = [slice(first, first + 366) for first in range(0, len(temperature_f), 366)]
    return np.concatenate([equation.predict(_linear_terms(days[y], temperature_f[y])) for y in years]).reshape(-1, 24)


def _linear_terms(days: Calendar, temperature_f: np.ndarray) -> pd.DataFrame:
    is_off, hour = np.repeat(days.types != WORKING, 24), np.tile(np.arange(24), len(temperature_f))
    return equations.linear_hourly_terms(temperature_f.ravel(), is_off, hour)


def wholesale_load(hourly: pd.DataFrame, history: History, clock: Clock, findings: list[Finding]) -> np.ndarray | None:
    """As given for the horizon's hours; elsewhere the last twelve months' mean for the month and clock hour."""
    if "wholesale_mw" not in hourly or np.isnan(hourly["wholesale_mw"].to_numpy()).all():
        return None
    given_mw = on_clock(hourly, "wholesale_mw", clock)
    past_mw = pd.DataFrame(history.clock.to_grid(on_clock(hourly, "wholesale_mw", history.clock)), history.clock.days)
    past_mw = past_mw.dropna(how="all").tail(365)
    if past_mw.empty or not np.isnan(given_mw).any():
        return given_mw
    usual_mw = (
        past_mw.groupby(pd.DatetimeIndex(past_mw.index).month)
        .mean()
        .reindex(range(1, 13))
        .fillna(past_mw.mean())
        .to_numpy()
    )
    message = "Wholesale load is carried forward at its last year's mean for the month and hour, beside `load_mw`."
    findings.append(Finding("wholesale_load_carried", message, severity="note"))
    return np.where(np.isnan(given_mw), clock.from_grid(usual_mw[clock.days.month - 1]), given_mw)
