"""Recorded hourly load: what is wrong with it, and its months."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...common.findings import Finding
from ...common.horizon import Horizon
from ...models.calendar.clock import Clock
from ...models.calendar.day_types import Calendar
from ...models.load.hourly_regression import Weather, fit_hourly_regression
from ...models.load.level_shifts import level_shifts
from ...models.load.screening import export_offset, faulty_readings, outage_days
from ...project.settings import ForecastSettings
from ..calendar import calendar_of
from ..weather.hourly import Temperatures

LEAST_COVERAGE = 0.9
LEAST_DAYS_IN_EACH_MONTH = 14
SCREENING_HALF_LIFE_YEARS = 20
ABSENT_DAYS = 28
"""A gap this long is a period that was not supplied, not a fault in the readings."""

FLAGS = ("", "blank", "zero", "false_level", "spike", "stuck", "outage", "excluded")
"""The first is a good hour. The next five are not readings of the load; the last two are, but not of normal demand."""
_FAULTS = {
    "blank": "are blank",
    "zero": "are zero or negative, as this system's load is not",
    "false_level": "are under about a third of, or near three times, the usual load for the hour",
    "spike": "jump away from their neighbours and back",
    "stuck": "repeat one value for twelve hours or more",
}


@dataclass
class History:
    """Every hour from the first month with load to the start of the horizon."""

    clock: Clock
    calendar: Calendar
    load_mw: np.ndarray
    flag: np.ndarray
    """By hour, a place in `FLAGS`."""
    offset_mw: float
    """What the model adds to load before taking logs."""
    to_latest: np.ndarray
    """By day: what brings load to the system's present size, after a merger or the loss of an area."""
    weather: Weather | None = None
    has_weather: np.ndarray | None = None
    """By day."""
    fitted_mw: np.ndarray | None = None
    """A grid at each day's own size, where there is enough load to fit a model."""

    @property
    def good_mw(self) -> np.ndarray:
        """A grid of the unflagged hours."""
        return self.clock.to_grid(np.where(self.flag == 0, self.load_mw, np.nan))

    @property
    def sample_mw(self) -> np.ndarray:
        """A grid of the hours that a model may be fitted on, at the system's present size."""
        load_mw = self.good_mw * self.to_latest[:, None]
        return load_mw if self.has_weather is None else np.where(self.has_weather[:, None], load_mw, np.nan)

    @property
    def daily_peak_mw(self) -> np.ndarray:
        """NaN unless the whole day is in the sample."""
        sample_mw = self.sample_mw
        return np.where(np.isnan(sample_mw).sum(axis=1) <= 1, np.fmax.reduce(sample_mw, axis=1), np.nan)

    @cached_property
    def repaired_mw(self) -> np.ndarray:
        """A grid in which flagged hours are estimated: by the model, or else from the same hour of nearby days."""
        good_mw = self.good_mw
        estimate_mw = self.fitted_mw
        if estimate_mw is None:
            estimate_mw = (
                pd.DataFrame(good_mw).interpolate(limit_direction="both").fillna(np.nanmean(good_mw)).to_numpy()
            )
        return np.where(np.isnan(good_mw), estimate_mw, good_mw)

    @property
    def is_reading(self) -> np.ndarray:
        return (self.flag == 0) | (self.flag >= FLAGS.index("outage"))

    def share_by_month(self, chosen: np.ndarray) -> np.ndarray:
        return self.clock.by_month(np.add, chosen.astype(float)) / np.diff(self.clock.first_hours)

    def latest(self, years: int) -> slice:
        """The days of the last `years` years that have load to fit."""
        days = np.flatnonzero(~np.isnan(self.sample_mw).all(axis=1))
        return slice(max(days[0], days[-1] + 1 - round(365.25 * years)), days[-1] + 1)


def has_every_season(sample_mw: np.ndarray, days: pd.DatetimeIndex) -> bool:
    hours = np.bincount(days.month - 1, (~np.isnan(sample_mw)).sum(axis=1), minlength=12)
    return bool((hours >= 24 * LEAST_DAYS_IN_EACH_MONTH).all())


