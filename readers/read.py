"""One input, from its files to a tidy frame: sheets, then tables, then the selection, then types and units."""

from pathlib import Path

import numpy as np
import pandas as pd

from ..common.errors import InputError
from ..common.findings import Output
from ..common.inputs import SPECS
from ..common.names import suggest
from .aggregate import is_aggregate, read_aggregate
from .bills.columns import BILLS
from .bills.layout import holds_bills
from .catalog import is_sae
from .extract import extract
from .files import open_sheets, source_name
from .layout import SHOWN_HEADERS, NoTable
from .options import InputOptions
from .published import recognise
from .published.eia import without_unserved_sectors
from .rate_codes import Codes, check_rows_differ_by_key, code_columns, read_codes, summed_to_classes
from .rows import without_named_totals
from .sae import read_sae
from .selection import select
from .table import RawTable, Reading, listed, place_of, quoted
from .tidy import check_renames, tidy_frame, with_same_labels
from .totals import without_totals
from .units import choices, parse_unit

_TIDY_NAMES = {"period": ["period_start", "period_months"]}


def read_input(
    name: str, root: Path, paths: list[Path], options: InputOptions, timezone: str, fiscal_year_start: int = 7
) -> Output:
    """The tidy frame, with `territory`, `source` and `row`. Values are not judged here: duplicates pass through.

    The table `read_as` has the units that the files were in. Bills also give a table `billing_cycles`.
    """
    if is_aggregate(paths[0]):
        return read_aggregate(root, paths, options)
    reading = Reading(SPECS[name], options, timezone, fiscal_year_start)
    _check_options(reading)
    codes: Codes = {}
    bills = [path for path in paths if name == "sales" and holds_bills(root, path, options)]
    frames = [read_sae(root, path, reading) for path in paths if is_sae(path)]
    ordinary = [path for path in paths if not is_sae(path) and path not in bills]
    if tables := [table for path in ordinary for table in _tables(root, path, codes, reading)]:
        frames.append(_tidy(tables, codes, reading))
    others = {}
    if bills:
        from .bills.read import read_bills

        others = read_bills(root, bills, codes, reading)
        frames = with_same_labels([*frames, others.pop(name)], reading)
        if len(frames) > 1:
            _check_apart(*frames)
    if not frames:
        raise InputError(f"{source_name(root, paths[0])}: this is a table of rate codes. Add the sales that it is for.")
    frame = _completed(pd.concat(frames, ignore_index=True) if len(frames) > 1 else frames[0], reading)
    check_renames(frame["source"].iloc[0], reading)
    order = [n for column in reading.spec.columns for n in _TIDY_NAMES.get(column.name, [column.name]) if n in frame]
    read_as = pd.DataFrame(list(reading.read_as), columns=["what", "how"], dtype=str)
    tidy = frame[[*order, "source", "row"]].reset_index(drop=True)
    if name == "large_loads":  # A project is in one place, so a portfolio must refuse a row that applies to all.
        tidy["names_territory"] = tidy["territory"] != ""
    return Output({name: tidy, "read_as": read_as, **others}, reading.findings())


def _tidy(tables: list[RawTable], codes: Codes, reading: Reading) -> pd.DataFrame:
    spec, source = reading.spec, tables[0].source
    tables = select(tables, reading)
    by_arithmetic = spec.across == "customer_class"
    tables = without_named_totals(tables, reading, *([["territory"]] if by_arithmetic else []))
    if are_sectors := all(table.hints.zero_filled for table in tables):
        tables = without_unserved_sectors(tables, reading)
    if not (tables := [table for table in tables if len(table.rows)]):
        raise InputError(f"{source}: there are no values under the headers. Export it again.")
    frame = tidy_frame(tables, reading)
    if by_arithmetic and spec.main in frame and not are_sectors:
        frame = without_totals(frame, reading)
    if spec.name != "sales" or spec.main not in frame:
        return frame
    for header in filter(None, (table.hints.unread_key for table in tables)):
        check_rows_differ_by_key(frame, header, reading)
    return summed_to_classes(frame, codes, reading)


def _check_apart(monthly: pd.DataFrame, billed: pd.DataFrame) -> None:
    """Older sales by month may go before the bills, and another class beside them."""
    keys = ["territory", "customer_class", "month"]
    if len(both := monthly.merge(billed[keys].drop_duplicates())):
        raise InputError(
            f"{place_of(both)}: {quoted(both['customer_class'].iloc[0])} has sales for {both['month'].iloc[0]:%Y-%m} "
            f"here and in the bills of {billed['source'].iloc[0]}, and would be counted twice. Remove one."
        )


