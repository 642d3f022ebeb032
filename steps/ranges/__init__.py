"""How wrong the forecast could be: whole futures are simulated, and each year's percentiles are read off them.

Each source of error gives a `Change` to the `Point` forecast in every draw. A future is the point plus them all.
"""

from collections.abc import Sequence

import numpy as np

from ...common.findings import Finding, Output
from ...common.frames import Frames
from ...common.names import fold
from ...models.ranges.draws import PERCENTILES, Draws
from ...project.settings.ranges import RangeSettings
from ..load.forecast import LoadForecast
from ..sales.exposure import Exposure
from ..sales.rows import Rows
from . import layers, projects, sales
from .change import Change
from .point import Point

MEASURES = ["sales_mwh", "bundled_mwh", "net_energy_for_load_mwh", "peak_mw"]


def simulate_ranges(
    load: LoadForecast, inputs: Frames, variables: Sequence[Frames], groups: Sequence[Frames]
) -> Output:
    """`variables` holds each class's, and `groups` the tables of each model task."""
    system = load.layers.classes.system
    options, point, by_class = system.settings.ranges, Point(load, inputs["sales"]), Exposure.by_class(groups)
    draws, exposures = Draws(options.seed, (options.draws + 1) // 2), [by_class[name] for name in point.classes]
    recorded = variables[0]["variables"]["recorded_share"].to_numpy()[-system.horizon.months :]
    changes = {
        "weather": sales.weather(point, exposures, 1 - recorded, draws, options),
        **sales.growth(point, exposures, draws, options),
        "modifiers": layers.modifiers(point, draws, options),
        "departures": layers.departures(point, draws) if options.departures else Change(),
        "projects": projects.projects(point, draws, options) if options.projects else Change(),
    }
    changes = {name: change for name, change in changes.items() if any(map(np.any, vars(change).values()))}

    rows, years = Rows(), point.years
    measures, classes_mwh = _future(point, sum(changes.values(), Change()))
    for table, key, names, column, values in (
        ("annual_ranges", "measure", MEASURES, "value", measures),
        ("class_ranges", "customer_class", point.classes, "sales_mwh", classes_mwh),
    ):
        found = _percentiles(values).ravel()
        year, percentile = np.tile(years.repeat(len(PERCENTILES)), len(names)), np.resize(PERCENTILES, len(found))
        rows.add(table, len(found), year=year, **{key: list(names)}, percentile=percentile, **{column: found})
    variances = {name: _future(point, change)[0].var(axis=-1).ravel() for name, change in changes.items()}
    total = sum(variances.values())
    for name, variance in variances.items():
        share_pct = 100 * np.divide(variance, total, out=np.zeros(len(variance)), where=total > 0)
        keys = {"year": np.tile(years, len(MEASURES)), "measure": MEASURES, "source": name}
        rows.add("range_sources", len(variance), **keys, standard_deviation=np.sqrt(variance), share_pct=share_pct)
    tables = rows.frames()
    if not point.is_first_peak_known:
        for name, table in tables.items():
            if "measure" in table:
                tables[name] = table[(table["year"] != years[0]) | (table["measure"] != "peak_mw")]
    return Output(tables, _findings(point, exposures, options))


def _future(point: Point, change: Change) -> tuple[np.ndarray, np.ndarray]:
    """By measure, year and draw; and sales by class, year and draw."""
    shared_mwh = np.maximum(point.shared_mwh[..., None] + change.shared_mwh, 0)
    classes_mwh = np.maximum(shared_mwh + point.named_mwh[..., None] + change.named_mwh, 0)
    bundled_mwh = (shared_mwh * (point.bundled_share[..., None] + change.bundled_share)).sum(axis=0)
    bundled_mwh = bundled_mwh + point.named_bundled_mwh[:, None] + change.named_bundled_mwh
    bundled_mwh = np.clip(bundled_mwh, 0, classes_mwh.sum(axis=0)) + point.recorded_bundled_mwh[:, None]
    classes_mwh += point.recorded_mwh[..., None]
    net_mwh = np.maximum(point.net_mwh[:, None] + change.net_mwh, 0) + point.recorded_net_mwh[:, None]
    peak_mw = np.maximum(point.highest(point.usual_peaks_mw[:, None] + change.peak_mw), point.recorded_peak_mw[:, None])
    return np.array(np.broadcast_arrays(classes_mwh.sum(axis=0), bundled_mwh, net_mwh, peak_mw)), classes_mwh


def _percentiles(values: np.ndarray) -> np.ndarray:
    """Each is one of the draws, and never lies between two: that could be half a project."""
    return np.sort(values, axis=-1)[..., np.array(PERCENTILES) * values.shape[-1] // 100]


def _findings(point: Point, exposures: list[Exposure], options: RangeSettings) -> list[Finding]:
    findings, built = [], [layer.name for layer in point.layers.layers]
    known = {"driver_sd": [name for each in exposures for name in each.drivers], "modifier_sd": built}
    for key, names in known.items():
        if unused := [name for name in getattr(options, key) if fold(name) not in map(fold, names)]:
            message = f"Nothing here has these names in `ranges.{key}`, so they change nothing. Check the spelling."
            findings.append(Finding("range_setting_unused", message, "ranges", ", ".join(unused)))
    modifiers, stated = point.layers.classes.system.settings.modifiers, set(map(fold, options.modifier_sd))
    assumed = [
        name for name in built if name in modifiers and modifiers[name].kind != "project" and fold(name) not in stated
    ]
    if assumed and "modifiers" not in options.model_fields_set:
        message = (
            f"In the ranges, these modifiers' growth has an assumed standard deviation of {options.modifiers:.0%}. "
            "State your own in `ranges.modifier_sd`."
        )
        findings.append(Finding("range_sizes_assumed", message, "ranges", ", ".join(assumed), "note"))
    return findings
