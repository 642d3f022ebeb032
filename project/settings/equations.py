"""Equations: what is explained, by which terms, over which months and by what method."""

from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from ...common.section import Month, Section
from .adaptive import AdaptiveSettings

Lag = Annotated[int, Field(ge=1, le=36)]


class Equation(Section):
    """One with neither `kind` nor `formula` changes single keys of the equation that it would otherwise inherit."""

    kind: Literal["regression", "adaptive", "mean", "trend", "share", "latest"] | None = Field(
        default=None,
        description="`regression` is least squares, and is implied by a `formula`. `adaptive` is the default method. "
        "`mean` and `trend` are spread by the monthly pattern, `share` is a share of the top-down system forecast, "
        "and `latest` repeats the last year of sales or the last count of customers.",
    )
    target: str | None = Field(
        default=None,
        description="What is explained, such as `log(sales_mwh / customers)` or `diff(customers)`. A regression "
        "explains `sales_mwh / customers`, `customers`, or the driver it is named after, unless this says otherwise.",
    )
    formula: str | None = Field(
        default=None, description="Terms joined by `+`, such as `hdd + cdd + log(real_gdp) + months`."
    )
    sample_start: Month | None = Field(default=None, description="The first month to fit. Default: the first there is.")
    sample_end: Month | None = Field(default=None, description="The last month to fit. Default: the last there is.")
    exclude: list[Month] = Field(default=[], max_length=600, description="Months to leave out of the fit.")
    ar: list[Lag] = Field(default=[], max_length=12, description="Lags of autoregressive errors, such as `[1]`.")
    sar: list[Lag] = Field(
        default=[], max_length=3, description="Lags of seasonal autoregressive errors, such as `[12]`."
    )
    ma: list[Lag] = Field(default=[], max_length=12, description="Lags of moving-average errors, such as `[1]`.")
    sma: list[Lag] = Field(
        default=[], max_length=3, description="Lags of seasonal moving-average errors, such as `[12]`."
    )
    standard_errors: Literal["classical", "robust", "newey_west"] = Field(
        default="classical", description="`robust` is White's (HC1); `newey_west` allows for serial correlation too."
    )
    newey_west_lags: int | None = Field(
        default=None,
        ge=0,
        le=120,
        description="Lags of the Newey-West errors. Default: 4 (n / 100)^(2/9), rounded down.",
    )
    signs: dict[str, Literal["positive", "negative", "any"]] = Field(
        default={}, description="The effect expected of a variable, by name. The opposite one is a warning."
    )
    max_elasticity: float = Field(
        default=2.0, gt=0, description="An elasticity larger than this, either way, is a warning."
    )
    share: float | None = Field(
        default=None,
        ge=0,
        le=1,
        description="For `share`: the class's part of retail sales. Default: as in the sample.",
    )
    loss_share: float = Field(
        default=0.0,
        ge=0,
        lt=0.5,
        description="For a given `share`: the part of system energy that is lost before it is sold.",
    )
    adaptive: AdaptiveSettings | None = Field(default=None, description="For `adaptive`: how it adapts.")

    @model_validator(mode="before")
    @classmethod
    def _formula_implies_regression(cls, given: Any) -> Any:
        """Counts as written, so that a formula laid over an equation of another kind replaces it whole."""
        if isinstance(given, dict) and given.get("formula") is not None and given.get("kind") is None:
            return given | {"kind": "regression"}
        return given
