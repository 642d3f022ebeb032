"""How each customer class is forecast."""

from typing import Any

from pydantic import Field

from ...common.section import Section
from .equations import Equation


class SeriesSettings(Section):
    """One class, or one region of a class."""

    weather: dict[str, Any] = Field({}, description="Keys of the top-level `weather` that differ here.")
    schedule: str | None = Field(None, description="The meter-read schedule in `billing_cycles` that bills it.")
    sales: Equation | None = Field(None, description="The equation for its sales.")
    customers: Equation | None = Field(None, description="The equation for its customers.")


class ClassSettings(SeriesSettings):
    regions: dict[str, SeriesSettings] = Field({}, description="What differs in each region of the class.")
