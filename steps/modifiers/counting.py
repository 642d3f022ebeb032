"""From a modifier's whole impact to the layer that is added to the regression, counting nothing twice."""

import numpy as np
import pandas as pd

from ...models.layers.energy import above_sample
from ...models.layers.layer import Layer, OwnHours
from ...project.settings.modifiers import Modifier
from .context import Context, Impact


def counting_rule(spec: Modifier) -> str:
    """Kinds that have no history have no choice of rule."""
    return getattr(spec, "counting", "whole")


def service_of(spec: Modifier) -> str | None:
    """A new project is no part of the load that has departed, or that will."""
    return spec.service or ("bundled" if spec.kind == "project" and spec.mw > 0 else None)


def months_in_sample(context: Context, samples: pd.DataFrame) -> np.ndarray:
    """By month and class: whether the sales equation of any of the class's regions was fitted over it."""
    in_sample = np.zeros((len(context.months), len(context.classes)), bool)
    if samples.empty:
        return in_sample
    spans = zip(context.position(samples["first_month"]), context.position(samples["last_month"]), strict=True)
    for name, (first, last) in zip(samples["customer_class"], spans, strict=True):
        in_sample[max(first, 0) : last + 1, context.classes.index(name)] = True
    return in_sample


def make_layer(context: Context, name: str, spec: Modifier, impacts: list[Impact], in_sample: np.ndarray) -> Layer:
    """Also adds the layer's rows of `load_modifiers`.

    Recent hourly load already has the layer's shape at its latest level. So only the change since then takes that
    shape; whatever else the rule counts corrects the regression's level, and is spread like the class that it is in.
    A layer that was added back is the exception: the class's hours are without it, and all of it keeps its shape.
    """
    history, rule, classes = context.history, counting_rule(spec), len(context.classes)
    counted_mwh, embedded_mwh, new_mwh, like_class_mwh, peak_mw = np.zeros((5, context.horizon.months, classes))
    added_back_mwh, new_hours, recorded_hours = np.zeros((12, classes)), list[OwnHours](), list[OwnHours]()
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
        new_mwh += change * per_unit[history:]
        latest = np.broadcast_to(latest, change.shape)
        if rule == "added_back":
            added_back_mwh += latest[np.minimum(np.arange(12), len(latest) - 1)] * per_unit[history - 12 : history]
        if profile.is_like_class:
            like_class_mwh += counted
            continue
        new_hours.append(OwnHours(change, profile.hourly_mw, profile.under_weather))
        if rule == "added_back":
            recorded_hours.append(OwnHours(latest, profile.hourly_mw))
        else:
            like_class_mwh += counted - change * per_unit[history:]

    publish(context, name, spec.kind, counted_mwh, embedded_mwh, peak_mw)
    return Layer(
        name,
        counted_mwh,
        new_mwh,
        like_class_mwh,
        new_hours,
        recorded_hours,
        peak_mw,
        added_back_mwh if rule == "added_back" else None,
        follows_bills=spec.kind == "adjustment" and not spec.monthly_mwh,
        is_adjustment=spec.kind == "adjustment",
        service=service_of(spec),
        prospect=next((impact.prospect for impact in impacts), None),
    )


def publish(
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
