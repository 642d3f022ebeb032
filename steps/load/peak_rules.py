"""Peaks and minimums from monthly energy: load factors, and the published equations."""

import calendar

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.findings import Finding, Output
from ...models.calendar.periods import group_means, month_numbers
from ...models.load import load_factors as factors
from ...models.load.extremes import CASE_DEVIATIONS
from ..calendar import northern_months, season_months
from .months import Months
from .peak_equations import coefficient_rows, energy_regression
from .system import System

_RULE_SETTINGS = ("load_factor", "minimum_ratio", "spread")
_METHODS = {
    "simulation": "from the hourly model, run over every year of weather",
    "load_factor": "from monthly load factors",
}
_WEAKNESSES = {
    "load_factor": "Load factors give each month's usual peak, and no allowance for the year's falling in any of them.",
    "temperature_response": "The response leaves out its own errors, so it runs low where temperature explains little.",
    "energy_regression": "The regression gives each month's usual peak, from its energy alone.",
}
LOAD_FACTOR_RANGE = (0.03, 1.15)
"""Beyond it, recorded peaks and energy cannot be of one system in one unit."""


def choose_peak_rules(system: System, months: Months, past_mwh: np.ndarray, output: Output) -> "PeakRules | None":
    """None where peaks are simulated. `past_mwh` is net energy in each month of history, recorded or estimated."""
    peak, model = system.settings.peak, system.model
    method = peak.method
    if method == "auto":
        method = "simulation" if system.paths is not None and peak.load_factor is None else "load_factor"
        output.findings.append(Finding("peak_method", f"Peaks come {_METHODS[method]}.", method, severity="note"))
    elif (method == "simulation" and system.paths is None) or (
        method == "temperature_response" and (model is None or model.response_mw is None)
    ):
        or_peaks = ", or `monthly_peaks` with their dates and daily `weather`" * (method != "simulation")
        raise InputError(
            f"loadbook.yaml, peak.method: `{method}` needs a year of `hourly_load` with hourly or daily temperatures"
            f"{or_peaks}. Add them, or choose `auto`."
        )
    elif method == "energy_regression" and model is None:
        raise InputError(
            f"loadbook.yaml, peak.method: `{method}` needs two years of `hourly_load` or `monthly_peaks`. Add them, or "
            "choose `auto`."
        )
    recorded = _recorded(system, months, past_mwh)
    if method != "simulation":
        return PeakRules(system, method, months, recorded, output)
    if unused := [key for key in _RULE_SETTINGS if getattr(peak, key) is not None]:
        message = "Peaks are simulated, so these settings do nothing. To use them, set `peak.method: load_factor`."
        output.findings.append(Finding("peak_setting_unused", message, evidence=", ".join(unused)))
    return None


def _recorded(system: System, months: Months, past_mwh: np.ndarray) -> pd.DataFrame | None:
    """The ordinary recorded months. One with a peak alone takes its energy from its sales."""
    if system.model is None:
        return None
    rows = system.model.months[system.model.months["is_ordinary"]]
    estimated_mwh = pd.Series(past_mwh, months.dates[: months.history]).reindex(rows["month"]).to_numpy()
    rows = rows.assign(energy_mwh=np.where(rows["energy_mwh"].isna(), estimated_mwh, rows["energy_mwh"]))
    rows = rows[(rows["energy_mwh"] > 0) & (rows["peak_mw"] > 0)]
    mean_mw, peak_mw = (rows["energy_mwh"] / rows["hours"]).to_numpy(), rows["peak_mw"].to_numpy()
    if len(rows) and not LOAD_FACTOR_RANGE[0] < np.median(mean_mw / peak_mw) < LOAD_FACTOR_RANGE[1]:
        raise InputError(
            f"monthly_peaks: a usual month has a peak of {np.median(peak_mw):,.6g} MW and a mean load of "
            f"{np.median(mean_mw):,.6g} MW, which cannot both be right. If the peaks are in kW, set "
            "`inputs.monthly_peaks.units: {peak_mw: kW}` in loadbook.yaml; if sales are in kWh, "
            "`inputs.sales.units: {sales_mwh: kWh}`."
        )
    return rows.tail(12 * system.settings.peak.history_years) if len(rows) else None


