"""Losses, peaks and hours."""

import datetime
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ...common.section import Section

MonthOfYear = Annotated[int, Field(ge=1, le=12)]
LoadFactor = Annotated[float, Field(gt=0.05, le=1)]
MinimumRatio = Annotated[float, Field(ge=0, le=1)]
Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday"]


class LossCurve(Section):
    """Distribution losses [MW] = no_load_mw + linear x load + quadratic_per_mw x load squared, in every hour."""

    no_load_mw: float = Field(
        default=0, ge=0, description="Losses that do not depend on load, such as transformer cores'."
    )
    linear: float = Field(default=0, ge=0, le=0.3, description="MW lost per MW of system load.")
    quadratic_per_mw: float = Field(default=0, ge=0, le=1, description="MW lost per squared MW of system load.")


class LossSettings(Section):
    method: Literal["auto", "hourly_model", "ratio", "curve", "top_down"] = Field(
        default="auto",
        description="How sales become net energy for load. `auto` is `curve` or `ratio` where one is stated, "
        "else `hourly_model` with a year of hourly load, else `ratio`.",
    )
    ratio: float | None = Field(
        default=None,
        ge=0,
        le=0.5,
        description="All losses, as a fraction. Left out: from hourly history, or else 0.05.",
    )
    ratio_of: Literal["net_energy", "sales"] = Field(default="net_energy", description="What `ratio` is a fraction of.")
    by_class: dict[str, Annotated[float, Field(ge=0, le=0.5)]] = Field(
        default={},
        description="The losses of classes that differ, as fractions like `ratio`: `{industrial: 0.02}`. "
        "The other classes share the rest of the system's.",
    )
    history_years: int = Field(
        default=3, ge=1, le=50, description="The latest years that give the ratio and the pattern."
    )
    transmission: float = Field(
        default=0, ge=0, le=0.2, description="Transmission losses, as a fraction of net energy."
    )
    unaccounted: float = Field(
        default=0, ge=-0.1, le=0.2, description="Unaccounted energy, as a fraction of net energy."
    )
    curve: LossCurve | None = Field(default=None, description="Distribution losses as a function of hourly load.")
    monthly_pattern: Literal["sales", "history"] = Field(
        default="sales",
        description="With `ratio`: whether a year's net energy is spread like its sales or like past load.",
    )
    peak_transmission: float = Field(
        default=0,
        ge=0,
        le=0.2,
        description="Losses outside the system, added to forecast peaks alone, as a fraction of them.",
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.method == "curve" and self.curve is None:
            raise ValueError("`method: curve` needs `curve`, with no_load_mw, linear and quadratic_per_mw")
        if self.curve and self.by_class:
            raise ValueError("`curve` gives the losses of the whole system: remove it, or remove `by_class`")
        if self.stated_ratio is not None and self.transmission + self.unaccounted > self.stated_ratio + 1e-12:
            raise ValueError("`ratio` is all losses, so it must be at least `transmission` plus `unaccounted`")
        return self

    @property
    def stated_ratio(self) -> float | None:
        """`ratio` as a fraction of net energy for load."""
        return None if self.ratio is None else self.of_net_energy(self.ratio)

    def of_net_energy(self, ratio: float) -> float:
        return ratio if self.ratio_of == "net_energy" else ratio / (1 + ratio)


class ResponseSettings(Section):
    """The daily peak as a piecewise-linear function of temperature."""

    temperature: Literal["maximum", "mean", "three_day"] = Field(
        default="three_day",
        description="The day's measure. `three_day` weights the last three daily means 0.6, 0.3 and 0.1.",
    )
    knots_f: list[Annotated[float, Field(ge=-40, le=130)]] | None = Field(
        default=None,
        max_length=30,
        description="Where the slope may change. Left out: every 5 °F that has enough days.",
    )
    peak_month: MonthOfYear | None = Field(
        default=None, description="The month given the annual peak. Left out: the one that has had it most often."
    )


class PeakSettings(Section):
    method: Literal["auto", "simulation", "temperature_response", "energy_regression", "load_factor"] = Field(
        default="auto",
        description="`auto` is `simulation` with a year of hourly load and temperatures, "
        "unless `load_factor` is stated; else `load_factor`.",
    )
    summer_months: list[MonthOfYear] = Field(
        default=[6, 7, 8, 9],
        min_length=1,
        description="The summer peak's months. The default is six months later south of the equator.",
    )
    winter_months: list[MonthOfYear] = Field(
        default=[1, 2, 12], min_length=1, description="The winter peak's months, likewise."
    )
    weather_years: int | None = Field(
        default=None,
        ge=1,
        le=100,
        description="The latest years of weather to simulate. Left out: those of the normal.",
    )
    shift_days: int = Field(
        default=3, ge=0, le=10, description="Each weather year is also run up to this many days off."
    )
    history_years: int = Field(
        default=15, ge=1, le=60, description="The latest years behind load factors and peak equations."
    )
    response: ResponseSettings = Field(default_factory=ResponseSettings, description="For `temperature_response`.")
    load_factor: LoadFactor | dict[MonthOfYear, LoadFactor] | None = Field(
        default=None,
        description="A month's mean load over its peak: one value, or by month 1-12. Left out: from history.",
    )
    minimum_ratio: MinimumRatio | dict[MonthOfYear, MinimumRatio] | None = Field(
        default=None,
        description="A month's lowest load over its mean: one value, or by month 1-12. Left out: from history.",
    )
    spread: float | None = Field(
        default=None,
        ge=0,
        le=0.5,
        description="The standard deviation of a month's peak between years, as a fraction of it, for weather cases "
        "by load factor or regression. Left out: from history, or else 0.06.",
    )


class ExcludedDays(Section):
    first: datetime.date = Field(description="The first day left out.")
    last: datetime.date = Field(description="The last day left out.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.last < self.first:
            raise ValueError("`last` is before `first`")
        return self


class HourlySettings(Section):
    method: Literal["auto", "typical_weather", "rank_average", "day_type", "linear_regression", "given", "none"] = (
        Field(
            default="auto",
            description="Where the hours' shape comes from. `auto` is `given` if `shape` is named, else "
            "`typical_weather` with hourly load and temperatures, `rank_average` with load alone, else `none`.",
        )
    )
    shape: str | None = Field(default=None, description="The system's shape in the `shapes` input.")
    calibrate: bool = Field(
        default=True, description="Whether hours meet the 1-in-2 peak and the minimum, as well as energy."
    )
    history_years: int | None = Field(
        default=None,
        ge=1,
        le=40,
        description="The latest years of load behind the model and the shape. Left out: 10; 4 for `linear_regression`.",
    )
    half_life_years: float = Field(
        default=3, ge=0.25, le=100, description="The age at which a day counts half in the model."
    )
    average_weather_years: int = Field(
        default=5, ge=1, le=50, description="The years that `linear_regression` averages."
    )
    peak_week: int = Field(
        default=4, ge=1, le=4, description="For `rank_average`: 4 is the fourth `peak_weekday` of a month."
    )
    peak_weekday: Weekday = Field(
        default="thursday", description="For `rank_average`: the day on which peaks are lined up."
    )
    holidays: str | None = Field(
        default="auto", description="Whose holidays shape load, where they differ from the top-level `holidays`."
    )
    exclude: dict[str, ExcludedDays] = Field(default={}, description="Days to keep out of the fit, by reason.")

    @model_validator(mode="after")
    def _shape_is_named(self) -> Self:
        if self.method == "given" and self.shape is None:
            raise ValueError("`method: given` needs `shape`, the name of a shape in the `shapes` input")
        if self.shape is not None and self.method not in ("auto", "given", "none"):
            raise ValueError(f"`method: {self.method}` makes its own shape: remove it, or remove `shape`")
        return self
