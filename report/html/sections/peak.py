"""Peak demand: weather cases, the response to temperature, and the peak day."""

import numpy as np

from ..charts import BLUE, GREY, INK, ORANGE, RED, SKY, Chart, Plot, Trace
from ..data import Series, Territory, grouped, milestones, on_grid
from ..document import Block, Charts, Fold, Section, Table, Text
from ..timeline import by_hour, by_month, by_year, views, year_row
from ..wording import BLANK, MONTHS, known, number, statistic, title

_CASES = {"1-in-2": (BLUE, "solid"), "1-in-5": (SKY, "dash"), "1-in-10": (RED, "dot"), "1-in-20": (ORANGE, "dashdot")}
_LIGHT_TO_DARK = ("#9ccbe8", "#4a9fd1", "#0072b2", "#03406b")
_HOURS = np.arange(24)


def peak(own: Territory) -> Section:
    if not own.series("monthly_peaks"):
        reason = "There is no peak forecast: it needs hourly load, a load shape or load factors."
        return Section("peak", "Peak demand", [Text(reason, "note")])
    charts = [_cases(own), _seasons(own), _response(own), *_days(own)]
    shown = [chart for chart in charts if chart]
    blocks: list[Block] = [
        Text(
            "The highest hourly load of the distribution area, with losses and modifiers. "
            "Weather alone takes the peak above the 1-in-N figure once in N years, on average. "
            + " ".join(own.said("peak_method"))
        ),
        *(
            Text(message, "alert")
            for message in own.said("load_factor_assumed") + own.said("load_factor_from_one_year")
        ),
        Charts(shown[:1], 1),
        *([_table(own)] if own.key_years else []),
        Charts(shown[1:]),
    ]
    return Section("peak", "Peak demand", blocks + _equations(own))


def _cases(own: Territory) -> Chart:
    ahead = own.years >= own.first_forecast_year
    yearly = [
        Trace("Actual", own.peaks_mw("actual"), INK),
        Trace("Actual in 1-in-2 weather", own.peaks_mw("normalised"), GREY, dash="dash"),
    ]
    monthly = [Trace("Actual", own.monthly("monthly_peaks", "peak_mw", "actual"), INK)]
    for case, (color, dash) in _CASES.items():
        yearly.append(Trace(case, np.where(ahead, own.peaks_mw(case), np.nan), color, dash=dash))
        monthly.append(Trace(case, own.monthly("monthly_peaks", "peak_mw", case), color, dash=dash))
    plots = views(own, by_year(own, "MW", yearly), by_month(own, "MW", monthly))
    return Chart("Peak by weather case", plots, height_px=320)


def _seasons(own: Territory) -> Chart | None:
    if not np.isfinite(own.peaks_mw("summer") + own.peaks_mw("winter")).any():
        return None
    traces = [Trace("Summer", own.peaks_mw("summer"), RED), Trace("Winter", own.peaks_mw("winter"), BLUE, dash="dash")]
    return Chart("Summer and winter peaks", {"": by_year(own, "MW", traces)}, "Actual, and then 1-in-2.")


def _response(own: Territory) -> Chart | None:
    if (days := own.series("peak_response").get("days")) is None:
        return None
    placed = np.isfinite(days["temperature_f"])
    if not placed.any():
        return None
    temperature_f, year = days["temperature_f"][placed].round(1), days["year"][placed]
    latest, peak_mw = year == year.max(), days["peak_mw"][placed]
    along, first = np.unique(temperature_f, return_index=True)
    traces = [
        Trace("Earlier years", peak_mw[~latest], GREY, "points", x=temperature_f[~latest].tolist()),
        Trace(f"{year.max():.0f}", peak_mw[latest], BLUE, "points", x=temperature_f[latest].tolist()),
        Trace("Fitted response", days["curve_mw"][placed][first], RED, x=along.tolist()),
    ]
    plot = Plot("number", "MW", traces, x_title="The day's temperature, °F")
    caption = "Each point is a working day. The curve is for the latest year and the month of the peak."
    return Chart("Daily peak against temperature", {"": plot}, caption)


def _days(own: Territory) -> list[Chart]:
    days = own.series("peak_days")
    ahead = [day for day in days if 12 * int(day[:4]) > own.last_actual]
    if not ahead:
        return []
    years = milestones([int(day[:4]) for day in ahead], len(_LIGHT_TO_DARK), leading=1)
    chosen = [day for day in ahead if int(day[:4]) in years]
    traces = [Trace(f"{day[:4]} actual", _hours(days[day]), GREY, dash="dash") for day in days if day not in ahead]
    colors = _LIGHT_TO_DARK[-len(chosen) :]
    traces += [Trace(day[:4], _hours(days[day]), color) for day, color in zip(chosen, colors, strict=True)]
    caption = "The day of each year's highest hour in the hourly forecast, which may be below the 1-in-2 peak."
    charts = [Chart("The peak day over the years", {"": by_hour(traces)}, caption)]
    if any(np.nanmax(np.abs(days[day]["load_mw"] - days[day]["before_modifiers_mw"])) > 1e-6 for day in chosen):
        plots = {
            day[:4]: by_hour(
                [
                    Trace("Before modifiers", _hours(days[day], "before_modifiers_mw"), ORANGE, dash="dash"),
                    Trace("After", _hours(days[day])),
                ]
            )
            for day in [chosen[-1], *chosen[:-1]]
        }
        charts.append(Chart("Modifiers on the peak day", plots))
    return charts


def _hours(day: Series, column: str = "load_mw") -> np.ndarray:
    return on_grid(day, column, _HOURS)


def _table(own: Territory) -> Table:
    years, ahead = own.key_years, own.years >= own.first_forecast_year
    rows = [year_row(own, "Actual or 1-in-2", own.peaks_mw(), years)]
    rows += [year_row(own, case, np.where(ahead, own.peaks_mw(case), np.nan), years) for case in list(_CASES)[1:]]
    if np.nansum(np.abs(own.peaks_mw("bundled") - own.peaks_mw())) > 1e-3:
        rows.append(year_row(own, "Bundled load in that hour, actual or 1-in-2", own.peaks_mw("bundled"), years))
        if np.isfinite(own.peaks_mw("bundled_own")).any():
            rows.append(year_row(own, "Bundled load's own peak, 1-in-2", own.peaks_mw("bundled_own"), years))
    months, hours = ([own.at(own.peaks_mw(column), year) for year in years] for column in ("month", "hour"))
    rows.append(["Month", *(MONTHS[int(month) - 1] if known(month) else BLANK for month in months)])
    if any(map(known, hours)):
        rows.append(["Hour beginning", *(f"{hour:02.0f}:00" if known(hour) else BLANK for hour in hours)])
    return Table("Annual peak, MW", ["", *map(own.year_label, years)], rows, totals=[0])


def _equations(own: Territory) -> list[Block]:
    folds: list[Block] = []
    for name, terms in grouped(own.rows("peak_coefficients"), "equation").items():
        rows = [
            [
                row["term"],
                statistic(row["coefficient"]),
                statistic(row["standard_error"]),
                number(row["t_statistic"], 2),
            ]
            for row in terms
        ]
        aside = f"R² {number(terms[0]['r_squared'], 3)} · {number(terms[0]['observations'], 0)} observations"
        table = Table("", ["Term", "Coefficient, MW per unit", "Standard error", "t"], rows)
        folds.append(Fold(f"Equation: {title(name).lower()}", [table], aside))
    return folds
