"""Local hours into UTC, through the many ways in which files write the days of 23 and 25 hours."""

import numpy as np
import pandas as pd

from .table import RawTable, Reading

HOUR = np.timedelta64(3600, "s")


def to_utc(
    hours: pd.DataFrame, zone: str, ending: bool, table: RawTable, column: str, reading: Reading
) -> pd.DataFrame:
    """`hours` has series, day, local (the start), repeat and load, indexed by position in `table`. Adds `utc`."""
    hours = hours.assign(utc=_localized(hours["local"], zone))
    days = pd.DatetimeIndex(hours["day"].unique())
    lengths = pd.Series((_midnights(days + pd.Timedelta(days=1), zone) - _midnights(days, zone)) / HOUR, days)
    length = lengths.reindex(hours["day"]).to_numpy()
    extra = (hours["local"] - hours["day"] >= 24 * HOUR).to_numpy() & ending & (length != 25)
    if (bad := extra & (hours["load"].fillna(0) != 0).to_numpy()).any():
        problem = f"is a 25th hour, but that day has none in {zone}. Check {reading.setting('timezone')}."
        raise table.error(column, _mask(table, hours.index[bad]), problem)
    changing = (length != 24) | hours["utc"].isna().to_numpy()
    parts = [hours[~changing & ~extra]]
    backwards = (np.diff(hours["local"].to_numpy()) < np.timedelta64(0, "s")).sum() > 0.9 * len(hours)
    for _, rows in hours[changing & ~extra].groupby(["series", "day"]):
        day = rows["day"].iloc[0]
        rows = (rows[::-1] if backwards else rows).sort_values(["local", "repeat"], kind="stable")
        real = pd.date_range(*_midnights(pd.DatetimeIndex([day, day + pd.Timedelta(days=1)]), zone), freq="h")[:-1]
        if len(real) < 24:
            parts.append(_spring(rows, real, zone, ending, table, column, reading))
        else:
            parts.append(_autumn(rows, real, zone, ending, table, reading))
    return pd.concat(parts)


def _localized(local: pd.Series, zone: str, daylight: np.ndarray | None = None) -> np.ndarray:
    ambiguous = "NaT" if daylight is None else daylight
    return pd.DatetimeIndex(local).tz_localize(zone, ambiguous=ambiguous, nonexistent="NaT").tz_convert(None).to_numpy()


def _midnights(days: pd.DatetimeIndex, zone: str) -> pd.DatetimeIndex:
    return days.tz_localize(zone, ambiguous=np.ones(len(days), bool), nonexistent="shift_forward").tz_convert(None)


def _mask(table: RawTable, positions: pd.Index) -> np.ndarray:
    return np.isin(np.arange(len(table.rows)), positions)


def _spring(
    rows: pd.DataFrame, real: pd.DatetimeIndex, zone: str, ending: bool, table: RawTable, column: str, reading: Reading
) -> pd.DataFrame:
    skipped = np.isnat(rows["utc"].to_numpy())
    if not skipped.any():
        return rows
    before = np.asarray(rows["local"] == rows["local"][skipped].iloc[0] - HOUR)
    empty = np.nan_to_num(rows["load"].to_numpy()) == 0
    if empty[skipped].all() or "load_mw" not in table.columns:
        filler = skipped
    elif ending and (empty[before].all() or table.hints.always_24_rows):
        filler = before
    elif len(rows) == len(real) and rows["local"].is_unique:
        return rows.assign(utc=real)
    elif ending and not before.any():
        filler = np.zeros(len(rows), dtype=bool)
    else:
        raise table.error(
            column,
            _mask(table, rows.index[skipped]),
            f"is an hour that clocks in {zone} skip on {rows['day'].iloc[0]:%Y-%m-%d}. If the file keeps standard time "
            f"or UTC all year, set {reading.setting('timezone')} (Eastern standard time is Etc/GMT+5); otherwise "
            "remove the row.",
        )
    if filler.any():
        message = "Rows that stand in for the hour that clocks skip in spring were left out."
        reading.note("clock_change", message, table.place(_mask(table, rows.index[filler])))
    # What ends at 03:00 on the new clock began at 01:00 on the old one.
    return rows.assign(utc=_localized(rows["local"].mask(skipped, rows["local"] - HOUR), zone))[~filler]


def _autumn(
    rows: pd.DataFrame, real: pd.DatetimeIndex, zone: str, ending: bool, table: RawTable, reading: Reading
) -> pd.DataFrame:
    twice = np.isnat(rows["utc"].to_numpy())
    if ending and len(rows) == len(real) and rows["local"].is_unique and twice.any():
        return _hour_25(rows, real, int(np.argmax(twice)), table, reading)
    if ending and twice.sum() == 1:
        # Where times are read off the clock, it is hour ending 01:00 that comes twice.
        early = rows["local"].duplicated() & (rows["local"] == rows["local"][twice].iloc[0] - HOUR)
        rows = rows.assign(local=rows["local"].mask(early, rows["local"] + HOUR))
        twice = twice | early.to_numpy()
    if twice.sum() == 1:
        place = table.place(_mask(table, rows.index[twice]))
        if table.hints.always_24_rows:
            return _shared_row(rows, twice, zone, place, reading)
        message = (
            "The hour that comes twice in autumn is given once. It was read as the first, and the second is missing."
        )
        reading.note("clock_change", message, place)
    second = twice & np.asarray(rows["local"].duplicated() | rows["repeat"])
    return rows.assign(utc=_localized(rows["local"], zone, ~second))


def _hour_25(
    rows: pd.DataFrame, real: pd.DatetimeIndex, repeated: int, table: RawTable, reading: Reading
) -> pd.DataFrame:
    """Hour 25 is the day's last in some files and the repeated hour in others. The smoother day tells which."""
    moved = rows.iloc[[*range(repeated + 1), len(rows) - 1, *range(repeated + 1, len(rows) - 1)]]
    is_repeat = (moved["load"].diff() ** 2).sum() < (rows["load"].diff() ** 2).sum()
    meaning = "the hour that comes twice" if is_repeat else "the last hour of the day"
    place = table.place(_mask(table, rows.index[-1:]))
    reading.note("clock_change", f"Hour 25 was read as {meaning}, which gives the smoother load.", place)
    return (moved if is_repeat else rows).assign(utc=real)


def _shared_row(rows: pd.DataFrame, twice: np.ndarray, zone: str, place: str, reading: Reading) -> pd.DataFrame:
    """ISO New England gives both hours in one row: their sum in older files, their mean in newer ones."""
    summed = rows["load"][twice].iloc[0] > 1.5 * rows["load"].shift()[twice].iloc[0]
    rows = rows.assign(load=rows["load"].mask(twice & summed, rows["load"] / 2))
    what = "the sum of the two hours, and each got half" if summed else "the mean of the two hours, and both got it"
    reading.note("clock_change", f"The row for the hour that comes twice in autumn holds {what}.", place)
    both = pd.concat([rows, rows[twice]])
    return both.assign(utc=_localized(both["local"], zone, np.arange(len(both)) < len(rows)))
