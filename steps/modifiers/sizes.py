"""Layers whose size suggests a wrong unit, sign or year. The last gate leaves modifiers out, and would pass them."""

from collections.abc import Iterator

import numpy as np

from ...common.findings import Finding
from ...models.layers.layer import Layer
from ..late_starts import LONG_HORIZON_MONTHS
from .context import Context
from .counting import counting_rule

LARGE_SHARE = 0.25
"""Of mean load. Given over ten years, vehicles or solar may well grow past it, though not past the whole."""
NEGLIGIBLE_SHARE = 1e-4
_STATED = ("project", "adjustment", "demand_response")
_GROWING = ("solar", "vehicles", "efficiency", "electrification", "table")


def doubt_sizes(context: Context, layers: list[Layer]) -> Iterator[Finding]:
    hours = context.hours_in_month[context.history :]
    system_mw = context.regression_mwh.sum() / hours.sum()
    is_late = np.arange(len(hours)) >= LONG_HORIZON_MONTHS
    for layer in layers if system_mw > 0 else ():
        spec = context.settings.modifiers.get(layer.name)
        kind = spec.kind if spec else ""
        layer_mw = np.maximum(np.abs(layer.new_mwh.sum(axis=1)) / hours, np.abs(layer.peak_only_mw.sum(axis=1)))
        is_large = layer_mw > system_mw * np.where(is_late & (kind not in _STATED), 1, LARGE_SHARE)
        if is_large.any():
            month = int((layer_mw * is_large).argmax())
            message = (
                f"It reaches {layer_mw[month]:,.1f} MW in {context.horizon.index[month]:%Y-%m}, which is "
                f"{layer_mw[month] / system_mw:,.0%} of the mean load of all classes without modifiers "
                f"({system_mw:,.1f} MW). It is used as given. Check its size and unit."
            )
            yield Finding("modifier_outweighs_sales", message, layer.name, size_pct=100 * layer_mw[month] / system_mw)
        if not spec or kind not in _GROWING or not spec.scale or counting_rule(spec) == "regressor":
            continue
        largest_mw = max(layer_mw.max(), np.abs(layer.energy_mwh.sum(axis=1) / hours).max())
        if largest_mw < NEGLIGIBLE_SHARE * system_mw and len(hours) >= LONG_HORIZON_MONTHS:
            message = (
                f"It never changes sales by more than {8760 * largest_mw:,.0f} MWh a year, which is under a "
                "ten-thousandth of them. Check its unit and its years."
            )
            yield Finding("modifier_negligible", message, layer.name)
        elif kind == "electrification" and layer.energy_mwh.sum() < 0:
            message = "It lowers sales, and is used as given. Electrification adds load, so check its sign."
            yield Finding("modifier_sign_doubtful", message, layer.name)
