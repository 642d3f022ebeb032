"""The temperatures that the hourly model is fitted on, and the weather years that it is run over."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.findings import Finding
from ...common.frames import Frames
from ...common.horizon import Horizon
from ...models.weather.hourly import DAYS_TO_LEARN, close_short_gaps, diurnal_curve, fill_with_climate, learned_curve
from ...models.weather.years import WeatherYears
from ...project.settings import ForecastSettings


@dataclass(frozen=True)
class Temperatures:
    """A grid with no gaps, from the first recorded day to the end of the horizon."""

    days: pd.DatetimeIndex
    grid_f: np.ndarray
    is_known: np.ndarray
    """By day. The other days hold the climate's means, and are neither fitted nor treated as observed."""
    warming_f_per_year: float

    def on(self, days: pd.DatetimeIndex) -> tuple[np.ndarray, np.ndarray]:
        """The grid and `is_known` for consecutive `days`."""
        first = (days[0] - self.days[0]).days
        return self.grid_f[first : first + len(days)], self.is_known[first : first + len(days)]


def temperature_record(
    settings: ForecastSettings,
    horizon: Horizon,
    hourly: pd.DataFrame | None,
    prepared: Frames,
    findings: list[Finding],
) -> Temperatures | None:
    """Recorded hours where there are any, and hours made from daily extremes elsewhere. None under a year of either."""
    daily = prepared.get("daily_weather")
    has_hourly = hourly is not None and "temperature_f" in hourly
    if daily is None and not has_hourly:
        return None
    firsts = [horizon.last_actual] if daily is None else [horizon.last_actual, daily["date"].min()]
    local = pd.DatetimeIndex([])
    if hourly is not None:
        local = pd.DatetimeIndex(hourly["hour_start"]).tz_convert(settings.timezone).tz_localize(None)
    days = pd.date_range(min([*firsts, *local[:1]]).normalize().replace(day=1), horizon.end, inclusive="left")
    past = (horizon.start - days[0]).days
    usable_days = len(days) if horizon.weather == "observed" else past

    grid_f = np.full((len(days), 24), np.nan)
    if hourly is not None and has_hourly:
        cell = ((local - days[0]) // pd.Timedelta(hours=1)).to_numpy()
        inside = cell < 24 * usable_days
        grid_f.flat[cell[inside]] = hourly["temperature_f"].to_numpy()[inside]
        blanks = np.isnan(grid_f).sum()
        grid_f = np.vstack([close_short_gaps(grid_f[:past]), close_short_gaps(grid_f[past:])])
        closed = blanks - np.isnan(grid_f).sum()
        if closed > len(local) / 8760 + 1:  # The hour that the clocks skip each spring is always blank.
            message = f"About {closed:,} hourly temperatures, in gaps of up to six hours, were interpolated."
            findings.append(Finding("hourly_temperature_filled", message, severity="note"))
    if daily is not None:
        extremes = daily.set_index("date")[["tmax_f", "tmin_f"]].reindex(days[:usable_days]).reindex(days)
        tmax_f, tmin_f = extremes.to_numpy().T
        grid_f = _with_daily(days, past, grid_f, tmax_f, tmin_f, findings if hourly is not None else [])

    is_known = np.isfinite(grid_f.sum(axis=1))
    if is_known[:past].sum() < DAYS_TO_LEARN:
        return None
    climate_f = fill_with_climate(days, np.where((np.arange(len(days)) < past)[:, None], grid_f, np.nan))
    stated = settings.weather.normal.warming_f_per_decade
    f_per_year = float(prepared["warming"]["f_per_year"].iloc[0]) if stated == "fitted" else stated / 10
    return Temperatures(days, np.where(np.isnan(grid_f), climate_f, grid_f), is_known, f_per_year)


def _with_daily(
    days: pd.DatetimeIndex,
    past: int,
    recorded_f: np.ndarray,
    tmax_f: np.ndarray,
    tmin_f: np.ndarray,
    findings: list[Finding],
) -> np.ndarray:
    made_f = learned_curve(days, tmax_f, tmin_f, recorded_f, past)
    if made_f is None:
        standard_f = np.vstack([diurnal_curve(tmax_f[span], tmin_f[span]) for span in (slice(past), slice(past, None))])
        message = (
            "With under a year of hourly temperatures, hours are drawn through each day's minimum (05:00) and "
            "maximum (15:00). `temperature_f` in `hourly_load` would make the hourly model more accurate."
        )
        findings.append(Finding("hourly_temperature_from_daily", message, severity="note"))
        return np.where(np.isnan(standard_f), recorded_f, standard_f)
    if count := (np.isnan(recorded_f) & ~np.isnan(made_f)).any(axis=1).sum():
        message = (
            f"{count:,} days lack hourly temperatures. They are estimated from the daily maximum and minimum, "
            "by a regression on the days that have both."
        )
        findings.append(Finding("hourly_temperature_from_daily", message, severity="note"))
    return np.where(np.isnan(recorded_f), made_f, recorded_f)


def weather_years(
    settings: ForecastSettings, horizon: Horizon, record: Temperatures, findings: list[Finding] | None = None
) -> tuple[WeatherYears, np.ndarray] | None:
    """The normal's years in the first forecast year's climate, and each forecast month's further warming [°F]."""
    normal = settings.weather.normal
    latest = 1
    if normal.last_year is not None:
        latest = max(horizon.start.year + (horizon.start.month > 1) - normal.last_year, 1)
    years_ago = range(latest, latest + (settings.peak.weather_years or normal.years))
    years = WeatherYears.cut(record.days, record.grid_f, record.is_known, horizon.start, years_ago)
    if not len(years.years_ago):
        years = WeatherYears.cut(record.days, *_wrapped(record), horizon.start, years_ago)
        if len(years.years_ago) and findings is not None:
            message = (
                f"No twelve months from {horizon.start:%B} have temperatures throughout, so each weather year is "
                "completed with the same days of the year before."
            )
            findings.append(Finding("weather_years_wrapped", message, severity="note"))
    if not len(years.years_ago):
        if normal.last_year is None:
            return None
        raise InputError(
            f"loadbook.yaml, weather.normal: the {len(years_ago)} years to {normal.last_year} hold no whole year of "
            "temperatures to simulate peaks over. Change `last_year` or `years`, or add earlier weather."
        )
    f_per_year = record.warming_f_per_year
    return years.brought_forward(f_per_year), f_per_year * (np.arange(horizon.months) // 12)


def _wrapped(record: Temperatures) -> tuple[np.ndarray, np.ndarray]:
    """The grid and `is_known`, with unknown days taken from a year earlier where those are known."""
    day = np.arange(len(record.days))
    earlier = np.where(day >= 365, day - 365, day)
    source = np.where(~record.is_known & record.is_known[earlier], earlier, day)
    return record.grid_f[source], record.is_known[source]
