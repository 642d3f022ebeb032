"""An assumption that is dated after the forecast's end changes nothing, and its year may be mistyped."""

from ..common.findings import Finding
from ..common.horizon import Horizon

LONG_HORIZON_MONTHS = 120
"""A shorter forecast leaves out later plans by design."""


def starts_after(horizon: Horizon, subject: str, evidence: str = "") -> Finding:
    message = (
        f"It starts after {horizon.index[-1]:%Y-%m}, when the forecast ends, so it changes nothing. Check its year."
    )
    severity = "warning" if horizon.months >= LONG_HORIZON_MONTHS else "note"
    return Finding("starts_after_horizon", message, subject, evidence, severity)
