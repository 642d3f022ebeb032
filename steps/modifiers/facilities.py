"""Thermal and solar self-generation from a list of facilities."""

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.names import lookup, suggest
from ...models.layers.solar_output import sun_shape
from ...project.settings.modifiers import SelfGeneration
from . import profiles
from .context import Context, Impact


def self_generation(context: Context, layer: str, spec: SelfGeneration) -> list[Impact]:
    """One impact for each technology."""
    if spec.technology:
        facilities = context.select(layer, "facilities", "technology", spec.technology)
    elif "facilities" in context.inputs:
        facilities = context.inputs["facilities"]
    else:
        context.leave_if_elsewhere("thermal")
        context.leave_if_elsewhere("solar")
        raise context.error(layer, "it needs the `facilities` input. Add inputs/facilities.csv.")
    impacts = []
    for technology, listed in facilities.groupby("technology"):
        profile = profiles.given(context, layer, spec.shape)
        if profile is None and technology == "solar":
            profile = profiles.from_year(context, sun_shape(profiles.site(context, layer)))
        impacts.append(Impact(-_mean_output_mw(context, listed), profile or profiles.flat(context)))
    return impacts


def _mean_output_mw(context: Context, facilities: pd.DataFrame) -> np.ndarray:
    """Capacity times capacity factor by month and class. A facility counts for the days on which it is on line."""
    positions = {name: number for number, name in enumerate(context.classes)}
    columns = {name: lookup(positions, name) for name in facilities["customer_class"].unique()}
    for name, column in columns.items():
        if column is None:
            facility = facilities.loc[facilities["customer_class"] == name, "facility"].iloc[0]
            raise InputError(
                f"The `facilities` input, facility `{facility}`: there is no class `{name}` in the sales. "
                f"{suggest(name, context.classes)}"
            )
    column = facilities["customer_class"].map(columns).to_numpy(int)
    output_mw = (facilities["capacity_kw"] * facilities["capacity_factor"]).to_numpy(float) / 1000
    months = len(context.months)
    change_mw = np.zeros((months + 1, len(context.classes)))
    for key, sign in (("online_date", 1), ("retired_date", -1)):
        if key in facilities:
            dated = facilities[key].notna().to_numpy()
            dates = facilities.loc[dated, key]
            month = context.position(dates)
            gone_by = ((dates.dt.day - 1) / dates.dt.days_in_month).to_numpy()
            for later, part in ((0, 1 - gone_by), (1, gone_by)):
                np.add.at(change_mw, (np.clip(month + later, 0, months), column[dated]), sign * part * output_mw[dated])
    return np.maximum(np.cumsum(change_mw[:months], axis=0), 0)
