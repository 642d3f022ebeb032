"""Columns that the suites of `hourly_load`, `class_load` and `monthly_peaks` judge. Their JSON says what each means."""

import numpy as np
import pandas as pd

from ...project.settings import ForecastSettings
from .arrays import (
    Columns,
    MonthGrid,
    by_group,
    combined_ids,
    earlier_years,
    equal_runs,
    group_ids,
    neighbours,
    shifted,
    ticks,
    values,
)
from .temperatures import in_celsius, possible, stuck, tenths_share
from .units import load_scale


class _Hours:
    """Each row's place on the local clock."""

    def __init__(self, frame: pd.DataFrame, timezone: str) -> None:
        local = frame["hour_start"].dt.tz_convert(timezone).dt.tz_localize(None)
        self.series = group_ids(frame, ["territory", "customer_class"])
        self.day, self.hour = np.divmod(ticks(local, "h"), 24)
        self.grid = MonthGrid(self.series, ticks(local, "M"))


def hourly_columns(frame: pd.DataFrame, settings: ForecastSettings) -> Columns:
    hours = _Hours(frame, settings.timezone)
    territory, grid = hours.series, hours.grid
    minute, load_mw = ticks(frame["hour_start"], "m"), values(frame, "load_mw")
    before, after = neighbours(territory, minute)
    loaded = np.where(np.isfinite(load_mw), minute, np.nan)
    within = (minute >= by_group(loaded, territory, "min")) & (minute <= by_group(loaded, territory, "max"))
    is_night = (hours.hour < 5) | (hours.hour >= 21)
    night_mw = grid.on_rows(grid.median(np.where(is_night & (load_mw != 0), load_mw, np.nan), least_rows=24))
    # Solar brings load down through zero by degrees, and only by day.
    is_export = (load_mw < 0) & ~is_night & (np.fmin(load_mw[before], load_mw[after]) < night_mw / 2)
    columns = {
        "minutes_off": (minute - minute[before]) % 60,
        **_scale_and_clock(hours, load_mw, seasonal=False),
        "night_mw": night_mw,
        "exports": is_export,
        "other_mw": np.where(is_export, np.nan, load_mw),
        "hours_missing": np.where(within & within[before], np.maximum((minute - minute[before]) // 60 - 1, 0), 0),
        "recorded_mw": np.where(within, load_mw, 0),
        "history_hours": np.where(after == np.arange(len(frame)), by_group(load_mw, territory, "count"), np.nan),
    }
    if "temperature_f" in frame:
        temperature_f = values(frame, "temperature_f")
        possible_f = possible(temperature_f)
        runs = equal_runs(territory, minute, possible_f)
        placeholder = stuck(territory, runs, least=36) | ((possible_f == 0) & (runs >= 8))
        possible_f[placeholder] = np.nan
        earlier, later = possible_f - possible_f[before], possible_f - possible_f[after]
        adjacent = minute[after] - minute[before] == 120
        columns |= {
            "tenths_share": tenths_share(temperature_f, grid.cell),
            "placeholder": placeholder,
            "celsius": _hours_in_celsius(hours, possible_f),
            "spike_f": np.where(adjacent & (earlier * later > 0), np.minimum(np.abs(earlier), np.abs(later)), 0),
            "recorded_f": np.where(within & (by_group(temperature_f, territory, "count") > 0), temperature_f, 0),
        }
    return columns


def class_load_columns(frame: pd.DataFrame, settings: ForecastSettings) -> Columns:
    return _scale_and_clock(_Hours(frame, settings.timezone), values(frame, "load_mw"), seasonal=True)


def peak_columns(frame: pd.DataFrame, _: ForecastSettings) -> Columns:
    grid = MonthGrid(group_ids(frame, ["territory"]), ticks(frame["month"], "M"))
    peak_mw, energy_mwh = values(frame, "peak_mw"), values(frame, "net_energy_mwh")
    mean_mw = energy_mwh / (24 * frame["month"].dt.days_in_month.to_numpy())
    peak_scale, energy_scale = (
        grid.on_rows(load_scale(grid.summed(amounts), seasonal=False)) for amounts in (peak_mw, energy_mwh)
    )
    columns = {
        "scale": np.where(peak_scale != 1, peak_scale, energy_scale),
        "other_unit": (peak_scale != 1) | (energy_scale != 1),
        "measure": np.where(peak_scale != 1, "peak_mw", "net_energy_mwh").astype(object),
        "mean_mw": mean_mw,
        "load_factor": mean_mw / peak_mw,
        "usual_load_factor": by_group(mean_mw / peak_mw, grid.group, "median"),
    }
    if "peak_time" in frame:
        text = frame["peak_time"].fillna("")
        is_written_well = text.str.fullmatch(r"\d{4}-\d\d-\d\d( \d\d:\d\d)?")
        time = pd.to_datetime(text.where(is_written_well), format="ISO8601", errors="coerce")
        # The hour that ends at midnight on the first belongs to the month before.
        ends_month = (time == frame["month"] + pd.DateOffset(months=1)) & (text.str.len() > 10)
        columns["time_unread"] = ((text != "") & time.isna()).to_numpy()
        columns["time_outside"] = (time.notna() & ~ends_month).to_numpy() & (
            ticks(time, "M") != ticks(frame["month"], "M")
        )
    return columns


def _scale_and_clock(hours: _Hours, load_mw: np.ndarray, seasonal: bool) -> Columns:
    level_mw = hours.grid.median(np.where(load_mw == 0, np.nan, np.abs(load_mw)), least_rows=72)
    scale = hours.grid.on_rows(load_scale(level_mw, seasonal))
    hours_late = hours.grid.on_rows(_hours_late(hours, load_mw))
    return {
        "scale": scale,
        "other_unit": scale != 1,
        "clock_hours": np.abs(hours_late),
        "clock_way": np.array(["earlier", "later"], dtype=object)[(hours_late > 0).astype(int)],
    }


def _hours_late(hours: _Hours, load_mw: np.ndarray) -> np.ndarray:
    """A grid of the hours by which each month's mean day must be moved to have the ramps of earlier years."""
    count, months = hours.grid.shape
    by_hour = MonthGrid(hours.series * 24 + hours.hour, hours.grid.month)
    day_mw = np.full((count * 24, months), np.nan)
    day_mw[: by_hour.shape[0]] = by_hour.mean(load_mw, least_rows=7)
    day_mw = day_mw.reshape(count, 24, months)

    def unit(ramps: np.ndarray) -> np.ndarray:
        ramps = ramps.reshape(count, 24, months)
        return ramps / np.linalg.norm(ramps, axis=1, keepdims=True)

    ramps = unit(day_mw - np.roll(day_mw, 1, axis=1))
    usual, previous = unit(earlier_years(ramps.reshape(-1, months), 3)), unit(shifted(ramps.reshape(-1, months), -1))
    is_first_year = np.isnan(usual.sum(axis=1))
    usual = np.where(is_first_year[:, None], previous, usual)
    misfit = np.array([1 - (np.roll(ramps, -late, axis=1) * usual).sum(axis=1) for late in range(24)])
    late, least = (np.nan_to_num(misfit).argmin(axis=0) + 11) % 24 - 11, misfit.min(axis=0)
    is_clear = (misfit[0] > 3 * least + 0.02) & (least < 0.25)
    # From one month to the next, sunset alone may move the day by an hour or two.
    return np.where(is_clear & (np.abs(late) >= np.where(is_first_year, 3, 1)), late, 0)


def _hours_in_celsius(hours: _Hours, temperature_f: np.ndarray) -> np.ndarray:
    day = combined_ids(hours.series, hours.day)
    days = pd.DataFrame({"series": hours.series, "day": hours.day, "high": temperature_f, "low": temperature_f})
    days = days.groupby(day).agg({"series": "first", "day": "first", "high": "max", "low": "min"})
    return in_celsius(*(days[name].to_numpy() for name in days))[day] & np.isfinite(temperature_f)