class PeakRules:
    """The methods that need no simulation. Each figure is stated, or else from history, or else assumed."""

    def __init__(
        self, system: System, method: str, months: Months, sample: pd.DataFrame | None, output: Output
    ) -> None:
        self.system, self.method, self.months, self.weakness = system, method, months, _WEAKNESSES[method]
        peak, findings = system.settings.peak, output.findings
        load_factor, minimum_ratio, only_peak_mw, self.recent_mw = np.full((4, 12), np.nan)
        self.spread, self.line = np.full(12, factors.ASSUMED_SPREAD), None
        if sample is not None:
            number, peak_mw = month_numbers(sample["month"].to_numpy()), sample["peak_mw"].to_numpy()
            mean_mw, month = (sample["energy_mwh"] / sample["hours"]).to_numpy(), number % 12
            load_factor = np.minimum(group_means(month, mean_mw / peak_mw, 12), 0.99)
            minimum_ratio = group_means(month, sample["minimum_mw"].to_numpy() / mean_mw, 12)
            size = sample["to_latest"].to_numpy()
            self.spread = factors.peak_spread(peak_mw * size, mean_mw * size, number)
            self.recent_mw = group_means(month[-36:], (mean_mw * size)[-36:], 12)
            is_single = np.bincount(month, minlength=12) == 1
            only_peak_mw[is_single] = group_means(month, peak_mw, 12)[is_single]
        if method == "energy_regression":
            self.line, equation = energy_regression(sample)
            output.tables["peak_coefficients"] = coefficient_rows("energy_regression", equation)
        is_recorded = ~np.isnan(load_factor)
        self.is_stated = ~np.isnan(_stated(peak.load_factor, np.full(12, np.nan)))
        if (from_one_year := ~np.isnan(only_peak_mw) & ~self.is_stated).any():
            self.spread[from_one_year] *= factors.ONE_YEAR_WIDENING
            findings.append(_one_year(from_one_year, only_peak_mw, is_widened=peak.spread is None))
        self.load_factor = _stated(peak.load_factor, load_factor)
        self.minimum_ratio = _stated(peak.minimum_ratio, minimum_ratio)

        assumed = {"load factors": np.isnan(self.load_factor), "minimum loads": np.isnan(self.minimum_ratio)}
        if peak.spread is None:
            assumed[f"a {factors.ASSUMED_SPREAD:.0%} spread between years"] = ~is_recorded
        else:
            self.spread[:] = peak.spread
        if names := [name for name, missing in assumed.items() if missing.any()]:
            missing = np.any(list(assumed.values()), axis=0)
            findings.append(_assumption(names, missing, is_warning=bool(assumed["load factors"].any())))

    def peaks(self, mean_mw: np.ndarray, assumed_mw: np.ndarray, mix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Peaks by case and month, and minimums by month [MW], given mean load in normal weather.

        `assumed_mw` is the sum of the classes' peak days, for months that have no load factor. `mix` is how far the
        changing mix of classes moves the peak for the same energy, which `auto` applies to recorded load factors.
        """
        months, settings = self.months, self.system.settings
        month = months.month_of_year[months.forecast]
        peak_mw = mean_mw / self.load_factor[month]
        if settings.peak.method == "auto":
            peak_mw = np.where(self.is_stated[month], peak_mw, np.maximum(peak_mw * mix, mean_mw))
        peak_mw = np.where(np.isnan(peak_mw), np.maximum(assumed_mw, 1.02 * mean_mw), peak_mw)
        load_factor = np.divide(mean_mw, peak_mw, out=np.ones(len(month)), where=(peak_mw > 0) & (mean_mw > 0))
        assumed_ratio = factors.assumed_minimum_ratio(load_factor, northern_months(settings, month))
        if self.line is not None:
            peak_mw = self.line[month] + self.line[-1] * mean_mw * months.hours[months.forecast]
        cases_mw = self._with_response(peak_mw * (1 + CASE_DEVIATIONS[:, None] * self.spread[month]), mean_mw)
        for at in np.flatnonzero(cases_mw[0] < mean_mw - 1e-9 * np.abs(mean_mw)).tolist():
            raise InputError(
                f"loadbook.yaml, peak.method: `{self.method}` gives {months.name(months.history + at)} a peak of "
                f"{cases_mw[0, at]:,.6g} MW, below its mean load of {mean_mw[at]:,.6g} MW. The equation does not "
                "suit this system or its growth: choose `auto`."
            )
        return cases_mw, mean_mw * np.where(
            np.isnan(self.minimum_ratio[month]), assumed_ratio, self.minimum_ratio[month]
        )

    def _with_response(self, cases_mw: np.ndarray, mean_mw: np.ndarray) -> np.ndarray:
        """The temperature response is its month's peak, grows with its energy, and caps the summer's others."""
        model, months = self.system.model, self.months
        if model is None or model.response_mw is None or model.response_month is None:
            return cases_mw
        month, year = months.month_of_year[months.forecast], months.year[months.forecast]
        latest_mw = self.recent_mw[model.response_month - 1]
        if model.paths is not None:
            latest_mw = model.paths.mean_mw()[:, (model.response_month - 1 - month[0]) % 12].sum()
        in_summer = np.isin(month + 1, season_months(self.system.settings)["summer"])
        for at in np.flatnonzero(month + 1 == model.response_month):
            annual_mw = model.response_mw * mean_mw[at] / latest_mw
            summer = in_summer & (year == year[at])
            cases_mw[:, summer] = np.minimum(cases_mw[:, summer], annual_mw[:, None])
            cases_mw[:, at] = annual_mw
        return cases_mw


def _assumption(names: list[str], missing: np.ndarray, is_warning: bool) -> Finding:
    when = (
        ""
        if missing.all()
        else " for " + ", ".join(calendar.month_abbr[at + 1] for at in np.flatnonzero(missing).tolist())
    )
    message = (
        f"With no hourly load{when}, peaks rest on assumptions: {', '.join(names)}. Add `hourly_load` or "
        "`monthly_peaks`, or state `peak.load_factor`, `peak.minimum_ratio` and `peak.spread`."
    )
    return Finding("load_factor_assumed", message, severity="warning" if is_warning else "note")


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
