"""Each month's peak in each weather case, and its minimum, before modifiers."""

import calendar

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.findings import Finding
from ...models.calendar.periods import month_numbers
from ...models.load import load_factors as factors
from ...models.load.peak_simulation import CASE_DEVIATIONS
from ...project.settings import Settings
from ..load_model.store import LoadModel
from .months import Months

_RULE_SETTINGS = ("load_factor", "minimum_ratio", "spread")
_METHODS = {
    "simulation": "from the hourly model, run over every year of weather",
    "load_factor": "from monthly load factors",
}


def choose_peak_method(settings: Settings, model: LoadModel | None, findings: list[Finding]) -> str:
    method, can_simulate = settings.peak.method, model is not None and model.paths is not None
    if method == "auto":
        method = "simulation" if can_simulate and settings.peak.load_factor is None else "load_factor"
        findings.append(Finding("peak_method", f"Peaks come {_METHODS[method]}.", method, severity="note"))
    elif method in ("simulation", "temperature_response") and not can_simulate:
        raise InputError(
            f"loadbook.yaml, peak.method: `{method}` needs a year of `hourly_load` with hourly or daily temperatures. "
            "Add them, or choose `auto`."
        )
    elif method == "energy_regression" and model is None:
        raise InputError(
            f"loadbook.yaml, peak.method: `{method}` needs two years of `hourly_load`. Add them, or choose `auto`."
        )
    if method == "simulation" and (
        unused := [key for key in _RULE_SETTINGS if getattr(settings.peak, key) is not None]
    ):
        message = "Peaks are simulated, so these settings do nothing. To use them, set `peak.method: load_factor`."
        findings.append(Finding("peak_setting_unused", message, evidence=", ".join(unused)))
    return method


def northern_months(settings: Settings, month_of_year: np.ndarray) -> np.ndarray:
    """Places, from 0, in tables that are written for the northern hemisphere."""
    return (month_of_year - 1 + 6 * ((settings.latitude or 0) < 0)) % 12


