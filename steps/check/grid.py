"""Sales as a grid of series by month, so that a whole portfolio is examined at once."""

from functools import cached_property

import numpy as np
import pandas as pd

from .arrays import MonthGrid, combined_ids, group_ids, log_of_positive, median, shifted, ticks, values, window


class SalesGrid(MonthGrid):
    """Rows of `sales` summed to the series that `keys` tell apart. A month with no value is NaN."""

    def __init__(self, frame: pd.DataFrame, keys: list[str]) -> None:
        super().__init__(group_ids(frame, keys), ticks(frame["month"], "M"))
        self.frame = frame
        self.leads = ~pd.Index(self.cell).duplicated()
        self.territory = np.zeros(self.shape[0], dtype=np.int64)
        self.territory[self.group] = group_ids(frame, ["territory"])
        self.sales = self.summed(values(frame, "sales_mwh"))
        self.customers = self.summed(values(frame, "customers"))
        self.known = np.isfinite(self.sales)
        self.last = np.where(self.known, np.arange(self.shape[1]), -1).max(axis=1)

    def once(self, grid: np.ndarray) -> np.ndarray:
        """Each cell's value on its first row only, so that a month of 21 cycles is judged once."""
        return np.where(self.leads, self.on_rows(grid), np.nan)

    def at_end(self, per_series: np.ndarray) -> np.ndarray:
        """A grid with each series' value in its last month."""
        return np.where(np.arange(self.shape[1]) == self.last[:, None], per_series[:, None], np.nan)

    def in_territory(self, grid: np.ndarray, reduce: np.ufunc) -> np.ndarray:
        """`grid` reduced over the series of each series' territory."""
        order = np.argsort(self.territory, kind="stable")
        starts = np.flatnonzero(np.diff(self.territory[order], prepend=-1))
        return reduce.reduceat(grid[order], starts, axis=0)[self.territory]

    def in_all_classes(self, flags: np.ndarray) -> np.ndarray:
        """The flagged cells in whose month every series of the territory that has sales is flagged."""
        return flags & self.in_territory(flags | ~(np.abs(self.sales) > 0), np.logical_and)

    @cached_property
    def revenue(self) -> np.ndarray:
        return self.summed(values(self.frame, "revenue_usd"))

    @cached_property
    def territory_mwh(self) -> np.ndarray:
        """For each series, its territory's mean sales a month over the last twelve that have any."""
        total = self.in_territory(np.abs(np.nan_to_num(self.sales)), np.add)
        is_counted = (total > 0) & (np.cumsum(total[:, ::-1] > 0, axis=1)[:, ::-1] <= 12)
        return (total * is_counted).sum(axis=1) / is_counted.sum(axis=1)

    @cached_property
    def cycles(self) -> np.ndarray:
        """How many read cycles were billed."""
        distinct = ~pd.Index(combined_ids(self.cell, self.frame["cycle"])).duplicated()
        return self.summed(np.where(np.isfinite(values(self.frame, "sales_mwh")), distinct, np.nan))

    @cached_property
    def season(self) -> np.ndarray:
        """Each calendar month's median log ratio to the year around it. The last month, still in doubt, has no say."""
        logs = np.where(np.arange(self.shape[1]) == self.last[:, None], np.nan, log_of_positive(self.sales))
        # At either end the window stays a whole year long, or half a year's season would pass for the level.
        first = np.argmax(self.known, axis=1)[:, None]
        start = np.maximum(np.minimum(np.arange(self.shape[1]) - 6, self.last[:, None] - 12), first)
        ratio = logs - np.take_along_axis(median(window(logs, 0, 11)), start, axis=1)
        years = np.pad(ratio, ((0, 0), (0, -self.shape[1] % 12)), constant_values=np.nan).reshape(len(ratio), -1, 12)
        return median(years.transpose(0, 2, 1))[:, np.arange(self.shape[1]) % 12]

    @cached_property
    def adjusted(self) -> np.ndarray:
        """Log sales with the season taken out."""
        return log_of_positive(self.sales) - np.nan_to_num(self.season)

    @cached_property
    def level(self) -> np.ndarray:
        """The median of `adjusted` over the nine months around."""
        return median(window(self.adjusted, -4, 4))

    @cached_property
    def usual(self) -> np.ndarray:
        """What the months around it and the season suggest for each month [MWh]."""
        return np.exp(self.level + np.nan_to_num(self.season))

    @cached_property
    def swing(self) -> np.ndarray:
        """A robust standard deviation of each series' change from month to month, seasons apart [log]."""
        return np.nan_to_num(1.4826 * median(np.abs(self.adjusted - shifted(self.adjusted, -1))))
