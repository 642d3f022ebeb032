"""One territory's weather by day: recorded where that may be used, normal elsewhere."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.findings import Finding
from ...common.horizon import Horizon
from ...common.wording import count
from ...models.calendar.periods import DAYS_PER_YEAR, Days, day_dates, day_text, first_days, month_number, spans_text
from ...models.weather import degree_days as maths
from ...project.settings.weather import NormalSettings, WeatherSettings
from .record import MonthlyRecord, StationRecord, monthly_record, station_record
from .weights import Weights, station_weights

ANCHOR_STEP_YEARS = 5
MIN_TREND_YEARS = 15


@dataclass(frozen=True)
class DailyWeather:
    """A value for every day. `hdd`, `cdd` and `precip_in` are normal on days that are not `recorded`."""

    hdd: np.ndarray
    cdd: np.ndarray
    normal_hdd: np.ndarray
    normal_cdd: np.ndarray
    recorded: np.ndarray
    precip_in: np.ndarray | None = None
    normal_precip_in: np.ndarray | None = None
    weights: Weights | None = None
    warming_f_per_year: float = 0.0


class Climate:
    """The record, filled once, and the degree days that each distinct set of weather settings makes of it."""

    def __init__(
        self, inputs: Mapping[str, pd.DataFrame], horizon: Horizon, first_month: int, elsewhere: Collection[str] = ()
    ) -> None:
        self.findings: list[Finding] = []
        self.record: StationRecord | MonthlyRecord | None = None
        self._elsewhere = elsewhere
        self._by_settings: dict[str, DailyWeather] = {}
        self._start_month = month_number(horizon.last_actual) + 1
        self._start, end = map(int, first_days([self._start_month, self._start_month + horizon.months]))
        known_before = end if horizon.weather == "observed" else self._start
        daily, monthly = inputs.get("weather"), inputs.get("degree_days")
        dates = daily["date"] if daily is not None else monthly["month"] if monthly is not None else None
        first_year = 1969 + first_month // 12
        self.days = Days(first_year if dates is None else min(first_year, dates.min().year), horizon.end.year + 1)
        if daily is not None:
            self.record = station_record(daily, self.days, self._start, known_before, self.findings)
            if monthly is not None:
                self._note("degree_days_unused", "Degree days are taken from `weather`; `degree_days` is not used.")
        elif monthly is not None:
            self.record = monthly_record(monthly, self.days, known_before)
        else:
            self.findings.append(Finding("no_weather", "With no `weather` or `degree_days`, degree days are zero."))

    def daily(self, settings: WeatherSettings) -> DailyWeather:
        key = settings.model_dump_json()
        if key not in self._by_settings:
            if isinstance(self.record, StationRecord):
                self._by_settings[key] = self._from_stations(self.record, settings)
            elif isinstance(self.record, MonthlyRecord):
                self._by_settings[key] = self._from_months(self.record, settings)
            else:
                zero = np.zeros(len(self.days))
                self._by_settings[key] = DailyWeather(zero, zero, zero, zero, zero == 0)
        return self._by_settings[key]

    def for_load(self, settings: WeatherSettings) -> dict[str, pd.DataFrame]:
        """The system's daily temperatures, if there are any, and a fitted warming trend, so that load has the same."""
        tables = {}
        if isinstance(self.record, StationRecord):
            tables["daily_weather"] = self._system_temperatures(self.record, settings)
        if settings.normal.warming_f_per_decade == "fitted":
            tables["warming"] = pd.DataFrame({"f_per_year": [self.daily(settings).warming_f_per_year]})
        return tables

    def _system_temperatures(self, record: StationRecord, settings: WeatherSettings) -> pd.DataFrame:
        """The `daily_weather` table. A gap too long to bridge takes the mean for its dates."""
        weights = self._weights(record, settings).general[self.days.year_index[record.span]]
        day, date = self.days.numbers[record.span], self.days.date_of_year[record.span]
        known = np.flatnonzero(~np.isnan(record.tmax_f[:, 0]))
        rows, past = slice(known[0], known[-1] + 1), day < self._start
        columns = {"date": day_dates(day[rows])}
        for name, table in (("tmax_f", record.tmax_f), ("tmin_f", record.tmin_f)):
            weighted = (table * weights).sum(axis=1)
            columns[name] = np.where(
                np.isnan(weighted), maths.daily_normals(date[past], weighted[past])[date], weighted
            )[rows]
        return pd.DataFrame(columns)

    def _weights(self, record: StationRecord, settings: WeatherSettings) -> Weights:
        return station_weights(settings, record.stations, self.days.years, self._elsewhere, self.findings)

    def _from_stations(self, record: StationRecord, settings: WeatherSettings) -> DailyWeather:
        weights = self._weights(record, settings)
        year = self.days.year_index[record.span]
        mean_f = (record.tmax_f + record.tmin_f) / 2
        recorded = ~np.isnan(self._on_all_days(record, mean_f[:, 0]))
        window = self._window(settings.normal, recorded, "weather")
        rows = window - record.span.start
        warming = self._warming(settings.normal, window, lambda: mean_f[rows] @ weights.general[year[rows[-1]]])
        per_station = settings.weighting == "degree_days"

        def degree_days(sign: int, base_f: float, by_year: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            excess_f = sign * (mean_f - base_f)
            actual = maths.weighted_degree_days(excess_f, by_year[year], per_station)
            sample_f = excess_f[rows]

            def as_of(year_index: int, shift_f: np.ndarray) -> np.ndarray:
                return maths.weighted_degree_days(sample_f + sign * shift_f[:, None], by_year[year_index], per_station)

            return self._on_all_days(record, actual), self._normals(window, as_of, warming, weights.stated_years)

        heating = degree_days(-1, settings.heating_base_f, weights.heating)
        cooling = degree_days(1, settings.cooling_base_f, weights.cooling)
        rain = self._rain(record, weights.general[year], window)
        return DailyWeather(*self._in_season(settings, heating, cooling), recorded, *rain, weights, warming)

    def _from_months(self, record: MonthlyRecord, settings: WeatherSettings) -> DailyWeather:
        needs_days = settings.model_dump(
            exclude_defaults=True, exclude={"normal", "heating_months", "cooling_months", "water_year_start"}
        )
        if needs_days:
            message = "`degree_days` are used as given. These weather settings need daily `weather` and do nothing."
            self.findings.append(Finding("weather_settings_unused", message, evidence=", ".join(needs_days)))
        recorded = ~np.isnan(record.hdd)
        window = self._window(settings.normal, recorded, "degree_days")
        above_base_f = record.cdd[window] - record.hdd[window]
        warming = self._warming(settings.normal, window, lambda: above_base_f)

        def degree_days(sign: int, actual: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            def as_of(_: int, shift_f: np.ndarray) -> np.ndarray:
                sample = actual[window]
                return maths.shifted_degree_days(sample, sign * above_base_f, sign * shift_f) if warming else sample

            return actual, self._normals(window, as_of, warming, set())

        in_season = self._in_season(settings, degree_days(-1, record.hdd), degree_days(1, record.cdd))
        return DailyWeather(*in_season, recorded, warming_f_per_year=warming)

    def _on_all_days(self, record: StationRecord, values: np.ndarray) -> np.ndarray:
        result = np.full(len(self.days), np.nan)
        result[record.span] = values
        return result

    def _in_season(
        self, settings: WeatherSettings, heating: tuple[np.ndarray, np.ndarray], cooling: tuple[np.ndarray, np.ndarray]
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """hdd, cdd and their normals, from the (actual, normal) of each."""
        used, normals = [], []
        for (actual, normal), months in ((heating, settings.heating_months), (cooling, settings.cooling_months)):
            season = 1 if months is None else np.isin(np.arange(1, 13), months)[self.days.month_of_year]
            used.append(np.where(np.isnan(actual), normal, actual) * season)
            normals.append(normal * season)
        return used[0], used[1], normals[0], normals[1]

    def _window(self, normal: NormalSettings, recorded: np.ndarray, source: str) -> np.ndarray:
        """The positions of the recorded days that the normals average."""
        end_month = self._start_month
        if normal.last_year is not None:
            end_month = min((normal.last_year - 1969) * 12, end_month)
            if end_month < (normal.last_year - 1969) * 12:
                self._note(
                    "normal_window_moved", f"Normals end with the last sales month, not with {normal.last_year}."
                )
        first, end = map(int, first_days([end_month - 12 * normal.years, end_month]))
        span = self.days.between(first, end)
        window = span.start + np.flatnonzero(recorded[span])
        if not self._has_every_date(window):
            raise InputError(
                f"{source}: normal weather needs every day of the year at least once from {day_text(first)} to "
                f"{day_text(end - 1)}, and the record has {count(len(window), 'day')}. Add weather, or change "
                "`weather.normal`."
            )
        years = len(window) / DAYS_PER_YEAR
        dates = " to ".join(day_text(day) for day in self.days.numbers[window[[0, -1]]])
        if years < normal.years - 0.5:
            message = (
                f"Normal weather averages {years:.1f} years, as there are not the {normal.years} of "
                "`weather.normal.years`. Add earlier weather, or set fewer years."
            )
            self.findings.append(Finding("normal_window_short", message, evidence=dates))
        else:
            self._note("normal_window", f"Normal weather is the {normal.years}-year average.", dates)
        return window

    def _has_every_date(self, positions: np.ndarray) -> bool:
        return bool(np.delete(np.bincount(self.days.date_of_year[positions], minlength=366), maths.LEAP_DAY).all())

    def _warming(self, normal: NormalSettings, window: np.ndarray, temperature_f: Callable[[], np.ndarray]) -> float:
        """°F a year."""
        if normal.warming_f_per_decade != "fitted":
            return normal.warming_f_per_decade / 10
        if len(window) < MIN_TREND_YEARS * 365:
            message = f"No warming trend is used: fitting one needs {MIN_TREND_YEARS} years of weather. State a rate."
            self.findings.append(Finding("warming_not_fitted", message))
            return 0.0
        trend = maths.warming_trend(self.days.date_of_year[window], window, temperature_f())
        self._note("warming_fitted", f"Normal temperatures follow their fitted trend, {10 * trend:+.2f} °F a decade.")
        return trend

    def _normals(
        self, window: np.ndarray, as_of: Callable[[int, np.ndarray], np.ndarray], warming: float, stated_years: set[int]
    ) -> np.ndarray:
        """Every day's normal. `as_of` gives the window's degree days under one year's weights and climate."""
        years = self.days.years
        anchors = years[:1]
        if warming or stated_years:
            anchors = years[(years % ANCHOR_STEP_YEARS == 0) | np.isin(years, [years[0], years[-1], *stated_years])]
        date, year_index = self.days.date_of_year[window], self.days.year_index[window]
        normals = [maths.daily_normals(date, as_of(at, warming * (at - year_index))) for at in anchors - years[0]]
        return maths.between_years(anchors, np.array(normals), self.days)

    def _rain(
        self, record: StationRecord, weights: np.ndarray, window: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray] | tuple[None, None]:
        """Daily rain and its normal, weighted over the stations that report each day."""
        if record.precip_in is None:
            return None, None
        reporting = (weights * ~np.isnan(record.precip_in)).sum(axis=1)
        weighted = np.nansum(record.precip_in * weights, axis=1) / np.where(reporting > 0, reporting, np.nan)
        actual = self._on_all_days(record, weighted)
        window = window[~np.isnan(actual[window])]
        if not self._has_every_date(window):
            self._note("rain_unused", "`precip_in` does not cover a whole year, so there are no rain variables.")
            return None, None
        if (partial := reporting < 1 - 1e-9).any():
            message = "Where a station lacks `precip_in`, rain is that of the others or, with none, normal."
            self._note("rain_gap_filled", message, spans_text(self.days.numbers[record.span][partial], "D"))
        normal = maths.daily_normals(self.days.date_of_year[window], actual[window])[self.days.date_of_year]
        return np.where(np.isnan(actual), normal, actual), normal

    def _note(self, code: str, message: str, evidence: str = "") -> None:
        self.findings.append(Finding(code, message, evidence=evidence, severity="note"))
