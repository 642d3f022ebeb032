"""From a modifier's whole impact to the layer that is added to the regression, counting nothing twice."""

import numpy as np
import pandas as pd

from ...models.layers.energy import above_sample
from ...models.layers.layer import Layer
from ...project.settings.modifiers import Modifier
from .context import Context, Impact, Profile, UnderWeather


def counting_rule(spec: Modifier) -> str:
    """Kinds that have no history have no choice of rule."""
    return getattr(spec, "counting", "whole")


def months_in_sample(context: Context, samples: pd.DataFrame) -> np.ndarray:
    """By month and class: whether the sales equation of any of the class's regions was fitted over it."""
    in_sample = np.zeros((len(context.months), len(context.classes)), bool)
    spans = zip(context.position(samples["first_month"]), context.position(samples["last_month"]), strict=True)
    for name, (first, last) in zip(samples["customer_class"], spans, strict=True):
        in_sample[max(first, 0) : last + 1, context.classes.index(name)] = True
    return in_sample


def make_layer(context: Context, name: str, spec: Modifier, impacts: list[Impact], in_sample: np.ndarray) -> Layer:
    """Also adds the layer's rows of `load_modifiers`.

    Recent hourly load already has the layer's shape at its latest level. So only the change since then takes that
    shape; whatever else the rule counts corrects the regression's level, and is spread like the load that it is in.
    """
    history, month, rule = context.history, context.clock.month, counting_rule(spec)
    counted_mwh, embedded_mwh, peak_mw = np.zeros((3, context.horizon.months, len(context.classes)))
    load_mw = np.zeros(len(month))
    following: list[tuple[np.ndarray, Profile]] = []
    for impact in impacts:
        profile = impact.profile
        per_unit = np.ones((len(context.months), 1)) if impact.peak_only else profile.monthly_mwh[:, None]
        latest = impact.level[history - 1] if impact.latest is None else impact.latest
        change = spec.scale * (impact.level[history:] - latest)
        whole = np.concatenate([impact.level[:history], latest + change]) * per_unit
        if rule == "above_sample":
            counted = above_sample(whole, in_sample, history)
        elif rule == "regressor":
            counted = whole[history:] - (impact.level * per_unit)[history:]
        elif rule == "new" or (rule == "added_back" and impact.peak_only):
            counted = change * per_unit[history:]
        else:
            counted = whole[history:]
        if np.abs(whole[history:] - counted).max() > 1e-9:
            message = f"By `counting: {rule}`, part or all of its impact is taken to be in the forecast already."
            context.note("modifier_already_counted", name, message)
        if impact.peak_only:
            peak_mw += counted
            continue
        counted_mwh += counted
        embedded_mwh += whole[history:] - counted
        shaped = change.sum(axis=1)[month]
        load_mw += shaped * profile.hourly_mw
        if profile.under_weather:
            following.append((shaped, profile))
    load_mw += _like_base_load(context, counted_mwh.sum(axis=1) - context.clock.by_month(load_mw))

    _publish(context, name, spec.kind, counted_mwh, embedded_mwh, peak_mw)
    months = context.months[history:].rename("month")
    return Layer(
        name,
        spec.kind,
        pd.DataFrame(counted_mwh, months, context.classes),
        load_mw,
        _under_weather(load_mw, following) if following else None,
        pd.Series(peak_mw.sum(axis=1), months) if peak_mw.any() else None,
    )


def _under_weather(load_mw: np.ndarray, following: list[tuple[np.ndarray, Profile]]) -> UnderWeather:
    def under_weather(hours: slice, temperature_f: np.ndarray) -> np.ndarray:
        changes = (
            level[hours] * (profile.under_weather(hours, temperature_f) - profile.hourly_mw[hours])
            for level, profile in following
            if profile.under_weather
        )
        return sum(changes, load_mw[hours])

    return under_weather


def _like_base_load(context: Context, monthly_mwh: np.ndarray) -> np.ndarray | float:
    if np.abs(monthly_mwh).max() < 1e-7:
        return 0.0
    clock = context.clock
    base_mw = np.ones(len(clock.month)) if context.base_load_mw is None else np.maximum(context.base_load_mw, 1e-9)
    return base_mw * (monthly_mwh / clock.by_month(base_mw))[clock.month]


def _publish(
    context: Context, name: str, kind: str, counted_mwh: np.ndarray, embedded_mwh: np.ndarray, peak_mw: np.ndarray
) -> None:
    columns = np.flatnonzero(counted_mwh.any(axis=0) | embedded_mwh.any(axis=0) | peak_mw.any(axis=0))
    rows = {
        "month": context.months[context.history :].repeat(len(columns)),
        "customer_class": np.tile(np.array(context.classes)[columns], context.horizon.months),
        "layer": name,
        "kind": kind,
        "energy_mwh": counted_mwh[:, columns].ravel(),
        "embedded_mwh": embedded_mwh[:, columns].ravel(),
        "peak_only_mw": peak_mw[:, columns].ravel(),
    }
    if len(columns):
        context.rows["load_modifiers"].append(pd.DataFrame(rows))
