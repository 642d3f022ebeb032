"""Forecast peaks set beside history, and beside the weather that load was fitted on."""

import numpy as np

from ...common.findings import Finding
from ...models.load.extremes import CASE_QUANTILES, WEATHER_CASES
from .layers import Layers
from .months import Months
from .peak_rules import PeakRules
from .peaks import Peaks
from .simulation import path_hours

BREAK = 0.07
"""A year's growth and the error of normalising are each about 2%."""
RECENT_YEARS = 5
COINCIDE = 0.005
BEYOND_F = 2.0


def review_peaks(layers: Layers, months: Months, peaks: Peaks, rules: PeakRules | None) -> list[Finding]:
    if len(months.dates) - months.history < 12:
        return []
    first_year_mw = peaks.cases.peak_mw[:, :12].max(axis=1)
    if peaks.paths is not None:
        first_year_mw = np.quantile(peaks.paths.peak_mw[:, :12].max(axis=1), CASE_QUANTILES)
    found = [_break(layers, months, first_year_mw[0], rules), _coinciding(layers, first_year_mw, rules)]
    return [finding for finding in (*found, _beyond_the_fit(layers, peaks)) if finding]


def _break(layers: Layers, months: Months, peak_mw: float, rules: PeakRules | None) -> Finding | None:
    """The layers' change in the first year is meant, so it is allowed for in proportion to its energy."""
    model, limit = layers.classes.system.model, BREAK
    if model is None:
        return None
    if model.normal_peak_mw is not None:
        normal_mw, basis = float(model.normal_peak_mw), "the latest recorded peak in 1-in-2 weather"
    else:
        whole = months.history // 12 * 12
        past = slice(months.history - whole, months.history)
        peaks_mw = months.peak_mw[past].reshape(-1, 12).max(axis=1)
        sold_mwh = months.sales_mwh[past].reshape(-1, 12).sum(axis=1)
        years = np.flatnonzero(np.isfinite(peaks_mw) & (sold_mwh > 0))[-RECENT_YEARS:]
        if len(years) < 2:
            return None
        resized_mw = peaks_mw[years] * sold_mwh[-1] / sold_mwh[years]
        normal_mw, basis = float(np.median(resized_mw)), f"the median of {len(years)} recorded peaks at today's sales"
        limit += float(resized_mw.std(ddof=1) / normal_mw / np.sqrt(len(years)))
    area_mwh, metered_mwh = (layers.energy_mwh(blend)[:, :12].sum() for blend in (layers.area, layers.metered))
    change, of_layers = peak_mw / normal_mw - 1, area_mwh / metered_mwh - 1
    if min(of_layers, 0) - limit <= change <= max(of_layers, 0) + limit:
        return None
    why = "Look for a step in the first year's sales or modifiers, or a change in the ratio of load to sales."
    if rules is not None:
        why = f"{rules.weakness} Compare it with `peak.method: auto`."
    message = (
        f"The first year's 1-in-2 peak, {peak_mw:,.6g} MW, is {change:+.1%} on {basis}, {normal_mw:,.6g} MW. {why}"
    )
    return Finding("peak_breaks_from_history", message, "peak", size_pct=100 * change)


def _coinciding(layers: Layers, cases_mw: np.ndarray, rules: PeakRules | None) -> Finding | None:
    """Where the peak hardly varies at all, its cases are close by right."""
    steps = np.diff(cases_mw) / max(abs(cases_mw[0]), 1e-9)
    if (steps.min() > 1e-6 and steps.sum() > COINCIDE) or layers.classes.system.settings.peak.spread == 0:
        return None
    why = "Load hardly responds to weather, or there are too few weather years."
    if rules is not None and rules.method == "temperature_response":
        why = "The fitted response stops rising at those temperatures: set `peak.response.knots_f`, or choose `auto`."
    message = f"The first year's weather cases do not all rise, so the higher ones understate the risk. {why}"
    evidence = ", ".join(f"{case} {mw:,.6g} MW" for case, mw in zip(WEATHER_CASES, cases_mw, strict=True))
    return Finding("weather_cases_coincide", message, "peak", evidence)


def _beyond_the_fit(layers: Layers, peaks: Peaks) -> Finding | None:
    """Looks at the day of each simulated year's peak, in the forecast's last twelve months' climate."""
    model, paths = layers.classes.system.model, layers.classes.system.paths
    if model is None or model.fitted_range_f is None or paths is None or peaks.paths is None:
        return None
    months = range(len(paths.warming_f) - 12, len(paths.warming_f))
    rows, day_f = np.arange(len(paths.temperature_f)), []
    for month, (load_mw,) in zip(months, path_hours(layers, [layers.area], months), strict=True):
        day = paths.first_days[month % 12] + load_mw.argmax(axis=1) // 24
        day_f.append(paths.temperature_f[rows, day].mean(axis=1) + paths.warming_f[month])
    peak_mw = peaks.paths.peak_mw[:, months]
    peak_f = np.array(day_f)[peak_mw.argmax(axis=1), rows]
    low_f, high_f = model.fitted_range_f
    is_beyond = (peak_f < low_f - BEYOND_F) | (peak_f > high_f + BEYOND_F)
    ranked = is_beyond[peak_mw.max(axis=1).argsort()]
    nearest = (ranked[int((q - 0.05) * len(rows)) : int((q + 0.05) * len(rows)) + 1] for q in CASE_QUANTILES)
    if not (cases := [case for case, own in zip(WEATHER_CASES, nearest, strict=True) if own.mean() >= 0.5]):
        return None
    furthest_f = peak_f[np.maximum(low_f - peak_f, peak_f - high_f).argmax()]
    message = (
        f"The annual peak in {', '.join(cases)} weather falls on days with a mean temperature as far out as "
        f"{furthest_f:.0f} °F, and load was fitted on {low_f:.0f} to {high_f:.0f} °F. It is an extrapolation, in which "
        "further degrees count for less. More years of `hourly_load` would test it."
    )
    return Finding("peak_beyond_fitted_temperatures", message, "peak")
