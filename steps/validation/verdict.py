"""Monthly validation of one territory: today's inputs against a stored forecast, which is never refitted."""

import datetime
from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...common.findings import Finding, Output
from ...common.wording import count
from ...project.settings import ForecastSettings
from ...project.settings.validation import ValidationSettings
from .load import compare_load
from .restatements import restatements
from .sales import compare_sales

OLD_SALES_DAYS = 90
"""Past this age sales earn a note, where no limit is set: a replay of past years is as ordinary as a late feed."""


def validate_territory(
    settings: ForecastSettings,
    inputs: Mapping[str, pd.DataFrame],
    stored: Mapping[str, pd.DataFrame],
    stored_inputs: Mapping[str, pd.DataFrame],
    stored_settings: ForecastSettings,
    today: datetime.date,
) -> Output:
    """`stored` holds the release's tables for this territory's base scenario. Only the limits come from `settings`."""
    sales = compare_sales(inputs, stored, stored_inputs, stored_settings)
    output = Output(sales.tables, sales.findings)
    if "hourly_load" in inputs:
        output.add(compare_load(inputs["hourly_load"], stored, stored_settings.timezone))
    output.add(restatements(inputs, stored_inputs))

    limits, total = settings.validation, output.tables.get("total_validation_scores")
    over = _over_limits(limits, output.tables, sales.latest_error_pct)
    stale = sales.lacking + _late_inputs(inputs, stored_inputs) + _old_sales(limits, inputs, today, output.findings)
    output.findings += over
    output.findings += [Finding("inputs_stale", reason) for reason in stale]
    output.findings = list(dict.fromkeys(output.findings))
    status = {
        "months_compared": 0 if total is None else int(total["months"].iloc[0]),
        "mape_pct": np.nan if total is None else total["mape_pct"].iloc[0],
        "over_threshold": bool(over),
        "stale": bool(stale),
        "reason": " ".join([*(finding.message for finding in over), *stale]),
    }
    output.tables["validation_status"] = pd.DataFrame([status])
    return output


class _Error(NamedTuple):
    key: str
    """Of its limit, in `validation`."""
    what: str
    value_pct: float
    behind: Callable[[pd.DataFrame], pd.DataFrame] | None = None
    """Picks the rows of `forecast_validation` that it measures."""
    is_net: bool = False
    """Whether misses in opposite directions cancel in it, as they do not in a MAPE."""
    subject: str = ""


def _over_limits(
    limits: ValidationSettings, tables: Mapping[str, pd.DataFrame], latest_error_pct: float
) -> list[Finding]:
    """Each names the class that is most to blame, where there is one."""
    errors: list[_Error] = []
    if (total := tables.get("total_validation_scores")) is not None:
        errors.append(_Error("max_mape_pct", "The MAPE of total sales", total["mape_pct"].iloc[0], lambda rows: rows))
        latest = partial(_month_with_error, error_pct=latest_error_pct)
        errors.append(_Error("max_month_error_pct", "The latest month's error", latest_error_pct, latest, is_net=True))
        if total["months"].iloc[0] >= 12:
            annual_pct = total["annual_error_pct"].iloc[0]
            errors.append(_Error("max_annual_error_pct", "The annual error", annual_pct, _last_year, is_net=True))
    if (classes := tables.get("validation_scores")) is not None:
        for name, mape_pct in zip(classes["customer_class"], classes["mape_pct"], strict=True):
            own = partial(_of_class, name=name)
            errors.append(_Error("max_class_mape_pct", f"The MAPE of {name}", mape_pct, own, subject=name))
    if (load := tables.get("load_validation")) is not None:
        errors.append(_Error("max_peak_mape_pct", "The MAPE of monthly peaks", load["peak_error_pct"].abs().mean()))
    over: list[Finding] = []
    for error in errors:
        if (limit := getattr(limits, error.key)) is not None and abs(error.value_pct) > limit:
            miss = _largest_miss(error.behind(tables["forecast_validation"]), error.is_net) if error.behind else ""
            said = any(miss in finding.message for finding in over)
            message = f"{error.what} is {error.value_pct:.2f}%, past the {limit:g}% of `validation.{error.key}`."
            over.append(Finding("over_threshold", message if said else f"{message} {miss}".rstrip(), error.subject))
    return over


