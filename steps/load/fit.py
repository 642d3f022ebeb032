"""Fit hourly load and run it over the weather: all that the scenarios of a territory can share."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.findings import Finding, Output
from ...common.frames import Frames
from ...common.horizon import Horizon
from ...models.calendar.clock import Clock
from ...models.load.hourly_regression import HourlyRegression, Weather, fit_hourly_regression
from ...models.load.peak_simulation import simulate
from ...models.load.weather_parts import MildWeather, three_parts, weather_load
from ...models.weather.years import WeatherYears
from ...project.settings import ForecastSettings
from ..calendar import calendar_of
from ..weather.hourly import Temperatures, temperature_record, weather_years
from . import peak_equations, published_shapes
from .history import FLAGS, History, has_every_season, on_clock, screened_history
from .model import LoadModel
from .recorded import recorded_months
from .research import researched_shapes

FEW_WEATHER_YEARS = 15
WARM_UP_DAYS = 21


def fit_load_model(
    settings: ForecastSettings, horizon: Horizon, inputs: Frames, prepared: Frames, classes: list[str]
) -> Output:
    """From whichever of `hourly_load`, `monthly_peaks` and `class_load` there are. `top_down` is empty where there is
    too little hourly load for a model."""
    hourly, history, mild_f = inputs.get("hourly_load"), None, None
    output = Output({"top_down": _top_down(pd.DatetimeIndex([]), np.empty(0))})
    record = temperature_record(settings, horizon, hourly, prepared, output.findings)
    if hourly is not None and (history := screened_history(settings, horizon, hourly, record, output.findings)) is None:
        message = "`hourly_load` has no usable load before the end of the last sales month, so it is not used."
        output.findings.append(Finding("hourly_history_short", message, "hourly_load"))
    model = LoadModel(
        recorded_months(history, inputs.get("monthly_peaks"), horizon, settings.timezone, output.findings)
    )

    if hourly is not None and history is not None:
        fit = _Fit(settings, horizon, history, record, model, output)
        fit.regress()
        fit.shape_hours()
        model.wholesale_mw = published_shapes.wholesale_load(hourly, history, fit.clock, output.findings)
        output.tables["hourly_history"], mild_f = _hourly_history(hourly, history), fit.mild_f
    if record is not None and settings.peak.method == "temperature_response":
        model.response_mw, month, published = peak_equations.temperature_response(
            settings, history, model.months, record
        )
        model.response_month = np.array(month)
        _publish(output, published)
    elif record is not None and history is not None and model.paths is not None:
        _publish(output, peak_equations.response_chart(settings.peak, history, record))
    if (research := inputs.get("class_load")) is not None:
        model.class_shapes = researched_shapes(settings, horizon, research, classes, record, mild_f, output.findings)

    if model.energy_mwh is not None:
        past = model.months.dropna(subset="energy_mwh")
        months = pd.DatetimeIndex(pd.Index(past["month"]).append(horizon.index))
        output.tables["top_down"] = _top_down(months, np.append(past["energy_mwh"], model.energy_mwh.sum(axis=0)))
    output.tables |= model.to_tables()
    return output


class _Fit:
    """Fills in a `LoadModel` from hourly load, as far as the data and the settings go."""

    def __init__(
        self,
        settings: ForecastSettings,
        horizon: Horizon,
        history: History,
        record: Temperatures | None,
        result: LoadModel,
        output: Output,
    ) -> None:
        self.settings, self.horizon, self.history, self.result, self.output = settings, horizon, history, result, output
        self.record = None if history.weather is None else record
        self.clock = Clock.of(horizon.hours(settings.timezone))
        self.calendar = calendar_of(settings, self.clock.days)
        self.years: WeatherYears | None = None
        self.mild_f: float | None = None

    def regress(self) -> None:
        history, hourly = self.history, self.settings.hourly
        if history.fitted_mw is None:
            message = (
                "`hourly_load` does not cover two weeks of every month of the year, so no hourly model is fitted. "
                "Its whole months still give losses, load factors and shapes."
            )
            self.output.findings.append(Finding("hourly_history_short", message, "hourly_load"))
            return
        span = history.latest(hourly.history_years or published_shapes.DEFAULT_YEARS)
        if not has_every_season(history.sample_mw[span], history.clock.days[span]):
            span = history.latest(len(history.clock.months))
        found = (
            None
            if self.record is None
            else weather_years(self.settings, self.horizon, self.record, self.output.findings)
        )
        weather = None if history.weather is None or found is None else history.weather[span]
        sample_mw = history.sample_mw[span]
        model, fit = fit_hourly_regression(
            sample_mw, history.calendar[span], weather, hourly.half_life_years, history.offset_mw
        )
        log_errors = np.full((len(history.clock.days), 24), np.nan)
        log_errors[span] = fit.log_errors
        history.fitted_mw[span] = fit.fitted_mw / history.to_latest[span, None]

        first, last = history.clock.days[span][[0, -1]]
        message = (
            f"The hourly model is fitted on {first:%Y-%m-%d} to {last:%Y-%m-%d}, where its mean error is "
            f"{np.nanmean(np.abs(fit.fitted_mw - sample_mw)) / np.nanmean(np.abs(sample_mw)):.1%}."
        )
        self.output.findings.append(Finding("hourly_model_fitted", message, severity="note"))
        if found is not None and weather is not None:
            mean_f = weather.measures[3].mean(axis=0)[np.isfinite(sample_mw).any(axis=1)]
            self.result.fitted_range_f = np.array([mean_f.min(), mean_f.max()])
            self._simulate(model, log_errors, *found)
            return
        message = (
            "Hourly load has no whole year of temperatures, so its model follows the calendar alone and peaks cannot "
            "be simulated. Add daily `weather`, or `temperature_f` to `hourly_load`."
        )
        self.output.findings.append(Finding("hourly_model_without_weather", message))
        clock = Clock.of(replace(self.horizon, months=max(self.horizon.months, 12)).hours(self.settings.timezone))
        hours_mw = clock.from_grid(model.predict(calendar_of(self.settings, clock.days), None)) + model.offset_mw
        base_mwh = clock.sums(hours_mw * np.nanmean(np.exp(log_errors)) - model.offset_mw)
        self.result.normal_mwh = np.outer([1, 0, 0], base_mwh)
        self.result.energy_mwh = self.result.normal_mwh[:, : self.horizon.months]

    def _simulate(
        self, model: HourlyRegression, log_errors: np.ndarray, years: WeatherYears, warming_f: np.ndarray
    ) -> None:
        settings, clock, result = self.settings, self.clock, self.result
        history, mild = self.history, MildWeather.of(model, years)
        self.years, self.mild_f = years, mild.mean_f
        paths, working_mw = simulate(
            model, mild, years, calendar_of(settings, years.days), log_errors, settings.peak.shift_days, warming_f
        )
        result.paths, peak_mw = paths, history.daily_peak_mw
        latest_mw = np.where(np.isnan(history.sample_mw), np.nan, model.predict(history.calendar, history.weather))
        latest_mw = np.where(np.isnan(latest_mw), history.repaired_mw * history.to_latest[:, None], latest_mw)
        latest_mwh = pd.Series(history.clock.sums(history.clock.from_grid(latest_mw)), history.clock.months)
        result.months["latest_mwh"] = latest_mwh.reindex(result.months["month"]).to_numpy()
        result.normalised_peaks = peak_equations.normalised_peaks(
            settings, history, peak_mw / history.to_latest, model, paths
        )
        resized = result.normalised_peaks
        if (history.to_latest != 1).any():
            resized = peak_equations.normalised_peaks(settings, history, peak_mw, model, paths)
        if len(recent := resized[resized["year"] >= self.horizon.start.year - 2]["peak_mw"].dropna()):
            result.normal_peak_mw = np.array(recent.iloc[-1])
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
        load_mw = model.predict(self.calendar, weather)
        weather_mw = weather_load(load_mw, mild.load_mw(model, self.calendar), weather.felt_f - mild.mean_f)
        result.parts_mw, result.temperature_f = (
            clock.from_grid(three_parts(load_mw, weather_mw)),
            clock.from_grid(grid_f),
        )
        hours = np.append(np.diff(clock.first_hours), 24 * np.diff(paths.first_days)[self.horizon.months :])
        result.normal_mwh = paths.mean_mw() * hours
        self._set_energy(clock.sums(result.parts_mw))

    def _set_energy(self, observed_mwh: np.ndarray) -> None:
        result = self.result
        assert result.is_observed is not None and result.normal_mwh is not None
        result.energy_mwh = np.where(result.is_observed, observed_mwh, result.normal_mwh[:, : self.horizon.months])

    def _as_observed(self, normal_f: np.ndarray) -> np.ndarray:
        """Recorded days replace those of `normal_f`. In a normal run there are none."""
        assert self.record is not None
        recorded_f, is_known = self.record.on(self.clock.days)
        self.result.is_observed = np.logical_or.reduceat(is_known, self.clock.first_days[:-1])
        return np.where(is_known[:, None], recorded_f, normal_f)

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
            grid = published_shapes.averaged_shape(
                hourly, hourly.method, self.history, self.clock, self.calendar.types, findings
            )
            averaged = None if grid is None else self.clock.from_grid(grid)
            if averaged is not None and result.parts_mw is not None and result.is_observed is not None:
                averaged = np.where(self.clock.spread(result.is_observed), result.parts_mw.sum(axis=0), averaged)
            result.shape_mw = averaged

    def _linear_regression(self) -> None:
        assert self.record is not None and self.years is not None and self.result.paths is not None
        clock, years, hourly = self.clock, self.years, self.settings.hourly
        equation = published_shapes.linear_regression(hourly, self.history, self.record)
        self.output.tables["peak_coefficients"] = peak_equations.coefficient_rows("linear_regression", equation)
        mean_f = years.shifted(years.temperature_f)[: hourly.average_weather_years].mean(axis=0)
        normal_f = np.empty((len(clock.days), 24))
        for month, warming_f in enumerate(self.result.paths.warming_f):
            span, (first, end) = clock.month_days(month), years.first_days[month % 12 : month % 12 + 2]
            normal_f[span] = mean_f[np.minimum(first + np.arange(span.stop - span.start), end - 1)] + warming_f
        normal_mw = published_shapes.linear_load(equation, self.calendar, normal_f)
        grid_f = self._as_observed(normal_f)
        load_mw = normal_mw + equation.coefficients["temperature_f"] * (grid_f - normal_f)
        result = self.result
        assert result.normal_mwh is not None and result.energy_mwh is not None
        result.shape_mw, result.temperature_f = clock.from_grid(load_mw), clock.from_grid(grid_f)
        # Its energy replaces the hourly model's, and is split into parts as that was.
        count, observed_mwh = self.horizon.months, result.energy_mwh.copy()
        result.normal_mwh[:, :count] *= clock.sums(clock.from_grid(normal_mw)) / result.normal_mwh[:, :count].sum(
            axis=0
        )
        self._set_energy(observed_mwh * clock.sums(result.shape_mw) / observed_mwh.sum(axis=0))


def _publish(output: Output, more: Output) -> None:
    """Rows are added to those that a table already has."""
    for name, rows in more.tables.items():
        output.tables[name] = (
            pd.concat([output.tables[name], rows], ignore_index=True) if name in output.tables else rows
        )
    output.findings += more.findings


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
