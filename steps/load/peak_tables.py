"""`peak_demand`, `annual_peak`, `fiscal_year_peak` and `class_peaks`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...models.calendar.periods import month_numbers
from ...models.load.extremes import CASE_QUANTILES, UNKNOWN_HOUR, WEATHER_CASES, Extremes, highest_places, likeliest
from ...project.settings import ForecastSettings
from .layers import Layers
from .months import Months
from .peak_equations import seasons
from .peaks import Peaks
from .services import Services

Columns = dict[str, np.ndarray]
_HOURS = ("peak_hour", "bundled_own_peak_hour")


def peak_tables(layers: Layers, months: Months, services: Services, peaks: Peaks) -> dict[str, pd.DataFrame]:
    system, dates = layers.classes.system, months.dates[months.forecast]
    settings, outside = system.settings, 1 + system.settings.losses.peak_transmission
    class_only_mw, bundled_only_mw = layers.peak_only_mw(peaks.cases.peak_mw[0])

    def finished(extremes: Extremes) -> Extremes:
        peak_mw = extremes.peak_mw + class_only_mw.sum(axis=0)
        bundled_mw, own_mw = (mw + bundled_only_mw for mw in (extremes.bundled_mw, extremes.own_mw))
        bundled_mw = np.maximum(np.minimum(bundled_mw, peak_mw), 0)
        own_mw = np.maximum(np.minimum(own_mw, peak_mw), bundled_mw)
        if layers.bundled is None:
            bundled_mw = own_mw = peak_mw
        return replace(extremes, peak_mw=outside * peak_mw, bundled_mw=outside * bundled_mw, own_mw=outside * own_mw)

    cases, paths = finished(peaks.cases), peaks.paths and finished(peaks.paths)
    coincident_mw, noncoincident_mw = _class_peaks(peaks)
    energy_mwh = layers.energy_mwh(layers.area)
    recorded = _recorded(layers, months, services, coincident_mw / np.maximum(energy_mwh, 1e-9))
    monthly = [_monthly_rows(recorded[0], ("actual",), recorded[1])] if recorded else []
    researched = {} if system.model is None else system.model.class_shapes
    names, count = layers.classes.names, len(dates)
    basis = "sector_load_factor" if system.load_mw is None else "sector_shape"
    by_class = {
        "month": np.repeat(dates, len(names)),
        "customer_class": np.tile(names, count),
        "energy_mwh": energy_mwh.T.ravel(),
        "hours": np.repeat(months.hours[months.forecast].astype(int), len(names)),
        "coincident_peak_mw": outside * (coincident_mw + class_only_mw).T.ravel(),
        "noncoincident_peak_mw": outside * np.maximum(noncoincident_mw, coincident_mw + class_only_mw).T.ravel(),
        "basis": np.tile(["load_research" if name in researched else basis for name in names], count),
    }
    annual = _yearly_peaks(settings, dates, cases, paths, recorded, 1)
    if system.model is not None and (normal := system.model.normalised_peaks) is not None and len(normal):
        normal = normal.assign(weather_case="normalised", is_forecast=False, is_partial=normal["peak_mw"].isna())
        annual = pd.concat([annual, normal], ignore_index=True).sort_values("year", kind="stable", ignore_index=True)
    return {
        "peak_demand": _frame([*monthly, _monthly_rows(dates, WEATHER_CASES, cases)]),
        "annual_peak": annual,
        "fiscal_year_peak": _yearly_peaks(settings, dates, cases, paths, recorded, settings.fiscal_year_start),
        "class_peaks": pd.DataFrame(by_class),
    }


def _class_peaks(peaks: Peaks) -> tuple[np.ndarray, np.ndarray]:
    """Coincident and non-coincident, by class and month. Without a simulation they are read off the hours, scaled to
    the 1-in-2 peak where those miss it."""
    if peaks.expected is not None:
        return peaks.expected.class_mw(peaks.cases.peak_mw[0])
    load_mw, starts = peaks.hours.load_mw, peaks.hours.starts
    coincident_mw = load_mw[:, highest_places(load_mw.sum(axis=0), starts)]
    shown_mw = coincident_mw.sum(axis=0)
    scale = np.divide(peaks.cases.peak_mw[0], shown_mw, out=np.ones(len(shown_mw)), where=shown_mw != 0)
    return coincident_mw * scale, np.maximum.reduceat(load_mw, starts[:-1], axis=1) * scale


def _recorded(
    layers: Layers, months: Months, services: Services, peak_per_mwh: np.ndarray
) -> tuple[np.ndarray, Extremes] | None:
    """Bundled load was not metered, so it is estimated: each class adds to the peak as it does in the first forecast
    year. Before the first sales it is unknown, unless no load had departed by then."""
    model = layers.classes.system.model
    if model is None or model.months.empty:
        return None
    past = months.number[: months.history]
    position = np.minimum((past - months.number[months.history]) % 12, peak_per_mwh.shape[1] - 1)
    weights = np.maximum(months.class_mwh[:, : months.history] * peak_per_mwh[:, position], 1e-12)
    shares = 1 - (weights * (1 - services.past_share)).sum(axis=0) / weights.sum(axis=0)
    share = np.interp(month_numbers(model.months["month"]), past, shares, left=1 if shares[0] == 1 else np.nan)
    peak_mw, hour, minimum_mw = (model.months[name].to_numpy()[None] for name in ("peak_mw", "peak_hour", "minimum_mw"))
    own_mw, own_hour = np.where(share == 1, peak_mw, np.nan), np.where(share == 1, hour, UNKNOWN_HOUR)
    return model.months["month"].to_numpy(), Extremes(peak_mw, hour, minimum_mw, peak_mw * share, own_mw, own_hour)


def _yearly_peaks(
    settings: ForecastSettings,
    dates: np.ndarray,
    cases: Extremes,
    paths: Extremes | None,
    recorded: tuple[np.ndarray, Extremes] | None,
    first_month: int,
) -> pd.DataFrame:
    """For years that start in `first_month`, numbered by the calendar year in which they end."""
    past = [_annual_rows(settings, recorded[0], ("actual",), recorded[1], first_month, False)] if recorded else []
    ahead = _annual_rows(settings, dates, WEATHER_CASES, paths or cases, first_month, are_paths=paths is not None)
    # A year's 1-in-2 hour is that of its month in `peak_demand`.
    expected = np.flatnonzero(ahead["weather_case"] == WEATHER_CASES[0])
    year, month = _year_and_month(dates, first_month)
    place = {key: at for at, key in enumerate(zip(year + 1970, month + 1, strict=True))}
    for name, hours in (("peak", cases.peak_hour[0]), ("bundled_own_peak", cases.own_hour[0])):
        ahead[f"{name}_hour"][expected] = [
            hours[place[ahead["year"][at], ahead[f"{name}_month"][at]]] for at in expected
        ]
    return _frame([*past, ahead])


def _monthly_rows(dates: np.ndarray, names: tuple[str, ...], extremes: Extremes) -> Columns:
    return {
        "month": np.repeat(dates, len(names)),
        "weather_case": np.tile(names, len(dates)),
        "is_forecast": np.full(len(dates) * len(names), names == WEATHER_CASES),
        "peak_mw": extremes.peak_mw.T.ravel(),
        "bundled_peak_mw": extremes.bundled_mw.T.ravel(),
        "bundled_own_peak_mw": extremes.own_mw.T.ravel(),
        "bundled_own_peak_hour": extremes.own_hour.T.ravel(),
        "minimum_mw": extremes.minimum_mw.T.ravel(),
        "peak_hour": extremes.peak_hour.T.ravel(),
    }


def _annual_rows(
    settings: ForecastSettings,
    dates: np.ndarray,
    names: tuple[str, ...],
    extremes: Extremes,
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

    def highest(peak_mw: np.ndarray, hour: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each row's highest month; and the month and hour to publish."""
        month = peak_mw.argmax(axis=2)
        when = (month, np.take_along_axis(by_year(hour, UNKNOWN_HOUR), month[..., None], axis=2)[..., 0])
        shown_month, shown_hour = (likeliest(each, peak_mw.max(axis=2)) for each in when) if are_paths else when
        return month, shown_month.T.ravel() + 1, shown_hour.T.ravel()

    peak_mw, own_mw = by_year(extremes.peak_mw, -np.inf), by_year(extremes.own_mw, -np.inf)
    at, peak_month, peak_hour = highest(peak_mw, extremes.peak_hour)
    _, own_month, own_hour = highest(own_mw, extremes.own_hour)
    bundled_mw = np.take_along_axis(by_year(extremes.bundled_mw, np.nan), at[..., None], axis=2)[..., 0]
    own_peak_mw = reduced(own_mw.max(axis=2))
    return {
        "year": np.repeat(years + 1970, len(names)),
        "weather_case": np.tile(names, len(years)),
        "is_forecast": np.full(len(years) * len(names), names == WEATHER_CASES),
        "is_partial": np.repeat(np.bincount(place) < 12, len(names)),
        **{name: reduced(peak_mw[..., np.array(months) - 1].max(axis=2)) for name, months in seasons(settings).items()},
        "bundled_peak_mw": reduced(bundled_mw),
        "peak_month": peak_month,
        "peak_hour": peak_hour,
        "bundled_own_peak_mw": own_peak_mw,
        "bundled_own_peak_month": np.where(np.isnan(own_peak_mw), np.nan, own_month),
        "bundled_own_peak_hour": own_hour,
    }


def _year_and_month(dates: np.ndarray, first_month: int) -> tuple[np.ndarray, np.ndarray]:
    """Years since 1970, and calendar months from 0."""
    numbers = month_numbers(dates)
    return (numbers + (13 - first_month) % 12) // 12, numbers % 12


def _frame(parts: list[Columns]) -> pd.DataFrame:
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    return pd.DataFrame(
        columns | {name: np.where(columns[name] == UNKNOWN_HOUR, np.nan, columns[name]) for name in _HOURS}
    )