def _month_with_error(rows: pd.DataFrame, error_pct: float) -> pd.DataFrame:
    """The total's latest month is not the table's last where that one is billed for only some classes."""
    totals = rows.groupby("month")[["forecast_mwh", "weather_adjusted_mwh"]].sum().iloc[::-1]
    errors_pct = 100 * (totals["forecast_mwh"] / totals["weather_adjusted_mwh"] - 1)
    return rows[rows["month"] == (errors_pct - error_pct).abs().round(6).fillna(np.inf).idxmin()]


def _last_year(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["month"] > rows["month"].max() - pd.DateOffset(years=1)]


def _of_class(rows: pd.DataFrame, name: str) -> pd.DataFrame:
    return rows[rows["customer_class"] == name]


def _largest_miss(rows: pd.DataFrame, is_net: bool) -> str:
    """A sentence on the class that adds the most MWh to an error, measured as that error is."""
    miss_mwh = rows["weather_adjusted_mwh"] - rows["forecast_mwh"]
    added_mwh = (miss_mwh * np.sign(miss_mwh.sum()) if is_net else miss_mwh.abs()).groupby(rows["customer_class"]).sum()
    name = str(added_mwh.idxmax())
    own = _of_class(rows, name)
    net_mwh, forecast_mwh = (own["weather_adjusted_mwh"] - own["forecast_mwh"]).sum(), own["forecast_mwh"].sum()

    def sized(mwh: float) -> str:
        return f"{abs(mwh):,.0f} MWh" + (f" ({100 * abs(mwh) / forecast_mwh:.1f}%)" if forecast_mwh > 0 else "")

    causes = own[["customers_mwh", "use_per_customer_mwh"]]
    by_customers, by_use = causes.sum() * np.sign(net_mwh) if is_net else causes.abs().sum()
    cause = f"mostly through {'the number of customers' if by_customers > by_use else 'use per customer'}"
    months = " to ".join(dict.fromkeys(f"{month:%Y-%m}" for month in (own["month"].min(), own["month"].max())))
    lead = f"The largest miss is in {name}: its" if len(added_mwh) > 1 else f"For {name},"
    lead += f" weather-adjusted sales of {months}"
    net = f"{sized(net_mwh)} {'above' if net_mwh > 0 else 'below'} the forecast"
    if sized(added_mwh[name]) == sized(net_mwh):
        return f"{lead} are {net}, {cause}."
    return (
        f"{lead} miss by {sized(added_mwh[name])} month by month, {cause}. "
        f"With high and low months netted, they are {net}."
    )


def _late_inputs(inputs: Mapping[str, pd.DataFrame], stored_inputs: Mapping[str, pd.DataFrame]) -> list[str]:
    """Inputs that the forecast had and that are gone, and a read schedule that has fallen behind the bills."""
    late = [
        f"The forecast used `{name}`, which is now missing."
        for name in ("weather", "degree_days", "billing_cycles")
        if name in stored_inputs and name not in inputs
    ]
    if "billing_cycles" in inputs and "billing_cycles" in stored_inputs:
        (read, billed), (was_read, was_billed) = (
            [max(given[name]["month"]) for name in ("billing_cycles", "sales")] for given in (inputs, stored_inputs)
        )
        if read < billed and was_read >= was_billed:
            late.append(f"Meter reads end in {read:%Y-%m} and sales in {billed:%Y-%m}.")
    return late


def _old_sales(
    limits: ValidationSettings, inputs: Mapping[str, pd.DataFrame], today: datetime.date, findings: list[Finding]
) -> list[str]:
    last = inputs["sales"]["month"].max()
    age_days = (today - (last + pd.offsets.MonthEnd()).date()).days
    if limits.max_sales_age_days is not None and age_days >= limits.max_sales_age_days:
        return [
            f"The last sales month, {last:%Y-%m}, ended {count(age_days, 'day')} ago, "
            "past `validation.max_sales_age_days`."
        ]
    if limits.max_sales_age_days is None and age_days > OLD_SALES_DAYS:
        message = (
            f"The last sales month, {last:%Y-%m}, ended over {OLD_SALES_DAYS} days ago. "
            "If bills should be newer, set `validation.max_sales_age_days` to be alerted."
        )
        findings.append(Finding("sales_are_old", message, severity="note"))
    return []
