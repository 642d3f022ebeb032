"""Fit hourly load and run it over the weather: all that the scenarios of a territory can share."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.findings import Finding, Output
from ...common.horizon import Horizon
from ...models.calendar.clock import Clock
from ...models.load.hourly_regression import HourlyRegression, Weather, fit_hourly_regression
from ...models.load.peak_simulation import simulate
from ...models.weather.years import WeatherYears
from ...project.settings import Settings
from . import peaks, shapes
from .history import (
    FLAGS,
    History,
    calendar_of,
    has_every_season,
    monthly_history,
    on_clock,
    screened_history,
)
from .store import LoadModel
from .weather import Temperatures, temperature_record, weather_years

FEW_WEATHER_YEARS = 15
WARM_UP_DAYS = 21


def fit_load_model(
    settings: Settings, horizon: Horizon, inputs: Mapping[str, pd.DataFrame], daily_weather: pd.DataFrame | None
) -> Output:
    """`top_down` is empty where there is too little load for a model."""
    hourly = inputs["hourly_load"]
    output = Output({"top_down": _top_down(pd.DatetimeIndex([]), np.empty(0))})
    record = temperature_record(settings, horizon, hourly, daily_weather, output.findings)
    history = screened_history(settings, horizon, hourly, record, output.findings)
    if history is None:
        message = "`hourly_load` has no usable load before the end of the last sales month, so it is not used."
        output.findings.append(Finding("hourly_history_short", message, "hourly_load"))
        return output

    fit = _Fit(settings, horizon, history, record, output)
    if history.fitted_mw is None:
        message = (
            "`hourly_load` does not cover two weeks of every month of the year, so no hourly model is fitted. "
            "Its whole months still give losses, load factors and shapes."
        )
        output.findings.append(Finding("hourly_history_short", message, "hourly_load"))
    else:
        fit.regress()
    fit.shape_hours()
    fit.fit_peak_equation()
    fit.result.wholesale_mw = shapes.wholesale_load(hourly, history, fit.clock, output.findings)

    result = fit.result
    if result.energy_mwh is not None:
        months = pd.DatetimeIndex(pd.Index(result.months["month"]).append(horizon.index))
        output.tables["top_down"] = _top_down(months, np.append(result.months["energy_mwh"], result.energy_mwh))
    output.tables |= result.to_tables() | {"hourly_history": _hourly_history(hourly, history)}
    return output


class _Fit:
    """Fills in a `LoadModel`, as far as the data and the settings go."""

    def __init__(
        self, settings: Settings, horizon: Horizon, history: History, record: Temperatures | None, output: Output
    ) -> None:
        self.settings, self.horizon, self.history, self.output = settings, horizon, history, output
        self.record = None if history.weather is None else record
        self.clock = Clock.of(horizon.hours(settings.timezone))
        self.calendar = calendar_of(settings, self.clock.days)
        self.result = LoadModel(monthly_history(history))
        self.years: WeatherYears | None = None

    def regress(self) -> None:
        history, hourly = self.history, self.settings.hourly
        span = history.latest(hourly.history_years or shapes.DEFAULT_YEARS)
        if not has_every_season(history.sample_mw[span], history.clock.days[span]):
            span = history.latest(len(history.clock.months))
        found = (
            None
            if self.record is None
            else weather_years(self.settings, self.horizon, self.record, self.output.findings)
        )
        weather = None if history.weather is None or found is None else history.weather[span]
        sample_mw = history.sample_mw[span]
        model, fit = fit_hourly_regression(sample_mw, history.calendar[span], weather, hourly.half_life_years)
        log_errors = np.full((len(history.clock.days), 24), np.nan)
        log_errors[span] = fit.log_errors
        assert history.fitted_mw is not None
        history.fitted_mw[span] = fit.fitted_mw

        first, last = history.clock.days[span][[0, -1]]
        message = (
            f"The hourly model is fitted on {first:%Y-%m-%d} to {last:%Y-%m-%d}, where its mean error is "
            f"{np.nanmean(np.abs(fit.fitted_mw / sample_mw - 1)):.1%}."
        )
        self.output.findings.append(Finding("hourly_model_fitted", message, severity="note"))
        if found is not None:
            self._simulate(model, log_errors, *found)
            return
        message = (
            "Hourly load has no whole year of temperatures, so its model follows the calendar alone and peaks cannot "
            "be simulated. Add daily `weather`, or `temperature_f` to `hourly_load`."
        )
        self.output.findings.append(Finding("hourly_model_without_weather", message))
        hours_mw = self.clock.from_grid(model.predict(self.calendar, None)) * np.nanmean(np.exp(log_errors))
        self.result.energy_mwh = self.result.normal_energy_mwh = self.clock.by_month(np.add, hours_mw)

    def _simulate(
        self, model: HourlyRegression, log_errors: np.ndarray, years: WeatherYears, warming_f: np.ndarray
    ) -> None:
        settings, clock, result = self.settings, self.clock, self.result
        self.years = years
        result.paths, working_mw = simulate(
            model, years, calendar_of(settings, years.days), log_errors, settings.peak.shift_days, warming_f
        )
        result.normalised_peaks = peaks.normalised_peaks(settings.peak, self.history, model, result.paths)
        if len(years.years_ago) < FEW_WEATHER_YEARS:
            message = (
                f"Peaks are simulated over only {len(years.years_ago)} years of weather, which may not hold a 1-in-10 "
                "or 1-in-20 extreme. A longer daily `weather` record is enough to mend that."
            )
            self.output.findings.append(Finding("few_weather_years", message))

        typical_f = years.typical(working_mw, clock, self.calendar.types)
        grid_f = self._as_observed(typical_f + np.repeat(warming_f, np.diff(clock.first_days))[:, None])
        assert self.record is not None
        days = pd.date_range(end=clock.days[-1], periods=len(clock.days) + WARM_UP_DAYS)
        weather = Weather.of(days, np.vstack([self.record.on(days)[0][:WARM_UP_DAYS], grid_f]))[WARM_UP_DAYS:]
        normal_mwh = result.paths.mean_mw() * np.diff(clock.first_hours)
        self._set_hours(model.predict(self.calendar, weather), grid_f, normal_mwh)

    def _as_observed(self, normal_f: np.ndarray) -> np.ndarray:
        """Recorded days replace those of `normal_f`. In a normal run there are none."""
        assert self.record is not None
        recorded_f, is_known = self.record.on(self.clock.days)
        self.result.is_observed = np.logical_or.reduceat(is_known, self.clock.first_days[:-1])
        return np.where(is_known[:, None], recorded_f, normal_f)

    def _set_hours(self, load_mw: np.ndarray, temperature_f: np.ndarray, normal_mwh: np.ndarray) -> None:
        result, clock = self.result, self.clock
        assert result.is_observed is not None
        result.shape_mw, result.temperature_f = clock.from_grid(load_mw), clock.from_grid(temperature_f)
        result.normal_energy_mwh = normal_mwh
        result.energy_mwh = np.where(result.is_observed, clock.by_month(np.add, result.shape_mw), normal_mwh)

    def shape_hours(self) -> None:
        """The model's own hours stand unless another method is chosen, and always in months of observed weather."""
        result, hourly = self.result, self.settings.hourly
        if hourly.method in ("typical_weather", "linear_regression") and result.paths is None:
            raise InputError(
                f"loadbook.yaml, hourly.method: `{hourly.method}` needs a year of hourly load with hourly or daily "
                "temperatures. Add them, or choose `auto`."
            )
        if hourly.method == "linear_regression":
            self._linear_regression()
        elif hourly.method in ("rank_average", "day_type") or result.paths is None:
            findings = self.output.findings if hourly.shape is None else []
            grid = shapes.averaged_shape(hourly, hourly.method, self.history, self.clock, self.calendar.types, findings)
            averaged = None if grid is None else self.clock.from_grid(grid)
            if averaged is not None and result.shape_mw is not None and result.is_observed is not None:
                averaged = np.where(self.clock.spread(result.is_observed), result.shape_mw, averaged)
            result.shape_mw = averaged

    def _linear_regression(self) -> None:
        assert self.record is not None and self.years is not None and self.result.paths is not None
        clock, years, hourly = self.clock, self.years, self.settings.hourly
        equation = shapes.linear_regression(hourly, self.history, self.record)
        self._publish(Output({"peak_coefficients": peaks.coefficient_rows("linear_regression", equation)}))
        mean_f = years.shifted(years.temperature_f)[: hourly.average_weather_years].mean(axis=0)
        normal_f = np.empty((len(clock.days), 24))
        for month, warming_f in enumerate(self.result.paths.warming_f):
            span, (first, end) = clock.month_days(month), years.first_days[month % 12 : month % 12 + 2]
            normal_f[span] = mean_f[np.minimum(first + np.arange(span.stop - span.start), end - 1)] + warming_f
        normal_mw = shapes.linear_load(equation, self.calendar, normal_f)
        grid_f = self._as_observed(normal_f)
        load_mw = normal_mw + equation.coefficients["temperature_f"] * (grid_f - normal_f)
        self._set_hours(load_mw, grid_f, clock.by_month(np.add, clock.from_grid(normal_mw)))

    def fit_peak_equation(self) -> None:
        peak, result = self.settings.peak, self.result
        if peak.method == "energy_regression":
            result.peak_line, equation = peaks.energy_regression(peak, result.months)
            self._publish(Output({"peak_coefficients": peaks.coefficient_rows("energy_regression", equation)}))
        if self.record is None or result.paths is None:
            return
        if peak.method != "temperature_response":
            self._publish(peaks.response_chart(peak, self.history, self.record))
            return
        peak_mw, month, published = peaks.temperature_response(peak, self.history, self.record)
        in_month = pd.DatetimeIndex(result.paths.dates).month == month
        result.response_ratio = peak_mw / result.paths.load_mw[0][:, in_month].mean(dtype=float)
        result.response_month = np.array(month)
        self._publish(published)

    def _publish(self, more: Output) -> None:
        """Rows are added to those that a table already has."""
        tables = self.output.tables
        for name, rows in more.tables.items():
            tables[name] = pd.concat([tables[name], rows], ignore_index=True) if name in tables else rows
        self.output.findings += more.findings


def _top_down(months: pd.DatetimeIndex, energy_mwh: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame({"month": months.as_unit("us"), "system_energy_mwh": energy_mwh})


def _hourly_history(hourly: pd.DataFrame, history: History) -> pd.DataFrame:
    clock = history.clock
    columns = {
        "hour_start": clock.hours.tz_convert("UTC"),
        "month": clock.spread(clock.months.to_numpy()),
        "local_time": clock.hours.tz_localize(None),
        "load_mw": history.load_mw,
        "flag": pd.Categorical.from_codes(history.flag - 1, pd.Index(FLAGS[1:])),
    }
    if history.fitted_mw is not None:
        columns["fitted_mw"] = clock.from_grid(history.fitted_mw)
    if "wholesale_mw" in hourly:
        columns["wholesale_mw"] = on_clock(hourly, "wholesale_mw", clock)
    recorded = np.flatnonzero(~np.isnan(history.load_mw))
    return pd.DataFrame(columns)[recorded[0] : recorded[-1] + 1].reset_index(drop=True)
