"""Each class and region's meter-read schedule, completed over every month."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.findings import Finding
from ...common.names import WHOLE_CLASS, fold, suggest
from ...common.wording import count
from ...models.calendar.periods import (
    day_dates,
    day_numbers,
    first_days,
    month_dates,
    month_numbers,
    month_text,
    spans_text,
)
from ...models.sales import billing as maths
from ...project.settings import ForecastSettings
from ..calendar import reading_days

CALENDAR = "calendar"
"""The schedule of a class that is billed by calendar month."""
MAX_DAYS_FROM_MONTH = 62


@dataclass(frozen=True)
class Cycles:
    schedule: maths.Schedule
    normal: maths.Schedule
    """The same cycles, read on their average dates."""
    names: list[str]
    months_per_bill: np.ndarray


class ReadSchedules:
    """Schedules for `months`, of which the last `forecast_months` are forecast. `billed` marks those with sales."""

    def __init__(
        self,
        settings: ForecastSettings,
        reads: pd.DataFrame | None,
        months: np.ndarray,
        billed: np.ndarray,
        forecast_months: int,
    ) -> None:
        self.findings: list[Finding] = []
        self._settings = settings
        self._months = np.append(months[0] - 1, months)
        self._billed = months[billed]
        self._forecast_start = months[-1] + 1 - forecast_months
        self._elsewhere = settings.elsewhere
        calendar = maths.calendar_schedule(self._months)
        self._calendar = Cycles(calendar, calendar, [], np.ones(1))
        self._groups: dict[tuple[str, str], pd.DataFrame] = {}
        self._built: dict[tuple[tuple[str, str], ...], Cycles] = {}
        self._published: dict[tuple[str, str], pd.DataFrame] = {}
        if reads is not None:
            labels = {"schedule": "", "region": WHOLE_CLASS}
            reads = reads.assign(**{name: blank for name, blank in labels.items() if name not in reads})
            for (schedule, region), group in reads.groupby(list(labels)):  # pyright: ignore[reportGeneralTypeIssues]
                self._groups[str(schedule), str(region) or WHOLE_CLASS] = group

    def cycles(self, customer_class: str, region: str, schedule: str | None) -> Cycles:
        keys = self._chosen(customer_class, region, schedule)
        if not keys:
            return self._calendar
        if keys not in self._built:
            self._built[keys] = self._build(keys)
        return self._built[keys]

    def table(self) -> pd.DataFrame | None:
        """The `meter_reads` table, of the schedules that some class uses."""
        return pd.concat(self._published.values(), ignore_index=True) if self._published else None

    def _chosen(self, customer_class: str, region: str, schedule: str | None) -> tuple[tuple[str, str], ...]:
        """The (schedule, region) groups of reads that bill a series; none for calendar months."""
        names = sorted({name for name, _ in self._groups})
        if schedule is not None and fold(schedule) not in map(fold, names):
            if fold(schedule) == CALENDAR:
                return ()
            if fold(schedule) not in self._elsewhere:
                raise InputError(
                    f"The `schedule` of {customer_class}: `billing_cycles` has no schedule `{schedule}`. "
                    f"{suggest(schedule, [CALENDAR, *filter(None, names)])}"
                )
        if not names:
            message = "With no `billing_cycles`, each revenue month is taken to be the calendar month."
            self.findings.append(Finding("calendar_months", message, severity="note"))
            return ()
        chosen = _first_match(names, schedule, customer_class, "")
        if not chosen and len(names) > 1:
            message = f"{customer_class} has no `schedule` setting, so the cycles of all schedules are pooled for it."
            self.findings.append(Finding("schedules_pooled", message, customer_class, ", ".join(names)))
        keys = [key for key in self._groups if key[0] in (chosen or names)]
        regions = _first_match([key[1] for key in keys], region, WHOLE_CLASS)
        if not regions and region != WHOLE_CLASS:
            message = f"`billing_cycles` has no reads for region {region}, so the other regions' are pooled for it."
            self.findings.append(Finding("schedules_pooled", message, region))
        return tuple(key for key in keys if not regions or key[1] in regions)

    def _build(self, keys: tuple[tuple[str, str], ...]) -> Cycles:
        parts = [self._complete(key) for key in keys]
        names, steps, last_read, normal_read, weights = (
            np.concatenate(part, axis=-1) for part in zip(*parts, strict=True)
        )
        shares = weights / weights.sum(axis=1, keepdims=True)
        month_ends = self._calendar.schedule.month_ends
        actual, normal = (maths.Schedule(reads, shares, month_ends) for reads in (last_read, normal_read))
        return Cycles(actual, normal, names.tolist(), steps)

    def _complete(self, key: tuple[str, str]) -> tuple[np.ndarray, ...]:
        """One group's cycle names and months per bill; then, by month, its latest reads, normal reads and weights."""
        frame = self._groups[key]
        label = ", ".join(part for part in key if part not in ("", WHOLE_CLASS))
        month, day = month_numbers(frame["month"]), day_numbers(frame["read_date"])
        column, names = pd.factorize(frame["cycle"], sort=True)
        if (far := np.abs(day - first_days(month) - 15) > MAX_DAYS_FROM_MONTH + 15).any():
            raise _bad_read(names[int(column[far][0])], month[far][0], label, "over two months from its revenue month")
        months = np.arange(min(self._months[0] - 4, month.min()), max(self._months[-1], month.max()) + 1)
        given, customers = np.full((2, len(months), len(names)), np.nan)
        given[month - months[0], column] = day
        if "customers" in frame:
            customers[month - months[0], column] = frame["customers"].to_numpy()

        steps = maths.months_per_bill(given)
        before, after = maths.due_outside(given)
        past = np.where((months < self._forecast_start)[:, None], given, np.nan)
        normal = maths.normal_reads(months, np.where(np.isnan(past).all(axis=0), given, past))
        generated = normal
        if self._settings.billing.future_reads == "working_days":
            years = range(1970 + int(months[0]) // 12, 1972 + int(months[-1]) // 12)
            generated = maths.working_day_reads(months, given, reading_days(self._settings, years))
        unlisted = np.isnan(given).all(axis=1) & np.isin(months, self._billed)
        latest_row = maths.carried_forward(np.where(np.isnan(given), np.nan, np.arange(len(months))[:, None]))
        overdue = unlisted[:, None] & ((np.arange(len(months))[:, None] - latest_row) % steps == 0)
        added = before | after | overdue
        reads = np.where(added, generated, given)
        last_read = maths.carried_forward(reads)
        if (backwards := np.argwhere(np.diff(maths.carried_forward(given), axis=0) < 0)).size:
            raise _bad_read(
                names[int(backwards[0, 1])], months[backwards[0, 0] + 1], label, "before the read it follows"
            )
        last_read = np.maximum.accumulate(last_read, axis=0)
        normal_read = maths.carried_forward(np.where(np.isnan(reads), np.nan, normal))
        serving = maths.in_service(given)
        weights = serving * self._weights(customers, label)
        weights[weights.sum(axis=1) == 0] = 1

        self._report_generated(label, months[(added & serving).any(axis=1)])
        rows = slice(self._months[0] - months[0], self._months[-1] + 1 - months[0])
        shown = ~np.isnan(reads) & serving & np.isin(months, self._months[1:])[:, None]
        row, cycle = np.nonzero(shown)
        self._published[key] = pd.DataFrame(
            {
                "schedule": key[0],
                "region": key[1],
                "month": month_dates(months[row]),
                "cycle": names[cycle],
                "read_date": day_dates(np.round(last_read[shown]).astype(np.int64)),
                "billing_days": last_read[shown] - last_read[row - 1, cycle],
                "is_generated": added[shown],
            }
        )
        return np.asarray(names, dtype=object), steps, last_read[rows], normal_read[rows], weights[rows]

    def _weights(self, customers: np.ndarray, label: str) -> np.ndarray:
        """Each cycle's latest count of customers, or 1 for all."""
        uncounted = np.isnan(customers).all(axis=0)
        if uncounted.all():
            return np.ones(customers.shape)
        counts = maths.carried_forward(customers)
        if uncounted.any():
            message = f"{uncounted.sum()} read cycles have no `customers`, and are given the mean of the others."
            self.findings.append(Finding("cycle_customers_assumed", message, label))
            counts[:, uncounted] = counts[:, ~uncounted].mean(axis=1, keepdims=True)
        return counts

    def _report_generated(self, label: str, months: np.ndarray) -> None:
        rule = "usual working day" if self._settings.billing.future_reads == "working_days" else "average date"
        if (past := np.intersect1d(months, self._billed)).size:
            message = (
                f"`billing_cycles` lacks reads for {count(len(past), 'month')} with sales. Each cycle's {rule} is used."
            )
            self.findings.append(Finding("past_reads_generated", message, label, spans_text(past, "M")))
        if (future := months[(months >= self._forecast_start) & (months <= self._months[-1])]).size:
            message = f"From {month_text(future[0])}, where `billing_cycles` ends, each cycle is read on its {rule}."
            self.findings.append(Finding("future_reads_generated", message, label, severity="note"))


def _first_match(names: list[str], *wanted: str | None) -> list[str]:
    matches = ([name for name in names if fold(name) == fold(want)] for want in wanted if want is not None)
    return next(filter(None, matches), [])


def _bad_read(cycle: str, month: int, label: str, cause: str) -> InputError:
    place = f"cycle {cycle}{f' ({label})' if label else ''} in {month_text(month)}"
    return InputError(f"billing_cycles: the read of {place} is dated {cause}. Correct its `read_date` or `month`.")
