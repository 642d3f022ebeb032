"""Customers moved between classes: a class renamed, split or folded into another.

Where a series starts or ends, the others are asked whether they lost or gained as much in the same month. Arrays are
one territory's series by consecutive months, to its last month of sales.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np

RECENT_MONTHS = 24
"""After this long, each class has enough history of its own."""
EVIDENCE_OF_FOLD, EVIDENCE_OF_SPLIT = 3, 16
"""The fall in the sum of squared standard errors that each continuing class must bring. A class that starts is often
new load, while one that ends has seldom just gone."""
MOST_DOUBT_FROM_CUSTOMERS = 9
"""Counts are not always moved with the sales."""
MOST_MISMATCH = 4
"""Standard errors between what was lost and what was gained."""


@dataclass(frozen=True)
class Transfer:
    month: int
    """The first column on the new classes."""
    ended: tuple[int, ...]
    started: tuple[int, ...]
    givers: tuple[int, ...]
    """Series that go on, smaller."""
    takers: tuple[int, ...]
    """Series that go on, larger."""
    moved_mwh: float
    """A month."""

    @property
    def sources(self) -> tuple[int, ...]:
        return self.ended + self.givers

    @property
    def targets(self) -> tuple[int, ...]:
        return self.started + self.takers

    @property
    def kind(self) -> Literal["renamed", "split", "folded"]:
        if len(self.ended) == len(self.started) == 1 and not self.givers + self.takers:
            return "renamed"
        return "split" if self.givers or len(self.started) > len(self.ended) else "folded"


def starts_and_ends(sales_mwh: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each series' first month of sales, and the first after its last in which it had sold a year before; else -1."""
    sold, columns = sales_mwh > 0, np.arange(sales_mwh.shape[1])
    last = np.where(sold, columns, -1).max(axis=1)
    missed = np.pad(sold, ((0, 0), (12, 0)))[:, : len(columns)] & (columns > last[:, None])
    return np.where(last >= 0, sold.argmax(axis=1), -1), np.where(missed.any(axis=1), missed.argmax(axis=1), -1)


@np.errstate(all="ignore")
def find_transfers(sales_mwh: np.ndarray, customers: np.ndarray, series: Sequence[tuple[str, str]]) -> list[Transfer]:
    """The recent ones, oldest first. `series` has each row's class and region: a transfer keeps to one or the other."""
    starts, ends = starts_and_ends(sales_mwh)
    earliest = max(sales_mwh.shape[1] - RECENT_MONTHS, int((sales_mwh > 0).any(axis=0).argmax()) + 12)
    transfers = []
    for month in sorted({int(month) for month in (*starts, *ends) if month >= earliest}):
        for place in (1, 0):
            for label in dict.fromkeys(key[place] for key in series):
                rows = [row for row, key in enumerate(series) if key[place] == label]
                started = [row for row in rows if starts[row] == month]
                # Bills of the old name may trail into the first months of the new one.
                ended = [row for row in rows if month <= ends[row] <= month + 2 * bool(started)]
                going_on = [row for row in rows if 0 <= starts[row] < month and not 0 <= ends[row] <= month + 2]
                if not ended + started:
                    continue
                # A split is complete at once, unlike a new customer's ramp, so it must show in its first months.
                tested = np.arange(max([month, *ends[ended]]), sales_mwh.shape[1])[: 3 if started else 6]
                changes = _Changes(sales_mwh, customers, month, tested)
                for transfer in list(changes.transfers(ended, started, going_on)):
                    transfers.append(transfer)
                    sales_mwh, customers = restated(sales_mwh, transfer), restated(customers, transfer)
                    starts, ends = starts_and_ends(sales_mwh)
    return transfers


def restated(amounts: np.ndarray, transfer: Transfer) -> np.ndarray:
    """Sales, customers or revenue as if the classes had always been as they are since."""
    month, after = transfer.month, slice(transfer.month, transfer.month + 12)
    given = np.nan_to_num(amounts)
    now = np.maximum(given[:, after].sum(axis=1), 0)
    change = now - given[:, month - 12 : month][:, : given[:, after].shape[1]].sum(axis=1)
    ended, started, givers, takers = map(list, (transfer.ended, transfer.started, transfer.givers, transfer.takers))

    moving = np.zeros(amounts.shape)
    moving[ended] = given[ended]
    lost = max(change[ended + started].sum(), 0) * _shares(-change[givers])
    moving[givers, :month] = given[givers, :month] * (lost / np.maximum(lost + now[givers], 1e-9))[:, None]
    gained = np.append(now[started], max(-change[ended + started].sum(), 0) * _shares(change[takers]))
    result = given - moving
    result[started + takers] += np.outer(_shares(gained), moving.sum(axis=0))

    unknown = np.isnan(amounts)
    unknown[started, :month] = False
    # A part that is missing for a month leaves the sum of the parts unknown.
    was_due = np.isfinite(amounts[ended + givers, :month])
    lacking = (np.logical_or.accumulate(was_due, axis=1) & ~was_due).sum(axis=0) > 0
    is_occasional = lacking[12:].any() and (lacking[12:] == lacking[:-12]).all()
    unknown[takers, :month] |= lacking & ~is_occasional
    unknown[started, :month] = (lacking & ~is_occasional) | ~was_due.any(axis=0)
    return np.where(unknown, np.nan, result)


