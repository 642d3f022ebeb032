"""The statistically adjusted end-use (SAE) variables. Default elasticities are those of Itron's residential model."""

from pydantic import Field

from ...common.section import Section


class Elasticities(Section):
    """Of heating or cooling use."""

    household_size: float = Field(default=0.25, ge=-2, le=2, description="To people per household.")
    income: float = Field(default=0.20, ge=-2, le=2, description="To real income per household.")
    electric_price: float = Field(default=0.0, ge=-2, le=2, description="To this month's real price of electricity.")
    gas_price: float = Field(default=0.0, ge=-2, le=2, description="To this month's real price of gas.")
    long_run_electric_price: float = Field(
        default=0.0,
        ge=-2,
        le=2,
        description="To the moving average of the electric price, on top of the short-run effect.",
    )
    long_run_gas_price: float = Field(
        default=0.0, ge=-2, le=2, description="To the moving average of the gas price, on top of the short-run effect."
    )


class OtherElasticities(Elasticities):
    """Of all other use."""

    household_size: float = Field(default=0.46, ge=-2, le=2, description="To people per household.")
    income: float = Field(default=0.10, ge=-2, le=2, description="To real income per household.")


class SaeSettings(Section):
    base_year: int | None = Field(
        default=None,
        ge=1900,
        le=2199,
        description="The year in which indices are 1. Default: the first whole year of sales that has intensities.",
    )
    calibrate: bool = Field(
        default=True, description="Scale the intensities to the base year's billed use per customer."
    )
    household_size: str | None = Field(
        default=None, description="People per household: a driver, or an expression of them."
    )
    income: str | None = Field(
        default=None, description="Real income per household: a driver, or an expression of them."
    )
    electric_price: str | None = Field(
        default=None, description="The real price of electricity: `real_price`, or a driver."
    )
    gas_price: str | None = Field(
        default=None, description="The real price of gas: a driver, or an expression of them."
    )
    heating: Elasticities = Field(default_factory=Elasticities, description="Elasticities of `xheat`.")
    cooling: Elasticities = Field(default_factory=Elasticities, description="Elasticities of `xcool`.")
    other: OtherElasticities = Field(default_factory=OtherElasticities, description="Elasticities of `xother`.")
    long_run_years: int = Field(default=10, ge=1, le=30, description="The length of the moving average of prices.")
    prior_month_weight: float = Field(
        default=0.25,
        ge=0,
        le=1,
        description="The weight of last month's degree days. Use 0 where read cycles are given.",
    )
    weather_by_billing_days: bool = Field(
        default=True,
        description="Scale heating and cooling by billing days too. Turn it off where read cycles are given, since "
        "their degree days already cover the days billed.",
    )
