"""loadbook from Python: run a project, open its warehouse, and use the methods in a notebook.

The names in `__all__`, here and in `loadbook.api.methods`, are public and stay compatible. All else is internal.
"""

from ..common.errors import InputError, LoadbookError
from ._project import Fit, Run, backtest, check, connect, demo, fit, init, query, releases, run, validate

__all__ = [
    "Fit",
    "InputError",
    "LoadbookError",
    "Run",
    "backtest",
    "check",
    "connect",
    "demo",
    "fit",
    "init",
    "query",
    "releases",
    "run",
    "validate",
]
