"""The simple rates that turn sales into revenue."""

from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from ...common.section import Month, Section


def _dated(rates: object) -> object:
    """A year stands for its January."""
    if not isinstance(rates, dict):
        return rates
    if twice := [when for when in rates if str(when).isdigit() and f"{when}-01" in rates]:
        raise ValueError(f"{twice[0]}-01 is given twice, since a year stands for its January")
    return {f"{when}-01" if str(when).isdigit() else when: rate for when, rate in rates.items()}


def _in_dollars(usd_per_kwh: float) -> float:
    if usd_per_kwh > 2:
        raise ValueError(f"write dollars per kWh: {usd_per_kwh:g} cents is {usd_per_kwh / 100:g}")
    return usd_per_kwh


_PerKwh = Annotated[float, Field(ge=0), AfterValidator(_in_dollars)]
_PerCustomer = Annotated[float, Field(ge=0)]
_PerKwhByDate = Annotated[dict[Month, _PerKwh], BeforeValidator(_dated), Field(min_length=1)]
_PerCustomerByDate = Annotated[dict[Month, _PerCustomer], BeforeValidator(_dated), Field(min_length=1)]
_DATED = "One number, or one from each year or month listed."


class Rates(Section):
    """A class that has none of the first three is priced at its latest year's average."""

    customer_usd_per_month: _PerCustomer | _PerCustomerByDate | None = Field(
        default=None, description=f"The fixed charge, which every customer pays [USD a month]. {_DATED}"
    )
    delivery_usd_per_kwh: _PerKwh | _PerKwhByDate | None = Field(
        default=None, description=f"Paid on all retail sales [USD per kWh]. {_DATED}"
    )
    supply_usd_per_kwh: _PerKwh | _PerKwhByDate | None = Field(
        default=None, description=f"Paid on bundled sales only [USD per kWh]. {_DATED}"
    )
    escalation_pct: float = Field(
        default=0,
        ge=-20,
        le=50,
        description="The rise in each rate, each January after the last sales month, or each year after its last date.",
    )
    outlook: str | None = Field(
        default=None, description="A driver, such as `cpi`, in step with which each rate moves after its last date."
    )
    delivery_share: float | None = Field(
        default=None,
        ge=0,
        le=1,
        description="The part of an average price that is for delivery, where departed customers' bills do not show "
        "it. Default: half.",
    )


class RateSettings(Rates):
    """The keys here apply to every class that does not set its own."""

    classes: dict[str, Rates] = Field(default={}, description="What differs for a class, by its name in `sales`.")
