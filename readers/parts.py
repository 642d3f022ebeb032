"""Tells the parts of one territory's sales from their totals, and from what is not sales at all."""

import re
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from ..common.names import WHOLE_CLASS, fold
from .series_names import name_of
from .sums import Ledger

_NAMED_SLACK = 1e-3
"""What is called a total may be off by this share, as when a small adjustment is in no class."""
_SHORT_CHANCE = 1e-3
"""A match of one or two months is a total if luck would give it less often than this."""
_BLANK = ("", WHOLE_CLASS)

TOTAL = "Totals were left out, since their parts are given."
SUM = "A series that equals the sum of others in every month was left out as their total."
OUTSIDE = "A series that is not part of the file's own total of sales was left out."
NOT_SALES = "A series that is not sales to a class, such as losses or purchases, was left out."
SHADOW = "A series with no customers that is about as large as all the classes together was left out."
AS_SET = "Series that the settings leave out were not read."


@dataclass
class Doubt:
    """A total that its parts do not add up to, or else a series that may or may not be the total of others."""

    series: int
    others: np.ndarray
    months: np.ndarray | None = None
    """Those in which it does not add up."""
    is_outside: bool = False
    """Whether it looks like a class, and the one in `others` is a total without it."""


@dataclass
class Verdict:
    left_out: dict[int, str] = field(default_factory=dict)
    """The reason for each."""
    parts: dict[int, np.ndarray] = field(default_factory=dict)
    """Of each total."""
    doubts: list[Doubt] = field(default_factory=list)


