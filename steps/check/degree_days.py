"""Columns that the `degree_days` suite judges, each month against the same month of the years before."""

import re
from functools import cached_property
from importlib import resources

import numpy as np
import pandas as pd

from ...project.settings import ForecastSettings
from .arrays import Columns, MonthGrid, by_group, equal_runs, group_ids, median, neighbours, ticks, values

NEWEST_MONTHS = 24
"""These are on trial, so they have no say in what is usual."""
USUAL_YEARS = 25
TWICE_CONVERTED = "a second conversion from Celsius"
SLIPS = {
    "Celsius": 1 / 1.8,
    TWICE_CONVERTED: 1.8,
    "a slipped decimal point": 0.1,
    "tenths of a degree": 10,
    "a day's mean in place of the month's sum": 1 / 30.4,
    "`hdd` and `cdd` swapped": -1,
}
"""The factor by which each multiplies degree days. A swap has none."""
CERTAIN_EVIDENCE, CERTAIN_IF_MILD = 9, 16
"""The log of the odds on a slip that stops a run. Freak weather can mimic a mild one, whose factor is under 2."""


class Seasons:
    """Grids of (hdd, cdd) by territory and month, beside their usual. Square roots vary alike in every season."""

    def __init__(self, degree_days: np.ndarray) -> None:
        self.degree_days = degree_days
        known, months = np.isfinite(degree_days).all(axis=0), np.arange(degree_days.shape[2])
        first, end = known.argmax(axis=1)[:, None], np.where(known, months + 1, 0).max(axis=1)[:, None]
        end = np.maximum(end - NEWEST_MONTHS, first + 12)
        roots = np.where((months < end) & (months >= end - 12 * USUAL_YEARS), np.sqrt(degree_days), np.nan)
        roots = np.pad(roots, ((0, 0), (0, 0), (0, -len(months) % 12)), constant_values=np.nan)
        self._years = roots.reshape(*roots.shape[:2], -1, 12).swapaxes(2, 3)
        self._month_of_year = months % 12
        self.usual = median(self._years)[..., self._month_of_year]

    @cached_property
    def lowest(self) -> np.ndarray:
        """The lower quartile [°F-day]."""
        at = np.maximum(np.isfinite(self._years).sum(axis=-1, keepdims=True) - 1, 0) // 4
        return np.take_along_axis(np.sort(self._years), at, axis=-1)[..., self._month_of_year, 0] ** 2

    @cached_property
    def spread(self) -> np.ndarray:
        """A robust standard deviation, with four years of a temperate climate's added to steady it."""
        years = np.isfinite(self._years).sum(axis=-1)
        own = 1.4826 * median(np.abs(self._years - median(self._years)[..., None]))
        usual = np.array([2.0, 1.5])[:, None, None]
        variance = (own**2 * (years - 1) + 4 * usual**2) / (years + 3) * (1 + 1 / years)
        return np.sqrt(np.maximum(variance, 0.8**2))[..., self._month_of_year]

    @cached_property
    def months_per_surprise(self) -> np.ndarray:
        """Where a warm or a cool spell lasts for many months, as beside an ocean, they count as fewer."""
        departures = self._years - median(self._years)[..., None]
        warmth = np.nan_to_num(departures[1] - departures[0])
        kept = (warmth[:, 1:] * warmth[:, :-1]).sum(axis=(1, 2)) / np.maximum((warmth**2).sum(axis=(1, 2)), 1e-9)
        return np.maximum((1 + kept) / (1 - kept) / 1.6, 1)[:, None]

    def misfit(self, degree_days: np.ndarray) -> np.ndarray:
        """Minus the log of the chance of each month, under Student's t: weather has its freaks."""
        return 5.5 * np.log1p((((np.sqrt(degree_days) - self.usual) / self.spread) ** 2).sum(axis=0) / 9)

    def evidence(self, factor: float) -> np.ndarray:
        """The log of the odds that each month is `factor` times the truth, rather than right."""
        mended = self.degree_days[::-1] if factor < 0 else self.degree_days / factor
        stretch = 0 if factor < 0 else -np.log(factor) / 2 * (self.usual > self.spread).sum(axis=0)
        evidence = np.nan_to_num(self.misfit(self.degree_days) - self.misfit(mended) + stretch)
        if factor < 0:  # A mild month may really swap its few degree days.
            could_be_weather = np.abs(self.usual[0] ** 2 - self.usual[1] ** 2) < 250
        else:  # A slip moves both columns one way. Weather raises one as it lowers the other.
            departures = (np.sqrt(self.degree_days) - self.usual) / self.spread
            could_be_weather = (np.sign(1 - factor) * departures > 1).any(axis=0)
        return np.where(could_be_weather, np.minimum(evidence, 0), evidence) / self.months_per_surprise


