"""Meter-read schedules."""

import datetime
from typing import Literal

from pydantic import Field

from ...common.section import Section


class BillingSettings(Section):
    future_reads: Literal["normal", "working_days"] = Field(
        "normal",
        description="Reads after the last in `billing_cycles`: each cycle's average date for the month, which gives "
        "normal billing days, or its usual working day.",
    )
    holiday_calendar: str | None = Field(
        "US", description="Public holidays with no reads: a country, or one with a state, such as `US-CA`."
    )
    extra_holidays: list[datetime.date] = Field([], description="Other days with no reads.")
    read_on_saturdays: bool = Field(False, description="Whether Saturday is a working day.")
