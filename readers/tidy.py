"""Tables of cells into one typed frame with the input's tidy columns."""

import re
import unicodedata
from collections import Counter

import numpy as np
import pandas as pd

from ..common.errors import InputError
from ..common.inputs import Column
from ..common.names import fold, suggest
from .dates import read_days, read_months, read_periods, read_whole_numbers
from .fiscal import ADJUSTS, with_adjustments_added
from .headers import squashed
from .hours import read_hours
from .intervals import averaged_to_hours
from .numbers import read_numbers
from .peak_times import with_peak_times
from .queue import read_milestones, with_ramps_in_months
from .stated_clock import doubt_time_zone
from .table import Cell, RawTable, Reading, each, listed, quoted, text_of

_TIME = "datetime64[us]"


def tidy_frame(tables: list[RawTable], reading: Reading) -> pd.DataFrame:
    """Tables with the same measures go one below another; those with different measures, side by side."""
    if reading.spec.name == "monthly_peaks":
        tables = [with_peak_times(table, reading) for table in tables]
    spellings = spellings_of(tables, reading)
    frames = [_typed(table, spellings, reading) for table in tables]
    frames = with_same_labels(frames, reading)
    if any("minutes" in frame for frame in frames):
        frames = [averaged_to_hours(pd.concat(frames, ignore_index=True), reading)]
    measures = {column.name for column in reading.spec.measures}
    groups: list[tuple[set[str], list[pd.DataFrame]]] = []
    for frame in frames:
        own = measures & set(frame)
        related = [group for group in groups if group[0] & own]
        groups = [group for group in groups if not group[0] & own]
        groups.append((own.union(*(names for names, _ in related)), [*(f for _, fs in related for f in fs), frame]))
    groups.sort(key=lambda group: reading.spec.main not in group[0])
    joined, *others = (
        pd.concat(members, ignore_index=True) if len(members) > 1 else members[0] for _, members in groups
    )
    for other in others:
        joined = side_by_side(
            joined, other, [name for name in joined.columns if name not in {*measures, "source", "row"}]
        )
    return with_adjustments_added(joined, reading) if ADJUSTS in joined else joined


def with_same_labels(frames: list[pd.DataFrame], reading: Reading) -> list[pd.DataFrame]:
    """A text column that any frame has, and `territory`, is blank in those that lack it."""
    blanks = {column.name: column.blank for column in _text_columns(reading)} | {ADJUSTS: False}
    held = {"territory"}.union(*frames)
    return [frame.assign(**{n: b for n, b in blanks.items() if n in held and n not in frame}) for frame in frames]


def _text_columns(reading: Reading) -> list[Column]:
    columns = (*reading.spec.columns, *(aid for aid in reading.spec.aids if aid.name == "rate_code"))
    return [column for column in columns if column.kind == "text"]


