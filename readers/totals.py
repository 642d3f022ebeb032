"""Leaves totals out of a tidy frame of sales or class load, and stops where what is kept is in doubt."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..common.errors import InputError
from ..common.names import WHOLE_CLASS
from .parts import AS_SET, NOT_SALES, SUM, TOTAL, Doubt, Sorting, Verdict
from .series_names import name_of
from .sums import Ledger
from .table import Reading, listed, place_of, quoted
from .tidy import name_key

_LABELS = ("customer_class", "rate_code", "region", "service", "provider")


def without_totals(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """Cycles and territories are many, and only the sum of them all is looked for. Other totals may be of any few."""
    frame = frame.reset_index(drop=True)
    labels = [name for name in _LABELS if name in frame]
    if "cycle" in frame:
        frame = _without_sum_of_all(frame, "cycle", ["territory", *labels], reading)
    frame = _without_sum_of_all(frame, "territory", [], reading)
    keep, reasons = np.ones(len(frame), dtype=bool), np.full(len(frame), "", dtype=object)
    for rows, cells, sorting in _sortings(frame, labels, reading):
        verdict = sorting.sort()
        if verdict.doubts and reading.spec.name == "sales":
            raise _refusal(verdict.doubts[0], sorting, frame.iloc[rows], cells, reading)
        for series, reason in verdict.left_out.items():
            own = (cells[0] == series) & _is_covered(series, verdict, sorting)[cells[1]]
            keep[rows[own]], reasons[rows[own]] = False, reason
    for reason in pd.unique(reasons[~keep]):
        _note(reason, frame[reasons == reason], labels, reading)
    frame = frame[keep]
    for column in (name for name in ("region", "cycle", "service", "provider") if name in frame):
        totals = [name for name in frame[column].unique() if name_of(name).is_total]
        frame = frame.assign(
            **{column: frame[column].mask(frame[column].isin(totals), reading.spec.by_name[column].blank)}
        )
    return frame


def _is_covered(total: int, verdict: Verdict, sorting: Sorting) -> np.ndarray:
    """A class that was split into rates at some date is its own part until then."""
    ledger = sorting.ledger
    if total not in verdict.parts or sorting.names[total][0].is_total or sorting.not_sales[total]:
        return np.ones(ledger.values.shape[1], dtype=bool)
    has_parts = (ledger.given | ledger.blank)[verdict.parts[total]].any(axis=0)
    return (
        has_parts | (ledger.values[total] == 0) | ~ledger.given[sorting.is_part].any(axis=0) | sorting.leave_out[total]
    )


def _ids(frame: pd.DataFrame, columns: list[str]) -> np.ndarray:
    """A number for each combination, in order of appearance."""
    return frame.groupby(columns, sort=False).ngroup().to_numpy() if columns else np.zeros(len(frame), dtype=int)


def _ledger(series: np.ndarray, times: np.ndarray, values: np.ndarray) -> Ledger:
    shape = (series.max() + 1, times.max() + 1)

    def summed(weights: np.ndarray) -> np.ndarray:
        return np.bincount(series * shape[1] + times, weights, shape[0] * shape[1]).reshape(shape)

    known = ~np.isnan(values)
    sums = np.where(summed(known) > 0, summed(np.where(known, values, 0)), np.nan)
    return Ledger(sums, summed(np.ones(len(values))) > 0)


def _sortings(
    frame: pd.DataFrame, labels: list[str], reading: Reading
) -> Iterator[tuple[np.ndarray, tuple[np.ndarray, np.ndarray], Sorting]]:
    """Each territory's rows, the series and time of each, and their sorting.

    A label that comes twice in a month, as `Subtotal` does, is two series.
    """
    time, named = reading.spec.time.name, _ids(frame, ["territory", *labels])
    times = pd.factorize(frame[time], sort=True)[0]
    turn = frame.groupby([named, times, *(frame[["cycle"] * ("cycle" in frame)].to_numpy().T)]).cumcount().to_numpy()
    series = pd.factorize(named * (turn.max() + 1) + turn)[0]
    first = np.unique(series, return_index=True)[1]
    names = frame[labels].iloc[first].to_numpy(dtype=object)
    keep, leave_out = (_is_listed(names, own) for own in (reading.options.keep, reading.options.leave_out))
    counts = frame["customers"].fillna(0).to_numpy() if "customers" in frame else np.zeros(len(frame))
    customers = np.bincount(series, counts) / np.bincount(series)
    values, territory = frame[reading.spec.main].to_numpy(), _ids(frame, ["territory"])
    in_time = pd.Series(0, index=frame.index).groupby([territory, times])
    place = np.bincount(series, (in_time.cumcount() + 0.5) / in_time.transform("size")) / np.bincount(series)
    for rows in np.split(np.argsort(territory, kind="stable"), np.cumsum(np.bincount(territory))[:-1]):
        own, position = np.unique(series[rows], return_inverse=True)
        if len(own) > 1:
            order = np.argsort(place[own], kind="stable")
            own, cells = own[order], (np.argsort(order)[position], times[rows] - times[rows].min())
            ledger = _ledger(*cells, values[rows])
            yield rows, cells, Sorting(ledger, names[own], customers[own], keep[own], leave_out[own])


def _is_listed(names: np.ndarray, listed_names: list[str]) -> np.ndarray:
    wanted = set(map(name_key, listed_names))
    if not wanted:
        return np.zeros(len(names), dtype=bool)
    return np.array([bool(wanted & {name_key(_shown(row)), *map(name_key, row)}) for row in names])


def _without_sum_of_all(frame: pd.DataFrame, column: str, within: list[str], reading: Reading) -> pd.DataFrame:
    """Leaves out a value of `column` that is called a total, or is half of the sum of them all, itself included."""
    label, names = pd.factorize(frame[column])
    if len(names) < 2:
        return frame
    group, times = _ids(frame, within), pd.factorize(frame[reading.spec.time.name], sort=True)[0]
    values = frame[reading.spec.main].to_numpy()
    series = pd.factorize(group * len(names) + label)[0]
    known = np.nan_to_num(values)
    is_half = np.abs(2 * np.bincount(series, known)[series] - np.bincount(group, known)[group])
    is_half = is_half <= 0.05 * np.abs(np.bincount(group, known)[group])
    keep, leave_out = (
        _is_listed(names.to_numpy()[:, None], n) for n in (reading.options.keep, reading.options.leave_out)
    )
    is_named = np.array([name_of(name).is_total for name in names])
    left_out = np.zeros(len(frame), dtype=bool)
    for each in np.unique(series[(is_half | (is_named | leave_out)[label]) & ~keep[label]]):
        own = series == each
        rows, name = np.flatnonzero(group == group[own][0]), label[own][0]
        cells = (pd.factorize(series[rows])[0], times[rows])
        ledger, total = _ledger(*cells, values[rows]), cells[0][own[rows]][0]
        parts = ~ledger.only(total)
        agree, differ = ledger.compare(total, parts, 1e-3)
        if parts.any() and (is_named[name] or leave_out[name] or (names[name] == "" and agree.sum() > differ.sum())):
            reason = AS_SET if leave_out[name] else TOTAL
        elif parts.sum() > 1 and agree.sum() > differ.sum() and ledger.is_beyond_chance(total, parts):
            reason = SUM
        else:
            continue
        if differ.any() and reason != AS_SET and reading.spec.name == "sales":
            own_rows = frame.iloc[rows][own[rows] & differ[cells[1]]]
            raise _does_not_add_up(
                str(names[name]), [f"the other values of `{column}`"], own_rows, ledger, total, parts, differ, reading
            )
        _note(reason, frame[own], [column], reading)
        left_out |= own
    return frame[~left_out].reset_index(drop=True) if left_out.any() else frame


def _shown(labels: np.ndarray) -> str:
    return " / ".join(label for label in labels if label not in ("", WHOLE_CLASS, "bundled")) or labels[0] or "(blank)"


def _note(reason: str, rows: pd.DataFrame, labels: list[str], reading: Reading) -> None:
    """What both its name and the arithmetic, or the settings, rule out is a note."""
    names = dict.fromkeys(quoted(_shown(row)) for row in rows[labels].drop_duplicates().to_numpy())
    has_customers = "customers" in rows and bool((rows["customers"] > 0).any())
    is_sure = reason in (TOTAL, AS_SET) or (reason == NOT_SALES and not has_customers)
    if not is_sure:
        reason += (
            f" To confirm that, list it in {reading.setting('leave_out')}; to read it, in {reading.setting('keep')}."
        )
    reading.note("totals_skipped", reason, f"{listed(names)} in {place_of(rows)}", "note" if is_sure else "warning")


def _refusal(
    doubt: Doubt, sorting: Sorting, rows: pd.DataFrame, cells: tuple[np.ndarray, np.ndarray], reading: Reading
) -> InputError:
    name, others = _shown(sorting.labels[doubt.series]), [quoted(_shown(row)) for row in sorting.labels[doubt.others]]
    own = cells[0] == doubt.series
    if doubt.months is not None:
        own_rows = rows[own & doubt.months[cells[1]]]
        return _does_not_add_up(
            name, others, own_rows, sorting.ledger, doubt.series, doubt.others, doubt.months, reading
        )
    cause = (
        f"looks like a class, but is not part of {others[0]}"
        if doubt.is_outside
        else f"is about equal to {'the sum of ' * (len(others) > 1)}{listed(others)}, and may count it twice"
    )
    return InputError(
        f"{place_of(rows[own])}: {quoted(name)} {cause}. If it is sales of its own, list it in "
        f"{reading.setting('keep')}. If not, list it in {reading.setting('leave_out')}."
    )


def _does_not_add_up(
    name: str,
    others: list[str],
    rows: pd.DataFrame,
    ledger: Ledger,
    total: int,
    parts: np.ndarray,
    months: np.ndarray,
    reading: Reading,
) -> InputError:
    first = np.argmax(months)
    month = f"{rows['month'].min():%Y-%m}"
    more = f" They differ in {months.sum() - 1:,} more months." if months.sum() > 1 else ""
    return InputError(
        f"{place_of(rows)}: {quoted(name)} is {ledger.values[total, first]:,.1f} MWh in {month}, but "
        f"{listed(others, 12)} add up to {ledger.values[parts, first].sum():,.1f}.{more} Look for a class that is "
        "missing, mistyped or counted twice. To go on without this total, or without a series that is not sales, "
        f"list it in {reading.setting('leave_out')}."
    )
