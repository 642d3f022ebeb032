"""Input checks: each input by its suite, then one territory's inputs against each other."""

from .each import check_input
from .together import check_together

__all__ = ["check_input", "check_together"]
