"""Temperatures that are not what they seem: placeholders, tenths of a degree and Celsius."""

import numpy as np

from .arrays import MonthGrid, by_group, combined_ids, earlier_years, equal_runs

RECORD_LOW_F, RECORD_HIGH_F = -80, 135
"""The extremes recorded in the United States, which the suites also use."""
LAST_DAYS = 14
RANGE_SPREAD = 0.15
"""How a month's mean gap between high and low differs from year to year [log]."""


def possible(temperature_f: np.ndarray) -> np.ndarray:
    return np.where((temperature_f >= RECORD_LOW_F) & (temperature_f <= RECORD_HIGH_F), temperature_f, np.nan)


def tenths_share(temperature_f: np.ndarray, station_month: np.ndarray) -> np.ndarray:
    """On each reading too large for degrees, the share of its month that is. A mark such as 999 does not vary."""
    large = np.isfinite(temperature_f) & np.isnan(possible(temperature_f))
    if not large.any():
        return np.zeros(len(large))
    distinct = by_group(np.where(large, temperature_f, np.nan), station_month, "nunique")
    share = by_group(large, station_month, "sum") / by_group(temperature_f, station_month, "count")
    return np.where(large & (distinct >= 5), share, 0)


def placeholder_days(station: np.ndarray, day: np.ndarray, high_f: np.ndarray, low_f: np.ndarray) -> np.ndarray:
    """Days whose high equals their low at zero, on either scale, or again and again; and readings that stick."""
    is_flat = high_f == low_f
    marked = is_flat & (np.isin(high_f, (0, 32)) | (equal_runs(station, day, is_flat) > 1))
    marked |= stuck(station, equal_runs(station, day, high_f, low_f), least=5)
    for temperature_f in (high_f, low_f):
        runs = equal_runs(station, day, temperature_f)
        marked |= stuck(station, runs, least=12) | ((temperature_f == 0) & (runs >= 3))
    return marked


def stuck(station: np.ndarray, runs: np.ndarray, least: int) -> np.ndarray:
    """Rows in a run of equal readings that their station, as often as it repeats itself, has no real chance of."""
    repeating = np.bincount(station, (runs > 1) / runs) / np.bincount(station, 1 / runs)
    return (runs >= least) & (repeating[station] ** (runs - 1) < 1e-10)


def in_celsius(station: np.ndarray, day: np.ndarray, high_f: np.ndarray, low_f: np.ndarray) -> np.ndarray:
    """Days whose highs, lows or both are usual only once converted; or, where all years are alike, never get warm."""
    grid = MonthGrid(station, day.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64))
    both = np.isfinite(high_f + low_f)
    given = [np.where(both, temperature_f, np.nan) for temperature_f in (high_f, low_f)]
    means = [grid.mean(temperature_f, least_rows=10) for temperature_f in given]
    usual = [_usual(mean_f) for mean_f in means]
    marked = grid.on_rows(_fits_once_converted(means, usual)) == 1
    # A feed may change in the middle of its last month.
    days_left = by_group(day, station, "max") - day
    latest = [
        np.where(days_left < LAST_DAYS, column, np.nan) for column in (*given, *(grid.on_rows(one) for one in usual))
    ]
    last = MonthGrid(station, np.zeros_like(day))
    latest = [last.mean(column, least_rows=10) for column in latest]
    marked |= (last.on_rows(_fits_once_converted(latest[:2], latest[2:], spread=1.5)) == 1) & (days_left < LAST_DAYS)
    has_changed = np.bincount(station, marked)[station] > 0
    return np.where(has_changed, marked & both, _never_warm(combined_ids(station, days_left // 365), high_f, low_f))


def _usual(mean_f: np.ndarray) -> np.ndarray:
    """From the years before each month; in a record's first year, from those after."""
    earlier = earlier_years(mean_f, 10)
    return np.where(np.isnan(earlier), earlier_years(mean_f[:, ::-1], 10)[:, ::-1], earlier)


def _fits_once_converted(given: list[np.ndarray], usual: list[np.ndarray], spread: float = 1) -> np.ndarray:
    """Of mean highs and lows. A real cold spell keeps the usual gap between them, where Celsius narrows it."""
    usual_f, usual_range_f = (usual[0] + usual[1]) / 2, usual[0] - usual[1]
    spread_f = spread * np.clip(2.5 + (65 - usual_f) / 20, 2.5, 4.5)

    def misfit(high_f: np.ndarray, low_f: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        of_range = np.log(np.maximum((high_f - low_f) / usual_range_f, 0.05)) / (spread * RANGE_SPREAD)
        return (((high_f + low_f) / 2 - usual_f) / spread_f) ** 2, np.nan_to_num(of_range) ** 2

    (high, low), (of_mean, of_range) = given, misfit(*given)
    fits = np.zeros(high.shape, dtype=bool)
    for converted in ((1.8 * high + 32, 1.8 * low + 32), (1.8 * high + 32, low), (high, 1.8 * low + 32)):
        new_mean, new_range = misfit(*converted)
        is_witnessed = (new_range < of_range) | (of_mean > 64)
        fits |= is_witnessed & (new_mean + new_range < np.minimum(16, of_mean + of_range - 20))
    return fits


def _never_warm(year: np.ndarray, high_f: np.ndarray, low_f: np.ndarray) -> np.ndarray:
    """Days of a year whose highs stay under 50, or whose lows stay under 35 and typically 40 below its highs."""

    def stays_under(temperature_f: np.ndarray, limit_f: float) -> np.ndarray:
        days = np.bincount(year, np.isfinite(temperature_f))
        is_cold = (days >= 270) & (np.bincount(year, temperature_f >= limit_f) <= 0.01 * days)
        return is_cold[year] & np.isfinite(temperature_f)

    cold_lows = stays_under(low_f, 35)
    if cold_lows.any():
        cold_lows &= by_group(high_f - low_f, year, "median") > 40
    return stays_under(high_f, 50) | cold_lows
