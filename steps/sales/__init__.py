"""Each class's equations for customers and sales, fitted and forecast."""

from .case import SalesCase
from .forecast import forecast_group
from .plan import ClassGroup, Model, class_groups, find_model
from .total import total_band

__all__ = ["ClassGroup", "Model", "SalesCase", "class_groups", "find_model", "forecast_group", "total_band"]
