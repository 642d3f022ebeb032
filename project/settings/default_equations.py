"""The equations of a class that has none. `drivers` are the names of the territory's driver series.

A class's sector decides which economic drivers its equations use.
"""

import re
from collections.abc import Collection
from functools import lru_cache
from typing import Any

from ...common.sectors import Sector, guess_sector
from .adaptive import AdaptiveSettings
from .equations import Equation

SALES_TARGET = "log(sales_mwh / customers / billing_days)"
SALES_FORMULA = " + ".join(
    [
        *(
            term.format(f"{name} / billing_days")
            for name in ("hdd", "cdd")
            for term in ("{}", "lag({})", "({})^2", "lag({})^2")
        ),
        "months",
    ]
)

_DRIVER_WORDS = {
    "households": {"households"},
    "population": {"population", "pop"},
    "employment": {"employment", "jobs", "emp", "payrolls"},
    "manufacturing": {"manufacturing output", "manufacturing production", "industrial production", "manufacturing gdp"},
    "output": {"gdp", "gsp", "gmp", "grp", "gross product", "gross domestic product"},
    "income": {"income", "personal income", "disposable income", "disposable personal income"},
}
_QUALIFIERS = {"total", "real", "nonfarm", "nonagricultural", "resident", "state", "metro", "regional", "county"}
_MUST_BE_REAL = {"output", "income"}

# The first choice that a territory has is used. An elasticity of sales is of use per customer.
_ELASTICITIES: dict[tuple[str, str], dict[str, float]] = {
    ("customers", "residential"): {"households": 0.9, "population": 0.8},
    ("customers", "commercial"): {"population": 0.5, "households": 0.5},
    ("sales", "residential"): {"income": 0.15},
    ("sales", "commercial"): {"employment": 0.6, "output": 0.4},
    ("sales", "industrial"): {"manufacturing": 0.6, "employment": 0.7, "output": 0.5},
}


def default_sales(drivers: Collection[str], sector: Sector = "other") -> Equation:
    return _equation(SALES_TARGET, SALES_FORMULA, _driver_for("sales", sector, tuple(drivers)))


def default_customers(drivers: Collection[str], sector: Sector = "other") -> Equation:
    return _equation("log(customers)", "1", _driver_for("customers", sector, tuple(drivers)))


def starting_settings(classes: list[str], drivers: list[str]) -> dict[str, Any]:
    """The `class_defaults` and `classes` of a new project: the defaults, written out to be read and edited."""
    by_class: dict[str, dict[str, Any]] = {}
    for name in classes:
        for role in ("customers", "sales"):
            if chosen := _driver_for(role, guess_sector(name), tuple(drivers)):
                by_class.setdefault(name, {})[role] = {"adaptive": {"elasticities": dict([chosen])}}
    class_defaults = {"customers": default_customers(()).given(), "sales": default_sales(()).given()}
    return {"class_defaults": class_defaults, "classes": by_class}


@lru_cache(maxsize=256)
def _equation(target: str, formula: str, driver: tuple[str, float] | None) -> Equation:
    if driver is None:
        return Equation(kind="adaptive", target=target, formula=formula)
    adaptive = AdaptiveSettings(elasticities=dict([driver]))
    return Equation(kind="adaptive", target=target, formula=formula, adaptive=adaptive)


@lru_cache(maxsize=1024)
def _driver_for(role: str, sector: Sector, drivers: tuple[str, ...]) -> tuple[str, float] | None:
    for kind, elasticity in _ELASTICITIES.get((role, sector), {}).items():
        if names := [name for name in drivers if _is_driver_of_kind(name, kind)]:
            return min(names, key=lambda name: (len(name), name)), elasticity
    return None


def _is_driver_of_kind(name: str, kind: str) -> bool:
    """`Employment: Total Nonfarm, (Ths.)` is employment; `employment_rate` and `mining_employment` are not."""
    words = _words(re.sub(r"\(.*?\)", " ", name))
    if "`" in name or (kind in _MUST_BE_REAL and "real" not in words):
        return False
    return " ".join(word for word in words if word not in _QUALIFIERS) in _DRIVER_WORDS[kind]


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold())
