"""What the history of peaks says: the temperature response, the peak on energy, and peaks in normal weather."""

import calendar

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.findings import Finding, Output
from ...models.calendar.clock import month_edges
from ...models.calendar.day_types import WORKING
from ...models.load import peak_equations as equations
from ...models.load.extremes import CASE_DEVIATIONS, WEATHER_CASES
from ...models.load.hourly_regression import HourlyRegression
from ...models.load.peak_equations import Equation
from ...models.load.peak_simulation import Paths
from ...project.settings import ForecastSettings
from ...project.settings.system import PeakSettings
from ..calendar import season_months
from ..weather.hourly import Temperatures
from .history import LEAST_COVERAGE, History

RESPONSE_CHART_YEARS = 5
LEAST_DAYS = 15
LEAST_PEAK_DAYS = 5
HARDEST_DAYS = 10
HOTTEST_DAY_YEARS = 40
WHOLE_SUMMER = 0.7
"""Of the fullest summer's days. A summer with fewer may lack its peak."""


def coefficient_rows(name: str, equation: Equation) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "equation": name,
            "position": np.arange(len(equation.coefficients)),
            "term": equation.coefficients.index,
            "coefficient": equation.coefficients.to_numpy(),
            "standard_error": equation.standard_errors.to_numpy(),
            "t_statistic": (equation.coefficients / equation.standard_errors).to_numpy(),
            "r_squared": equation.r_squared,
            "observations": equation.observations,
        }
    )


def seasons(settings: ForecastSettings) -> dict[str, list[int]]:
    """The columns of `annual_peak`, and the months that each is the highest of."""
    return {"peak_mw": list(range(1, 13))} | {f"{name}_peak_mw": own for name, own in season_months(settings).items()}


def response_chart(peak: PeakSettings, history: History, record: Temperatures) -> Output:
    """The temperature response over all seasons, for the report when the peaks come from another method."""
    days = _working_days(peak, history, record, RESPONSE_CHART_YEARS)
    if len(days) < LEAST_DAYS:
        return Output()
    try:
        return _response(days, equations.spaced_knots(days["temperature_f"].to_numpy()), None)[1]
    except np.linalg.LinAlgError:
        return Output()


