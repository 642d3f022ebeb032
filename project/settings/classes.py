"""How each customer class is forecast."""

from typing import Any

from pydantic import Field

from ...common.section import Section
from ...common.sectors import Sector
from .equations import Equation
from .sae import SaeSettings


class PriceSettings(Section):
    """How the variable `real_price` [cents per kWh] is made from bundled revenue and sales."""

    tax_rate: str = Field(
        default="0", description="Tax on the bill: a fraction such as 0.1, or a driver that gives one."
    )
    deflator: str | None = Field(default=None, description="The driver that deflates it, such as `cpi`. Default: none.")
    base_year: int | None = Field(
        default=None,
        ge=1900,
        le=2199,
        description="The year whose money it is in. Default: the last 12 months of sales.",
    )
    outlook: str | None = Field(
        default=None,
        description="The future price before tax and deflation [cents per kWh], from drivers, such as "
        "`planned_revenue_usd / planned_sales_mwh / 10`. Default: the real price of the last 12 months.",
    )
    real_growth_rate: float = Field(
        default=0.0,
        ge=-0.2,
        le=0.2,
        description="Without an `outlook`: the real price's growth each year, as a fraction.",
    )


class SeriesSettings(Section):
    """One class, or one region of a class."""

    sector: Sector | None = Field(
        default=None,
        description="The kind of customers, which chooses the default drivers and the assumed hourly shape. "
        "Default: guessed from the class's name.",
    )
    weather: dict[str, Any] = Field(default={}, description="Keys of the top-level `weather` that differ here.")
    schedule: str | None = Field(default=None, description="The meter-read schedule in `billing_cycles` that bills it.")
    sales: Equation | None = Field(default=None, description="The equation for its sales.")
    customers: Equation | None = Field(default=None, description="The equation for its customers.")
    price: PriceSettings = Field(default_factory=PriceSettings, description="The variable `real_price`.")
    sae: SaeSettings | None = Field(default=None, description="The end-use variables `xheat`, `xcool` and `xother`.")


class ClassSettings(SeriesSettings):
    regions: dict[str, SeriesSettings] = Field(default={}, description="What differs in each region of the class.")
