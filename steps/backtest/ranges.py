"""Ranges from past origins, set beside the calendar years that were then recorded."""

import numpy as np
import pandas as pd

from ...common.findings import Finding
from ...common.horizon import Horizon
from ...models.ranges.draws import PERCENTILES
from .load import RecordedLoad

LEAST_HELD_PCT = 50
LEAST_YEARS = 5
"""Of different calendar years, before a low count is worth a warning."""
_COLUMNS = [f"p{percentile}" for percentile in PERCENTILES]


def whole_years(sales_mwh: pd.Series, recorded: RecordedLoad | None) -> pd.DataFrame:
    """A row for each measure and calendar year with twelve months on record. `sales_mwh` is by month."""
    monthly = {"sales_mwh": (sales_mwh, "sum")}
    if recorded is not None:
        monthly["net_energy_for_load_mwh"] = recorded.months["energy_mwh"], "sum"
        monthly["peak_mw"] = recorded.months["peak_mw"], "max"
    years = {
        measure: values.groupby(pd.DatetimeIndex(values.index).year.rename("year")).agg(how, min_count=12)
        for measure, (values, how) in monthly.items()
    }
    return pd.concat(years, names=["measure"]).rename("actual").reset_index().query("actual > 0")


def compared_ranges(horizon: Horizon, ranges: pd.DataFrame, actual: pd.DataFrame) -> pd.DataFrame:
    """The years whose December is in the horizon. That month's year of the horizon is theirs."""
    rows = ranges.pivot(index=["measure", "year"], columns="percentile", values="value").set_axis(_COLUMNS, axis=1)
    rows = rows.reset_index().merge(actual).query("year < @horizon.end.year")
    return rows.assign(
        origin=horizon.last_actual, horizon_year=rows["year"] - horizon.start.year + 1, weather=horizon.weather
    )


def score_ranges(rows: pd.DataFrame) -> pd.DataFrame:
    """By measure and year of the horizon."""
    keys, actual, level = ["measure", "horizon_year", "weather"], rows["actual"], np.array(PERCENTILES) / 100
    missed = 1 - rows[_COLUMNS].to_numpy() / actual.to_numpy()[:, None]
    scores = rows[keys].assign(
        **{
            f"held_{100 - 2 * low}_pct": 100.0 * actual.between(rows[f"p{low}"], rows[f"p{100 - low}"])
            for low in (25, 10, 5)
        },
        width_80_pct=100 * (rows["p90"] - rows["p10"]) / actual,
        pinball_pct=100 * np.maximum(level * missed, (level - 1) * missed).mean(axis=1),
    )
    groups = scores.groupby(keys)
    return groups.mean().assign(years=groups.size()).reset_index()


def narrow_ranges(rows: pd.DataFrame) -> list[Finding]:
    findings = []
    for measure, own in rows.groupby("measure"):
        held = own["actual"].between(own["p10"], own["p90"])
        if own["year"].nunique() >= LEAST_YEARS and 100 * held.mean() < LEAST_HELD_PCT:
            message = (
                f"The 80% range of `{measure}` held {held.sum()} of {len(held)} outcomes. Forecasts from neighbouring "
                "origins miss together, so one surprise can do that. If there was none, raise `ranges.drift`."
            )
            findings.append(Finding("backtest_ranges_narrow", message, str(measure)))
    return findings