def on_clock(hourly: pd.DataFrame, column: str, clock: Clock) -> np.ndarray:
    """A column of the hourly input, for each hour of `clock`."""
    at = ((pd.DatetimeIndex(hourly["hour_start"]) - clock.hours[0]) // pd.Timedelta(hours=1)).to_numpy()
    inside = (at >= 0) & (at < len(clock.hours))
    values = np.full(len(clock.hours), np.nan)
    values[at[inside]] = hourly[column].to_numpy()[inside]
    return values


def screened_history(
    settings: ForecastSettings,
    horizon: Horizon,
    hourly: pd.DataFrame,
    record: Temperatures | None,
    findings: list[Finding],
) -> History | None:
    """None if no load was recorded before the horizon."""
    with_load = hourly.loc[hourly["load_mw"] > 0, "hour_start"]
    if with_load.empty:
        return None
    first, last = (at.tz_convert(settings.timezone).tz_localize(None) for at in (with_load.min(), with_load.max()))
    if last >= horizon.start:
        later = Clock.between(horizon.start, last.normalize() + pd.Timedelta(days=1), settings.timezone)
        _report_later_load(later, on_clock(hourly, "load_mw", later), findings)
    if first >= horizon.start:
        return None

    clock = Clock.between(first.normalize().replace(day=1), horizon.start, settings.timezone)
    load_mw = on_clock(hourly, "load_mw", clock)
    history = History(
        clock,
        calendar_of(settings, clock.days),
        load_mw,
        _flags(load_mw),
        export_offset(load_mw),
        np.ones(len(clock.days)),
    )
    findings += _fault_findings(clock, load_mw, history.flag, "They are kept out of fits, peaks and minimums")
    if history.offset_mw:
        message = (
            f"Net load falls to {np.nanmin(history.good_mw):,.6g} MW, as where customers' generation is exported. "
            "Those hours count as recorded, and forecast hours may go below zero too."
        )
        findings.append(Finding("net_load_near_zero", message, "hourly_load", severity="note"))
    for reason, span in settings.hourly.exclude.items():
        days = (clock.days >= pd.Timestamp(span.first)) & (clock.days <= pd.Timestamp(span.last))
        history.flag[days[clock.day] & (history.flag == 0)] = FLAGS.index("excluded")
        message = f"{days.sum():,} days of hourly load are kept out of the fit, as the settings say."
        findings.append(Finding("hourly_load_excluded", message, reason, f"{span.first} to {span.last}", "note"))
    if not (history.flag == 0).any():
        return None

    if record is not None:
        grid_f, is_known = record.on(clock.days)
        if has_every_season(history.good_mw[is_known], clock.days[is_known]):
            history.weather, history.has_weather = Weather.of(clock.days, grid_f), is_known
            if count := (~is_known & ~np.isnan(history.good_mw).all(axis=1)).sum():
                message = f"{count:,} days of hourly load have no temperatures, and are kept out of the fit."
                findings.append(Finding("hourly_load_without_weather", message, severity="note"))
    if has_every_season(history.sample_mw, clock.days):
        _find_level_shifts(history, findings)
        _flag_outages(history, findings)
    return history


def _flags(load_mw: np.ndarray) -> np.ndarray:
    flag = np.where(np.isnan(load_mw), FLAGS.index("blank"), 0).astype(np.int8)
    for name, faulty in faulty_readings(load_mw).items():
        flag[faulty] = FLAGS.index(name)
    return flag


def _fault_findings(clock: Clock, load_mw: np.ndarray, flag: np.ndarray, treatment: str) -> list[Finding]:
    recorded = np.flatnonzero(~np.isnan(load_mw))
    findings, gaps, flag = [], [], flag.copy()
    for before in np.flatnonzero(np.diff(recorded) > 24 * ABSENT_DAYS - 1):
        first, last = int(recorded[before]) + 1, int(recorded[before + 1]) - 1
        flag[first : last + 1] = 0
        gaps.append(np.unique(clock.day[first : last + 1]))
    if gaps:
        days = np.unique(np.concatenate(gaps))
        message = f"Hourly load is absent for {len(days):,} days between the periods given."
        severity = "note" if min(map(len, gaps)) >= 365 else "warning"
        findings.append(Finding("hourly_load_absent", message, "hourly_load", _day_runs(clock.days, days), severity))
    for name, symptom in _FAULTS.items():
        at = recorded[0] + np.flatnonzero(flag[recorded[0] : recorded[-1] + 1] == FLAGS.index(name))
        if len(at):
            message = f"{len(at):,} hours of load {symptom}. {treatment}."
            evidence = _day_runs(clock.days, np.unique(clock.day[at]))
            findings.append(Finding(f"hourly_load_{name}", message, "hourly_load", evidence))
    return findings


def _report_later_load(clock: Clock, load_mw: np.ndarray, findings: list[Finding]) -> None:
    message = f"{np.isfinite(load_mw).sum():,} hours of load come after the last sales month, and are not used."
    findings.append(Finding("hourly_load_after_sales", message, severity="note"))
    findings += _fault_findings(
        clock, load_mw, _flags(load_mw), "They come after the last sales month, so are not used"
    )


def _find_level_shifts(history: History, findings: list[Finding]) -> None:
    sample_mw = history.sample_mw
    is_whole = np.isnan(sample_mw).sum(axis=1) <= 1
    mean_mw = np.where(
        is_whole, np.nansum(sample_mw, axis=1) / np.maximum(np.isfinite(sample_mw).sum(axis=1), 1), np.nan
    )
    if history.offset_mw:  # Sunshine moves a day's mean too much to see a shift in it, so nights are used.
        mean_mw = np.where(is_whole, sample_mw[:, [0, 1, 4, 21, 22, 23]].mean(axis=1), np.nan)
    mean_f = None if history.weather is None else history.weather.measures[3].mean(axis=0)
    for day, size in level_shifts(np.log(np.where(mean_mw > 0, mean_mw, np.nan)), history.calendar, mean_f).items():
        history.to_latest[:day] *= np.exp(size)
        message = (
            f"Load changes by {np.expm1(size):+.0%} on {history.clock.days[day]:%Y-%m-%d} and stays there, as when an "
            "area or a large customer is gained or lost. Earlier load is brought to the new size for the hourly "
            "model, and is published as recorded. If the load is wrong, correct it or use `hourly.exclude`."
        )
        findings.append(Finding("hourly_load_level_shift", message, "hourly_load", size_pct=100 * np.expm1(size)))


def _flag_outages(history: History, findings: list[Finding]) -> None:
    clock, sample_mw, offset_mw = history.clock, history.sample_mw, history.offset_mw
    _, fit = fit_hourly_regression(sample_mw, history.calendar, history.weather, SCREENING_HALF_LIFE_YEARS, offset_mw)
    history.fitted_mw = fit.fitted_mw / history.to_latest[:, None]
    ratio = (sample_mw + offset_mw) / (fit.fitted_mw + offset_mw)
    out = outage_days(np.log(np.where(ratio <= 0, np.nan, ratio)), clock.days.month.to_numpy())
    if out.any():
        history.flag[out[clock.day] & (history.flag == 0)] = FLAGS.index("outage")
        deepest = 1 - np.nanmin(ratio[out])
        message = (
            f"On {out.sum():,} days load was far below what the weather and calendar explain, by up to {deepest:.0%}, "
            "as in a storm outage. They count in recorded energy, and are kept out of fits and minimums."
        )
        findings.append(
            Finding("hourly_load_outage", message, "hourly_load", _day_runs(clock.days, np.flatnonzero(out)))
        )


def _day_runs(days: pd.DatetimeIndex, at: np.ndarray, most: int = 12) -> str:
    runs = np.split(at, np.flatnonzero(np.diff(at) > 1) + 1)
    longest = sorted(sorted(runs, key=len, reverse=True)[:most], key=min)
    texts = [f"{days[run[0]]:%Y-%m-%d}" + (f" to {days[run[-1]]:%Y-%m-%d}" if len(run) > 1 else "") for run in longest]
    return ", ".join(texts) + (f" and {len(runs) - most} more" if len(runs) > most else "")
