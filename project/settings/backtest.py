"""Backtests."""

from typing import Literal

from pydantic import Field

from ...common.section import Month, Section


class BacktestSettings(Section):
    """An origin is the last month of sales that a backtest's forecast may see."""

    origin_count: int = Field(
        default=12,
        ge=1,
        le=120,
        description="How many origins, where history allows. The latest leaves a year of sales to score.",
    )
    step_months: int = Field(default=12, ge=1, le=120, description="Months between origins.")
    origins: list[Month] = Field(default=[], max_length=120, description="Origins to use instead, such as `[2018-12]`.")
    horizon_months: int = Field(default=120, ge=1, le=240, description="The most months to forecast from each origin.")
    weather: Literal["normal", "observed"] = Field(
        default="normal",
        description="`observed` gives each forecast the weather and meter reads that followed its origin.",
    )
    min_history_months: int = Field(
        default=24, ge=12, le=600, description="An origin with less history is passed over."
    )