class PeakRules:
    """The methods that need no simulation. Each figure is stated, or else from history, or else assumed."""

    def __init__(
        self,
        settings: Settings,
        method: str,
        model: LoadModel | None,
        calendar_sales: pd.DataFrame,
        findings: list[Finding],
    ) -> None:
        self.method, self.model, self.summer_months = method, model, settings.peak.summer_months
        peak, season = settings.peak, northern_months(settings, np.arange(1, 13))
        load_factor, minimum_ratio = np.full((2, 12), np.nan)
        self.spread, only_peak_mw = np.full(12, factors.ASSUMED_SPREAD), np.full(12, np.nan)
        sample = None if model is None else model.months[model.months["is_ordinary"]].tail(12 * peak.history_years)
        if sample is not None and len(sample):
            number, peak_mw = month_numbers(sample["month"].to_numpy()), sample["peak_mw"].to_numpy()
            mean_mw = (sample["energy_mwh"] / sample["hours"]).to_numpy()
            load_factor = factors.mean_by_month(mean_mw / peak_mw, number % 12 + 1)
            minimum_ratio = factors.mean_by_month(sample["minimum_mw"].to_numpy() / mean_mw, number % 12 + 1)
            self.spread = factors.peak_spread(peak_mw, mean_mw, number)
            is_single = np.bincount(number % 12, minlength=12) == 1
            only_peak_mw[is_single] = factors.mean_by_month(peak_mw, number % 12 + 1)[is_single]
        is_recorded = ~np.isnan(load_factor)
        from_one_year = ~np.isnan(only_peak_mw) & np.isnan(_stated(peak.load_factor, np.full(12, np.nan)))
        if from_one_year.any():
            self.spread[from_one_year] *= factors.ONE_YEAR_WIDENING
            findings.append(_one_year(from_one_year, only_peak_mw, is_widened=peak.spread is None))
        load_factor, minimum_ratio = _stated(peak.load_factor, load_factor), _stated(peak.minimum_ratio, minimum_ratio)

        assumed = {"load factors": np.isnan(load_factor), "minimum loads": np.isnan(minimum_ratio)}
        if peak.spread is None:
            assumed[f"a {factors.ASSUMED_SPREAD:.0%} spread between years"] = ~is_recorded
        else:
            self.spread[:] = peak.spread
        typical = factors.assumed_load_factors(_industrial_share(calendar_sales))[season]
        self.is_assumed = bool(assumed["load factors"].all())
        self.load_factor = np.where(np.isnan(load_factor), typical, load_factor)
        # A flatter load has a higher minimum too.
        flatness = (1 / self.load_factor - 1) / (1 / factors.ASSUMED_LOAD_FACTORS[season] - 1)
        typical = 1 - (1 - factors.ASSUMED_MINIMUM_RATIOS[season]) * np.minimum(flatness, 1)
        self.minimum_ratio = np.where(np.isnan(minimum_ratio), typical, minimum_ratio)
        if names := [name for name, missing in assumed.items() if missing.any()]:
            findings.append(
                self._assumption(names, np.any(list(assumed.values()), axis=0), bool(assumed["load factors"].any()))
            )

    def peaks(self, months: Months, mean_mw: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Peaks by case and month, and minimums by month [MW], given mean load in normal weather."""
        model, month = self.model, months.month_of_year[months.forecast] - 1
        peak_mw = (factors.steady_pattern(mean_mw) if self.is_assumed else mean_mw) / self.load_factor[month]
        if model is not None and model.peak_line is not None:
            peak_mw = model.peak_line[month] + model.peak_line[-1] * mean_mw * months.hours[months.forecast]
        cases_mw = peak_mw * (1 + CASE_DEVIATIONS[:, None] * self.spread[month])
        if model is not None and model.response_ratio is not None:
            year = months.number[months.forecast] // 12
            for at in np.flatnonzero(month + 1 == model.response_month):
                annual_mw = model.response_ratio * mean_mw[at]
                summer = (year == year[at]) & np.isin(month + 1, self.summer_months)
                cases_mw[:, summer] = np.minimum(cases_mw[:, summer], annual_mw[:, None])
                cases_mw[:, at] = annual_mw
        for at in np.flatnonzero(cases_mw[0] < mean_mw * (1 - 1e-9)).tolist():
            raise InputError(
                f"loadbook.yaml, peak.method: `{self.method}` gives {months.name(months.history + at)} a peak of "
                f"{cases_mw[0, at]:,.6g} MW, below its mean load of {mean_mw[at]:,.6g} MW. The equation does not "
                "suit this system or its growth: choose `auto`."
            )
        return cases_mw, mean_mw * self.minimum_ratio[month]

    def _assumption(self, names: list[str], missing: np.ndarray, is_warning: bool) -> Finding:
        when = (
            ""
            if missing.all()
            else " for " + ", ".join(calendar.month_abbr[at + 1] for at in np.flatnonzero(missing).tolist())
        )
        message = (
            f"With no hourly load{when}, peaks rest on assumptions: {', '.join(names)}. Add `hourly_load`, or state "
            "`peak.load_factor`, `peak.minimum_ratio` and `peak.spread`."
        )
        evidence = "Load factors, January to December: " + ", ".join(f"{value:.2f}" for value in self.load_factor)
        return Finding("load_factor_assumed", message, evidence=evidence, severity="warning" if is_warning else "note")


def _one_year(chosen: np.ndarray, peak_mw: np.ndarray, is_widened: bool) -> Finding:
    names = {at: calendar.month_abbr[at + 1] for at in np.flatnonzero(chosen).tolist()}
    message = (
        f"The load factors for {', '.join(names.values())} rest on one year, with its weather left in. Those months' "
        "1-in-2 peaks may be 10% or more too low or too high"
        f"{', and their other weather cases are widened for that' if is_widened else ''}. Compare them with the "
        "recorded peaks. Add a whole year of `hourly_load` with temperatures, or state `peak.load_factor`."
    )
    evidence = "Recorded peaks: " + ", ".join(f"{name} {peak_mw[at]:,.6g} MW" for at, name in names.items())
    return Finding("load_factor_from_one_year", message, evidence=evidence)


def _stated(stated: float | dict[int, float] | None, otherwise: np.ndarray) -> np.ndarray:
    if isinstance(stated, dict):
        return np.array([stated.get(month, value) for month, value in enumerate(otherwise, start=1)])
    return otherwise if stated is None else np.full(12, stated)


def _industrial_share(calendar_sales: pd.DataFrame) -> float:
    """Of forecast sales, in classes with `industr` in their names."""
    codes, names = pd.factorize(calendar_sales["customer_class"])
    ahead_mwh = np.maximum(calendar_sales["calendar_mwh"].to_numpy(), 0) * calendar_sales["is_forecast"].to_numpy()
    is_industrial = np.array(["industr" in name.casefold() for name in names])
    return float(ahead_mwh[is_industrial[codes]].sum() / ahead_mwh.sum()) if ahead_mwh.any() else 0.0