def temperature_response(
    settings: ForecastSettings, history: History | None, months: pd.DataFrame, record: Temperatures
) -> tuple[np.ndarray, int, Output]:
    """LADWP's summer peak [MW] in each weather case, and its month.

    The response is fitted to working days' peaks or, without hourly load, to the months' dated peaks. The cases'
    temperatures come from every recorded summer's peak day.
    """
    peak, summer = settings.peak, season_months(settings)["summer"]
    dated = _dated_peaks(peak, months, record)
    dated = dated[dated["date"].dt.month.isin(summer)]
    days = dated.tail(len(summer) * peak.history_years)
    if history is not None and history.weather is not None:
        days = _working_days(peak, history, record, peak.history_years)
        days = days[days["date"].dt.month.isin(summer)]
    if len(days) < LEAST_DAYS:
        raise InputError(
            f"loadbook.yaml, peak.method: `temperature_response` needs {LEAST_DAYS} whole working days of load, or "
            f"dated monthly peaks, in `peak.summer_months`, and there are {len(days)}. Choose `auto`."
        )
    # A southern summer runs over the new year.
    by_year = dated.groupby((dated["date"] + pd.DateOffset(months=6 * (1 in summer))).dt.year)["peak_mw"]
    peak_days = dated.loc[by_year.idxmax()[by_year.size() >= WHOLE_SUMMER * by_year.size().max()]]
    peak_days = peak_days.tail(peak.weather_years or HOTTEST_DAY_YEARS)
    likeliest = peak_days["date"] if len(peak_days) else days.nlargest(1, "peak_mw")["date"]
    month = peak.response.peak_month or int(likeliest.dt.month.mode().iloc[-1])
    if month not in summer:
        raise InputError(f"loadbook.yaml, peak.response.peak_month: {month} is not one of `peak.summer_months`.")
    stated = peak.response.knots_f
    knots_f = equations.spaced_knots(days["temperature_f"].to_numpy()) if stated is None else sorted(set(stated))
    try:
        equation, output = _response(days, knots_f, month)
    except np.linalg.LinAlgError:
        raise InputError(
            f"loadbook.yaml, peak.response.knots_f: the summer's {len(days)} working days, from "
            f"{days['temperature_f'].min():.0f} to {days['temperature_f'].max():.0f} °F, leave a segment without data. "
            "Keep the knots inside that range, or leave them out."
        ) from None

    peak_day_f, basis = peak_days["temperature_f"].to_numpy(), "recorded annual peak days"
    if len(peak_day_f) < LEAST_PEAK_DAYS:
        peak_day_f, basis = _hottest_weekdays(peak, summer, record, days["date"].max()), "summers' hottest weekdays"
    if len(peak_day_f) < 2:
        raise InputError(
            "loadbook.yaml, peak.method: `temperature_response` needs two summers of temperatures. Add `weather`."
        )
    case_f = peak_day_f.mean() + CASE_DEVIATIONS * peak_day_f.std(ddof=1)
    message = f"The peak is put in {calendar.month_name[month]}, at temperatures fitted to {len(peak_day_f)} {basis}."
    evidence = ", ".join(f"{case} {value:.1f} °F" for case, value in zip(WEATHER_CASES, case_f, strict=True))
    output.findings.append(Finding("peak_day_temperature", message, evidence=evidence, severity="note"))
    if beyond := [case for case, f in zip(WEATHER_CASES, case_f, strict=True) if f > days["temperature_f"].max()]:
        message = (
            f"The peak in {', '.join(beyond)} weather is read at up to {case_f[-1]:.0f} °F, and the response was "
            f"fitted on days of up to {days['temperature_f'].max():.0f} °F. It is an extrapolation of the last segment."
        )
        output.findings.append(Finding("peak_beyond_fitted_temperatures", message, "peak", evidence))
    return np.maximum.accumulate(equation.predict(equations.response_terms(case_f, knots_f))), month, output


def energy_regression(sample: pd.DataFrame | None) -> tuple[np.ndarray, Equation]:
    """Anaheim's equation: an intercept [MW] for each month of the year, then the slope [MW/MWh]."""
    refusal = InputError(
        "loadbook.yaml, peak.method: `energy_regression` needs two years of `hourly_load` or `monthly_peaks` that "
        "cover every month of the year and differ from each other, and there are "
        f"{0 if sample is None else len(sample)} whole months. Choose `auto`."
    )
    if sample is None or len(sample) < 24 or len(set(month_of_year := sample["month"].dt.month.to_numpy())) < 12:
        raise refusal
    try:
        terms = equations.energy_terms(sample["energy_mwh"].to_numpy(), month_of_year)
        equation = equations.least_squares(terms, sample["peak_mw"].to_numpy())
    except np.linalg.LinAlgError:
        raise refusal from None
    intercepts = equation.predict(equations.energy_terms(np.zeros(12), np.arange(1, 13)))
    return np.append(intercepts, equation.coefficients["energy_mwh"]), equation


