"""Slips of a monthly feed that leave the unit alone: rows counted twice, stuck, cumulative or in the wrong column."""

import numpy as np

from .arrays import Columns, earlier_years, run_lengths, shifted, ticks, window
from .grid import SalesGrid
from .units import MANY_CUSTOMERS

NEWEST_MONTHS = 12
MAIN_SHARE = 0.05
"""A series with less of its territory's sales is too erratic to be a witness."""
LEAST_MULTIPLE = 1.7
"""Twice, in a mild month."""
RAISED = 1.4
ALIKE = 1.35
"""How far weather may put a month from the same month of other years."""


class _Newest:
    """Each series' last twelve months, beside what earlier years lead one to expect of them."""

    def __init__(self, grid: SalesGrid) -> None:
        self.grid = grid
        self.age = grid.in_territory(grid.last, np.maximum)[:, None] - np.arange(grid.shape[1])
        self.is_new = (self.age >= 0) & (self.age < NEWEST_MONTHS)
        # The higher of the two, so that neither growth nor a short month a year ago passes for a rise.
        expected_mwh = np.fmax(shifted(grid.sales, -12), earlier_years(grid.sales, 3))
        self.expected_mwh = np.where(expected_mwh > 0, expected_mwh, np.nan)
        self.earlier_customers = shifted(np.where(grid.customers > 0, grid.customers, np.nan), -12)
        self.times = grid.sales / self.expected_mwh
        self.customer_times = grid.customers / self.earlier_customers
        self.is_main = self.expected_mwh > MAIN_SHARE * self.total(self.expected_mwh)
        self.has_peers = self.total(self.is_main * 1.0) > 1

    def total(self, amounts: np.ndarray) -> np.ndarray:
        return self.grid.in_territory(np.nan_to_num(amounts), np.add)

    def in_main_classes(self, flags: np.ndarray) -> np.ndarray:
        return self.is_main & self.grid.in_territory(flags | ~self.is_main, np.logical_and)

    def to_the_end(self, flags: np.ndarray) -> np.ndarray:
        """The unbroken run of flags that ends in the territory's last month."""
        return np.logical_and.accumulate((flags | (self.age < 0))[:, ::-1], axis=1)[:, ::-1] & (self.age >= 0)


def feed_slips(grid: SalesGrid, other_unit: np.ndarray) -> Columns:
    """`other_unit` marks the cells that a change of unit explains."""
    newest = _Newest(grid)
    cumulative = _cumulative(newest)
    is_explained = grid.in_territory(cumulative | other_unit, np.logical_or)
    multiple = np.where(is_explained, np.nan, _multiple(newest))
    return {
        "expected_mwh": grid.on_rows(newest.expected_mwh),
        "columns_swapped": grid.once(_swapped(newest) & other_unit),
        "cumulative": grid.once(cumulative),
        "multiple": grid.once(multiple),
        "excess_pct": grid.on_rows(100 * (newest.total(grid.sales) / newest.total(newest.expected_mwh) - 1)),
        "stuck": grid.once(_stuck(newest)),
    }


def _near(ratio: np.ndarray, factor: float) -> np.ndarray:
    return (ratio < factor) & (ratio > 1 / factor)


def _multiple(newest: _Newest) -> np.ndarray:
    """The factor by which every main class has risen at once, from that month to the last. Else NaN."""
    grid = newest.grid
    times = newest.total(np.where(newest.is_main, grid.sales, 0)) / newest.total(newest.expected_mwh * newest.is_main)
    in_customers = grid.customers / np.fmax.reduce(window(grid.customers, -12, -1), axis=-1)
    raised = newest.to_the_end(newest.in_main_classes(newest.times > 1.25) & (times > RAISED))
    is_first = raised & (shifted(raised * 1.0, -1) == 0) & newest.is_new
    # A count that doubles overnight needs no help from sales, which a mild month may hold down.
    counted = newest.in_main_classes((in_customers > 1.9) & _near(in_customers / times, ALIKE))
    sold = newest.in_main_classes(_near(newest.times / times, ALIKE)) & newest.has_peers
    is_sudden = times / shifted(times, -1) > RAISED
    starts = is_first & is_sudden & (counted | (sold & (times > LEAST_MULTIPLE)))
    return np.where(raised & starts.any(axis=1, keepdims=True), times, np.nan)


def _cumulative(newest: _Newest) -> np.ndarray:
    """Months that are the month before plus an ordinary month, or the sum of ordinary months since January."""
    grid, expected_mwh = newest.grid, newest.expected_mwh
    is_raised = newest.is_new & (newest.times > RAISED) & ~(newest.customer_times > RAISED)
    adds_a_month = is_raised & _near((grid.sales - shifted(grid.sales, -1)) / expected_mwh, ALIKE)
    month_of_year = (ticks(grid.frame["month"], "M").min() + np.arange(grid.shape[1])) % 12
    since_january = np.arange(-11, 1) >= -month_of_year[:, None]
    year_mwh = np.where(since_january, window(expected_mwh, -11, 0), 0).sum(axis=-1)
    # In February a year to date is two months, as a month counted twice is.
    is_year = is_raised & _near(grid.sales / year_mwh, 1.15) & (month_of_year > 1)
    # A tenfold unit looks like October's year to date, but does not go on rising.
    is_year &= (shifted(adds_a_month * 1.0, 1) == 1) | ((newest.age == 0) & ~(shifted(newest.times, -1) > RAISED))
    in_all = newest.in_main_classes(adds_a_month | is_year) & newest.has_peers
    # One large customer may well ramp up by as much each month. A class of many does not.
    in_one = adds_a_month & newest.is_main & (newest.earlier_customers >= MANY_CUSTOMERS)
    return (run_lengths(in_all) > 1) | (in_all & is_year) | newest.to_the_end(run_lengths(in_one) > 1)


def _stuck(newest: _Newest) -> np.ndarray:
    """The last months, where they repeat the one before digit for digit in a series that never used to."""
    grid = newest.grid
    repeats = (grid.sales == shifted(grid.sales, -1)) & (grid.sales > 0)
    stuck = newest.to_the_end(repeats)
    months = stuck.sum(axis=1, keepdims=True)
    before = (newest.age >= months) & (newest.age < months + 24) & (grid.sales > 0)
    varies = (before.sum(axis=1) >= 6) & ((repeats & before).sum(axis=1) <= before.sum(axis=1) / 12)
    stuck &= varies[:, None] & (months <= NEWEST_MONTHS)
    share = newest.total(grid.sales * stuck) / newest.total(grid.sales * varies[:, None])
    is_feed = (share > 0.9) & (newest.total(stuck * 1.0) > 1)
    is_class = (months > 1) & (grid.sales > 0.2 * newest.total(grid.sales))
    return stuck & (stuck & (is_feed | is_class)).any(axis=1, keepdims=True)


def _swapped(newest: _Newest) -> np.ndarray:
    """Sales at the size of the customer count, and the count at the size of sales, in MWh or in the file's own unit."""
    as_count = newest.grid.sales / newest.earlier_customers
    unit = 1000.0 ** np.round(np.log10(as_count) / 3)
    return _near(as_count / unit, ALIKE) & _near(newest.grid.customers * unit / newest.expected_mwh, 2)
