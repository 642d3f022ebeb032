"""The equations of a class that has none. `drivers` are the names of the territory's driver series."""

from collections.abc import Collection

from .equations import Equation


def default_sales(drivers: Collection[str]) -> Equation:
    return Equation(kind="adaptive", target="log(sales_mwh)", formula="hdd + cdd + lag(hdd) + lag(cdd) + months")


def default_customers(drivers: Collection[str]) -> Equation:
    return Equation(kind="adaptive", target="log(customers)", formula="trend")
