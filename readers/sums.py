"""Which series are the sums of which others, allowing for rounding. Names play no part here."""

from functools import cache, cached_property

import numpy as np

_SLACK = 1e-4
"""A total may be off by this share of itself, however finely it is written."""
_MOST_ROUNDING = 0.02
"""Nor does rounding excuse more than this share."""
_CHANCE_MONTHS = 3
"""In fewer months than this, one series might equal the sum of others by chance."""
_EVERY_SUBSET_OF, _SOLVED_UP_TO, _SEARCHED_TIMES = 7, 150, 240


@cache
def _subsets(count: int) -> np.ndarray:
    return (np.arange(2**count - 1, 0, -1)[:, None] >> np.arange(count)) & 1 == 1


def _last_digit(values: np.ndarray) -> np.ndarray:
    """The place of each value's last digit that is not 0: 100 for 2,400. A value may have been rounded to it."""
    place = np.zeros(values.shape)
    for power in 10.0 ** np.arange(-3, 7):
        place[(np.abs(values / power - np.round(values / power)) < 1e-6) & (np.abs(values) >= power / 2)] = power
    return place


class Ledger:
    """Series by months, or hours, in the order of the file. A set of series is a mask over them."""

    def __init__(self, values: np.ndarray, has_row: np.ndarray) -> None:
        self.given = ~np.isnan(values)
        self.blank = has_row & ~self.given
        self.values = np.where(self.given, values, 0)
        self.size = self.values.sum(axis=1)
        self._sample = self.values[:, :: 1 + values.shape[1] // (_SEARCHED_TIMES + 1)]

    @cached_property
    def _rounding(self) -> np.ndarray:
        return _last_digit(self.values) / 2

    def only(self, series: int) -> np.ndarray:
        return np.arange(len(self.values)) == series

    def tolerance(self, total: int, parts: np.ndarray, slack: float = _SLACK) -> np.ndarray:
        size = np.abs(self.values[total])
        rounding = self._rounding[total] + self._rounding[parts].sum(axis=0)
        return np.maximum(slack * size, np.minimum(rounding, _MOST_ROUNDING * size)) + 1e-9

    def compare(self, total: int, parts: np.ndarray, slack: float = _SLACK) -> tuple[np.ndarray, np.ndarray]:
        """The months in which the parts add up to the total, and those in which they could and do not."""
        judged = self.given[total] & self.given[parts].any(axis=0)
        close = np.abs(self.values[total] - self.values[parts].sum(axis=0)) <= self.tolerance(total, parts, slack)
        return judged & close & (self.values[total] != 0), judged & ~close & ~self.blank[parts].any(axis=0)

    def parts_of(self, total: int, pools: list[np.ndarray], fewest: int, slack: float = _SLACK) -> np.ndarray | None:
        """The set, from one of `pools`, that adds up to `total` in most months. The first pool has all the others."""
        sets = np.concatenate([self._runs(total, pools[0]), *(self._sets(total, pool) for pool in pools)])
        sets = sets[sets.sum(axis=1) >= fewest]
        closeness = self._closeness(total, sets)
        if not closeness.any():
            return None
        parts = sets[np.argmax(closeness + 1e-6 * sets.sum(axis=1))]
        agree, differ = self.compare(total, parts, slack)
        return parts if agree.sum() > differ.sum() else None

    def _closeness(self, total: int, sets: np.ndarray) -> np.ndarray:
        """Higher for each month that a set comes near the total, and the nearer the higher."""
        target = self._sample[total]
        months = target != 0
        error = np.abs(sets @ self._sample[:, months] / target[months] - 1) / _MOST_ROUNDING
        closeness, near = np.zeros(len(sets)), error < 1
        if (hopeful := near.sum(axis=1) >= min(max(_CHANCE_MONTHS, months.sum() / 10), months.sum())).any():
            closeness[hopeful] = -np.log(np.clip(error[hopeful], 1e-7, 1)).sum(axis=1)
        return closeness

    def _runs(self, total: int, pool: np.ndarray) -> np.ndarray:
        """A subtotal usually stands just after its parts, or just before."""
        if pool.sum() <= _EVERY_SUBSET_OF:
            return np.zeros((0, len(pool)), dtype=bool)
        order, ends = np.arange(len(pool)), np.flatnonzero(pool)[:, None]
        runs = pool & (order >= np.minimum(ends, total)) & (order <= np.maximum(ends, total))
        return runs[np.argsort(np.abs(runs @ self.size - self.size[total]))[:3]]

    def _sets(self, total: int, pool: np.ndarray) -> np.ndarray:
        if (count := int(pool.sum())) <= _EVERY_SUBSET_OF:
            sets = np.zeros((2**count - 1, len(pool)), dtype=bool)
            sets[:, pool] = _subsets(count)
            return sets
        return np.array([pool, self._solved(total, pool)] if count <= _SOLVED_UP_TO else [pool])

    def _solved(self, total: int, pool: np.ndarray) -> np.ndarray:
        """Least squares gives each part a weight near 1. Series too small for that to show are then tried singly."""
        from scipy.optimize import nnls

        def weights_in(shares: np.ndarray) -> np.ndarray:
            return nnls(shares, np.ones(len(shares)), maxiter=50 * shares.shape[1])[0]

        months = self._sample[total] != 0
        shares = (self._sample[pool][:, months] / self._sample[total, months]).T
        parts = np.zeros(len(pool), dtype=bool)
        if not len(shares):
            return parts
        misfit = np.abs(shares @ weights_in(shares) - 1)
        # Once more without the months that fit worst, which may hold a slip.
        parts[pool] = weights_in(shares[misfit <= max(3 * float(np.median(misfit)), _SLACK)]) > 0.5
        if np.median(np.abs(shares @ parts[pool] - 1)) > 0.1:
            return parts
        while True:
            tried = np.vstack([parts, parts ^ np.eye(len(pool), dtype=bool)[pool]])
            if not (best := np.argmax(self._closeness(total, tried).round(6))):
                return parts
            parts = tried[best]

    def is_beyond_chance(self, total: int, parts: np.ndarray) -> bool:
        """Whether the parts move apart by much more than they miss the total, for longer than luck would allow."""
        agree, differ = self.compare(total, parts)
        if agree.sum() < _CHANCE_MONTHS:
            return False
        tolerance = np.median(self.tolerance(total, parts)[agree])
        ratio = self._own_movement(total, parts, agree) / tolerance
        large = parts & (np.abs(self.size) > 3 * tolerance * self.given.sum(axis=1))
        if large.sum() > 1 and not differ.any() and not self.in_step_with(int(np.argmax(large)))[large].all():
            # A coarsely rounded total hides their own movements, but still follows their common one.
            ratio = max(ratio, self.values[total, agree].std() / tolerance)
        return bool(ratio > 3 and agree.sum() * np.log(ratio) > 3 + parts.sum() * np.log(len(self.values)))

    def chance_of_short_match(self, total: int, parts: np.ndarray, sets_tried: float) -> float:
        """How likely one of so many sets is to match to the last digit, in the one or two months that can be judged.

        NaN if there are more months, or the match is not that close.
        """
        agree, differ = self.compare(total, parts, slack=1e-9)
        if differ.any() or not 0 < agree.sum() < _CHANCE_MONTHS:
            return np.nan
        width = 2 * self.tolerance(total, parts, slack=1e-9)[agree] / np.abs(self.values[total, agree])
        return float(sets_tried * width.prod())

    def _own_movement(self, total: int, parts: np.ndarray, months: np.ndarray) -> float:
        """How far the parts usually are from fixed shares of the total: the second farthest, since it takes two."""
        whole, each = self.values[total, months], self.values[parts][:, months]
        apart = each - np.median(each / whole, axis=1, keepdims=True) * whole
        return float(np.sort(np.quantile(np.abs(apart), 0.75, axis=1))[-2:][0])

    def in_step_with(self, series: int) -> np.ndarray:
        """The series that are a fixed multiple of this one, but for rounding."""
        months = self.values[series] != 0
        own, each = self.values[series, months], self.values[:, months]
        multiple = np.median(each / own, axis=1, keepdims=True)
        allowed = _SLACK * np.abs(each) + 2 * (self._rounding[:, months] + multiple * self._rounding[series, months])
        return (np.abs(each - multiple * own) <= allowed).all(axis=1) & (multiple[:, 0] > 0)

    def varies(self, series: int) -> bool:
        return len(np.unique(self.values[series, self.given[series]])) >= _CHANCE_MONTHS

    def ratio(self, series: int, others: np.ndarray) -> tuple[float, float]:
        """A series' usual ratio to the sum of others, and that ratio's relative spread."""
        summed = self.values[others].sum(axis=0)
        months = (summed > 0) & (self.values[series] > 0)
        if months.sum() < _CHANCE_MONTHS:
            return np.nan, np.nan
        ratios = self.values[series, months] / summed[months]
        return float(np.median(ratios)), float(ratios.std() / ratios.mean())
