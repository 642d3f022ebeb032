"""The adaptive estimator, which is the default for sales and customers."""

from typing import Annotated

from pydantic import Field

from ...common.section import Section


class AdaptiveSettings(Section):
    elasticities: dict[str, Annotated[float, Field(ge=-3, le=3)]] | None = Field(
        default=None,
        max_length=12,
        description="Economic drivers by name, each with the elasticity expected of it before the data are seen. "
        "`{}` uses none. By default they are chosen by the names of the class and the drivers.",
    )
    elasticity_spread: float = Field(
        default=0.25,
        ge=0,
        le=10,
        description="The doubt in each elasticity: a standard deviation, over its size. 0 fixes them.",
    )
    history_years: int | None = Field(
        default=None,
        ge=1,
        le=40,
        description="How many of the sample's last years are fitted. Default: 12 for sales, else 6.",
    )
    trend_half_life_years: float = Field(
        default=20, gt=0, le=1000, description="Years in which the growth that no driver explains falls to half."
    )
    outlier_threshold: float | None = Field(
        default=3.3,
        ge=2,
        le=100,
        description="Standard errors beyond which a month is an outlier. `null` looks for none.",
    )
    shift_threshold: float | None = Field(
        default=3.6,
        ge=2,
        le=100,
        description="Standard errors beyond which a step is a level shift. `null` looks for none.",
    )
    find_ramps: bool = Field(
        default=True,
        description="In under 24 months of history, take a climb or fall that weather and season do not explain for "
        "a ramp, and fit only the months since.",
    )
    smooth_customers: bool = Field(
        default=True,
        description="In a target per customer, divide by the counts' steady growth and not by each month's count.",
    )
    metered_level: bool = Field(
        default=True,
        description="For sales in logs, where there is hourly load: start from the level that the meters show.",
    )
