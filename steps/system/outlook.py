"""How far the drivers' outlook moves the first forecast year's sales off their usual course."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from ...common.names import fold

USUAL_YEARS = 10


def driver_surprise(
    contributions: pd.DataFrame, equations: pd.DataFrame, region_forecast: pd.DataFrame, drivers: Collection[str]
) -> float:
    """The log change in total sales that drivers add in the first year, beyond their median yearly change.

    A recession in the outlook is no error in the bills, so load must follow it in full.
    """
    if contributions.empty or not drivers:
        return 0.0
    named = re.compile(r"(?<!\w)(" + "|".join(re.escape(fold(name)) for name in drivers) + r")(?!\w)")
    terms = [term for term in contributions["term"].unique() if named.search(fold(term))]
    first_year = region_forecast[region_forecast["month"] < region_forecast["month"].min() + pd.DateOffset(years=1)]
    sales_mwh = first_year.groupby(["customer_class", "region"])["sales_mwh"].sum().to_dict()
    of_classes = equations[equations["explains"] != "series"].set_index("equation")
    moved_mwh = 0.0
    for name, rows in contributions[contributions["term"].isin(terms)].groupby("equation"):
        if name not in of_classes.index:
            continue
        fit = of_classes.loc[str(name)].to_dict()
        target = fit["target"].replace(" ", "").lower()
        if "diff(" in target or not (target.startswith("log(") or fit["target_mean"] > 0):
            continue
        effect = rows.groupby("month")["contribution"].sum().asfreq("MS")
        yearly = (effect - effect.shift(12)).dropna() / (1 if target.startswith("log(") else fit["target_mean"])
        is_ahead = yearly.index >= first_year["month"].min()
        ahead, before = yearly[is_ahead].head(12), yearly[~is_ahead].tail(12 * USUAL_YEARS)
        if len(ahead) and len(before):
            moved_mwh += (ahead.mean() - before.median()) * sales_mwh[fit["customer_class"], fit["region"]]
    total_mwh = sum(sales_mwh.values())
    return float(np.clip(moved_mwh / total_mwh, -0.5, 0.5)) if total_mwh > 0 else 0.0
