"""Degree days, station weights and normals."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field

from ...common.section import Section

Year = Annotated[int, Field(ge=1900, le=2200)]
MonthOfYear = Annotated[int, Field(ge=1, le=12)]
Amount = Annotated[float, Field(ge=0)]
ByStation = dict[str, Amount | Annotated[dict[Year, Amount], Field(min_length=1)]]


class NormalSettings(Section):
    """The weather that the forecast assumes."""

    years: int = Field(default=30, ge=1, le=150, description="How many years are averaged.")
    last_year: Year | None = Field(
        default=None,
        description="The last calendar year averaged. By default the window ends with the last sales month.",
    )
    warming_f_per_decade: Annotated[float, Field(ge=-3, le=3)] | Literal["fitted"] = Field(
        default=0.0, description="A trend in the normal [°F a decade], or `fitted` for the trend of the years averaged."
    )


class WeatherSettings(Section):
    heating_base_f: float = Field(default=65, ge=30, le=80, description="Heating degree days count below this [°F].")
    cooling_base_f: float = Field(default=65, ge=40, le=95, description="Cooling degree days count above this [°F].")
    heating_months: list[MonthOfYear] | None = Field(
        default=None, description="The months (1-12) whose days can have heating degree days. All by default."
    )
    cooling_months: list[MonthOfYear] | None = Field(
        default=None, description="The months (1-12) whose days can have cooling degree days. All by default."
    )
    weighting: Literal["degree_days", "temperature"] = Field(
        default="degree_days",
        description="Weight each station's degree days, or take them from the weighted temperature.",
    )
    weights: ByStation = Field(
        default={},
        description="Each station's share, percentage or customers: one number, or one by year. Equal by default.",
    )
    heating_weights: ByStation = Field(default={}, description="Used for heating degree days instead of `weights`.")
    cooling_weights: ByStation = Field(default={}, description="Used for cooling degree days instead of `weights`.")
    heating_saturation: ByStation = Field(
        default={}, description="The share of each station's customers with electric heat, which multiplies its weight."
    )
    cooling_saturation: ByStation = Field(
        default={},
        description="The share of each station's customers with air conditioning, which multiplies its weight.",
    )
    normal: NormalSettings = Field(default_factory=NormalSettings, description="Normal weather.")
    water_year_start: MonthOfYear = Field(default=10, description="The month from which rain is cumulated.")

    def overlaid(self, overlay: dict[str, Any]) -> Self:
        """A class or region that gives `weights` does not inherit the heating and cooling weights above it."""
        fresh = {"heating_weights": {}, "cooling_weights": {}} if "weights" in overlay else {}
        return super().overlaid(fresh | overlay)