def degree_day_columns(frame: pd.DataFrame, settings: ForecastSettings) -> Columns:
    territory, month = group_ids(frame, ["territory"]), ticks(frame["month"], "M")
    before, after = neighbours(territory, month)
    is_last = after == np.arange(len(frame))
    grid, given = MonthGrid(territory, month), np.array([values(frame, "hdd"), values(frame, "cdd")])
    placeholder = _placeholders(grid, given, before, Seasons(np.array([grid.summed(one) for one in given])))
    given[:, placeholder] = np.nan
    july, january = (
        by_group(np.where(month % 12 == one, given[1] - given[0], np.nan), territory, "mean") for one in (6, 0)
    )
    return {
        "placeholder": placeholder,
        **_slips(grid, Seasons(np.array([grid.summed(one) for one in given]))),
        "months_missing": np.maximum(month - month[before] - 1, 0),
        "summer_over_winter": np.where(is_last, (july - january) * _hemisphere(settings), np.nan),
        "history_months": np.where(is_last, by_group(month, territory, "count"), np.nan),
    }


def _placeholders(grid: MonthGrid, given: np.ndarray, before: np.ndarray, seasons: Seasons) -> np.ndarray:
    """Zeros in months that always have degree days, one number in both columns, and an earlier month carried on."""
    lowest = np.array([grid.on_rows(one) for one in seasons.lowest])
    is_zero = given == 0
    is_swapped = grid.on_rows(seasons.misfit(seasons.degree_days[::-1])) < 6
    marked = (is_zero & (lowest > 100)).any(axis=0) & ~is_swapped
    marked |= is_zero.all(axis=0) & (lowest.sum(axis=0) > 30)
    marked |= (given[0] == given[1]) & (given[0] > 300)
    runs = equal_runs(grid.group, grid.month, *given)
    is_repeat = (given == given[:, before]).all(axis=0) & (before != np.arange(len(before))) & ~is_zero.all(axis=0)
    is_odd = grid.on_rows(seasons.misfit(seasons.degree_days)) > 6
    return marked | (is_repeat & (is_odd | (runs > 2))) | ((runs > 1) & (given[0] == given[1]) & is_odd)


def _slips(grid: MonthGrid, seasons: Seasons) -> Columns:
    """In each territory, the run of months that one slip explains best, if it is beyond doubt."""
    months, rows = np.arange(grid.shape[1]), np.arange(grid.shape[0])
    most = np.zeros(grid.shape[0])
    marked, cause = np.zeros(grid.shape, dtype=bool), np.full(grid.shape[0], "", dtype=object)
    for name, factor in SLIPS.items():
        total = np.pad(np.cumsum(seasons.evidence(factor), axis=1), ((0, 0), (1, 0)))
        gain = total - np.minimum.accumulate(total, axis=1)
        end = gain.argmax(axis=1)
        start = np.where(np.arange(total.shape[1]) <= end[:, None], total, np.inf).argmin(axis=1)
        better = gain[rows, end] > np.maximum(most, CERTAIN_IF_MILD if 0.5 < factor < 2 else CERTAIN_EVIDENCE)
        most[better], cause[better] = gain[rows, end][better], name
        marked[better] = ((months >= start[:, None]) & (months < end[:, None]))[better]
    usual_hdd, usual_cdd = (grid.on_rows(one**2) for one in seasons.usual)
    return {
        "other_unit": grid.on_rows(marked),
        "cause": cause[grid.group],
        "usual_hdd": usual_hdd,
        "usual_cdd": usual_cdd,
    }


def _hemisphere(settings: ForecastSettings) -> float:
    """1 north and -1 south of the equator, by `latitude` or else the time zone's city. NaN near it, or if unknown."""
    latitude = settings.latitude
    if latitude is None:
        zones = resources.files("tzdata").joinpath("zoneinfo", "zone.tab").read_text(encoding="utf-8")
        found = re.search(rf"\t([-+]\d\d)\S+\t{re.escape(settings.timezone)}\s", zones)
        latitude = float(found[1]) if found else 0
    return np.sign(latitude) if abs(latitude) >= 15 else np.nan
