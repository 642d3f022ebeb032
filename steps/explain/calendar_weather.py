"""The weather's effect on sales, moved from the month of the bill to the month of the weather."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...common.findings import Output
from ...common.frames import Frames, stacked
from ...models.equations.formula_values import lag

_SERIES = ["customer_class", "region"]


def calendar_weather(
    variables: Sequence[Frames], groups: Sequence[Frames], load_model: Frames | None, has_reads: bool
) -> Output:
    """For months whose net energy is the calendar month's: all with meter reads, or else those of recorded load."""
    normalised = stacked(groups, "normalised_regional_sales")
    if normalised.empty:
        return Output()
    months = stacked(variables, "variables").merge(
        normalised[[*_SERIES, "month", "normalised_mwh", "weather_mwh"]], how="left", on=[*_SERIES, "month"]
    )
    months = months[~months["is_forecast"]]
    weather_mwh = sum(_in_calendar_months(series) for _, series in months.groupby(_SERIES))
    table = pd.DataFrame({"month": months["month"].unique(), "weather_mwh": weather_mwh})
    if not has_reads:
        recorded = load_model["load_months"].dropna(subset="energy_mwh")["month"] if load_model else []
        table = table[table["month"].isin(recorded)]
    return Output({"calendar_weather": table})


def _in_calendar_months(series: pd.DataFrame) -> np.ndarray:
    """The part that follows degree days in a straight line is moved. The rest, such as rain's, stays with its bill."""
    weather_mwh = series["weather_mwh"].to_numpy(float)
    is_billed = np.isfinite(weather_mwh)
    size_mwh = series["normalised_mwh"].rolling(12, 1, center=True).mean().where(is_billed, 0).to_numpy()

    def departures(prefix: str) -> np.ndarray:
        """From normal, of heating and of cooling degree days."""
        names = (f"{prefix}hdd", f"{prefix}cdd")
        return np.array([(series[name] - series[f"normal_{name}"]).to_numpy() for name in names])

    billed, calendar = departures(""), departures("calendar_")
    terms = np.nan_to_num(size_mwh * np.concatenate([billed, lag(billed, 1), calendar])).T
    slopes = np.linalg.lstsq(terms[is_billed], weather_mwh[is_billed], rcond=1e-8)[0]
    on_time_mwh = size_mwh * (slopes.reshape(3, 2).sum(axis=0) @ np.nan_to_num(calendar))
    return np.nan_to_num(weather_mwh) - terms @ slopes + on_time_mwh
