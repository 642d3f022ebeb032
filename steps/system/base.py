"""The system's load before modifiers."""

from collections.abc import Collection, Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.findings import Finding
from ...common.horizon import Horizon
from ...common.names import fold, suggest
from ...models.calendar.clock import Clock
from ...models.load.calibration import UnreachableTargetsError, calibrate, scale_to_energy
from ...models.load.peak_simulation import Extremes
from ...models.load.shapes import HOURS_IN_YEAR, from_8760
from ...models.weather.years import WeatherYears
from ...project.settings import Settings
from ..load_model.history import calendar_of
from ..load_model.store import LoadModel
from ..load_model.weather import Temperatures, temperature_record, weather_years
from .energy import Losses, choose_losses, forecast_energy
from .months import Months
from .peaks import PeakRules, choose_peak_method

COMFORTABLE_F = 60


class BaseLoad:
    """`load_mw` and `temperature_f` have a value for each hour of the horizon, or are None."""

    def __init__(
        self,
        settings: Settings,
        horizon: Horizon,
        shapes: pd.DataFrame | None,
        model: LoadModel | None,
        daily_weather: pd.DataFrame | None,
        calendar_sales: pd.DataFrame,
        variables: pd.DataFrame | None,
        anchor: pd.DataFrame | None,
        surprise: float,
    ) -> None:
        self.settings, self.horizon, self.model, self._daily_weather = settings, horizon, model, daily_weather
        self.findings: list[Finding] = []
        self.months = Months.of(calendar_sales, variables, model, horizon, settings.timezone)
        self.losses: Losses = choose_losses(settings.losses, self.months, model, anchor, surprise, self.findings)
        method = choose_peak_method(settings, model, self.findings)
        self._rules = (
            None if method == "simulation" else PeakRules(settings, method, model, calendar_sales, self.findings)
        )
        self.is_observed = np.zeros(horizon.months, bool)
        self._shape = self._choose_shape(shapes)
        self._size(form_factor=1.0)
        if self.losses.method == "curve" and self.load_mw is not None:
            self._size(self.form_factor(self.load_mw))

    @property
    def is_simulated(self) -> bool:
        return self._rules is None

    @cached_property
    def clock(self) -> Clock:
        return Clock.of(self.horizon.hours(self.settings.timezone))

    @cached_property
    def day_types(self) -> np.ndarray:
        return calendar_of(self.settings, self.clock.days).types

    @cached_property
    def temperature_f(self) -> np.ndarray | None:
        if self.model is not None and self.model.temperature_f is not None:
            return self.model.temperature_f
        if self.climate is None:
            return None
        record, years, warming_f = self.climate
        stress = np.abs(years.temperature_f - COMFORTABLE_F)
        grid_f = years.typical(stress, self.clock, np.zeros(len(self.clock.days), int))
        grid_f += np.repeat(warming_f, np.diff(self.clock.first_days))[:, None]
        recorded_f, is_known = record.on(self.clock.days)
        return self.clock.from_grid(np.where(is_known[:, None], recorded_f, grid_f))

    @cached_property
    def climate(self) -> tuple[Temperatures, WeatherYears, np.ndarray] | None:
        """From daily weather, for layers that follow the temperature where there is no hourly model."""
        record = temperature_record(self.settings, self.horizon, None, self._daily_weather, [])
        found = None if record is None else weather_years(self.settings, self.horizon, record)
        return None if record is None or found is None else (record, *found)

    def form_factor(self, load_mw: np.ndarray) -> np.ndarray:
        """By month, the mean of squared load over the square of mean load."""
        squares, total = self.clock.by_month(np.add, load_mw**2), self.clock.by_month(np.add, load_mw)
        return np.divide(
            squares * self.months.hours[self.months.forecast], total**2, np.ones(len(total)), where=total > 0
        )

    def calibrated(
        self, shape: np.ndarray, energy_mwh: np.ndarray, peak_mw: np.ndarray, minimum_mw: np.ndarray
    ) -> np.ndarray:
        """`shape`, which has the right energy, bent to the peak and minimum too, except in observed months."""
        if not self.settings.hourly.calibrate or self.settings.hourly.method == "none" or self.is_observed.all():
            return shape
        chosen, counts = self.clock.spread(~self.is_observed), np.diff(self.clock.first_hours)[~self.is_observed]
        targets = (values[~self.is_observed] for values in (energy_mwh, peak_mw, minimum_mw))
        load_mw = shape.copy()
        try:
            load_mw[chosen] = calibrate(shape[chosen], np.append(0, counts.cumsum()), *targets)
        except UnreachableTargetsError as error:
            raise InputError(
                f"loadbook.yaml, hourly: in {self.horizon.index[~self.is_observed][error.month]:%Y-%m}, {error}. "
                "Change `peak.load_factor`, `peak.minimum_ratio` or the shape, or set `hourly.calibrate: false`."
            ) from None
        return load_mw

    def _size(self, form_factor: np.ndarray | float) -> None:
        """Set energy, peaks and hours."""
        model, hours = self.model, self.months.hours[self.months.forecast]
        self.energy_mwh = forecast_energy(self.settings.losses, self.losses, self.months, model, form_factor)
        self.normal_mean_mw = self.energy_mwh / hours
        if model is not None and model.energy_mwh is not None:
            self.normal_mean_mw *= model.normal_energy_mwh / model.energy_mwh

        self.simulated: Extremes | None = None
        if model is not None and model.paths is not None:
            self.simulated = model.paths.extremes(self.clock, self.normal_mean_mw, [], np.ones(1))
        if self._rules is not None:
            self.peak_mw, self.minimum_mw = self._rules.peaks(self.months, self.normal_mean_mw)
        elif self.simulated is not None:
            cases = self.simulated.cases()
            self.peak_mw, self.minimum_mw = cases.peak_mw, cases.minimum_mw[0]

        self.load_mw: np.ndarray | None = None
        if self._shape is not None:
            scaled_mw = scale_to_energy(self._shape, self.clock.first_hours, self.energy_mwh)
            self.load_mw = self.calibrated(scaled_mw, self.energy_mwh, self.peak_mw[0], self.minimum_mw)

    def _choose_shape(self, shapes: pd.DataFrame | None) -> np.ndarray | None:
        hourly, model = self.settings.hourly, self.model
        own = None if model is None else model.shape_mw
        if model is not None and model.is_observed is not None:
            self.is_observed = model.is_observed
        if hourly.shape is not None and hourly.method in ("auto", "given"):
            given = from_8760(_given_shape(hourly.shape, shapes), self.clock, self.day_types)
            if (self.clock.by_month(np.add, given) <= 0).any():
                raise InputError(f"shapes: `{hourly.shape}` is the system's shape, so every month must sum above zero.")
            return given if own is None else np.where(self.clock.spread(self.is_observed), own, given)
        if own is None and hourly.method not in ("auto", "none"):
            raise InputError(
                f"loadbook.yaml, hourly.method: `{hourly.method}` needs `hourly_load`. Add it, or name a `shape`."
            )
        if hourly.method == "auto":
            method, message = "none", "There is neither hourly load nor `hourly.shape`, so `hourly_forecast` is empty."
            if model is not None and model.paths is not None:
                method, message = "typical_weather", "Hours come from the hourly model, in a typical year's weather."
            elif own is not None:
                method, message = "rank_average", "Hours take the rank-and-average shape of past load."
            self.findings.append(Finding("hourly_method", message, method, severity="note"))
        return own


