"""The system's base, heating and cooling load over the horizon, at the level of the end of history."""

from functools import cached_property

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.findings import Finding
from ...common.frames import Frames
from ...common.horizon import Horizon
from ...common.names import fold, suggest
from ...models.calendar.clock import Clock
from ...models.calendar.typical_year import HOURS_IN_YEAR, lay_on
from ...models.load.calibration import UnreachableTargetsError, calibrate, scale_to_energy
from ...models.weather.years import WeatherYears
from ...project.settings import ForecastSettings
from ..calendar import calendar_of
from ..weather.hourly import Temperatures, temperature_record, weather_years
from .model import LoadModel

COMFORTABLE_F = 60


class System:
    """Hourly arrays cover the horizon. They are None where there is neither hourly load nor a given shape."""

    def __init__(
        self,
        settings: ForecastSettings,
        horizon: Horizon,
        model: LoadModel | None,
        prepared: Frames,
        shapes: pd.DataFrame | None,
        findings: list[Finding],
    ) -> None:
        self.settings, self.horizon, self.model, self._prepared = settings, horizon, model, prepared
        self.paths = None if model is None else model.paths
        self.is_observed = np.zeros(horizon.months, bool)
        if model is not None and model.is_observed is not None:
            self.is_observed = model.is_observed
        self.load_mw, self.is_fixed = self._choose_shape(shapes, findings)
        """`is_fixed` where the settings choose the shape, which then does not change with the mix of classes."""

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
        record = temperature_record(self.settings, self.horizon, None, self._prepared, [])
        found = None if record is None else weather_years(self.settings, self.horizon, record)
        return None if record is None or found is None else (record, *found)

    def parts_mw(self, energy_mwh: np.ndarray) -> np.ndarray | None:
        """The shape as base, heating and cooling, at about `energy_mwh`, which is by part and month."""
        if self.load_mw is None:
            return None
        clock, modelled_mw = self.clock, None if self.model is None else self.model.parts_mw
        total_mwh = energy_mwh.sum(axis=0)
        load_mw = scale_to_energy(self.load_mw, clock.first_hours, total_mwh)
        if modelled_mw is None:
            return load_mw * clock.spread(energy_mwh / total_mwh)
        modelled_mw = modelled_mw * clock.spread(total_mwh / clock.sums(modelled_mw.sum(axis=0)))
        if not self.is_fixed:
            return modelled_mw
        weather_mw = np.maximum(load_mw - modelled_mw[0], 0)
        return np.vstack([load_mw - weather_mw, weather_mw * clock.spread(energy_mwh[1:] / energy_mwh[1:].sum(axis=0))])

    def calibrated(
        self, shape: np.ndarray, energy_mwh: np.ndarray, peak_mw: np.ndarray, minimum_mw: np.ndarray
    ) -> np.ndarray:
        """`shape`, which has the right energy, bent to the peak and minimum too, except in observed months."""
        if not self.settings.hourly.calibrate or self.is_observed.all():
            return shape
        chosen, counts = self.clock.spread(~self.is_observed), np.diff(self.clock.first_hours)[~self.is_observed]
        targets = (values[~self.is_observed] for values in (energy_mwh, peak_mw, minimum_mw))
        load_mw = shape.copy()
        try:
            load_mw[chosen] = calibrate(shape[chosen], np.append(0, counts.cumsum()), *targets)
        except UnreachableTargetsError as error:
            if self.settings.hourly.method == "none":
                return shape
            raise InputError(
                f"loadbook.yaml, hourly: in {self.horizon.index[~self.is_observed][error.month]:%Y-%m}, {error}. "
                "Change `peak.load_factor`, `peak.minimum_ratio` or the shape, or set `hourly.calibrate: false`."
            ) from None
        return load_mw

    def _choose_shape(self, shapes: pd.DataFrame | None, findings: list[Finding]) -> tuple[np.ndarray | None, bool]:
        model, name, method = self.model, self.settings.hourly.shape, self.settings.hourly.method
        own = None if model is None else model.shape_mw
        if own is None and model is not None and model.parts_mw is not None:
            own = model.parts_mw.sum(axis=0)
        known = [] if shapes is None or name is None else shapes["shape"].unique().tolist()
        if name is not None and fold(name) in set(self.settings.elsewhere) - set(map(fold, known)):
            findings.append(
                Finding("hourly_shape_elsewhere", "Only other territories have this shape.", name, severity="note")
            )
            name, method = None, "auto"
        if name is not None and method in ("auto", "given"):
            given = lay_on(self.clock, _given_shape(name, shapes, known), self.day_types)
            if (self.clock.sums(given) <= 0).any():
                raise InputError(f"shapes: `{name}` is the system's shape, so every month must sum above zero.")
            return (given if own is None else np.where(self.clock.spread(self.is_observed), own, given)), True
        if own is None and method not in ("auto", "none"):
            raise InputError(
                f"loadbook.yaml, hourly.method: `{method}` needs `hourly_load`. Add it, or name a `shape`."
            )
        if method == "auto":
            chosen, message = "none", "There is neither hourly load nor `hourly.shape`, so `hourly_forecast` is empty."
            if self.paths is not None:
                chosen, message = "typical_weather", "Hours come from the hourly model, in a typical year's weather."
            elif own is not None:
                chosen, message = "rank_average", "Hours take the rank-and-average shape of past load."
            findings.append(Finding("hourly_method", message, chosen, severity="note"))
        return own, method not in ("auto", "none", "typical_weather")


def _given_shape(name: str, shapes: pd.DataFrame | None, known: list[str]) -> np.ndarray:
    matches = [other for other in known if fold(other) == fold(name)]
    if shapes is None or not matches:
        raise InputError(
            f"loadbook.yaml, hourly.shape: the `shapes` input has no shape `{name}`. {suggest(name, known)}"
        )
    rows = shapes[shapes["shape"].isin(matches)].sort_values("hour_of_year").dropna(subset="value")
    if not np.array_equal(rows["hour_of_year"], np.arange(1, HOURS_IN_YEAR + 1)):
        raise InputError(f"shapes: `{name}` has {len(rows):,} values. Give one for each hour from 1 to 8760.")
    return rows["value"].to_numpy(float)
