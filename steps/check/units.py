"""Changes of unit: months that are many times what the same months were before, from the first of them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .arrays import log_of_positive, median, run_lengths, shifted, window
from .grid import SalesGrid

LOAD_FACTOR = 6
"""No system's load moves this many times over."""
RECENT_MONTHS = 36
MANY_CUSTOMERS = 500
"""Too many for one of them to be nearly all of the class."""


@dataclass(frozen=True)
class Step:
    """Months of one series that are far above, or below, anything in the year before them."""

    series: int
    months: np.ndarray
    log_factor: float
    months_left: int
    """Known months of the series after these."""

    @property
    def times(self) -> float:
        """Up or down."""
        return float(np.exp(abs(self.log_factor)))

    @property
    def lasts(self) -> bool:
        return self.months_left == 0 or len(self.months) >= 12

    def followed_by(self, amounts: np.ndarray) -> float:
        """The share of the step, in logs, that another series of amounts takes with it. NaN if it is not known."""
        return float(median(_off(log_of_positive(amounts), self.months[0])[self.months[:12]]) / self.log_factor)


def find_steps(amounts: np.ndarray, least: float, seasonal: bool = True) -> Iterator[Step]:
    """In a grid of series by months, those of `least` times or more. None in the first year, if it is `seasonal`."""
    logs, limit = log_of_positive(amounts), np.log(least)
    year = window(logs, -12, -1)
    beyond = np.fmax(logs - np.fmax.reduce(year, axis=-1), np.fmin.reduce(year, axis=-1) - logs)
    done = np.zeros(logs.shape, dtype=bool)
    for series, first in np.argwhere(beyond > min(limit / 2, np.log(2))):
        if done[series, first]:
            continue
        off = _off(logs[series], first, seasonal)
        later = first + np.flatnonzero(np.isfinite(off[first:]))
        if not abs(off[first]) > 0.75 * limit:
            continue
        months = later[np.logical_and.accumulate(off[later] / off[first] > 0.5)]
        if abs(log_factor := float(np.median(off[months[:12]]))) > limit:
            # The return to the old level is no step of its own.
            done[series, first : months[-1] + 2] = True
            yield Step(int(series), months, log_factor, len(later) - len(months))


def _off(logs: np.ndarray, first: int, seasonal: bool = True) -> np.ndarray:
    """Each month less the median of the same month in the three years before `first`."""
    years = np.append(np.full(36, np.nan), logs[:first])[-36:]
    usual = median(years.reshape(3, 12).T)
    if not seasonal:
        usual = np.where(np.isnan(usual), median(years), usual)
    return logs - usual[(np.arange(len(logs)) - first) % 12]


def load_scale(level_mw: np.ndarray, seasonal: bool) -> np.ndarray:
    """For a grid of monthly load, the factor by which a month is in another unit; else 1."""
    decades = _decades_from_median(level_mw)
    scale = np.where(np.abs(decades) > 2.5, 10**decades, 1)
    steps = [step for step in find_steps(level_mw, LOAD_FACTOR, seasonal) if step.lasts or step.times > 50]
    return _marked(scale, steps)


def sales_scale(grid: SalesGrid, sales: np.ndarray, customers: np.ndarray, revenue: np.ndarray) -> np.ndarray:
    """The factor by which a month's sales are in another unit; else 1. The amounts are grids like `grid`'s own."""
    decades = _decades_from_median(sales)
    thousandfold = np.abs(decades) > 2.5
    truly_so = (np.abs(decades - _decades_from_median(revenue)) < 1) | (
        np.abs(decades - _decades_from_median(customers)) < 1
    )
    alone = run_lengths(thousandfold & ~truly_so & (np.abs(decades) < 3.5)) >= 6
    scale = np.where(alone | grid.in_all_classes(thousandfold), 10**decades, 1)
    total = grid.in_territory(np.nan_to_num(sales), np.add)
    slips = [
        step
        for step in find_steps(sales, least=1.8)
        if _is_slip(step, *(amounts[step.series] for amounts in (sales, customers, revenue, total)))
    ]
    return _marked(scale, slips)


def _marked(scale: np.ndarray, steps: list[Step]) -> np.ndarray:
    """Where a series has a step, that says which months are wrong better than its median does."""
    scale[[step.series for step in steps]] = 1
    for step in steps:
        scale[step.series, step.months] = np.exp(step.log_factor)
    return scale


def _is_slip(step: Step, sales: np.ndarray, customers: np.ndarray, revenue: np.ndarray, total: np.ndarray) -> bool:
    """Whether the witnesses leave no real cause: a large customer, a merger, or sales that another class took."""
    first, is_rise = step.months[0], step.log_factor > 0
    if not step.lasts and not (is_rise and step.times > 300):
        return False
    in_revenue, in_customers = step.followed_by(revenue), step.followed_by(customers)
    if len(step.months) == 1 and not is_rise and step.times < 300 and not abs(in_revenue) < 0.15:
        return False  # It is judged as partly billed.
    year = sales[max(first - 12, 0) : first]
    is_wild = np.nanmax(year) > step.times * year[year > 0].min()
    if step.times < 50 and (is_wild or len(step.months) + step.months_left > RECENT_MONTHS):
        return False
    if abs(in_revenue) < 0.3:
        return step.times > 5 or _price_steps(step, sales, revenue)
    if step.times < 7 or in_customers > 0.3:
        return False
    has_many = float(median(customers[max(first - 12, 0) : first])) >= MANY_CUSTOMERS and abs(in_customers) < 0.3
    if step.times > 50 and has_many:
        return True
    moved_mwh = np.mean(sales[step.months[:12]]) * (1 - np.exp(-step.log_factor))
    total_mwh = np.mean(total[step.months[:12]])
    total_before_mwh = total_mwh * np.exp(-step.log_factor * step.followed_by(total))
    moves_total = (total_mwh - total_before_mwh) / moved_mwh > 0.5
    share = abs(moved_mwh) / total_before_mwh
    if in_revenue >= 0.3:
        return moves_total and (share > 1 or (has_many and share > (0.3 if is_rise else 0.05)))
    is_alone = moves_total or share < 0.25
    return step.times > 300 or (is_alone and share > 0.05 and (is_rise or has_many or np.isnan(in_customers)))


def _price_steps(step: Step, sales: np.ndarray, revenue: np.ndarray) -> bool:
    """Whether revenue stands still while a price that had been steady for years moves as the sales do."""
    prices = log_of_positive(revenue / sales)[None, max(step.months[0] - 48, 0) : step.months[0]]
    changes = np.abs(prices - shifted(prices, -12))[0]
    is_steady = np.isfinite(changes).sum() >= 6 and abs(step.log_factor) > 3.5 * np.nanmax(changes)
    return is_steady and abs(step.followed_by(revenue)) < 0.2 and len(step.months) > 1


def _decades_from_median(amounts: np.ndarray) -> np.ndarray:
    logs = log_of_positive(np.abs(amounts))
    # A median that is one of the values, so that it cannot fall between two units used for equally long.
    middle = np.maximum(np.isfinite(logs).sum(axis=1, keepdims=True) - 1, 0) // 2
    return (logs - np.take_along_axis(np.sort(logs, axis=1), middle, axis=1)) / np.log(10)
