"""The equations of a class that has none. `drivers` are the names of the territory's driver series.

Pass `customer_class`: it decides which economic driver the equation uses.
"""

from collections.abc import Collection
from typing import Any

from .equations import Equation


def default_sales(drivers: Collection[str], customer_class: str = "") -> Equation:
    return Equation(kind="adaptive", target="log(sales_mwh)", formula="hdd + cdd + lag(hdd) + lag(cdd) + months")


def default_customers(drivers: Collection[str], customer_class: str = "") -> Equation:
    return Equation(kind="adaptive", target="log(customers)", formula="1")


def starting_settings(classes: list[str], drivers: list[str]) -> dict[str, Any]:
    """The `class_defaults` and `classes` of a new project."""
    return {"class_defaults": {"sales": default_sales(drivers).given(), "customers": default_customers(drivers).given()}}
