"""Limits of the input checks."""

from typing import Literal

from pydantic import Field

from ...common.section import Section

Acceptable = Literal[
    "class_renamed",
    "degree_days_scale",
    "driver_scale",
    "forecast_breaks_from_history",
    "history_too_short",
    "load_clock",
    "load_scale",
    "load_sign",
    "peak_scale",
    "revenue_scale",
    "sales_cumulative",
    "sales_load_mismatch",
    "sales_multiplied",
    "sales_scale",
    "sales_sign",
    "sales_stuck",
    "stray_month",
    "temperature_celsius",
]
"""Errors that rest on a judgement, which real data can prove wrong."""


class CheckSettings(Section):
    accept: list[Acceptable] = Field(
        default=[], description="Errors to treat as warnings, by code, once you have seen that the data is right."
    )
    warn_from_pct: float = Field(
        default=1,
        ge=0,
        le=100,
        description="An ordinary oddity of sales is a note unless it could move the forecast by this percent of the "
        "territory's sales. 0 makes them all warnings.",
    )
    short_history_months: int = Field(
        default=36, ge=12, le=600, description="Warn of a class with fewer months of sales than this."
    )
    customer_jump: float = Field(
        default=0.03, gt=0, le=10, description="Warn where a customer count moves by more than this share in a month."
    )
    erratic_billing: float = Field(
        default=0.12,
        gt=0,
        le=10,
        description="Warn where a class's sales, seasons apart, typically swing by more than this share each month.",
    )
    partly_billed: float = Field(
        default=0.8,
        ge=0,
        le=1,
        description="A last month with less than this share of its usual sales, and lower than their own swings "
        "explain, is kept out of the fit. 0 turns the check off.",
    )
    accounting_tolerance: float = Field(
        default=0.005,
        ge=0,
        le=1,
        description="Warn where billed sales and `accounting` differ by more than this share.",
    )
