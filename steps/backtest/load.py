"""Peaks, energy and hours from past origins, scored against what was then recorded."""

import numpy as np
import pandas as pd

from ...common.frames import Frames
from ...common.horizon import Horizon
from ...project.settings import ForecastSettings
from ..load.history import screened_history
from ..load.recorded import recorded_months

_A_YEAR_OF_WEEKS = pd.Timedelta(weeks=52)


class RecordedLoad:
    """All that was recorded up to the last sales month, without faulty readings."""

    def __init__(self, settings: ForecastSettings, inputs: Frames) -> None:
        horizon, history = Horizon(inputs["sales"]["month"].max(), 1), None
        if "hourly_load" in inputs:
            history = screened_history(settings, horizon, inputs["hourly_load"], None, [])
        self.months = recorded_months(history, inputs.get("monthly_peaks"), horizon, settings.timezone, [])
        self.months = self.months.set_index("month")
        self.load_mw = pd.Series(dtype=float, index=pd.DatetimeIndex([], tz="UTC"))
        if history is not None:
            self.load_mw = pd.Series(history.load_mw, history.clock.hours.tz_convert("UTC"))[history.is_reading]

    def compared(self, horizon: Horizon, made: Frames) -> pd.DataFrame:
        """A row for each forecast month with a recorded peak. In observed weather the forecast is its highest hour."""
        months, past = horizon.index, self.months.loc[: horizon.last_actual, "peak_mw"]
        cases = made["peak_demand"].query("is_forecast").pivot(index="month", columns="weather_case", values="peak_mw")
        later = self.months.reindex(months)
        rows = pd.DataFrame(
            {
                "months_ahead": np.arange(1, len(months) + 1),
                "forecast_peak_mw": cases["1-in-2"],
                "forecast_1_in_10_peak_mw": cases["1-in-10"],
                "naive_peak_mw": past.groupby(pd.DatetimeIndex(past.index).month)
                .last()
                .reindex(months.month)
                .to_numpy(),
                "actual_peak_mw": later["peak_mw"],
                "forecast_energy_mwh": made["system_energy"]
                .set_index("month")["net_energy_for_load_mwh"]
                .reindex(months),
                "actual_energy_mwh": later["energy_mwh"],
                "hourly_error_pct": np.nan,
                "naive_hourly_error_pct": np.nan,
            },
            months,
        )
        if (hours := made.get("hourly_forecast")) is not None:
            rows = rows.assign(**self._hourly_errors(hours))
            if horizon.weather == "observed":
                rows["forecast_peak_mw"] = hours.groupby("month")["load_mw"].max()
        rows = rows.dropna(subset="actual_peak_mw").rename_axis("month").reset_index()
        return rows.assign(origin=horizon.last_actual, weather=horizon.weather)

    def _hourly_errors(self, hours: pd.DataFrame) -> dict[str, pd.Series]:
        """By month, as a share of its load. The naive forecast repeats the last 52 weeks before the origin."""
        at = pd.DatetimeIndex(hours["hour_start"])
        actual_mw = self.load_mw.reindex(at).to_numpy()
        naive_mw = self.load_mw.reindex(at[0] - _A_YEAR_OF_WEEKS + (at - at[0]) % _A_YEAR_OF_WEEKS).to_numpy()
        errors = {}
        for name, forecast_mw in (
            ("hourly_error_pct", hours["load_mw"].to_numpy()),
            ("naive_hourly_error_pct", naive_mw),
        ):
            both = pd.DataFrame({"missed": np.abs(forecast_mw - actual_mw), "load": np.abs(actual_mw)}, hours["month"])
            sums = both.dropna().groupby(level=0).sum()
            errors[name] = 100 * sums["missed"] / sums["load"]
        return errors


def score_load(rows: pd.DataFrame) -> pd.DataFrame:
    """By year of the horizon. An annual peak needs all twelve months."""
    rows = rows.assign(horizon_year=(rows["months_ahead"] + 11) // 12)
    keys, actual_mw = ["horizon_year", "weather"], rows["actual_peak_mw"]
    monthly = rows[[*keys, "hourly_error_pct", "naive_hourly_error_pct"]].assign(
        peak_error_pct=100 * (rows["forecast_peak_mw"] / actual_mw - 1).abs(),
        naive_peak_error_pct=100 * (rows["naive_peak_mw"] / actual_mw - 1).abs(),
        peak_bias_pct=100 * (rows["forecast_peak_mw"] / actual_mw - 1),
        over_forecast_pct=100.0 * (actual_mw > rows["forecast_peak_mw"]),
        over_1_in_10_pct=100.0 * (actual_mw > rows["forecast_1_in_10_peak_mw"]),
        energy_error_pct=100 * (rows["forecast_energy_mwh"] / rows["actual_energy_mwh"] - 1).abs(),
    )
    years = rows.groupby([*keys, "origin"])[["forecast_peak_mw", "actual_peak_mw"]].max(min_count=12)
    annual_pct = (100 * (years["forecast_peak_mw"] / years["actual_peak_mw"] - 1).abs()).groupby(keys).mean()
    counts = rows.groupby(keys)["origin"].agg(origins="nunique", months="size")
    return counts.join(monthly.groupby(keys).mean()).assign(annual_peak_error_pct=annual_pct).reset_index()
