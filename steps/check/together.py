"""One territory's inputs against each other."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.findings import Finding, Output
from ...common.names import fold
from ...common.wording import count
from ...project.settings import ForecastSettings
from .witnesses import degree_days_fit_sales, sales_follow_load

_SHOWN = 6


def check_together(settings: ForecastSettings, inputs: Mapping[str, pd.DataFrame]) -> Output:
    sales = inputs["sales"]
    months = sales["month"].to_numpy().astype("datetime64[M]")
    findings = _weather_covers_bills(inputs, months)
    if "billing_cycles" in inputs and "cycle" in sales:
        findings += _cycles_are_scheduled(sales, inputs["billing_cycles"])
    if "accounting" in inputs:
        findings += _books_agree(sales, months, inputs["accounting"], settings.checks.accounting_tolerance)
    with np.errstate(all="ignore"):
        if "degree_days" in inputs and "weather" not in inputs:
            findings += degree_days_fit_sales(sales, inputs["degree_days"])
        if "hourly_load" in inputs:
            findings += sales_follow_load(sales, inputs["hourly_load"], settings)
    return Output(findings=findings)


def _weather_covers_bills(inputs: Mapping[str, pd.DataFrame], months: np.ndarray) -> list[Finding]:
    if "weather" in inputs:
        name, times, measures, unit = "weather", "date", ("tmax_f", "tmin_f"), "datetime64[D]"
        first_billed, last_billed = months.min().astype(unit), _last_billed_day(inputs, months.max())
    elif "degree_days" in inputs:
        name, times, measures, unit = "degree_days", "month", ("hdd", "cdd"), "datetime64[M]"
        first_billed, last_billed = months.min(), months.max()
    else:
        return []
    frame = inputs[name]
    known = np.isfinite(frame[measures[0]].to_numpy() + frame[measures[1]].to_numpy())
    recorded = frame[times].to_numpy()[known].astype(unit)
    if not recorded.size:
        raise InputError(f"{name}: no row has both `{measures[0]}` and `{measures[1]}`. Add the weather of the bills.")
    first, last = recorded.min(), recorded.max()
    if last < first_billed or first > last_billed:
        raise InputError(
            f"{name}: it runs from {first} to {last}, and the bills from {first_billed} to {last_billed}, so no bill "
            "has weather. Add the weather of the months in `sales`."
        )
    findings = []
    if last < last_billed:
        message = f"`{name}` ends {last}, before the bills end {last_billed}. Add the weather in between."
        findings.append(Finding("weather_ends_early", message, name, f"weather to {last}; bills to {last_billed}"))
    if first > first_billed:
        message = f"`{name}` starts {first}, after the bills start {first_billed}. Earlier weather would use them all."
        findings.append(
            Finding("weather_starts_late", message, name, f"weather from {first}; bills from {first_billed}")
        )
    return findings


def _last_billed_day(inputs: Mapping[str, pd.DataFrame], last_month: np.datetime64) -> np.datetime64:
    if (reads := inputs.get("billing_cycles")) is not None:
        dates = reads["read_date"].to_numpy()[reads["month"].to_numpy() == last_month]
        if dates.size:
            return dates.max().astype("datetime64[D]")
    return (last_month + np.timedelta64(1, "M")).astype("datetime64[D]") - np.timedelta64(1, "D")


def _cycles_are_scheduled(sales: pd.DataFrame, reads: pd.DataFrame) -> list[Finding]:
    scheduled = {fold(cycle) for cycle in reads["cycle"].unique()}
    unknown = sorted(cycle for cycle in sales["cycle"].unique() if cycle and fold(cycle) not in scheduled)
    if not unknown:
        return []
    message = "`sales` has cycles that `billing_cycles` has no reads for. Name them alike: `01` is not `1`."
    return [Finding("cycle_not_scheduled", message, evidence=", ".join(unknown))]


def _books_agree(sales: pd.DataFrame, months: np.ndarray, books: pd.DataFrame, tolerance: float) -> list[Finding]:
    billed_months, position = np.unique(months, return_inverse=True)
    booked_months = books["month"].to_numpy().astype("datetime64[M]")
    shared, in_bills, in_books = np.intersect1d(billed_months, booked_months, return_indices=True)
    billed_mwh = np.bincount(position, sales["sales_mwh"].to_numpy())[in_bills]
    booked_mwh = books["sales_mwh"].to_numpy()[in_books]
    findings = []
    apart = np.flatnonzero(np.abs(billed_mwh - booked_mwh) > tolerance * np.abs(booked_mwh) + 1e-6)[::-1]
    if apart.size:
        message = (
            f"Billed sales differ from the accounting total by more than {100 * tolerance:g}% in {apart.size} of "
            f"{count(shared.size, 'month')}. The bills are used. "
            "Look for a missing class or cycle, or for unbilled sales in the books."
        )
        size_pct = 100 * np.abs(billed_mwh - booked_mwh)[-12:].sum() / max(np.abs(billed_mwh[-12:]).sum(), 1e-9)
        evidence = "; ".join(
            f"{shared[i]}: billed {billed_mwh[i]:,.0f} MWh, books {booked_mwh[i]:,.0f} MWh" for i in apart[:_SHOWN]
        )
        findings.append(Finding("accounting_mismatch", message, "accounting", evidence, size_pct=size_pct))
    if billed_months[-1] not in shared:
        message = f"The last bills, of {billed_months[-1]}, have no accounting total to be checked against."
        evidence = f"books from {booked_months.min()} to {booked_months.max()}"
        findings.append(Finding("accounting_missing", message, "accounting", evidence))
    return findings