def _check_options(reading: Reading) -> None:
    spec, options = reading.spec, reading.options
    known = {
        "columns": list(spec.by_name | (BILLS.by_name if spec.name == "sales" else {})),
        "units": [column.name for column in spec.columns if column.kind == "number"],
        "constants": [column.name for column in spec.columns if column.kind == "text"],
    }
    for key, names in known.items():
        for name in getattr(options, key):
            if name not in names:
                hint = " Write loadbook's name first, then your header." if key == "columns" else ""
                raise InputError(
                    f"{reading.setting(key)}: `{spec.name}` has no column `{name}`.{hint} {suggest(name, names)}"
                )
    for name, unit in options.units.items():
        if parse_unit(unit, quantity := spec.by_name[name].quantity) is None:
            raise InputError(
                f"{reading.setting('units.' + name)}: `{unit}` is not known. Choose from: {choices(quantity)}."
            )


def _tables(root: Path, path: Path, codes: Codes, reading: Reading) -> list[RawTable]:
    """A table of rate codes is added to `codes`."""
    tables: list[RawTable] = []
    refusals: list[tuple[str, NoTable]] = []
    publisher, has_codes = None, False
    for sheet in open_sheets(root, path, reading):
        layout = recognise(sheet)
        if layout and layout.input == reading.spec.name and not (layout.ordinary and reading.options.columns):
            publisher = layout
            tables += layout.read(sheet, reading)
        elif reading.spec.name == "sales" and (columns := code_columns(sheet, reading)):
            read_codes(sheet, columns, codes)
            has_codes = True
        elif publisher is None:
            try:
                tables += extract(sheet, reading)
            except NoTable as refusal:
                if reading.options.sheet:
                    raise
                refusals.append((sheet.source, refusal))
    if not tables and refusals:
        raise InputError(str(max((refusal for _, refusal in refusals), key=lambda refusal: refusal.recognised)))
    if not tables and has_codes:
        return []
    if not tables:
        raise InputError(
            f"{source_name(root, path)}: there is no `{reading.spec.name}` data in it. Export it again, or remove it."
        )
    for source, refusal in refusals if publisher is None else ():
        near = refusal.recognised > 1
        message = "A sheet that does not hold this input's table was not read."
        reading.note("sheet_skipped", message, str(refusal) if near else source, "warning" if near else "note")
    named = [table for table in tables if not table.hints.unnamed]
    if 0 < len(named) < len(tables) and not reading.options.sheet:
        message = f"A sheet with no `{reading.spec.across}` was taken for a summary of the others and not read."
        reading.note("sheet_skipped", message, listed(t.source for t in tables if t.hints.unnamed), "warning")
        tables = named
    for name, header in reading.options.columns.items():
        if not publisher and name in reading.spec.by_name and not any(name in table.columns for table in tables):
            message = f"There is no header `{header}`, which {reading.setting('columns.' + name)} names."
            reading.note("columns_ignored", message, f"{source_name(root, path)}: {_headers(reading)}", "warning")
    return tables


def _headers(reading: Reading) -> str:
    return listed(map(quoted, reading.headers), SHOWN_HEADERS)


def _completed(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    spec, source = reading.spec, frame["source"].iloc[0]
    among = f" among {_headers(reading)}" if reading.headers else ""
    for column in spec.measures:
        if column.required and column.name not in frame:
            raise InputError(
                f"{source}: there is no column for `{column.name}`{among}. Add it or the file that holds it, or give "
                f"its header in {reading.setting('columns.' + column.name)}."
            )
    if spec.name == "sales" and "customers" not in frame:
        message = f"There are no customer counts. If the file has them, see {reading.setting('columns.customers')}."
        reading.note("customers_absent", message, f"{source}: not{among}" if among else source, "warning")
        frame = frame.assign(customers=np.nan)
    return _common_year(frame, reading) if spec.name == "shapes" else frame


def _common_year(shapes: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """Hours numbered from 0 move up by one, and a leap year's February 29 is left out."""
    hours = shapes.groupby(["territory", "shape"])["hour_of_year"]
    from_zero = (hours.transform("min") == 0) & hours.transform("max").isin([8759, 8783])
    hour = shapes["hour_of_year"] + from_zero
    leap = hours.transform("max") + from_zero == 8784
    if np.any(from_zero):
        reading.note(
            "shape_renumbered",
            "Hours numbered from 0 were renumbered from 1.",
            listed(shapes["shape"][from_zero].unique()),
        )
    if np.any(leap):
        reading.note(
            "shape_renumbered",
            "February 29 was left out of shapes with 8,784 hours.",
            listed(shapes["shape"][leap].unique()),
        )
    february_28, february_29 = 59 * 24, 60 * 24
    shapes = shapes.assign(hour_of_year=hour - 24 * (leap & (hour > february_29)))
    return shapes[~(leap & (hour > february_28) & (hour <= february_29))]
