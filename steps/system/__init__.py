"""From sales to the system: losses, peaks and hours, first before the modifiers and then with them."""

from .base import BaseLoad, base_load
from .forecast import forecast_system

__all__ = ["BaseLoad", "base_load", "forecast_system"]
