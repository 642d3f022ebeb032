"""Charts as compact data, from which `assets/charts.js` makes Plotly figures."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

INK, GREY = "#26323f", "#98a2ad"
PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#5b4a9e")
"""Okabe and Ito's colours, which stay apart in the common kinds of colour blindness, with violet for their yellow."""
BLUE, ORANGE, GREEN, PINK, SKY, RED, VIOLET = PALETTE
DASHES = ("solid", "dash", "dot", "dashdot")
_FIGURES_KEPT = 6


@dataclass(frozen=True)
class Trace:
    name: str
    y: np.ndarray
    color: str = BLUE
    kind: str = "line"
    """`line`, `thin`, `points`, `bars` (stacked), `band` (from `low` to `y`) or `steps` (bars from `low` to `y`)."""
    dash: str = "solid"
    low: np.ndarray | None = None
    x: Sequence[float] | Sequence[str] | None = None
    """Left out where the values follow on from the plot's `first`."""


@dataclass(frozen=True)
class Plot:
    axis: str
    """`year`, `month`, `hour`, `number` or `category` (drawn down the side)."""
    unit: str
    traces: Sequence[Trace]
    first: int = 0
    forecast_from: int | None = None
    """The year or month from which the background is shaded."""
    x_title: str = ""

    def data(self) -> dict[str, Any]:
        """Values go as whole numbers, to be divided by ten to the power `decimals`."""
        sized = [(trace, np.flatnonzero(np.isfinite(trace.y))) for trace in self.traces]
        drawn = [(trace, places) for trace, places in sized if len(places)]
        largest = max((float(np.abs(trace.y[places]).max()) for trace, places in drawn), default=0) or 1
        kept_figures = _FIGURES_KEPT + (4 if self.axis == "category" else 0)  # Its bars are differences.
        decimals = min(max(kept_figures - 1 - math.floor(math.log10(largest)), 2), 12)
        traces = []
        for trace, places in drawn:
            kept = slice(places[0], places[-1] + 1)
            own = {"name": trace.name, "color": trace.color, "kind": trace.kind, "dash": trace.dash}
            own |= {"first": int(self.first + places[0])} if trace.x is None else {"x": list(trace.x[kept])}
            own |= {} if trace.low is None else {"low": _whole(trace.low[kept], decimals)}
            traces.append(own | {"y": _whole(trace.y[kept], decimals)})
        layout = {"axis": self.axis, "unit": self.unit, "xTitle": self.x_title}
        return layout | {"forecastFrom": self.forecast_from, "decimals": decimals, "traces": traces}


@dataclass(frozen=True)
class Chart:
    title: str
    views: Mapping[str, Plot] = field(default_factory=dict)
    """By the label of its button. The first is shown and printed."""
    caption: str = ""
    height_px: int = 280

    def json(self) -> str:
        """Safe inside a script element, which only `<` could end."""
        plots = [plot.data() for plot in self.views.values()]
        return json.dumps(plots, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def _whole(values: np.ndarray, decimals: int) -> list[int | None]:
    scaled = np.rint(values * 10.0**decimals)
    if np.isfinite(scaled).all():
        return scaled.clip(-9e18, 9e18).astype(np.int64).tolist()
    return [int(value) if math.isfinite(value) else None for value in scaled.tolist()]


def stacked(parts: Mapping[str, np.ndarray]) -> list[Trace]:
    """Bars, largest first. Parts that are nothing are left out, and those beyond the palette are put together."""
    sizes = {name: float(np.nansum(np.abs(values))) for name, values in parts.items()}
    least = 1e-6 * max(sizes.values(), default=0)
    names = sorted((name for name in parts if sizes[name] > least), key=lambda name: -sizes[name])
    traces = [Trace(name, parts[name], color, "bars") for name, color in zip(names, PALETTE, strict=False)]
    if rest := names[len(PALETTE) :]:
        values = np.array([parts[name] for name in rest])
        total = np.where(np.isnan(values).all(axis=0), np.nan, np.nansum(values, axis=0))
        traces.append(Trace(f"{len(rest)} others" if rest[1:] else rest[0], total, GREY, "bars"))
    return traces


def lines(parts: Mapping[str, np.ndarray]) -> list[Trace]:
    """Told apart by dash as well as colour, for printing in grey."""
    return [
        Trace(name, values, PALETTE[place % len(PALETTE)], dash=DASHES[place % len(DASHES)])
        for place, (name, values) in enumerate(parts.items())
    ]


def waterfall(steps: Sequence[tuple[str, float, bool]], unit: str) -> Plot:
    """Each step is a label, a value and whether it is a total, from which the next steps go on."""
    labels, ends, starts = [], [], []
    for label, value, is_total in steps:
        starts.append(0.0 if is_total or not ends else ends[-1])
        ends.append(starts[-1] + value)
        labels.append(label)
    end, start, is_total = np.array(ends), np.array(starts), np.array([step[2] for step in steps])
    kinds = {"Total": (is_total, INK), "Adds": (~is_total & (end >= start), BLUE)}
    kinds["Takes away"] = (~is_total & (end < start), ORANGE)
    rows = [f"{place}:{label}" for place, label in enumerate(labels)]
    traces = [
        Trace(name, np.where(chosen, end, np.nan), color, "steps", low=start, x=rows)
        for name, (chosen, color) in kinds.items()
    ]
    return Plot("category", unit, traces)