class Sorting:
    """`labels` has a row for each series of the ledger, and its class in the first column.

    `customers` is each series' usual count, or 0. `keep` and `leave_out` mark those that the settings name.
    """

    def __init__(
        self, ledger: Ledger, labels: np.ndarray, customers: np.ndarray, keep: np.ndarray, leave_out: np.ndarray
    ) -> None:
        self.ledger, self.labels, self.customers, self.keep, self.leave_out = ledger, labels, customers, keep, leave_out
        self.names = [[name_of(label) for label in row] for row in labels]
        self.is_total = self._any("is_total") & ~keep
        self.is_subtotal = self._any("subtotal_of") & ~keep & ~self.is_total
        self.not_sales = np.array([names[0].is_not_sales for names in self.names]) & ~keep
        self.not_sales &= ~self.not_sales.all()
        self.is_part = np.ones(len(labels), dtype=bool)
        self.suspect = self.not_sales | leave_out | self.is_subtotal
        """Series that a sum is also tried without."""
        self.verdict = Verdict()

    def _any(self, quality: str) -> np.ndarray:
        return np.array([any(getattr(name, quality) for name in names) for names in self.names])

    def sort(self) -> Verdict:
        size = np.abs(self.ledger.size)
        twins = self._twins()
        self.suspect[[later for _, later in twins]] = True
        for series in np.argsort(size * (1 + 0.01 * self.is_subtotal + 0.02 * self.is_total), kind="stable"):
            if not self.keep[series]:
                self._try_as_sum(int(series))
        self._settle_twins(twins)
        self._settle_doubts()
        self._leave_out_others()
        if not self.verdict.doubts:
            self._find_shadows()
        self.verdict.doubts = [doubt for doubt in self.verdict.doubts if not self.leave_out[doubt.series]]
        return self.verdict

    def _leave(self, series: int, reason: str, parts: np.ndarray | None = None) -> None:
        self.is_part[series] = False
        self.verdict.left_out[series] = (
            AS_SET if self.leave_out[series] else NOT_SALES if self.not_sales[series] else reason
        )
        if parts is not None:
            self.verdict.parts[series] = parts

    def _try_as_sum(self, series: int) -> None:
        ledger = self.ledger
        reach = 1.05 * abs(ledger.size[series]) - ledger.size[ledger.size < 0].sum()
        in_months = np.abs(ledger.values @ ledger.given[series])
        pool = self.is_part & ~ledger.only(series) & (in_months <= reach)
        is_named = self.is_total[series] or self.is_subtotal[series]
        has_blank = any(fold(label) in _BLANK for label in self.labels[series])
        fewest, slack = 1 if is_named or has_blank else 2, _NAMED_SLACK if is_named else 1e-4
        if not is_named:
            pool &= ~self.is_total
        parts = ledger.parts_of(series, self._pools(series, pool), fewest, slack) if pool.sum() >= fewest else None
        if parts is None:
            if is_named:
                self._doubt_named(series)
            return
        is_copy = (self.labels[parts] == self.labels[series]).all()
        if is_named or (has_blank and not is_copy and (parts <= self._scope(series)).all()):
            self._leave(series, TOTAL, parts)
        elif parts.sum() > 1 and ledger.is_beyond_chance(series, parts):
            self._leave(series, SUM, parts)
        elif parts.sum() > 1 and ledger.compare(series, parts)[0].sum() < 3:
            return self._try_as_short_sum(series, parts, pool)
        else:
            return self._try_as_sum_of_shares(series, parts)
        if (differ := ledger.compare(series, parts, slack)[1]).any():
            self.verdict.doubts.append(Doubt(series, parts, differ))

    def _pools(self, series: int, pool: np.ndarray) -> list[np.ndarray]:
        """`pool`, and those in it that share a region, a class or the like with the series."""
        same = self.labels == self.labels[series]
        columns = [column for column in range(same.shape[1]) if 0 < same[pool, column].sum() < pool.sum()]
        shared = (list(some) for count in range(len(columns) + 1) for some in combinations(columns, count))
        pools = [pool & same[:, some].all(axis=1) for some in shared]
        pools += [each & ~self.suspect for each in pools] if (pool & self.suspect).any() else []
        return list({each.tobytes(): each for each in pools}.values())

    def _scope(self, series: int) -> np.ndarray:
        """The parts that a total's other labels cover: those of its region, say."""
        scope = self.is_part & ~self.ledger.only(series) & ~self.not_sales & ~self.is_total
        for column, (label, name) in enumerate(zip(self.labels[series], self.names[series], strict=True)):
            if name.subtotal_of:
                scope &= [name.subtotal_of in map(fold, row) for row in self.labels]
            elif not (name.is_total or fold(label) in _BLANK):
                scope &= self.labels[:, column] == label
        return scope

    def _doubt_named(self, series: int) -> None:
        """It is called a total, and nothing adds up to it. With no parts in the file, it is a class."""
        ledger, scope = self.ledger, self._scope(series)
        if self.not_sales[series]:
            return
        if not scope.any() and self.is_subtotal[series]:
            order = np.arange(len(scope))
            after = order[:series][(self.is_subtotal | self.is_total)[:series]].max(initial=-1)
            run = self.is_part & ~self.suspect & (order > after) & (order < series)
            level, spread = ledger.ratio(series, run)
            is_code = not self._any("is_sector")[run].any()
            scope = run & (is_code and 0.9 < level < 2 and spread < 0.05)
        if scope.any():
            self._leave(series, TOTAL, scope)
            if (differ := ledger.compare(series, scope, _NAMED_SLACK)[1]).any():
                self.verdict.doubts.append(Doubt(series, scope, differ))

    def _try_as_short_sum(self, series: int, parts: np.ndarray, pool: np.ndarray) -> None:
        """A month or two will do if many digits match. With few, a newcomer that equals all the rest is in doubt."""
        given = self.ledger.given
        others = pool & given[:, given[series]].any(axis=1)
        is_of_all = (others <= parts).all()
        chance = self.ledger.chance_of_short_match(series, parts, 1 if is_of_all else 2.0 ** min(others.sum(), 99))
        if chance < _SHORT_CHANCE:
            self._leave(series, SUM, parts)
        elif is_of_all and given[series].sum() < 3 and given[parts].any(axis=0).argmax() < given[series].argmax():
            self.verdict.doubts.append(Doubt(series, parts))

    def _try_as_sum_of_shares(self, series: int, parts: np.ndarray) -> None:
        """Fixed shares of one figure can add up by chance: 50, 30 and 20 per cent do."""
        ledger = self.ledger
        agree, differ = ledger.compare(series, parts)
        if parts.sum() < 2 or differ.any() or agree.sum() < 3 or not ledger.varies(series):
            return
        family = ledger.in_step_with(series) & self.is_part & ~ledger.only(series)
        same = (self.labels[parts] == self.labels[series]).all(axis=0)
        family &= (self.labels == self.labels[series])[:, same].all(axis=1)
        shapes = {re.sub(r"\d+|\b\w$", "#", " ".join(row)) for row in self.labels[parts | ledger.only(series)]}
        if not family.any() or not (parts <= family).all() or len(shapes) == 1:
            return
        is_whole_family = (family == parts).all()
        shares = ledger.size[parts] / ledger.size[series]
        is_round = np.allclose(10 * shares, np.round(10 * shares), atol=0.01)
        is_over_codes = self.names[series][0].is_sector and not same[0] and not self._any("is_sector")[parts].any()
        if is_over_codes or (is_whole_family and not is_round):
            self._leave(series, SUM, parts)
        elif is_whole_family:
            self.suspect[series] = True
            self.verdict.doubts.append(Doubt(series, parts))

    def _twins(self) -> list[tuple[int, int]]:
        """Neighbours that are equal: one may be the subtotal of a class with a single rate."""
        values = self.ledger.values
        equal = np.r_[False, (np.abs(values[1:] - values[:-1]) <= _NAMED_SLACK * np.abs(values[1:])).all(axis=1), False]
        pairs = np.flatnonzero(equal[1:-1] & ~equal[:-2] & ~equal[2:])
        return [(int(first), int(first) + 1) for first in pairs if self.ledger.varies(int(first))]

    def _settle_twins(self, twins: list[tuple[int, int]]) -> None:
        sums = dict(self.verdict.parts)
        totals_lead = sum(1 if total < np.argmax(parts) else -1 for total, parts in sums.items()) > 0
        for pair in map(list, twins):
            is_open = (
                self.is_part[pair].all() and not self.keep[pair].any() and len(set(map(tuple, self.labels[pair]))) > 1
            )
            if sums and is_open and not any(parts[pair].all() for parts in sums.values()):
                total, part = pair if totals_lead else pair[::-1]
                self._leave(total, SUM, self.ledger.only(part))
                for parts in (parts for parts in sums.values() if parts[total]):
                    parts[[total, part]] = False, True

    def _settle_doubts(self) -> None:
        """A larger total that does add up vouches for what is under it."""
        doubted = {doubt.series for doubt in self.verdict.doubts}
        sound = [parts for total, parts in self.verdict.parts.items() if total not in doubted]
        for doubt in list(self.verdict.doubts):
            if self._is_system_energy(doubt, doubted):
                self.verdict.doubts.remove(doubt)
                self._leave(doubt.series, OUTSIDE)
                del self.verdict.parts[doubt.series]
                continue
            over = [parts for parts in sound if (doubt.others <= parts).all() and (doubt.others != parts).any()]
            if doubt.months is None:
                over += [parts for parts in sound if parts[doubt.series]]
            if over and not (self.is_total[doubt.series] and (doubt.others >= self.is_part & ~self.not_sales).all()):
                self.verdict.doubts.remove(doubt)
                if doubt.months is None and not any(
                    parts[doubt.series] and parts[doubt.others].all() for parts in over
                ):
                    self._leave(doubt.series, SUM, doubt.others)
                    for parts in (parts for parts in over if parts[doubt.series]):
                        parts[doubt.others] = True

    def _is_system_energy(self, doubt: Doubt, doubted: set[int]) -> bool:
        """A total that never adds up, beside one that does; or a `System total` that exceeds sales as losses would."""
        if not self.is_total[doubt.series] or self.ledger.compare(doubt.series, doubt.others)[0].mean() > 0.25:
            return False
        sound = (parts for total, parts in self.verdict.parts.items() if self.is_total[total] and total not in doubted)
        is_system = "system" in fold(self.labels[doubt.series, 0])
        is_larger = 1.01 < self.ledger.ratio(doubt.series, doubt.others)[0] < 1.15
        return any((parts == doubt.others).all() for parts in sound) or (is_system and is_larger)

    def _leave_out_others(self) -> None:
        """The file's own total tells which series are sales. Without one, their names do."""
        totals = {total: parts for total, parts in self.verdict.parts.items() if self.is_total[total]}
        for others in (self.not_sales, self._any("is_not_retail") & ~self.keep):
            without = {total: parts for total, parts in totals.items() if not (parts & others).any()}
            covered = np.any([others | self.not_sales | ~self.is_part, *without.values()], axis=0)
            totals = {total: parts for total, parts in totals.items() if total in without or (parts & ~covered).any()}
        inside = np.any([np.zeros(len(self.labels), dtype=bool), *totals.values()], axis=0)
        is_losses = self._any("is_losses")
        for series in np.flatnonzero(self.is_part & (self.leave_out | (self.not_sales & (~inside | is_losses)))):
            self._leave(int(series), NOT_SALES)
        labels = [tuple(row) for row in self.labels]
        for total, parts in totals.items():
            is_subtotal = labels.count(labels[total]) > 1 or any("sub" in fold(label) for label in labels[total])
            if is_subtotal or any(doubt.series == total for doubt in self.verdict.doubts):
                continue
            for series in map(int, np.flatnonzero(self._scope(total) & ~inside & ~self.keep)):
                breaks_it = self.ledger.compare(total, parts | self.ledger.only(series), _NAMED_SLACK)[1].any()
                if not breaks_it or labels.count(labels[series]) > 1:
                    continue
                name = self.names[series][0]
                if (name.is_sector or self.customers[series]) and not name.is_not_retail:
                    self.verdict.doubts.append(Doubt(series, self.ledger.only(total), is_outside=True))
                else:
                    self._leave(series, OUTSIDE)

    def _find_shadows(self) -> None:
        """With no total to go by: a series that keeps in step with all the others together, or with its namesake."""
        vouched = np.any([self.keep, *(p for t, p in self.verdict.parts.items() if self.is_total[t])], axis=0)
        classes = self.labels[:, 0]
        for series in map(int, np.flatnonzero(self.is_part & ~vouched & ~self._any("is_sector"))):
            others = self.is_part & (classes != classes[series])
            share = self.ledger.size[series] / (self.ledger.size[others].sum() or np.nan)
            counted = self.customers[others].sum()
            if 0.9 < share < 1.3 and len(set(classes[others])) > 1:
                _, spread = self.ledger.ratio(series, others)
                if counted and not self.customers[series] and spread < 0.1:
                    self._leave(series, SHADOW)
                    continue
                is_alike = abs(self.customers[series] - counted) <= 0.05 * counted
                are_sectors = self._any("is_sector")[others].all()
                is_close = (
                    spread < 0.06
                    if are_sectors
                    else spread < 0.005 and not self.ledger.in_step_with(series)[others].any()
                )
                if is_alike and share > 0.97 and is_close:
                    self.verdict.doubts.append(Doubt(series, others))
            if not self.customers[series]:
                self._doubt_namesake(series, others)

    def _doubt_namesake(self, series: int, others: np.ndarray) -> None:
        own = fold(self.labels[series, 0])
        for other in map(int, np.flatnonzero(others & self._any("is_sector"))):
            if fold(self.labels[other, 0]) in own:
                level, spread = self.ledger.ratio(series, self.ledger.only(other))
                if abs(level - 1) < 0.03 and spread < 0.1:
                    self.verdict.doubts.append(Doubt(series, self.ledger.only(other)))
