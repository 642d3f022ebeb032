"""What the modifiers' sizes and the departures do."""

import numpy as np

from ...common.names import fold, lookup
from ...models.layers.departures import BUNDLED, SALES
from ...models.ranges.draws import Draws
from ...project.settings.ranges import RangeSettings
from .change import Change
from .point import Point, ratio

DEPARTURE_OUTCOMES = 200
"""Each takes a pass through every month and provider, so the draws share these."""


def size_factor(name: str, sd: float, draws: Draws) -> np.ndarray:
    """By draw: how far a modifier's growth is off, as a share of it. It lies between none and twice as much."""
    return np.tanh(sd * draws.normal(f"modifier {fold(name)}")[0])


def modifiers(point: Point, draws: Draws, options: RangeSettings) -> Change:
    """A layer is too large or too small by the same share in every year. Projects are drawn apart."""
    layers, total = point.layers, Change()
    of_settings = layers.classes.system.settings.modifiers
    for number, layer in enumerate(layers.layers):
        stated = lookup(options.modifier_sd, layer.name)
        usual = options.modifiers if layer.name in of_settings and layer.prospect is None else 0
        if not (sd := usual if stated is None else stated) or (layer.prospect and options.projects):
            continue
        new_mwh = layer.new_mwh.T * point.with_losses
        peak_mw = point.outside * (layer.peak_only_mw.T * point.with_losses).sum(axis=0)
        for at in np.flatnonzero(np.array(layers.owners) == number):
            level = layers.area.levels[at] - layers.metered.levels[at]
            peak_mw += level.sum(axis=1) * point.at_peak(layers.own[at].unit_mw)
        if not layer.new_hours:
            peak_mw += (ratio(new_mwh, layers.classes.energy_mwh) * point.class_peak_mw).sum(axis=0)
        factor = size_factor(layer.name, sd, draws)
        amounts = point.by_year(layer.new_mwh.T), point.by_year(new_mwh.sum(axis=0)), peak_mw
        total += Change.of_layer(layer.service, *(amount[..., None] * factor for amount in amounts))
    return total


def departures(point: Point, draws: Draws) -> Change:
    """Each happens or does not, at one delay. They move bundled sales alone."""
    planned = point.load.services.departures
    if planned is None or all(each.probability in (0, 1) and len(each.by_delay) == 1 for each in planned.chances):
        return Change()
    progress = []
    for chance in planned.chances:
        luck = (
            draws.generator(f"departure {fold(chance.name)}").permutation(DEPARTURE_OUTCOMES) + 0.5
        ) / DEPARTURE_OUTCOMES
        happens = luck < chance.probability
        delay = np.where(happens, luck / max(chance.probability, 1e-9), 0) * len(chance.by_delay)
        progress.append(happens[:, None] * chance.by_delay[delay.astype(int)])
    bundled_mwh = [
        point.by_year(outcome.shares[BUNDLED, SALES] * planned.retail_mwh, axis=1)
        for outcome in planned.allocations(progress, DEPARTURE_OUTCOMES)
    ]
    share = ratio(np.concatenate(bundled_mwh), point.by_year(planned.retail_mwh, axis=0)).T
    return Change(
        bundled_share=(share - point.bundled_share[..., None])[..., np.arange(draws.count) % DEPARTURE_OUTCOMES]
    )
