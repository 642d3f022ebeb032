"""Meter-read schedules."""

import datetime
from typing import Literal

from pydantic import Field

from ...common.section import Section


class BillingSettings(Section):
    future_reads: Literal["normal", "working_days"] = Field(
        default="normal",
        description="Reads after the last in `billing_cycles`: each cycle's average date for the month, which gives "
        "normal billing days, or its usual working day.",
    )
    holiday_calendar: str | None = Field(
        default="auto", description="Whose holidays have no reads, where they differ from the top-level `holidays`."
    )
    extra_holidays: list[datetime.date] = Field(default=[], description="Other days with no reads.")
    read_on_saturdays: bool = Field(default=False, description="Whether Saturday is a working day.")
