"""Meter-read cycles: the days that each revenue month's bills cover.

Reads are day numbers in an array of months by cycles, NaN where a cycle is not read in a month.
"""

from dataclasses import dataclass

import numpy as np

from ..calendar.periods import Days, first_days, group_means


@dataclass(frozen=True)
class Schedule:
    """Arrays of months by cycles. The first month only opens the bills of the second, so results are one shorter."""

    last_read: np.ndarray
    """The day of each cycle's latest read, as of that revenue month. An average date is fractional."""
    shares: np.ndarray
    """Each cycle's share of all customers, whether or not it is read that month."""
    month_ends: np.ndarray

    def by_cycle(self, days: Days, daily: np.ndarray) -> np.ndarray:
        """The total of `daily` over each bill: the days after the previous read, up to and including this one."""
        return np.diff(days.total_through(daily, self.last_read), axis=0)

    def billed(self, days: Days, daily: np.ndarray) -> np.ndarray:
        """The mean over all cycles. Of 42 bimonthly cycles 21 are read, so a month still has about 30 billing days."""
        return (self.by_cycle(days, daily) * self.shares[1:]).sum(axis=1)

    def unbilled(self, days: Days, daily: np.ndarray) -> np.ndarray:
        """The mean total from each cycle's latest read to the month's end; negative for a read after that."""
        totals = days.total_through(daily, np.column_stack([self.month_ends, self.last_read])[1:])
        return ((totals[:, :1] - totals[:, 1:]) * self.shares[1:]).sum(axis=1)

    @property
    def days_by_cycle(self) -> np.ndarray:
        return np.diff(self.last_read, axis=0) * (self.shares[1:] > 0)

    @property
    def billing_days(self) -> np.ndarray:
        return (self.days_by_cycle * self.shares[1:]).sum(axis=1)


def calendar_schedule(months: np.ndarray) -> Schedule:
    """One cycle, read on the last day of each month."""
    month_ends = first_days(months + 1) - 1.0
    return Schedule(month_ends[:, None], np.ones((len(months), 1)), month_ends)


def carried_forward(values: np.ndarray) -> np.ndarray:
    """Each column's latest known value; its first one before that."""
    known = ~np.isnan(values)
    rows = np.maximum.accumulate(np.where(known, np.arange(len(values))[:, None], known.argmax(axis=0)), axis=0)
    return np.take_along_axis(values, rows, axis=0)


def months_per_bill(reads: np.ndarray) -> np.ndarray:
    """Each cycle's usual step between reads: 1 for monthly bills, 2 for bimonthly."""
    steps = (np.diff(np.flatnonzero(~np.isnan(cycle))) for cycle in reads.T)
    return np.array([np.bincount(step).argmax() if len(step) else 1 for step in steps])


def read_span(reads: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows of each cycle's first and last read."""
    known = ~np.isnan(reads)
    return known.argmax(axis=0), len(reads) - 1 - known[::-1].argmax(axis=0)


def due_outside(reads: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each cycle would be read before its first read, and after its last."""
    (first, last), step, row = read_span(reads), months_per_bill(reads), np.arange(len(reads))[:, None]
    return (row < first) & ((first - row) % step == 0), (row > last) & ((row - last) % step == 0)


def in_service(reads: np.ndarray) -> np.ndarray:
    """False before a cycle is added and after it is retired: where others are read for over two bills without it."""
    (first, last), step, row = read_span(reads), months_per_bill(reads), np.arange(len(reads))[:, None]
    added, retired = first > first.min() + 2 * step, last < last.max() - 2 * step
    serving = ~(added & (row < first)) & ~(retired & (row > last))
    return serving | ~serving.any(axis=1, keepdims=True)


def normal_reads(months: np.ndarray, reads: np.ndarray) -> np.ndarray:
    """Each cycle's average read date for the month of the year, in every month."""
    starts = first_days(months)[:, None]
    return starts + _usual(months, reads - starts)


def working_day_reads(months: np.ndarray, reads: np.ndarray, calendar: np.busdaycalendar) -> np.ndarray:
    """Each cycle's usual working day, in every month.

    Some utilities read on the nth working day and let a short month spill into the next; others spread the cycles
    over the working days that the month has. The rule that comes closer to the given reads is used.
    """
    starts, ends = (first_days(months + ahead).astype("datetime64[D]")[:, None] for ahead in (0, 1))
    known = ~np.isnan(reads)
    dates = np.where(known, reads, 0).astype(np.int64).astype("datetime64[D]")
    counted = np.where(known, np.busday_count(starts, np.where(known, dates, starts), busdaycal=calendar), np.nan)
    last = np.busday_count(starts, ends, busdaycal=calendar) - 1
    rules = (np.round(_usual(months, counted)), np.round(_usual(months, counted / last) * last))
    nth = min(rules, key=lambda rule: np.nansum(np.abs(rule - counted))).astype(np.int64)
    return np.busday_offset(starts, nth, roll="forward", busdaycal=calendar).astype(np.int64).astype(float)


def _usual(months: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Each cycle's mean for the month of the year, or over all months where it has none."""
    cycles = values.shape[1]
    groups = (months % 12)[:, None] * cycles + np.arange(cycles)
    means = group_means(groups.ravel(), values.ravel(), 12 * cycles)[groups]
    return np.where(np.isnan(means), np.nanmean(values, axis=0), means)
