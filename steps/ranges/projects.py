"""Whether and when each project and large load comes. In a draw it is built whole or not at all."""

import numpy as np
import pandas as pd
from scipy import special

from ...common.names import fold, lookup
from ...models.layers.layer import Layer, Prospect
from ...models.layers.ramps import summed_ramps
from ...models.ranges.draws import Draws
from ...project.settings.ranges import RangeSettings
from .change import Change
from .layers import size_factor
from .point import Point

_PROJECTS_AT_ONCE = 400


def projects(point: Point, draws: Draws, options: RangeSettings) -> Change:
    total = Change()
    for layer in point.layers.layers:
        if layer.prospect:
            total += _named_project(point, layer, layer.prospect, draws, options)
    return total if point.load.queue is None else total + _queue(point, point.load.queue, draws, options)


def _outcomes(
    names: list[str], probability: np.ndarray, delay: np.ndarray, together: float, draws: Draws, options: RangeSettings
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each time that a project is built: its place in `names`, the draw, and its delay in months.

    Each has a score, part the market's and part its own, and is built where that is among its best `probability`.
    The better the score, the shorter the delay.
    """
    own = np.array([draws.generator(f"project {fold(name)}").standard_normal(draws.pairs) for name in names])
    score = together**0.5 * draws.normal("market") + (1 - together) ** 0.5 * np.hstack([own, -own])
    project, draw = np.nonzero(score < special.ndtri(probability)[:, None])
    reach = np.round(options.delay_spread * delay)[project]
    lateness = np.minimum(special.ndtr(score[project, draw]) / probability[project], 1 - 1e-12)
    return project, draw, (delay[project] - reach + np.floor(lateness * (2 * reach + 1))).astype(int)


def _named_project(point: Point, layer: Layer, prospect: Prospect, draws: Draws, options: RangeSettings) -> Change:
    expected = len(prospect.levels) // 2
    # Load that is lost owes nothing to the market.
    together = options.project_correlation * (prospect.levels.max() > 0)
    _, draw, delay = _outcomes(
        [layer.name], np.array([prospect.probability]), np.array([expected]), together, draws, options
    )
    level = np.zeros((len(point.hours), draws.count))
    level[:, draw] = prospect.levels[delay].T
    level *= 1 + size_factor(layer.name, lookup(options.modifier_sd, layer.name) or 0, draws)
    level -= prospect.probability * prospect.levels[expected, :, None]
    with_losses = (prospect.class_shares @ point.with_losses)[:, None]
    if prospect.unit_mw is None:
        return Change(peak_mw=point.outside * with_losses * level)
    energy_mwh = level * point.layers.classes.system.clock.sums(prospect.unit_mw)[:, None]
    return Change.of_layer(
        layer.service,
        prospect.class_shares[:, None, None] * point.by_year(energy_mwh, axis=0),
        point.by_year(with_losses * energy_mwh, axis=0),
        with_losses * point.at_peak(prospect.unit_mw)[:, None] * level,
    )


def _queue(point: Point, queue: pd.DataFrame, draws: Draws, options: RangeSettings) -> Change:
    total, room_mw = Change(), point.load.peaks.flexible_room_mw
    flexible_mw = np.zeros((len(point.hours), draws.count + 1))
    live = queue[queue["added_mw"] * queue["probability"] > 0]
    for (name, service), own in live.groupby(["customer_class", "service"]):
        of_class = point.classes.index(str(name))
        with_losses = point.with_losses[of_class, :, None]
        built_mw = np.zeros((2, *flexible_mw.shape))
        for first in range(0, len(own), _PROJECTS_AT_ONCE):
            built_mw += _built_mw(own[first : first + _PROJECTS_AT_ONCE], len(point.hours), draws, options)
        mean_mw, called_mw = built_mw
        flexible_mw += with_losses * called_mw
        change_mw = mean_mw[:, :-1] - mean_mw[:, -1:]
        energy_mwh = change_mw * point.hours[:, None]
        total += Change.of_layer(
            str(service),
            np.eye(len(point.classes))[of_class, :, None, None] * point.by_year(energy_mwh, axis=0),
            point.by_year(with_losses * energy_mwh, axis=0),
            point.outside * with_losses * change_mw,
        )
    if room_mw is not None:
        relief_mw = np.minimum(flexible_mw, room_mw[:, None])
        total.peak_mw -= point.outside * (relief_mw[:, :-1] - relief_mw[:, -1:])
    return total


def _built_mw(queue: pd.DataFrame, months: int, draws: Draws, options: RangeSettings) -> np.ndarray:
    """Mean load and its flexible part, by month and draw. One more draw, the last, is the point forecast's."""
    probability, expected_delay = (queue[name].to_numpy() for name in ("probability", "delay_months"))
    names, each = queue["project"].tolist(), np.arange(len(queue))
    project, draw, delay = _outcomes(names, probability, expected_delay, options.project_correlation, draws, options)
    weight, project = np.append(np.ones(len(draw)), probability), np.append(project, each)
    draw, delay = np.append(draw, np.full(len(each), draws.count)), np.append(delay, expected_delay)
    first = np.maximum(queue["start"].fillna(0).to_numpy()[project] + delay, 0).astype(int)
    mean_mw, steps = (
        weight * (queue["added_mw"] * queue["load_factor"]).to_numpy()[project],
        queue["steps"].to_numpy()[project],
    )
    built_mw = np.zeros((2, months, draws.count + 1))
    for at, size_mw in enumerate((mean_mw, mean_mw * queue["flexible_share"].to_numpy()[project])):
        if size_mw.any():
            built_mw[at] = summed_ramps(size_mw, first, steps, draw, draws.count + 1, months).T
    return built_mw
