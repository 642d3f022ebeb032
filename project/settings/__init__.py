"""The schema of `loadbook.yaml`."""

import zoneinfo
from collections.abc import Iterable
from typing import Any, Literal, Self

from pydantic import Field, PrivateAttr, field_validator

from ...common.names import BASE_SCENARIO, fold, lookup
from ...common.section import MAX_HORIZON_MONTHS, Section
from ...readers.options import InputOptions
from .backtest import BacktestSettings
from .billing import BillingSettings
from .checks import CheckSettings
from .classes import ClassSettings, SeriesSettings
from .databases import Databases
from .departing import DepartingSettings
from .drivers import DriverSettings
from .equations import Equation
from .large_loads import LargeLoadSettings
from .modifiers import Modifier
from .operations import AlertSettings, ExecutionSettings, ScheduleSettings
from .ranges import RangeSettings
from .rates import RateSettings
from .system import HourlySettings, LossSettings, PeakSettings
from .validation import ValidationSettings
from .weather import WeatherSettings

FORMAT_VERSION = 1

PROJECT_WIDE = frozenset(
    {"format_version", "name", "inputs", "checks", "horizon_months", "fiscal_year_start", "territories", "scenarios"}
    | {"schedules", "alerts", "execution", "backtest", "databases"}
)
"""Keys that neither a territory nor a scenario may change."""


class ForecastSettings(Section):
    """What steps read: the settings in force for one territory and scenario, or a task's slice of those."""

    timezone: str = Field(default="UTC", description="The IANA zone of the service area, such as `America/Chicago`.")
    latitude: float | None = Field(
        default=None, ge=-66, le=66, description="Degrees north, for daylight and solar output."
    )
    longitude: float | None = Field(default=None, ge=-180, le=180, description="Degrees east, for solar output.")
    holidays: str | None = Field(
        default="auto",
        description="Whose public holidays apply: a country, or a country and region, such as `US` or `CA-ON`. "
        "`auto` is the time zone's country, and `null` is none.",
    )
    horizon_months: int = Field(default=360, ge=1, le=MAX_HORIZON_MONTHS, description="Months to forecast.")
    fiscal_year_start: int = Field(default=7, ge=1, le=12, description="The first month of the fiscal year.")
    checks: CheckSettings = Field(default_factory=CheckSettings, description="Limits of the input checks.")
    weather: WeatherSettings = Field(default_factory=WeatherSettings, description="Degree days and normals.")
    billing: BillingSettings = Field(default_factory=BillingSettings, description="Meter-read schedules.")
    drivers: DriverSettings = Field(default_factory=DriverSettings, description="Economic and other drivers.")
    class_defaults: SeriesSettings = Field(default_factory=SeriesSettings, description="What every class starts from.")
    classes: dict[str, ClassSettings] = Field(
        default={}, description="What differs for a class, by its name in `sales`."
    )
    equations: dict[str, Equation] = Field(
        default={}, description="Equations for other series, such as meter connections."
    )
    losses: LossSettings = Field(default_factory=LossSettings, description="From sales to net energy for load.")
    peak: PeakSettings = Field(default_factory=PeakSettings, description="Peak demand.")
    hourly: HourlySettings = Field(default_factory=HourlySettings, description="The hourly forecast.")
    modifiers: dict[str, Modifier] = Field(default={}, description="Layers added to the regressions, by name.")
    large_loads: LargeLoadSettings = Field(
        default_factory=LargeLoadSettings, description="How the interconnection queue is counted."
    )
    departing: DepartingSettings = Field(default_factory=DepartingSettings, description="Load that others supply.")
    ranges: RangeSettings = Field(default_factory=RangeSettings, description="How wrong the forecast could be.")
    rates: RateSettings = Field(default_factory=RateSettings, description="From sales to revenue.")
    validation: ValidationSettings = Field(default_factory=ValidationSettings, description="`loadbook validate`.")
    backtest: BacktestSettings = Field(default_factory=BacktestSettings, description="`loadbook backtest`.")
    _elsewhere: tuple[str, ...] = PrivateAttr(default=())

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            zoneinfo.ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError(f"`{name}` is not an IANA time zone; write one such as America/New_York") from None
        return name

    @property
    def elsewhere(self) -> tuple[str, ...]:
        """The folded names of classes, stations, drivers and the like that only other territories have.

        A portfolio shares its settings, so they may use these to no effect. Any other unknown name is an error.
        """
        return self._elsewhere

    def allowing(self, names: Iterable[str]) -> Self:
        """A copy with these names `elsewhere` too."""
        copy = self.model_copy()
        copy._elsewhere = tuple(sorted({*self._elsewhere, *map(fold, names)}))
        return copy

    def for_series(self, customer_class: str, region: str) -> SeriesSettings:
        """`class_defaults`, then the class, then the region."""
        series = self.class_defaults
        for override in self._overrides(customer_class, region):
            series = series.overlaid({key: value for key, value in override.given().items() if key != "regions"})
        return series

    def weather_for(self, customer_class: str, region: str) -> WeatherSettings:
        weather = self.weather
        for override in (self.class_defaults, *self._overrides(customer_class, region)):
            weather = weather.overlaid(override.weather)
        return weather

    def _overrides(self, customer_class: str, region: str) -> list[SeriesSettings]:
        own = lookup(self.classes, customer_class)
        regional = lookup(own.regions, region) if own else None
        return [override for override in (own, regional) if override]


class Settings(ForecastSettings):
    """The whole of `loadbook.yaml`. No forecasting step is given it, only what it resolves to."""

    format_version: Literal[1] = Field(default=FORMAT_VERSION, description="The version of this file's format.")
    name: str = Field(default="Load forecast", description="The title of the report and the workbook.")
    inputs: dict[str, InputOptions] = Field(
        default={}, description="Where an input is and how to read it, by input name."
    )
    territories: dict[str, dict[str, Any]] = Field(
        default={}, description="Settings that differ for a territory, by name."
    )
    scenarios: dict[str, dict[str, Any]] = Field(default={}, description="Settings that differ in a scenario, by name.")
    schedules: ScheduleSettings = Field(default_factory=ScheduleSettings, description="`loadbook serve`.")
    alerts: AlertSettings = Field(default_factory=AlertSettings, description="Who is told when a run needs attention.")
    databases: Databases = Field(default={}, description="Databases to extract from or to load into, by name.")
    execution: ExecutionSettings = Field(default_factory=ExecutionSettings, description="Where tasks run.")

    @property
    def scenario_names(self) -> list[str]:
        return [BASE_SCENARIO, *self.scenarios]

    def resolve(self, territory: str = "", scenario: str = BASE_SCENARIO) -> ForecastSettings:
        """The settings in force for one territory in one scenario. The scenario has the last word."""
        plain = self.model_copy(update={"territories": {}, "scenarios": {}})
        own = plain.overlaid(lookup(self.territories, territory) or {}).overlaid(self.scenarios.get(scenario, {}))
        sections = {name: getattr(own, name) for name in ForecastSettings.model_fields}
        return ForecastSettings.model_construct(own.model_fields_set & sections.keys(), **sections)
