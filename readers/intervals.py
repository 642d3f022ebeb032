"""Load in intervals shorter than an hour: where each falls in its hour, and their average."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..common.errors import InputError
from .numbers import rough_amount
from .table import RawTable, Reading, each, listed, place_of
from .units import bases_in

_DAY_MINUTES = 24 * 60
_LENGTHS = (1, 5, 10, 15, 20, 30, 60)


def whole_numbers(table: RawTable, column: str, low: int, high: int) -> np.ndarray:
    values = each(table.columns[column], rough_amount, float)
    if (bad := ~((values >= low) & (values <= high) & (values % 1 == 0))).any():
        raise table.error(column, bad, f"is not a whole number from {low} to {high}. Correct it.")
    return values.astype(int)


def with_interval_times(table: RawTable) -> RawTable:
    """The `interval` column as the time: it holds times, or numbers each day's intervals from 1."""
    columns = dict(table.columns)
    cells, header = columns.pop("interval"), table.header("interval")
    if not np.isnan(each(cells, rough_amount, float)).any():
        numbers = whole_numbers(table, "interval", 1, _DAY_MINUTES + 60)
        length = min(_LENGTHS, key=lambda minutes: abs(np.log(numbers.max() * minutes / _DAY_MINUTES)))
        cells, header = each(numbers * length, lambda end: "{}:{:02}".format(*divmod(end, 60))), f"{header} ending"
    return replace(table, columns=columns | {"hour_start": cells}, headers=table.headers | {"hour_start": header})


def place_in_hour(
    table: RawTable, column: str, days: np.ndarray, minutes: np.ndarray, offsets: np.ndarray, ending: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each time: the start of its hour after midnight, the start of its interval after that, and its length.

    All are in minutes. The length is settled for each day, since a record may change from hours to intervals.
    """
    if "interval" in table.columns and not (minutes % 60).any():
        numbers = whole_numbers(table, "interval", 1, 60)
        if (length := 60 / numbers.max()) not in _LENGTHS:
            raise table.error(
                "interval", numbers == numbers.max(), "is not an interval of its hour. Number them from 1."
            )
        return minutes - 60 * ending, (numbers - 1) * int(length), np.full(len(minutes), int(length))
    past = minutes % 60
    if not (past * ((past + np.nan_to_num(offsets)) % 60)).any():
        return minutes - 60 * ending, np.zeros(len(minutes), dtype=int), np.full(len(minutes), 60)
    day = pd.factorize(days - (ending & (minutes == 0)).astype("timedelta64[D]"))[0]
    lengths = np.full(day.max() + 1, 60)
    np.gcd.at(lengths, day, past)
    length = lengths[day]
    marks = np.bincount(np.unique(day * 60 + past) // 60)[day]
    are_few = (marks * length < 30) | (np.bincount(day, past > 0) < np.bincount(day) / 4)[day]
    if (bad := (past > 0) & (are_few | ~np.isin(length, _LENGTHS) | (len(np.unique(past)) < 2))).any():
        odd = bad & (past % 5 > 0)
        problem = "is not on the hour, nor one of regular intervals of 5, 15 or 30 minutes. Correct it."
        raise table.error(column, odd if odd.any() else bad, problem)
    start = minutes - length * ending
    return start - start % 60, start % 60, length


def is_energy(table: RawTable, column: str) -> np.ndarray | bool:
    """Whether its cells are in kWh or the like: over an interval, that is not the same number as the load."""
    units = table.units.get(column, "")
    if isinstance(units, str):
        return bool(bases_in(units, "energy"))
    return each(units, lambda unit: bool(bases_in(unit, "energy")), bool)


def averaged_to_hours(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """An hour with under half of its intervals is blank."""
    is_short = frame["minutes"] < 60
    short, measures = frame[is_short], [column.name for column in reading.spec.measures if column.name in frame]
    keys = [name for name in frame.columns if name not in (*measures, "minute", "minutes", "source", "row")]
    if (copies := short.duplicated([*keys, "minute", *measures])).any():
        message = "Exact copies of earlier intervals were left out."
        reading.note("rows_skipped", message, place_of(short[copies]), "warning")
        short = short[~copies]
    if (twice := short.duplicated([*keys, "minute"], keep=False)).any():
        raise InputError(
            f"{place_of(short[twice])}: an interval comes more than once, with different values. Remove the wrong "
            f"rows. If it is the night that clocks go back, check {reading.setting('timezone')}."
        )
    hours = (
        short.assign(covered=short["minutes"].where(short["load_mw"].notna(), 0))
        .groupby(keys, sort=False, as_index=False)
        .agg(dict.fromkeys(measures, "mean") | {"covered": "sum", "source": "first", "row": "first"})
    )
    lengths = listed(np.unique(short["minutes"]).astype(int))
    reading.note(
        "intervals_averaged", f"Intervals of {lengths} minutes were averaged to hours.", hours["source"].iloc[0]
    )
    if (partial := hours["covered"].between(1, 59)).any():
        message = "Some hours lack intervals. Each is the mean of those that it has, or blank if it has under half."
        reading.note("intervals_missing", message, f"{partial.sum():,} hours, from {place_of(hours[partial])}")
    hours["load_mw"] = hours["load_mw"].where(hours["covered"] >= 30).round(9)
    return pd.concat([frame[~is_short], hours], ignore_index=True).drop(columns=["minute", "minutes", "covered"])