def _shares(amounts: np.ndarray) -> np.ndarray:
    """Of the positive amounts' sum. Equal, if none is positive."""
    positive = np.maximum(amounts, 0) + 1e-12
    return positive / positive.sum()


class _Changes:
    """How far each series' sales and customers are from what the time before `month` foretold, with usual errors."""

    def __init__(self, sales_mwh: np.ndarray, customers: np.ndarray, month: int, tested: np.ndarray) -> None:
        self.month = month
        years = np.pad(sales_mwh[:, :month], ((0, 0), (48, 0)), constant_values=np.nan)[:, -48:].reshape(-1, 4, 12)
        pattern = _median(years[:, 1:], axis=1)
        last_year = np.where(np.isnan(years[:, -1]), pattern, years[:, -1])
        level = last_year.sum(axis=1) / np.maximum(pattern.sum(axis=1), 1e-9)
        self.expected_mwh = level * pattern[:, (tested - month) % 12].mean(axis=1)
        self.actual_mwh = np.nan_to_num(sales_mwh[:, tested]).mean(axis=1)
        spread_mwh = 1.48 * _median(np.abs(np.diff(years, axis=1)).reshape(len(years), -1), axis=1)
        # Errors of neighbouring months are partly shared, so a mean of three is not √3 times as sure.
        spread_mwh = np.where(spread_mwh > 0, spread_mwh, 0.1 * self.expected_mwh) * np.sqrt(0.3 + 0.5 / len(tested))
        counts = customers[:, max(month - 24, 0) : month]
        before = _median(counts[:, -3:], axis=1)
        spread = 1.48 * _median(np.abs(counts[:, 3:] - counts[:, :-3]), axis=1)
        self.change = np.array([self.actual_mwh - self.expected_mwh, _median(customers[:, tested], axis=1) - before])
        self.error = np.array(
            [np.maximum(spread_mwh, 0.015 * self.expected_mwh + 1e-9), np.maximum(spread, 0.002 * before + 1)]
        )

    def transfers(self, ended: list[int], started: list[int], going_on: list[int]) -> Iterator[Transfer]:
        if min(len(ended), len(started)) <= 1 and (whole := self._pooled(ended, started, going_on)):
            yield whole
            return
        count = len(ended + started)
        for _, old, new in sorted((self._distance(old, new), old, new) for old in ended for new in started):
            if old in ended and new in started and (renamed := self._pooled([old], [new], [])):
                ended, started = [row for row in ended if row != old], [row for row in started if row != new]
                yield renamed
        is_untried = len(ended + started) < count or min(len(ended), len(started)) > 1
        if ended + started and is_untried and (rest := self._pooled(ended, started, going_on)):
            yield rest

    def _distance(self, old: int, new: int) -> float:
        return float(np.log1p(self._errors([old, new]) ** 2).sum())

    def _errors(self, rows: list[int]) -> np.ndarray:
        """The change in these series together, in standard errors: of sales, and of customers."""
        return self.change[:, rows].sum(axis=1) / np.linalg.norm(self.error[:, rows], axis=1)

    def _pooled(self, ended: list[int], started: list[int], going_on: list[int]) -> Transfer | None:
        """With the continuing series, if any, that make up what `ended` and `started` differ by."""
        lost_mwh, gained_mwh = self.expected_mwh[ended].sum(), self.actual_mwh[started].sum()
        is_swap = bool(ended and started)
        is_even = is_swap and 0.8 < gained_mwh / lost_mwh < 1.25
        needed = EVIDENCE_OF_SPLIT if started else EVIDENCE_OF_FOLD
        partners = () if is_even else self._partners(ended + started, going_on, needed)
        if not (partners or is_even or (is_swap and abs(self._errors(ended + started)[0]) < MOST_MISMATCH)):
            return None
        givers, takers = (partners, ()) if gained_mwh > lost_mwh else ((), partners)
        return Transfer(self.month, tuple(ended), tuple(started), givers, takers, max(lost_mwh, gained_mwh))

    def _partners(self, rows: list[int], going_on: list[int], needed: float) -> tuple[int, ...]:
        """The one or two series whose own change is best explained as the opposite of the change in `rows`."""
        net_mwh = self.change[0, rows].sum()
        errors, taken = self.change / self.error, -self.change[0] / net_mwh
        by_size = sorted(going_on, key=lambda row: -taken[row])
        singles = [(row,) for row in by_size if taken[row] > 0 or -np.sign(net_mwh) * errors[1, row] > 3]
        best, most = (), 0.0
        for partners in (*singles, *combinations([row for row in by_size if taken[row] > 0.2], 2)):
            together = self._errors([*rows, *partners])
            of_sales, of_customers = (errors[:, partners] ** 2).sum(axis=1) - together**2
            evidence = of_sales + max(of_customers, -MOST_DOUBT_FROM_CUSTOMERS) - needed * len(partners) ** 2
            # Freak weather may put the sum far out, and yet be small beside what moved.
            adds_up = abs(together[0]) < MOST_MISMATCH or abs(taken[list(partners)].sum() - 1) < 0.4
            if adds_up and evidence > most:
                best, most = partners, evidence
        return best


def _median(values: np.ndarray, axis: int) -> np.ndarray:
    """Of the known values; 0 where there are none."""
    return np.ma.filled(np.ma.median(np.ma.masked_invalid(values), axis=axis), 0)
