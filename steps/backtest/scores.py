"""Forecasts from past origins, scored against what was then billed, beside a seasonal naive forecast."""

from collections import Counter
from collections.abc import Callable

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.findings import Finding, Output
from ...common.frames import Frames
from ...common.horizon import Horizon
from ...project.settings import ForecastSettings
from ...project.settings.backtest import BacktestSettings
from ..modifiers.counting import counting_rule
from .load import RecordedLoad, score_load
from .ranges import compared_ranges, narrow_ranges, score_ranges, whole_years

LEAST_COVERAGE_PCT = 80
_FORECAST_NAMES = {"sales_mwh": "forecast_mwh", "sales_low_mwh": "low_mwh", "sales_high_mwh": "high_mwh"}


def backtest_territory(
    settings: ForecastSettings, inputs: Frames, forecast_from: Callable[[Horizon], Output]
) -> Output:
    """An origin at which the equations cannot be fitted is passed over; if that is so of all, it is an error."""
    options, output = settings.backtest, Output()
    actual = _actual_sales(inputs["sales"])
    by_class, totals, errors, warnings = [], [], dict[str, str](), Counter[str]()
    recorded, peaks = RecordedLoad(settings, inputs) if {"hourly_load", "monthly_peaks"} & set(inputs) else None, []
    ranges, actual_years = [], whole_years(actual.sum(axis=1, min_count=1), recorded)
    for origin in _origins(options, pd.DatetimeIndex(actual.index), output.findings):
        # To the end of the last year that can be scored, since load is made a calendar year at a time.
        months_left = 12 * (actual.index[-1].year - origin.year) + 12 - origin.month
        horizon = Horizon(origin, min(options.horizon_months, max(months_left, 12)), options.weather)
        try:
            made = forecast_from(horizon)
        except InputError as error:
            errors[f"{origin:%Y-%m}"] = str(error)
            continue
        warnings.update(finding.code for finding in made.findings if finding.severity == "warning")
        classes, total = _compared(horizon, made.tables, actual)
        by_class.append(classes)
        totals.append(total)
        if "annual_ranges" in made.tables:
            ranges.append(compared_ranges(horizon, made.tables["annual_ranges"], actual_years))
        output.findings += [finding for finding in made.findings if finding.code == "backtest_load_failed"]
        if (
            recorded is not None
            and "peak_demand" in made.tables
            and len(rows := recorded.compared(horizon, made.tables))
        ):
            peaks.append(rows)
    if errors and not by_class:
        origin, error = errors.popitem()
        raise InputError(f"No backtest origin can be forecast. With only what was known in {origin}: {error}")
    for origin, error in errors.items():
        message = (
            f"This origin is passed over. With only what was known then: {error} Or keep the settings, and start "
            "the backtest later with `backtest.origin_count` or `backtest.origins`."
        )
        output.findings.append(Finding("backtest_origin_failed", message, origin))
    if not by_class:
        return output
    output.findings += _assumptions(settings, inputs, warnings)
    forecasts, total = pd.concat(by_class, ignore_index=True), pd.concat(totals, ignore_index=True)
    output.tables = {
        "backtest_forecasts": forecasts,
        "backtest_scores": score_backtest(forecasts, ["customer_class"]),
        "backtest_totals": total,
        "backtest_total_scores": score_backtest(total, []),
    }
    if peaks:
        rows = pd.concat(peaks, ignore_index=True)
        output.tables |= {"backtest_peaks": rows, "backtest_load_scores": score_load(rows)}
    if ranges := [rows for rows in ranges if len(rows)]:
        rows = pd.concat(ranges, ignore_index=True)
        output.tables |= {"backtest_ranges": rows, "backtest_range_scores": score_ranges(rows)}
        output.findings += narrow_ranges(rows)
    output.findings += _narrow_bands(output.tables["backtest_total_scores"], settings)
    return output


def _narrow_bands(scores: pd.DataFrame, settings: ForecastSettings) -> list[Finding]:
    coverage_pct = scores["band_coverage_pct"].iloc[0] if len(scores) else 100
    if coverage_pct >= LEAST_COVERAGE_PCT:
        return []
    bias_pct = scores["bias_pct"].iloc[0]
    message = (
        f"The total's 95% band held {coverage_pct:.0f}% of first-year months, so it understates the risk. Their "
        f"forecasts ran {abs(bias_pct):.1f}% {'high' if bias_pct > 0 else 'low'} on average. Something that the "
        "equations leave out, such as solar or a large customer, may have moved sales."
    )
    if layers := [name for name, spec in settings.modifiers.items() if counting_rule(spec) == "added_back"]:
        message += f" The bills include {', '.join(layers)}, which the forecast models and a backtest does not."
    if settings.backtest.weather == "normal":
        message += " A least-squares band also leaves out the weather: `backtest.weather: observed` tells them apart."
    return [Finding("backtest_bands_narrow", message)]


