"""Monthly validation of one territory: today's inputs against a stored forecast, which is never refitted."""

import datetime
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...common.findings import Finding, Output
from ...common.wording import count
from ...project.settings import Settings
from ...project.settings.validation import ValidationSettings
from .load import compare_load
from .restatements import restatements
from .sales import compare_sales

OLD_SALES_DAYS = 90
"""Past this age sales earn a note, where no limit is set: a replay of past years is as ordinary as a late feed."""


def validate_territory(
    settings: Settings,
    inputs: Mapping[str, pd.DataFrame],
    stored: Mapping[str, pd.DataFrame],
    stored_inputs: Mapping[str, pd.DataFrame],
    stored_settings: Settings,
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
    output.findings += [Finding("over_threshold", reason) for reason in over]
    output.findings += [Finding("inputs_stale", reason) for reason in stale]
    output.findings = list(dict.fromkeys(output.findings))
    status = {
        "months_compared": 0 if total is None else int(total["months"].iloc[0]),
        "mape_pct": np.nan if total is None else total["mape_pct"].iloc[0],
        "over_threshold": bool(over),
        "stale": bool(stale),
        "reason": " ".join(over + stale),
    }
    output.tables["validation_status"] = pd.DataFrame([status])
    return output


def _over_limits(limits: ValidationSettings, tables: Mapping[str, pd.DataFrame], latest_error_pct: float) -> list[str]:
    measured = [("max_month_error_pct", "The latest month's error", latest_error_pct)]
    if (total := tables.get("total_validation_scores")) is not None:
        measured.insert(0, ("max_mape_pct", "The MAPE of total sales", total["mape_pct"].iloc[0]))
        if total["months"].iloc[0] >= 12:
            measured.append(("max_annual_error_pct", "The annual error", total["annual_error_pct"].iloc[0]))
    if (classes := tables.get("validation_scores")) is not None:
        for name, mape_pct in zip(classes["customer_class"], classes["mape_pct"], strict=True):
            measured.append(("max_class_mape_pct", f"The MAPE of {name}", mape_pct))
    if (load := tables.get("load_validation")) is not None:
        measured.append(("max_peak_mape_pct", "The MAPE of monthly peaks", load["peak_error_pct"].abs().mean()))
    return [
        f"{what} is {value:.2f}%, past the {limit:g}% of `validation.{key}`."
        for key, what, value in measured
        if (limit := getattr(limits, key)) is not None and abs(value) > limit
    ]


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
