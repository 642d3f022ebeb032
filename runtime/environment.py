"""What must be set before numpy, Prefect or Great Expectations is imported, and what must be known at exit."""

import logging
import os

PRIVATE = {
    "DO_NOT_TRACK": "1",
    "GX_ANALYTICS_ENABLED": "false",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
}
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
"""The matrices are small, so more threads only spin."""
QUIET = dict.fromkeys(("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "PREFECT_LOGGING_HANDLERS_DEBUG_LEVEL"), "CRITICAL")
"""A command says what went wrong in its own words."""

lost_servers: list[str] = []
"""Those that stopped during a run. Prefect's threads may still be calling one, so a command exits without them."""


def set_defaults(own_process: bool) -> None:
    """The user's own values win. A notebook's numpy and Prefect's console are left as they are."""
    for name, value in (PRIVATE | ONE_THREAD | QUIET if own_process else PRIVATE).items():
        os.environ.setdefault(name, value)
    if own_process:
        logging.raiseExceptions = False  # Else Prefect prints a line for each log that a dead server does not take.
    if any(name.lower().endswith("_proxy") for name in os.environ):
        for name in ("NO_PROXY", "no_proxy"):
            hosts = os.environ.get(name) or os.environ.get(name.swapcase(), "")
            os.environ[name] = hosts if "127.0.0.1" in hosts else f"{hosts},127.0.0.1".lstrip(",")
