"""Each class's new bills beside its stored forecast, with the variance explained."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...common.findings import Finding, Output
from ...common.horizon import Horizon
from ...common.names import fold
from ...models.calendar.periods import month_dates, month_number, month_numbers, month_text, spans_text
from ...models.sales import validation as maths
from ...project.settings import ForecastSettings
from ..prepare.sales_history import SalesHistory, sales_history
from ..prepare.variables import MIN_RECORDED_SHARE
from .adjustment import Adjuster

IDLE_SHARE = 0.01
"""A forecast within this share of its series' largest month is about nothing."""


@dataclass
class Comparison(Output):
    lacking: list[str] = field(default_factory=list)
    """What the inputs should have by now and do not, each as a sentence."""
    latest_error_pct: float = np.nan
    """Of the total, in the latest month compared."""


def compare_sales(
    inputs: Mapping[str, pd.DataFrame],
    stored: Mapping[str, pd.DataFrame],
    stored_inputs: Mapping[str, pd.DataFrame],
    stored_settings: ForecastSettings,
) -> Comparison:
    result = Comparison()
    retail = stored["retail_sales"][stored["retail_sales"]["is_forecast"]]
    origin = pd.Timestamp(retail["month"].min()) - pd.DateOffset(months=1)
    last_actual = inputs["sales"]["month"].max()
    if month_number(last_actual) <= month_number(origin):
        result.lacking.append(f"There are no sales after {origin:%Y-%m}, the last month that the forecast knew.")
        return result
    # One month more, for the weather of a read that falls just after the last revenue month.
    history = sales_history(inputs["sales"], Horizon(last_actual, 1))
    months = history.months
    adjuster = Adjuster(history, inputs, stored_inputs, stored_settings, origin)
    regional = stored["regional_sales"][stored["regional_sales"]["is_forecast"]]
    regional_customers = _grid(regional, "customers", history.series, months)
    adjusted = adjuster.adjust(stored, regional_customers, _added_back(stored, stored_settings, regional, history))
    result.findings += adjuster.findings

    classes = np.array(sorted(set(retail["customer_class"])), dtype=object)
    member = np.array([[fold(own) == fold(name) for own, _ in history.series] for name in classes], dtype=float)
    forecast_mwh, forecast_customers = (
        _grid(retail, column, [(name,) for name in classes], months) for column in ("sales_mwh", "customers")
    )
    known = ~np.isnan(history.sales_mwh)
    actual_mwh, customers, weather_mwh, billing_days_mwh = (
        member @ np.where(known, np.nan_to_num(values), 0)
        for values in (history.sales_mwh, history.customers, adjusted.weather_mwh, adjusted.billing_days_mwh)
    )
    adjusted_mwh = actual_mwh - weather_mwh - billing_days_mwh
    billed = (member @ known > 0) & ~np.isnan(forecast_mwh)
    last = len(months) - 2
    unfinished = known & ~history.in_fit
    at_origin = month_number(origin) - months[0]
    idle_regions = _is_idle(_grid(regional, "sales_mwh", history.series, months), history.sales_mwh, at_origin)
    unfinished[:, last] |= known[:, last - 1] & ~known[:, last] & ~idle_regions[:, last]
    idle = ~billed & _is_idle(forecast_mwh, actual_mwh, at_origin)
    partial = billed & (member @ unfinished > 0)
    no_weather = billed & ~partial & (member @ (known & (adjusted.recorded_share < MIN_RECORDED_SHARE)) > 0)
    compared = billed & ~partial & ~no_weather
    _report_left_out(result, history, classes, member, billed.any(axis=0) & ~billed & ~idle, partial, no_weather)
    is_short = (member @ (adjusted.recorded_share < 1 - 1e-6) > 0) & compared
    if is_short.any():
        message = "Some days of these months have no recorded weather. They are taken as normal."
        result.findings.append(
            Finding("bills_lack_weather", message, "", spans_text(months[is_short.any(axis=0)], "M"))
        )
    if (late := months[known.any(axis=0) & (months > month_numbers(retail["month"]).max())]).size:
        message = f"The forecast ends before {month_text(late[0])}, so later sales are not compared."
        result.findings.append(Finding("sales_past_horizon", message, evidence=spans_text(late, "M")))
    if not compared.any():
        result.lacking = result.lacking or [f"No month after {origin:%Y-%m} is fully billed yet."]
        return result

    customer_mwh = maths.customer_variance(forecast_mwh, forecast_customers, customers)
    columns = {
        "forecast_mwh": forecast_mwh,
        "actual_mwh": actual_mwh,
        "weather_adjusted_mwh": adjusted_mwh,
        "error_pct": maths.error_pct(forecast_mwh, adjusted_mwh),
        "variance_mwh": actual_mwh - forecast_mwh,
        "weather_mwh": weather_mwh,
        "billing_days_mwh": billing_days_mwh,
        "customers_mwh": customer_mwh,
        "use_per_customer_mwh": adjusted_mwh - forecast_mwh - customer_mwh,
        "forecast_customers": forecast_customers,
        "actual_customers": np.where(customers > 0, customers, np.nan),
        "actual_usd": _billed_usd(inputs["sales"], history, member),
    }
    month, row = np.nonzero(compared.T)
    result.tables["forecast_validation"] = pd.DataFrame(
        {"month": month_dates(months[month]), "customer_class": pd.array(classes[row], dtype="str")}
        | {name: values[row, month] for name, values in columns.items()}
    )
    result.tables["validation_scores"] = pd.DataFrame(
        {"customer_class": name} | maths.scores(months[own], forecast_mwh[row, own], adjusted_mwh[row, own])
        for row, (name, own) in enumerate(zip(classes, compared, strict=True))
        if own.any()
    )
    expected = billed.any(axis=1) | (member @ (known | history.off_season)[:, at_origin] > 0)
    if (whole := (compared | idle)[expected].all(axis=0) & compared.any(axis=0)).any():
        forecast, actual = (
            np.where(compared, mwh, 0)[expected][:, whole].sum(axis=0) for mwh in (forecast_mwh, adjusted_mwh)
        )
        result.tables["total_validation_scores"] = pd.DataFrame([maths.scores(months[whole], forecast, actual)])
        result.latest_error_pct = float(maths.error_pct(forecast, actual)[-1])
    if (behind := expected & ~((member @ known > 0) | idle)[:, last - 1 : last + 1].any(axis=1)).any():
        result.lacking.append(f"The last two sales months have nothing for {', '.join(classes[behind])}.")
    elif not whole.any():
        result.lacking.append(f"No month after {origin:%Y-%m} is fully billed for every class yet.")
    # The last month may still be coming in. An earlier one that a class lacks is a hole in the feed.
    holes = (~np.isnan(forecast_mwh) & ~billed & ~idle & (expected & ~behind)[:, None])[:, :last]
    result.lacking += [
        f"Sales of {spans_text(months[:last][own], 'M')} have nothing for {name}, so the total is not compared there."
        for name, own in zip(classes, holes, strict=True)
        if own.any()
    ]
    return result