def score_backtest(forecasts: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """By `keys` and year of the horizon. Percentages need positive sales, and annual errors twelve months."""
    rows = forecasts.assign(horizon_year=(forecasts["months_ahead"] + 11) // 12)
    keys = [*keys, "horizon_year", "weather"]
    actual = rows["actual_mwh"].where(rows["actual_mwh"] > 0)
    error_pct = 100 * (rows["forecast_mwh"] / actual - 1)
    monthly = rows[keys].assign(
        mape_pct=error_pct.abs(),
        naive_mape_pct=100 * (rows["naive_mwh"] / actual - 1).abs(),
        bias_pct=error_pct,
        band_coverage_pct=100.0 * rows["actual_mwh"].between(rows["low_mwh"], rows["high_mwh"]),
        band_width_pct=100 * (rows["high_mwh"] - rows["low_mwh"]) / actual,
    )
    years = rows.groupby([*keys, "origin"])[["forecast_mwh", "naive_mwh", "actual_mwh"]].sum(min_count=12)
    years = pd.DataFrame(years).query("actual_mwh > 0")
    annual = pd.DataFrame(
        {
            "annual_error_pct": 100 * (years["forecast_mwh"] / years["actual_mwh"] - 1).abs(),
            "naive_annual_error_pct": 100 * (years["naive_mwh"] / years["actual_mwh"] - 1).abs(),
        }
    )
    counts = rows.groupby(keys)["origin"].agg(origins="nunique", months="size")
    return counts.join(monthly.groupby(keys).mean()).join(annual.groupby(keys).mean()).reset_index()


def _actual_sales(sales: pd.DataFrame) -> pd.DataFrame:
    """A row for each month and a column for each class. A month that the checks found incomplete is left out."""
    table = sales.groupby(["month", "customer_class"])["sales_mwh"].sum(min_count=1).unstack()
    return table[~table.index.isin(sales.loc[~sales["in_fit"], "month"])]


def _origins(options: BacktestSettings, months: pd.DatetimeIndex, findings: list[Finding]) -> list[pd.Timestamp]:
    wanted = sorted({pd.Timestamp(month) for month in options.origins})
    if not wanted and len(months):
        steps = min(12, options.horizon_months) + options.step_months * np.arange(options.origin_count)[::-1]
        wanted = [months[-1] - pd.DateOffset(months=int(step)) for step in steps]
    usable = [
        origin
        for origin in wanted
        if (months <= origin).sum() >= options.min_history_months
        and ((months > origin) & (months <= origin + pd.DateOffset(months=options.horizon_months))).any()
    ]
    if len(usable) < len(wanted) or not usable:
        message = (
            f"{len(wanted) - len(usable)} of {len(wanted)} origins are passed over: an origin needs "
            f"{options.min_history_months} months of sales up to it (`backtest.min_history_months`), and some after."
        )
        passed = ", ".join(f"{origin:%Y-%m}" for origin in wanted if origin not in usable)
        severity = "note" if usable and not options.origins else "warning"
        findings.append(Finding("backtest_origin_skipped", message, evidence=passed, severity=severity))
    return usable


def _compared(horizon: Horizon, made: Frames, actual: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """By class and in total, for the months that were billed. A class that began after the origin is in the total."""
    months, past = horizon.index, actual.loc[: horizon.last_actual]
    latest = past.groupby(pd.DatetimeIndex(past.index).month).last().reindex(months.month).set_axis(months)
    latest.loc[:, past.tail(12).isna().all()] = 0.0
    later = actual.reindex(months)
    classes = made["class_forecast"].drop(columns=["customers", "weather_share"])
    cells = (
        months.get_indexer(pd.Index(classes["month"])),
        actual.columns.get_indexer(pd.Index(classes["customer_class"])),
    )
    classes = classes.assign(actual_mwh=later.to_numpy()[cells], naive_mwh=latest.to_numpy()[cells])
    total = made["total_band"].assign(
        sales_mwh=classes.groupby("month")["sales_mwh"].sum().to_numpy(),
        actual_mwh=later.sum(axis=1, min_count=1).to_numpy(),
        naive_mwh=latest.sum(axis=1, min_count=1).to_numpy(),
    )

    def finished(frame: pd.DataFrame) -> pd.DataFrame:
        frame = frame[frame["actual_mwh"].notna()].rename(columns=_FORECAST_NAMES)
        ahead = months.get_indexer(pd.Index(frame["month"])) + 1
        return frame.assign(origin=horizon.last_actual, months_ahead=ahead, weather=horizon.weather)

    return finished(classes), finished(total)


def _assumptions(settings: ForecastSettings, inputs: Frames, warnings: Counter[str]) -> list[Finding]:
    notes = []
    if "drivers" in inputs:
        message = (
            "Drivers are cut at each origin, in their latest revision, and go on by their own rule or else by "
            "`recent_growth`."
        )
        notes.append(("backtest_drivers_extended", message, ""))
    if "end_uses" in inputs:
        notes.append(("backtest_end_uses_held", "Equipment and dwellings stay as they were at each origin.", ""))
    if layers := [*settings.modifiers, *({"large_loads"} & set(inputs))]:
        message = "Modifiers are today's assumptions, so the backtest scores the equations alone against billed sales."
        notes.append(("backtest_without_modifiers", message, ", ".join(layers)))
    if warnings:
        counts = ", ".join(f"{code} ({count})" for code, count in sorted(warnings.items()))
        notes.append(("backtest_warnings", "The forecasts from past origins raised warnings of their own.", counts))
    return [Finding(code, message, evidence=evidence, severity="note") for code, message, evidence in notes]
