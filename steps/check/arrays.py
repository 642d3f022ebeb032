"""Array helpers of the checks. Blanks are NaN, and are passed over."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

Columns = dict[str, np.ndarray]
"""Derived columns, each as long as the input. NaN where a row is not to be judged. Text is only for messages."""


def group_ids(frame: pd.DataFrame, columns: Iterable[str]) -> np.ndarray:
    """Numbers from 0 for the combinations of those of `columns` that the frame has."""
    return combined_ids(*(frame[name] for name in columns if name in frame))


def combined_ids(*keys: np.ndarray | pd.Series) -> np.ndarray:
    ids = np.zeros(len(keys[0]), dtype=np.int64)
    for key in keys:
        codes, distinct = pd.factorize(key, use_na_sentinel=False)
        ids = pd.factorize(ids * len(distinct) + codes)[0]
    return ids


def ticks(column: pd.Series, unit: str) -> np.ndarray:
    """Whole months (`M`), days (`D`), hours (`h`) or minutes (`m`) since 1970."""
    return column.to_numpy(dtype="datetime64[s]").astype(f"datetime64[{unit}]").astype(np.int64)


def values(frame: pd.DataFrame, column: str) -> np.ndarray:
    return frame[column].to_numpy(dtype=float) if column in frame else np.full(len(frame), np.nan)


def neighbours(group: np.ndarray, time: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each row, the position of the one before it in its group and of the one after. Its own at either end."""
    order = np.lexsort((time, group))
    joined = group[order[1:]] == group[order[:-1]]
    before, after = np.arange(len(group)), np.arange(len(group))
    before[order[1:][joined]] = order[:-1][joined]
    after[order[:-1][joined]] = order[1:][joined]
    return before, after


def by_group(column: np.ndarray, group: np.ndarray, statistic: str, *arguments: float) -> np.ndarray:
    """A statistic of each row's group, on every row."""
    return pd.Series(column, dtype=float).groupby(group).transform(statistic, *arguments).to_numpy()  # pyright: ignore[reportArgumentType, reportCallIssue]


def median(array: np.ndarray) -> np.ndarray:
    """Along the last axis. Many times faster than `np.nanmedian` on short axes, and silent where all is blank."""
    ordered = np.sort(array, axis=-1)
    known = np.isfinite(array).sum(axis=-1, keepdims=True)
    middle = np.concatenate([np.maximum(known - 1, 0) // 2, known // 2], axis=-1)
    return np.take_along_axis(ordered, middle, axis=-1).mean(axis=-1)


def window(grid: np.ndarray, first: int, last: int) -> np.ndarray:
    """A new last axis that holds, for each column t of the grid, columns t + first to t + last."""
    reach = max(abs(first), abs(last))
    padded = np.pad(grid, ((0, 0), (reach, reach)), constant_values=np.nan)
    return sliding_window_view(padded, last - first + 1, axis=1)[:, reach + first :][:, : grid.shape[1]]


def shifted(grid: np.ndarray, offset: int) -> np.ndarray:
    return window(grid, offset, offset)[..., 0]


def carried_forward(grid: np.ndarray) -> np.ndarray:
    """Each blank takes the last known value of its row."""
    latest = np.maximum.accumulate(np.where(np.isnan(grid), 0, np.arange(grid.shape[1])), axis=1)
    return np.take_along_axis(grid, latest, axis=1)


def run_lengths(flags: np.ndarray) -> np.ndarray:
    """For each true cell of a grid, the length of the unbroken run along its row that it is in. Else 0."""
    padded = np.pad(flags, ((0, 0), (1, 0))).ravel()
    run = np.cumsum(~padded)
    return (np.bincount(run, weights=padded)[run] * padded).reshape(len(flags), -1)[:, 1:]


def log_of_positive(array: np.ndarray) -> np.ndarray:
    return np.log(np.where(array > 0, array, np.nan))


def earlier_years(grid: np.ndarray, years: int) -> np.ndarray:
    """For a grid of months, the median of the same month in the `years` before."""
    return median(window(grid, -12 * years, -12)[..., ::12])


def equal_runs(group: np.ndarray, time: np.ndarray, *columns: np.ndarray) -> np.ndarray:
    """For each row, how many rows of its group in a row have its values. A blank equals nothing."""
    order = np.lexsort((time, group))
    differs = np.any([column[order[1:]] != column[order[:-1]] for column in (group, *columns)], axis=0)
    run = np.empty(len(group), dtype=np.int64)
    run[order] = np.append(0, np.cumsum(differs))
    return np.bincount(run)[run]


class MonthGrid:
    """Places rows on a grid of groups by consecutive months."""

    def __init__(self, group: np.ndarray, month: np.ndarray) -> None:
        self.group, self.month = group, month - month.min()
        self.shape = (int(group.max()) + 1, int(self.month.max()) + 1)
        self.cell = group * self.shape[1] + self.month

    def count(self, column: np.ndarray) -> np.ndarray:
        return np.bincount(self.cell[np.isfinite(column)], minlength=self.shape[0] * self.shape[1]).reshape(self.shape)

    def summed(self, column: np.ndarray) -> np.ndarray:
        known = np.isfinite(column)
        total = np.bincount(self.cell[known], column[known], self.shape[0] * self.shape[1]).reshape(self.shape)
        return np.where(self.count(column) > 0, total, np.nan)

    def mean(self, column: np.ndarray, least_rows: int = 1) -> np.ndarray:
        rows = self.count(column)
        return self.summed(column) / np.where(rows >= least_rows, rows, np.nan)

    def median(self, column: np.ndarray, least_rows: int = 1) -> np.ndarray:
        medians = pd.Series(column).groupby(self.cell).median().reindex(range(self.shape[0] * self.shape[1]))
        return np.where(self.count(column) >= least_rows, medians.to_numpy().reshape(self.shape), np.nan)

    def on_rows(self, grid: np.ndarray) -> np.ndarray:
        """Each cell's value on every row that falls in it."""
        return grid[self.group, self.month].astype(float)
