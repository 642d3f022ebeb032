"""One subject's equations from several scenarios, side by side: statistics, error on held-out years, and forecasts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.findings import Finding, Output
from ...common.frames import Frames
from ...common.horizon import Horizon
from ...common.names import WHOLE_CLASS
from ...project.settings import ForecastSettings
from ..backtest.scores import backtest_territory, score_backtest
from .subject import Subject

_PASSED_OVER = ("backtest_origin_skipped", "backtest_origin_failed")
_SCORES = ["origins", "months", "mape_pct", "bias_pct", "annual_error_pct", "naive_mape_pct", "naive_annual_error_pct"]


@dataclass(frozen=True)
class EquationComparison:
    """Each frame starts with a `scenario` column."""

    subject: Subject
    equations: pd.DataFrame
    coefficients: pd.DataFrame
    held_out: pd.DataFrame
    """By `horizon_year`, as in `backtest_scores`. A scenario that could be fitted at no origin has no rows."""
    origins: list[pd.Timestamp]
    """The last months that the held-out forecasts knew. They are the same for every scenario that is scored."""
    forecasts: pd.DataFrame
    """Before modifiers, by twelve months from `first_month` to `last_month`: total sales, or else the mean."""
    findings: dict[str, list[Finding]]


def compare_equations(
    subject: Subject,
    fitted: Mapping[str, Output],
    settings: ForecastSettings,
    sales: pd.DataFrame,
    fitted_at: Callable[[str, Horizon], Frames],
) -> EquationComparison:
    """`fitted` has each scenario's tables from all of history, and `fitted_at` makes them from what an origin knew."""
    actual = _actual(subject, sales, next(iter(fitted.values())).tables)
    findings = {name: [f for f in own.findings if f.subject == subject.name] for name, own in fitted.items()}
    held_out = {}
    for name in fitted:
        forecast_from = partial(_as_a_class, subject, partial(fitted_at, name))
        try:
            scored = backtest_territory(settings, {"sales": actual}, forecast_from)
        except InputError as error:
            scored = Output(findings=[Finding("backtest_origin_failed", str(error))])
        findings[name] += [finding for finding in scored.findings if finding.code in _PASSED_OVER]
        if "backtest_forecasts" in scored.tables:
            held_out[name] = scored.tables["backtest_forecasts"]
    origins = sorted(set.intersection(*(set(rows["origin"]) for rows in held_out.values()))) if held_out else []
    scores = pd.DataFrame(columns=["scenario", "horizon_year", *_SCORES])
    if origins:
        common = _by_scenario({name: rows[rows["origin"].isin(origins)] for name, rows in held_out.items()})
        scores = score_backtest(common, ["scenario"])[scores.columns]

    def own_rows(table: str) -> pd.DataFrame:
        frames = {name: own.tables[table] for name, own in fitted.items() if table in own.tables}
        return _by_scenario({name: frame[frame["equation"] == subject.name] for name, frame in frames.items()})

    years = _by_scenario({name: _by_year(subject, _forecast(subject, own.tables)) for name, own in fitted.items()})
    return EquationComparison(
        subject, own_rows("equations"), own_rows("coefficients"), scores, origins, years, findings
    )


def _by_scenario(frames: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    if not frames:
        return pd.DataFrame(columns=["scenario"])
    return pd.concat(frames, names=["scenario"]).reset_index("scenario").reset_index(drop=True)


def _actual(subject: Subject, sales: pd.DataFrame, tables: Frames) -> pd.DataFrame:
    """What it explains, as the sales input of a single class, which is the form that a backtest scores."""
    if subject.role == "series":
        rows = tables["series_forecast"]
        rows = rows[(rows["equation"] == subject.name) & ~rows["is_forecast"] & (rows["month"] >= sales["month"].min())]
        return rows[["month"]].assign(customer_class=subject.name, sales_mwh=rows["value"], in_fit=True)
    rows = sales[(sales["customer_class"] == subject.owner) & (sales.get("region", WHOLE_CLASS) == subject.region)]
    return rows[["month", "in_fit"]].assign(customer_class=subject.name, sales_mwh=rows[subject.explained[0]])


def _forecast(subject: Subject, tables: Frames) -> pd.Series:
    """By month of the horizon."""
    if subject.role == "series":
        rows = tables["series_forecast"]
        return rows[(rows["equation"] == subject.name) & rows["value_low"].notna()].set_index("month")["value"]
    rows = tables["region_forecast"]
    rows = rows[(rows["customer_class"] == subject.owner) & (rows["region"] == subject.region)]
    return rows.set_index("month")[subject.explained[0]]


def _as_a_class(subject: Subject, fitted_at: Callable[[Horizon], Frames], horizon: Horizon) -> Output:
    total = _forecast(subject, fitted_at(horizon)).rename("sales_mwh").reset_index()
    total = total.assign(sales_low_mwh=np.nan, sales_high_mwh=np.nan)
    as_class = total.assign(customer_class=subject.name, customers=np.nan, weather_share=0.0)
    return Output({"class_forecast": as_class, "total_band": total})


def _by_year(subject: Subject, forecast: pd.Series) -> pd.DataFrame:
    years = forecast.rename("value").reset_index().groupby(np.arange(len(forecast)) // 12)
    total = "sum" if subject.role == "sales" else "mean"
    return years.agg(first_month=("month", "min"), last_month=("month", "max"), value=("value", total))