def _billed_usd(sales: pd.DataFrame, history: SalesHistory, member: np.ndarray) -> np.ndarray:
    """By class and month; NaN where some sales have no revenue, as departed customers' may not."""
    is_unpriced = (sales["sales_mwh"] != 0) & (sales["revenue_usd"].fillna(0) == 0 if "revenue_usd" in sales else True)
    unpriced = sales_history(sales.assign(revenue_usd=is_unpriced), Horizon(sales["month"].max(), 1)).revenue_usd
    return np.where(member @ (unpriced > 0) > 0, np.nan, member @ np.nan_to_num(history.revenue_usd))


def _added_back(
    stored: Mapping[str, pd.DataFrame], settings: ForecastSettings, regional: pd.DataFrame, history: SalesHistory
) -> np.ndarray:
    """What the equations explain beyond billed sales [MWh]: the layers that were added back, as they were forecast."""
    names = [name for name, spec in settings.modifiers.items() if getattr(spec, "counting", "") == "added_back"]
    if not names or (layers := stored.get("load_modifiers")) is None:
        return np.zeros(history.sales_mwh.shape)
    keys = ["month", "customer_class"]
    of_class = layers[layers["layer"].isin(names)].groupby(keys)["energy_mwh"].sum()
    share = regional["regression_mwh"] / regional.groupby(keys)["regression_mwh"].transform("sum")
    added_back = regional.assign(added_back_mwh=-share * regional.join(of_class, on=keys)["energy_mwh"])
    return np.nan_to_num(_grid(added_back, "added_back_mwh", history.series, history.months))


def _is_idle(forecast_mwh: np.ndarray, actual_mwh: np.ndarray, at_origin: int) -> np.ndarray:
    """Where about nothing was forecast, beside the row's largest month in the year either side of the origin."""
    around = np.hstack([actual_mwh[:, at_origin - 11 : at_origin + 1], forecast_mwh[:, at_origin + 1 : at_origin + 13]])
    return np.abs(forecast_mwh) <= IDLE_SHARE * np.abs(np.nan_to_num(around)).max(axis=1, keepdims=True)


def _grid(frame: pd.DataFrame, column: str, keys: list[tuple[str, ...]], months: np.ndarray) -> np.ndarray:
    """A stored column as `keys` (class, or class and region) by months; NaN where it has no row."""
    rows = {tuple(map(fold, key)): row for row, key in enumerate(keys)}
    month = month_numbers(frame["month"]) - months[0]
    inside = (month >= 0) & (month < len(months))
    names = frame.loc[inside, ["customer_class", "region"][: len(keys[0])]].itertuples(index=False)
    row = np.array([rows.get(tuple(map(fold, key)), len(keys)) for key in names], dtype=int)
    grid = np.full((len(keys) + 1, len(months)), np.nan)
    grid[row, month[inside]] = frame[column].to_numpy(dtype=float)[inside]
    return grid[:-1]


def _report_left_out(
    result: Comparison,
    history: SalesHistory,
    classes: np.ndarray,
    member: np.ndarray,
    missing: np.ndarray,
    partial: np.ndarray,
    no_weather: np.ndarray,
) -> None:
    months = history.months
    for name in sorted({own for (own, _), count in zip(history.series, member.sum(axis=0), strict=True) if not count}):
        result.findings.append(
            Finding("class_not_forecast", f"{name} is new since the forecast, and is left out.", name)
        )
    for name, own_missing, own_partial in zip(classes, missing, partial, strict=True):
        if own_partial.any():
            message = (
                f"{name} is only partly billed in these months, so they are left out of its scores and the total's."
            )
            result.findings.append(Finding("month_not_compared", message, name, spans_text(months[own_partial], "M")))
        if own_missing.any():
            message = f"{name} has no sales in these months, though other classes do."
            result.findings.append(Finding("class_not_billed", message, name, spans_text(months[own_missing], "M")))
    if no_weather.any():
        lacking = spans_text(months[no_weather.any(axis=0)], "M")
        result.lacking.append(f"Sales of {lacking} lack their weather, and cannot be adjusted or compared.")
