"""Each class's equations for customers and sales, fitted and forecast.

`chain.py` takes each equation from its `SeriesVariables` through a `Fit` to a `Forecast`, and into the tables.
"""

from collections.abc import Mapping

from ...common.findings import Output
from ...common.horizon import Horizon
from .case import SalesCase
from .parts import SalesParts
from .plan import ClassGroup, class_groups, find_model
from .stored import StoredEquations
from .subject import Subject, sector_of
from .total import total_band

__all__ = [
    "ClassGroup",
    "SalesCase",
    "SalesParts",
    "StoredEquations",
    "Subject",
    "class_groups",
    "find_model",
    "forecast_group",
    "sector_of",
    "total_band",
]


def forecast_group(group: ClassGroup, horizon: Horizon, cases: Mapping[str, SalesCase]) -> dict[str, Output]:
    """The tables of each scenario. Scenarios with the same equation and history share its fit."""
    # Imported here, so that a run that reuses every fit does not pay for the estimators.
    from .chain import forecast_case

    shared = {}
    return {scenario: forecast_case(group, horizon, case, shared) for scenario, case in cases.items()}
