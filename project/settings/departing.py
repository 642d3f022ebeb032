"""Departing load: sales that the utility delivers and others supply."""

from typing import Literal, Self

from pydantic import Field, model_validator

from ...common.section import Month, Section
from .modifiers import Amount, Share, Year


class Departure(Section):
    """A community or group of customers that leaves, or may leave, during the forecast."""

    service: Literal["cca", "direct_access", "other"] = Field(description="The service that it moves to.")
    provider: str | None = Field(default=None, description="Who will supply it. Default: the departure's name.")
    from_provider: str | None = Field(
        default=None, description="The community choice provider that it leaves. Default: it leaves bundled service."
    )
    share: dict[str, Share] = Field(
        default={}, description="Its size before opt-outs, as a share of each class's retail."
    )
    annual_mwh: dict[str, Amount] = Field(default={}, description="Or as each class's sales in the last recorded year.")
    customers: dict[str, Amount] = Field(
        default={}, description="Its customers now, by class. Default: in step with sales."
    )
    start: Month | None = Field(default=None, description="The month in which all of it leaves.")
    phases: dict[Month, Share] = Field(default={}, description="Or the share of it that has left from each month.")
    opt_out: dict[str, Share] = Field(default={}, description="Its own opt-out rates by class.")
    probability: Share = Field(default=1, description="The chance that it leaves at all.")
    max_delay_months: int = Field(default=0, ge=0, le=240, description="Any delay up to this is equally likely.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if bool(self.share) == bool(self.annual_mwh):
            raise ValueError("give its size as either `share` or `annual_mwh`, by class")
        if bool(self.start) == bool(self.phases):
            raise ValueError("give its timing as either `start` or `phases`")
        gone = [share for _, share in sorted(self.phases.items())]
        if gone != sorted(gone):
            raise ValueError("`phases` are the share that has left so far, so they cannot fall")
        return self


class DepartingSettings(Section):
    direct_access_cap_mwh: dict[Year, Amount] = Field(
        default={}, description="The most direct access in a calendar year, from each year until the next listed."
    )
    opt_out: dict[str, Share] = Field(
        default={}, description="The share of a new community choice program's load that stays bundled, by class."
    )
    departures: dict[str, Departure] = Field(default={}, description="Known and probable departures, by name.")
    method: Literal["expected", "monte_carlo"] = Field(
        default="expected",
        description="Probable departures by expected value, or as the mean of draws, with percentiles.",
    )
    draws: int = Field(default=500, ge=20, le=20_000, description="Monte Carlo draws.")
    seed: int = Field(default=0, ge=0, description="The Monte Carlo seed.")