def side_by_side(left: pd.DataFrame, right: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """An outer join that keeps each duplicate once, with the place of the left row or else of the right."""
    left, right = (frame.assign(occurrence=frame.groupby(keys).cumcount()) for frame in (left, right))
    both = left.merge(right, on=[*keys, "occurrence"], how="outer", suffixes=("", "_right"))
    both["source"] = both["source"].fillna(both["source_right"])
    both["row"] = both["row"].fillna(both["row_right"]).astype(int)
    return both.drop(columns=["occurrence", "source_right", "row_right"])


def _name(cell: Cell, is_code: bool) -> str:
    """A program that holds codes as floats writes cycle 1 as `1.0`."""
    name = " ".join(unicodedata.normalize("NFC", text_of(cell)).split())
    return re.sub(r"^(\d+)[.,]0+$", r"\1", name) if is_code else name


def name_key(cell: Cell) -> str:
    """Equal for the spellings of one name."""
    return fold(unicodedata.normalize("NFKC", _name(cell, is_code=True)))


def check_renames(source: str, reading: Reading) -> None:
    seen = {key: name for usual in reading.spellings.values() for key, name in usual.items() if name}
    for old in reading.options.rename:
        if name_key(old) not in seen:
            raise InputError(
                f"{reading.setting('rename')}: there is no `{old}` in {source}. {suggest(old, seen.values())}"
            )


def spellings_of(tables: list[RawTable], reading: Reading) -> dict[str, dict[Cell, str]]:
    """For each text column, the one spelling that each cell gets: the commonest of those that differ only in case."""
    renamed = {name_key(old): new for old, new in reading.options.rename.items()}
    result = {}
    for column in _text_columns(reading):
        counts: Counter[Cell] = Counter()
        for table in tables:
            if column.name in table.columns:
                codes, distinct = pd.factorize(table.columns[column.name])
                counts.update(dict(zip(distinct, np.bincount(codes).tolist(), strict=True)))
        usual, keys = reading.spellings.setdefault(column.name, {}), {cell: name_key(cell) for cell in counts}
        names = {cell: _name(cell, column.name in ("cycle", "rate_code")) for cell in counts}
        for cell, _ in counts.most_common():
            usual.setdefault(keys[cell], names[cell])
        # The classes of sales are renamed when they are summed, after their totals are known.
        new = {} if (reading.spec.name, column.name) == ("sales", "customer_class") else renamed
        result[column.name] = {
            cell: new.get(key) or column.spellings.get(squashed(key)) or usual[key] or column.blank
            for cell, key in keys.items()
        }
        if odd := [
            f"{quoted(cell)} as {quoted(usual[key])}" for cell, key in keys.items() if names[cell] != usual[key]
        ]:
            reading.note("names_merged", "Names that differ only in case were read as one.", listed(odd))
    return result


def _typed(table: RawTable, spellings: dict[str, dict[Cell, str]], reading: Reading) -> pd.DataFrame:
    spec = reading.spec
    given = [column for column in spec.columns if column.name in table.columns]
    data = labels_of(table, spellings, reading)
    series = np.zeros(len(table.rows), dtype=np.int64)
    for names in data.values():
        series = pd.factorize(series * len(names.categories) + names.codes)[0]
    numbers = read_numbers(table, [column for column in given if column.kind == "number"], reading)
    if spec.time.kind == "period" and (blank := np.isnan(numbers[spec.main])).any():
        reading.note("rows_skipped", "Periods that have no value were left out.", table.place(blank))
        table, series = table.take(~blank), series[~blank]
        data = {name: names[~blank] for name, names in data.items()}
        numbers = {name: values[~blank] for name, values in numbers.items()}
        if blank.all():
            raise InputError(f"{table.source}: every value is blank. Export it again, or remove it.")
    rows: np.ndarray | slice = slice(None)
    times: dict[str, object] = {}
    match spec.time.kind:
        case "month":
            times["month"] = read_months(table, "month", reading).astype(_TIME)
            times |= {ADJUSTS: table.columns[ADJUSTS]} if ADJUSTS in table.columns else {}
        case "date":
            times[spec.time.name] = read_days(table, spec.time.name, reading).astype(_TIME)
        case "period":
            starts, spans = read_periods(table, series, reading)
            times = {"period_start": starts.astype(_TIME), "period_months": spans}
        case "hour":
            rows, starts, times = read_hours(table, series, numbers, reading)
            times["hour_start"] = pd.DatetimeIndex(starts.astype(_TIME)).tz_localize("UTC")
        case "milestone":
            times["start"] = read_milestones(table, "start", reading).astype(_TIME)
            numbers = with_ramps_in_months(table, numbers)
        case kind:
            times[spec.time.name] = read_whole_numbers(table, spec.time.name, kind)
    dates = {
        column.name: read_days(table, column.name, reading, not column.required).astype(_TIME)
        for column in given
        if column.kind == "date" and column != spec.time
    }
    text = {name: names.categories.astype("str").array.take(names.codes[rows]) for name, names in data.items()}
    values = {name: column[rows] for name, column in (numbers | dates).items()}
    frame = pd.DataFrame(times | text | values | {"source": table.source, "row": table.rows[rows]}, copy=False)
    if spec.time.kind == "hour" and "hour_start" in table.columns:
        doubt_time_zone(frame, table.columns["hour_start"][rows], table, reading)
    return frame


def labels_of(table: RawTable, spellings: dict[str, dict[Cell, str]], reading: Reading) -> dict[str, pd.Categorical]:
    """The table's text columns. A class of sales may be blank for now: its row may be a total, or have a rate code."""
    return {
        column.name: _text(table, column, spellings[column.name], column.required and reading.spec.name != "sales")
        for column in _text_columns(reading)
        if column.name in table.columns
    }


def _text(table: RawTable, column: Column, spelling: dict[Cell, str], required: bool) -> pd.Categorical:
    cells = table.columns[column.name]
    codes, distinct = pd.factorize(cells)
    if required and "" in distinct:
        raise table.error(
            column.name, cells == "", f"needs a {column.name.replace('_', ' ')}. Fill it in, or remove the row."
        )
    if table.separator and any(
        isinstance(cell, str) and "\n" in cell and cell.count(table.separator) > 1 for cell in distinct
    ):
        swallowed = each(cells, lambda cell: "\n" in text_of(cell), bool)
        raise table.error(column.name, swallowed, "runs over several rows. Close its quotation mark.")
    merged, names = pd.factorize(np.array([spelling[cell] for cell in distinct], dtype=object))
    return pd.Categorical.from_codes(merged[codes], pd.Index(names))  # pyright: ignore[reportReturnType]
