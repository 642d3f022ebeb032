"""Large loads: how much of the interconnection queue is counted, and when."""

from typing import Literal

from pydantic import Field

from ...common.section import Month, Section
from .modifiers import Share

StageName = Literal["inquiry", "study", "agreement", "construction", "in_service", "withdrawn"]


class Prospects(Section):
    """What is expected of a request. A key that is left out keeps its stage's value."""

    probability: Share | None = Field(default=None, description="The chance that it is built.")
    delay_months: int | None = Field(
        default=None, ge=0, le=240, description="Months by which its requested start is expected to slip."
    )
    ramp_months: int | None = Field(default=None, ge=1, le=600, description="Months of equal steps up to full demand.")
    utilisation: Share | None = Field(default=None, description="Its full demand, as a share of the MW requested.")


class Stage(Prospects):
    like: StageName | None = Field(
        default=None, description="For a stage of your own: the built-in one whose values it starts from."
    )


class LargeLoadSettings(Section):
    """They apply to the `large_loads` input."""

    stages: dict[str, Stage] = Field(
        default={},
        description="By name: changes to `inquiry`, `study`, `agreement`, `construction`, `in_service` and "
        "`withdrawn`, whose defaults are assumptions; and stages of your own, which need `like` or `probability`.",
    )
    projects: dict[str, Prospects] = Field(
        default={}, description="What differs for a project, by its name. It has the last word."
    )
    customer_class: str | None = Field(
        default=None,
        description="The class of rows that name none. Default: the largest industrial one, or else commercial.",
    )
    load_factor: float = Field(
        default=0.85, gt=0, le=1, description="Mean demand over full demand, for rows that give none."
    )
    flexible_share: Share = Field(default=0, description="The share that can be called off, for rows that give none.")
    flexible_hours: int = Field(
        default=100, ge=0, le=500, description="How many of each year's highest hours the flexible share comes off."
    )
    undated_start: Month | None = Field(
        default=None, description="The requested start of rows that have none. Default: they are refused."
    )
    scale: float = Field(
        default=1, ge=0, le=100, description="Multiplies all load that is still to come. 0 leaves the queue out."
    )
