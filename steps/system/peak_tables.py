"""`peak_demand`, `annual_peak` and `fiscal_year_peak`."""

import numpy as np
import pandas as pd

from ...models.calendar.periods import month_numbers
from ...models.load.peak_simulation import CASE_QUANTILES, WEATHER_CASES, Extremes
from ...project.settings.system import PeakSettings
from ..load_model.peaks import seasons
from .base import BaseLoad

Columns = dict[str, np.ndarray]


class BundledShare:
    """Bundled customers are taken to have the system's shape, so one share serves a month's energy, hours and peak."""

    def __init__(self, frame: pd.DataFrame) -> None:
        numbers = month_numbers(frame["month"].to_numpy())
        order = numbers.argsort()
        self._numbers, self._shares = numbers[order], frame["share"].to_numpy(float)[order]

    def of(self, months: np.ndarray) -> np.ndarray:
        """Unknown before the first sales month, unless no load had departed by then."""
        before = 1.0 if self._shares[0] == 1 else np.nan
        return np.interp(month_numbers(months), self._numbers, self._shares, left=before)


def peak_demand(base: BaseLoad, cases: Extremes, share: BundledShare) -> pd.DataFrame:
    parts = [_monthly_rows(base.months.dates[base.months.forecast], WEATHER_CASES, cases, share)]
    if (recorded := _recorded(base)) is not None:
        parts.insert(0, _monthly_rows(recorded[0], ("actual",), recorded[1], share))
    return _frame(parts)


def yearly_peaks(
    peak: PeakSettings, base: BaseLoad, cases: Extremes, paths: Extremes | None, share: BundledShare, first_month: int
) -> pd.DataFrame:
    """For years that start in `first_month`, numbered by the calendar year in which they end."""
    parts = []
    if (recorded := _recorded(base)) is not None:
        parts.append(_annual_rows(peak, recorded[0], ("actual",), recorded[1], share, first_month, are_paths=False))
    dates = base.months.dates[base.months.forecast]
    ahead = _annual_rows(peak, dates, WEATHER_CASES, paths or cases, share, first_month, are_paths=paths is not None)
    # A year's 1-in-2 hour is that of its month in `peak_demand`.
    expected = np.flatnonzero(ahead["weather_case"] == WEATHER_CASES[0])
    year, month = _year_and_month(dates, first_month)
    hour_of = dict(zip(zip(year + 1970, month + 1, strict=True), cases.peak_hour[0], strict=True))
    ahead["peak_hour"][expected] = [hour_of[ahead["year"][row], ahead["peak_month"][row]] for row in expected]
    parts.append(ahead)
    return _frame(parts)


def with_normalised(table: pd.DataFrame, base: BaseLoad) -> pd.DataFrame:
    if base.model is None or base.model.normalised_peaks is None or base.model.normalised_peaks.empty:
        return table
    normalised = base.model.normalised_peaks
    normalised = normalised.assign(
        weather_case="normalised", is_forecast=False, is_partial=normalised["peak_mw"].isna()
    )
    return pd.concat([table, normalised], ignore_index=True).sort_values("year", kind="stable", ignore_index=True)


def _recorded(base: BaseLoad) -> tuple[np.ndarray, Extremes] | None:
    if base.model is None or base.model.months.empty:
        return None
    months = base.model.months
    rows = (months[name].to_numpy()[None] for name in ("peak_mw", "peak_hour", "minimum_mw"))
    return months["month"].to_numpy(), Extremes(*rows)


def _monthly_rows(dates: np.ndarray, names: tuple[str, ...], extremes: Extremes, share: BundledShare) -> Columns:
    return {
        "month": np.repeat(dates, len(names)),
        "weather_case": np.tile(names, len(dates)),
        "is_forecast": np.full(len(dates) * len(names), names == WEATHER_CASES),
        "peak_mw": extremes.peak_mw.T.ravel(),
        "bundled_peak_mw": (extremes.peak_mw * share.of(dates)).T.ravel(),
        "minimum_mw": extremes.minimum_mw.T.ravel(),
        "peak_hour": extremes.peak_hour.T.ravel(),
    }


def _annual_rows(
    peak: PeakSettings,
    dates: np.ndarray,
    names: tuple[str, ...],
    extremes: Extremes,
    share: BundledShare,
    first_month: int,
    are_paths: bool,
) -> Columns:
    """The highest month of each row of `extremes`. Paths are then reduced to the weather cases."""
    year, month = _year_and_month(dates, first_month)
    years, place = np.unique(year, return_inverse=True)

    def by_year(values: np.ndarray, blank: float) -> np.ndarray:
        grid = np.full((len(values), len(years), 12), blank)
        grid[:, place, month] = values
        return grid

    def reduced(values: np.ndarray) -> np.ndarray:
        values = np.where(np.isinf(values), np.nan, values)
        return (np.quantile(values, CASE_QUANTILES, axis=0) if are_paths else values).T.ravel()

    peak_mw = by_year(extremes.peak_mw, -np.inf)
    highest, peak_month = peak_mw.max(axis=2), peak_mw.argmax(axis=2)
    peak_hour = np.take_along_axis(by_year(extremes.peak_hour, -1), peak_month[..., None], axis=2)[..., 0]
    bundled_mw = highest * by_year(share.of(dates)[None], np.nan)[0, np.arange(len(years)), peak_month]
    if are_paths:
        peak_month, peak_hour = (Extremes(highest, when, highest).cases().peak_hour for when in (peak_month, peak_hour))
    return {
        "year": np.repeat(years + 1970, len(names)),
        "weather_case": np.tile(names, len(years)),
        "is_forecast": np.full(len(years) * len(names), names == WEATHER_CASES),
        "is_partial": np.repeat(np.bincount(place) < 12, len(names)),
        **{name: reduced(peak_mw[..., np.array(months) - 1].max(axis=2)) for name, months in seasons(peak).items()},
        "bundled_peak_mw": reduced(bundled_mw),
        "peak_month": peak_month.T.ravel() + 1,
        "peak_hour": peak_hour.T.ravel(),
    }


def _year_and_month(dates: np.ndarray, first_month: int) -> tuple[np.ndarray, np.ndarray]:
    """Years since 1970, and calendar months from 0."""
    numbers = month_numbers(dates)
    return (numbers + (13 - first_month) % 12) // 12, numbers % 12


def _frame(parts: list[Columns]) -> pd.DataFrame:
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    return pd.DataFrame(columns | {"peak_hour": np.where(columns["peak_hour"] < 0, np.nan, columns["peak_hour"])})