def normalised_peaks(
    settings: ForecastSettings, history: History, actual_mw: np.ndarray, model: HourlyRegression, paths: Paths
) -> pd.DataFrame:
    """Each past year's peaks had its weather been 1-in-2, from each day's peak.

    On a season's hardest days, recorded peaks over those of today's model measure that year's system against today's.
    Today's simulated peaks are scaled by that.
    """
    days, reference = history.clock.days, pd.DatetimeIndex(paths.dates)
    today_mw = model.predict(history.calendar, history.weather).max(axis=1)
    edges = month_edges(reference)[:-1]
    simulated_mw = np.maximum.reduceat(paths.load_mw[0].max(axis=2), edges, axis=1)
    year, month, rows = days.year.to_numpy(), days.month.to_numpy(), []
    for this_year in np.unique(year):
        row = {"year": this_year}
        for column, months in seasons(settings).items():
            at = np.flatnonzero((year == this_year) & np.isin(month, months) & ~np.isnan(actual_mw))
            in_season = np.isin(reference.month[edges], months)
            if len(at) >= LEAST_COVERAGE * 28 * len(set(months)):
                hardest = at[np.argsort(today_mw[at])[-HARDEST_DAYS:]]
                size = (actual_mw[hardest] / today_mw[hardest]).mean()
                row[column] = size * float(np.median(simulated_mw[:, in_season].max(axis=1)))
        if "peak_mw" in row:
            row["peak_mw"] = max(row.get(column, 0) for column in seasons(settings))
        rows.append(row)
    return pd.DataFrame([row for row in rows if len(row) > 1], columns=["year", *seasons(settings)])


def _working_days(peak: PeakSettings, history: History, record: Temperatures, years: int) -> pd.DataFrame:
    temperature_f = equations.daily_temperature(record.on(history.clock.days)[0], peak.response.temperature)
    days = pd.DataFrame({"date": history.clock.days, "temperature_f": temperature_f, "peak_mw": history.daily_peak_mw})
    span = history.latest(years)
    return days[span][history.calendar.types[span] == WORKING].dropna()


def _dated_peaks(peak: PeakSettings, months: pd.DataFrame, record: Temperatures) -> pd.DataFrame:
    """The recorded months whose peak day has a temperature, at the system's present size."""
    measured = equations.daily_temperature(record.grid_f, peak.response.temperature)
    temperature_f = pd.Series(np.where(record.is_known, measured, np.nan), record.days).reindex(months["peak_date"])
    columns = {"date": months["peak_date"], "temperature_f": temperature_f.to_numpy()}
    return pd.DataFrame(columns | {"peak_mw": months["peak_mw"] * months["to_latest"]}).dropna()


def _response(days: pd.DataFrame, knots_f: list[float], month: int | None) -> tuple[Equation, Output]:
    """With year effects and, if `month` is given, the other months' effects beside it."""
    dates = pd.DatetimeIndex(days["date"])
    curve = equations.response_terms(days["temperature_f"].to_numpy(), knots_f)
    terms = curve.join(equations.year_effects(dates.year.to_numpy() if month else _years_to(dates)))
    if month:
        terms = terms.join(equations.month_effects(dates.month.to_numpy(), month))
    equation = equations.least_squares(terms, days["peak_mw"].to_numpy())
    chart = days.assign(fitted_mw=equation.predict(terms), curve_mw=equation.predict(curve)).reset_index(drop=True)
    coefficients = coefficient_rows("temperature_response", equation)
    return equation, Output({"peak_response": chart, "peak_coefficients": coefficients})


def _years_to(dates: pd.DatetimeIndex) -> np.ndarray:
    """Twelve-month periods that end with the last date's month, named by the year in which they end."""
    return dates.year.to_numpy() + (dates.month > dates[-1].month)


def _hottest_weekdays(
    peak: PeakSettings, summer: list[int], record: Temperatures, last_day: pd.Timestamp
) -> np.ndarray:
    days = record.days
    temperature_f = pd.Series(equations.daily_temperature(record.grid_f, peak.response.temperature))
    chosen = record.is_known & (days <= last_day) & (days.day_of_week < 5) & days.month.isin(summer)
    by_year = temperature_f[chosen].groupby(days.year[chosen])
    hottest_f, counts = np.asarray(by_year.max()), np.asarray(by_year.size())
    return hottest_f[counts >= WHOLE_SUMMER * counts.max()][-(peak.weather_years or HOTTEST_DAY_YEARS) :]
