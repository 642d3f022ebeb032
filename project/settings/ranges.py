"""Ranges: how far each source of error may move the forecast."""

from typing import Annotated

from pydantic import Field

from ...common.section import Section

Multiple = Annotated[float, Field(ge=0, le=10)]
Spread = Annotated[float, Field(ge=0, le=1)]


class RangeSettings(Section):
    """None of these moves the point forecast. A source that is set to 0 or `false` is taken as certain."""

    enabled: bool = Field(default=True, description="Whether ranges are simulated and published.")
    draws: int = Field(default=2000, ge=200, le=20_000, description="How many futures are simulated.")
    seed: int = Field(default=0, ge=0, description="The seed of their random numbers.")
    weather: Multiple = Field(default=1, description="Multiplies each weather year's departure from normal.")
    equations: Multiple = Field(default=1, description="Multiplies the errors that the equations' own fits show.")
    drift: Multiple = Field(default=1, description="Multiplies long-run drift, of sales and of the load factor.")
    load_factor_drift: Spread = Field(
        default=0.01, description="The standard deviation of a year's lasting change in the peak, for the same energy."
    )
    drivers: Multiple = Field(default=1, description="Multiplies the errors of the drivers' outlook.")
    driver_sd: dict[str, Spread] = Field(
        default={},
        description="By driver: the standard deviation of its outlook's error ten years out, such as 0.08 for 8%. "
        "Default: from how its own growth has varied.",
    )
    modifiers: Spread = Field(
        default=0.25,
        description="The standard deviation of each modifier's growth, as a share of it. Not for projects.",
    )
    modifier_sd: dict[str, Spread] = Field(
        default={}, description="The same for a modifier by name, which may be a project."
    )
    departures: bool = Field(default=True, description="Whether to draw if and when each departure happens.")
    projects: bool = Field(default=True, description="Whether to draw if and when each project and large load comes.")
    project_correlation: Spread = Field(
        default=0.3, description="How far projects are built or fail together: 0 is independently, and 1 as one."
    )
    delay_spread: Spread = Field(
        default=1,
        description="A project's delay is drawn evenly within this share of its expected one, on either side.",
    )
