"""The newest months of one input, judged by another: degree days by sales, and sales by metered load."""

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.findings import Finding
from ...common.wording import count
from ...models.calendar.periods import first_days, month_text
from ...project.settings import ForecastSettings
from .arrays import MonthGrid, group_ids, median, ticks, values
from .degree_days import NEWEST_MONTHS, SLIPS, TWICE_CONVERTED, Seasons
from .newest import LEAST_MULTIPLE
from .units import find_steps

FITTED_MONTHS = 60
LIKELY_EVIDENCE = 7
"""The log of the odds on a slip, from weather and sales together, that earns a warning."""
LEAST_MISMATCH = 1.25


def degree_days_fit_sales(sales: pd.DataFrame, degree_days: pd.DataFrame) -> list[Finding]:
    """A few months in Celsius pass for mild weather, but then sales would have been mild too."""
    month = ticks(degree_days["month"], "M")
    grid = MonthGrid(np.zeros_like(month), month)
    given = np.array([grid.summed(values(degree_days, name)) for name in ("hdd", "cdd")])
    sold = ticks(sales["month"], "M") - month.min()
    end = min(grid.shape[1], sold.max() + 1)
    if end <= NEWEST_MONTHS + 1:
        return []
    last, *earlier = given[:, 0, end - 1 :: -12].sum(axis=0)
    of_usual = last / median(np.array(earlier))
    if not abs(np.log(of_usual)) > 0.15:
        return []
    seasons, cause = Seasons(given[..., :end]), "Celsius" if of_usual < 1 else TWICE_CONVERTED
    of_weather = np.cumsum(seasons.evidence(SLIPS[cause])[0, ::-1][:12])
    if of_weather.max() < 1:
        return []
    inside = (sold >= 0) & (sold < end) & (values(sales, "in_fit") != 0)
    sales_mwh = np.zeros((sales["customer_class"].nunique(), end))
    np.add.at(
        sales_mwh, (group_ids(sales, ["customer_class"])[inside], sold[inside]), values(sales, "sales_mwh")[inside]
    )
    days = np.diff(first_days(month.min() + np.arange(end + 1)))
    per_day = np.where(sales_mwh > 0, sales_mwh / days, np.nan), given[:, 0, :end] / days
    lengths = (np.flatnonzero(of_weather >= 1) + 1).tolist()
    tried = [(months, *_of_sales(*per_day, months, SLIPS[cause])) for months in lengths]
    months, of_sales, size_pct = max(tried, key=lambda one: of_weather[one[0] - 1] + one[1])
    if of_sales < 3 or of_weather[months - 1] + of_sales < LIKELY_EVIDENCE:
        return []
    message = (
        f"Degree days are unusual in the {count(months, 'month')} from {month_text(month.min() + end - months)}, and "
        f"sales did not move with them. The likely cause is {cause}. They are used as given, so the equations will "
        "take the difference for a change in sales. Give every month in °F-days."
    )
    evidence = "; ".join(
        f"{month_text(month.min() + at)}: {given[:, 0, at].sum():,.0f} degree days, "
        f"usually {(seasons.usual[:, 0, at] ** 2).sum():,.0f}"
        for at in range(end - months, end)[:6]
    )
    return [Finding("degree_days_doubtful", message, "degree_days", evidence, size_pct=size_pct)]


def _of_sales(sales_mwh: np.ndarray, degree_days: np.ndarray, months: int, factor: float) -> tuple[float, float]:
    """The log of the odds that the last `months` are `factor` times the truth, from the class that weather moves most;
    and the percent of sales that the difference would explain in those months. Both arrays are per day."""

    def design(weather: np.ndarray) -> np.ndarray:
        lagged = np.roll(weather, 1, axis=1)
        terms = np.vstack([np.ones(weather.shape[1]), np.arange(weather.shape[1]), weather, lagged])
        return terms.T[1:][-FITTED_MONTHS - months :]

    mended = degree_days.copy()
    mended[:, -months:] /= factor
    as_given, as_mended = design(degree_days), design(mended)
    clearest, evidence, moved_mwh = 0.0, 0.0, 0.0
    for own in sales_mwh[:, -len(as_given) :]:
        known = np.isfinite(own + as_given.sum(axis=1))
        fitted, tested = known[:-months], known[-months:]
        if fitted.sum() < 24 or not tested.any():
            continue
        slopes = np.linalg.lstsq(as_given[:-months][fitted], own[:-months][fitted])[0]
        errors = (own - as_given @ slopes)[:-months][fitted]
        given, right = ((own - terms @ slopes)[-months:][tested] for terms in (as_given, as_mended))
        moved_mwh += np.mean(given - right)
        spread = max(errors.std(ddof=len(slopes)), 0.01 * np.nanmean(own))
        if (clearness := np.linalg.norm(given - right) / spread) > clearest:
            misfit = 4 * np.log1p((np.array([given, right]) / spread) ** 2 / 7).sum(axis=1)
            clearest, evidence = clearness, misfit[0] - misfit[1]
    return evidence, 100 * moved_mwh / np.nansum(sales_mwh[:, -months:]) * months


def sales_follow_load(sales: pd.DataFrame, hourly: pd.DataFrame, settings: ForecastSettings) -> list[Finding]:
    """A merger moves both. Where only one moves, the message says which, and a leap in sales alone is an error."""
    sold, metered = (
        ticks(sales["month"], "M"),
        ticks(hourly["hour_start"].dt.tz_convert(settings.timezone).dt.tz_localize(None), "M"),
    )
    month = np.append(sold, metered)
    grid = MonthGrid(np.repeat([0, 1], [len(sold), len(metered)]), month)
    amounts = np.append(values(sales, "sales_mwh"), values(hourly, "load_mw"))
    hours = 24 * np.diff(first_days(month.min() + np.arange(grid.shape[1] + 1)))
    sales_mw, load_mw = grid.summed(amounts)[0] / hours, grid.mean(amounts, least_rows=600)[1]
    findings = []
    for step in find_steps((sales_mw / load_mw)[None], LEAST_MISMATCH):
        is_partly_billed = len(step.months) == 1 and step.log_factor < 0
        if step.months_left or len(step.months) > NEWEST_MONTHS or is_partly_billed:
            continue
        moved, still = ("sales", "hourly_load") if step.followed_by(sales_mw) > 0.5 else ("hourly_load", "sales")
        factor = np.exp(step.log_factor if moved == "sales" else -step.log_factor)
        message = (
            f"From {month_text(month.min() + step.months[0])}, `{moved}` is {factor:.2f} times what `{still}` and the "
            f"years before suggest. Look in `{moved}` for a change of unit or of area, or for "
            "a part that is missing or counted twice."
        )
        evidence = "; ".join(
            f"{month_text(month.min() + at)}: sales {sales_mw[at]:,.1f} MW on average, load {load_mw[at]:,.1f}"
            for at in step.months[:6]
        )
        if moved == "sales" and factor > LEAST_MULTIPLE and "sales_load_mismatch" not in settings.checks.accept:
            raise InputError(
                f"sales: {message}\n  {evidence}\n"
                "If the data is right, add `checks: {accept: [sales_load_mismatch]}` to loadbook.yaml."
            )
        findings.append(Finding("sales_load_mismatch", message, moved, evidence, size_pct=100 * (1 - 1 / factor)))
    return findings