def base_load(
    settings: Settings,
    horizon: Horizon,
    inputs: Mapping[str, pd.DataFrame],
    load_model: Mapping[str, pd.DataFrame] | None,
    daily_weather: pd.DataFrame | None,
    calendar_sales: pd.DataFrame,
    *,
    variables: pd.DataFrame | None = None,
    anchor: pd.DataFrame | None = None,
    surprise: float = 0,
    elsewhere: Collection[str] = (),
) -> BaseLoad:
    """`variables` tells what the sales equations added back, and `elsewhere` the names that other territories have.

    For a scenario, `anchor` is the `load_anchor` table of the base scenario's `forecast_system`, if it has one.
    `surprise` is from `outlook.driver_surprise`.
    """
    shapes, name, findings = inputs.get("shapes"), settings.hourly.shape, []
    own = [] if shapes is None or name is None else shapes["shape"].unique()
    if name is not None and fold(name) in set(map(fold, elsewhere)) - set(map(fold, own)):
        settings = settings.model_copy(update={"hourly": settings.hourly.overlaid({"method": "auto", "shape": None})})
        findings.append(
            Finding("hourly_shape_elsewhere", "Only other territories have this shape.", name, severity="note")
        )
    model = LoadModel.from_tables(load_model)
    base = BaseLoad(settings, horizon, shapes, model, daily_weather, calendar_sales, variables, anchor, surprise)
    base.findings += findings
    return base


def _given_shape(name: str, shapes: pd.DataFrame | None) -> np.ndarray:
    known = [] if shapes is None else shapes["shape"].unique().tolist()
    matches = [other for other in known if fold(other) == fold(name)]
    if shapes is None or not matches:
        raise InputError(
            f"loadbook.yaml, hourly.shape: the `shapes` input has no shape `{name}`. {suggest(name, known)}"
        )
    rows = shapes[shapes["shape"].isin(matches)].sort_values("hour_of_year").dropna(subset="value")
    if not np.array_equal(rows["hour_of_year"], np.arange(1, HOURS_IN_YEAR + 1)):
        raise InputError(f"shapes: `{name}` has {len(rows):,} values. Give one for each hour from 1 to 8760.")
    return rows["value"].to_numpy(float)
