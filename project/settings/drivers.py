"""Economic drivers."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ...common.section import Month, Section
from .weather import Year

ExtensionRule = Literal["hold", "growth", "recent_growth", "normal"]
Share = Annotated[float, Field(gt=0, le=1)]


class Extension(Section):
    extend: ExtensionRule | None = Field(
        default=None,
        description="How to go on past the last value: `hold` it, `growth` at `growth_pct`, `recent_growth`, "
        "or return to `normal`. Without a rule, using a driver that ends before the horizon is an error.",
    )
    growth_pct: float | None = Field(default=None, ge=-25, le=25, description="Percent a year, for `extend: growth`.")

    @model_validator(mode="after")
    def _growth_is_stated(self) -> Self:
        if self.extend == "growth" and self.growth_pct is None:
            raise ValueError("`extend: growth` needs `growth_pct`, in percent a year")
        if self.extend is None and self.growth_pct is not None:
            raise ValueError("`growth_pct` needs `extend: growth` beside it")
        return self


class DriverSeries(Extension):
    """One series, given or derived."""

    period_value: Literal["mean", "sum"] = Field(
        default="mean",
        description="What a quarter's or year's value is of its months: `sum` for flows like housing starts.",
    )
    link: bool | Month = Field(
        default=False,
        description="Keep only the outlook's growth rates, from the level at which the history ends. `true` finds "
        "the join; a month, such as 2025-01, names the outlook's first.",
    )
    extra_growth_pct: float = Field(
        default=0,
        ge=-10,
        le=10,
        description="Percent a year on top of its outlook or extension, from the last sales month.",
    )


class ShareOf(Section):
    """The service area's part of a larger area's series."""

    kind: Literal["share"] = Field(description="A share of a county, state or national series.")
    of: str = Field(description="The larger area's series.")
    share: Share | Annotated[dict[Year, Share], Field(min_length=1)] | None = Field(
        default=None, description="The share: one number, or one by year."
    )
    history: str | None = Field(default=None, description="Instead of `share`: the service area's own recorded series.")
    trend_years: int = Field(
        default=0,
        ge=0,
        le=50,
        description="With `history`: years over which the share's trend fades out. 0 holds the share.",
    )

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.share is None) == (self.history is None):
            raise ValueError("give either `share` or `history`")
        if self.trend_years and self.history is None:
            raise ValueError("`trend_years` needs `history`; for a stated trend, give `share` by year")
        return self


class Split(Section):
    """One county's part of a metropolitan area's series."""

    kind: Literal["split"] = Field(description="A metropolitan series divided by an indicator of each county.")
    of: str = Field(description="The metropolitan area's series.")
    part: str = Field(description="This county's indicator, such as its employment.")
    others: list[str] = Field(min_length=1, description="The same indicator for the area's other counties.")
    growth_years: int = Field(
        default=10, ge=1, le=50, description="Years of history that give each indicator's growth."
    )


class YearOverYear(Section):
    """Unadjusted history grown at a vendor's seasonally adjusted rates."""

    kind: Literal["year_over_year"] = Field(description="Each month grows on the same month a year before.")
    history: str = Field(description="The recorded series, whose level and seasons are kept.")
    growth_of: str = Field(description="The series whose year-over-year rates are used.")


class Sum(Section):
    kind: Literal["sum"] = Field(description="A weighted sum, such as the served parts of several counties.")
    of: dict[str, float] = Field(min_length=1, description="The weight of each series.")


class Ratio(Section):
    kind: Literal["ratio"] = Field(description="One series over another, such as income per head.")
    of: str = Field(description="The numerator.")
    per: str = Field(description="The denominator.")
    scale: float = Field(default=1, gt=0, description="What the ratio is multiplied by.")


Derived = Annotated[ShareOf | Split | YearOverYear | Sum | Ratio, Field(discriminator="kind")]


class DriverSettings(Extension):
    """`extend` here applies to every series that has no rule of its own."""

    outlook: str | None = Field(
        default=None,
        description="The `scenario` of the drivers input to use. By default its baseline, or its only one.",
    )
    series: dict[str, DriverSeries] = Field(default={}, description="What differs for a series, by name.")
    derived: dict[str, Derived] = Field(default={}, description="New series made from others, by name.")
