"""A form's rows as the columns of a sheet."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa

from ...common.names import DEFAULT_TERRITORY
from .filing import Filing
from .forms import Form

_EXCEL_DAY_ZERO = np.datetime64("1899-12-30")
_WHOLE_NUMBERS = ("peak_month", "peak_hour", "observations", "customers", "requests", "year")
_DECIMALS = {"_pct": "0.00", "_factor": "0.000", "hdd": "#,##0.0", "cdd": "#,##0.0", "billing_days": "0.00"}
"""By the ending of a column's name."""
_MEASURE = re.compile(r"_(gwh|mwh|mw)$|^percentile_")
_TOTALS = ("retail_gwh", "net_energy_for_load_gwh", "peak_mw", "total_mw", "normalised_mwh")


@dataclass(frozen=True)
class Column:
    heading: str
    values: list[Any]
    """Text, or numbers with None or NaN for a blank."""
    number_format: str | None = None
    """None for text."""
    is_total: bool = False
    exceptions: dict[int, dict[str, Any]] = field(default_factory=dict)
    """By row: how a cell's format differs from the column's."""


@dataclass(frozen=True)
class Sheet:
    labels: list[Column]
    """Those that say what a row is, and stay in view."""
    figures: list[Column]
    is_forecast: list[bool]
    """By row. Empty where rows are not shaded."""


def sheet(filing: Filing, form: Form, table: pa.Table) -> Sheet:
    rows, figures = _spread(form, table) if form.across else (table, _headed(form, form.headings, table))
    if form.is_hourly:
        start = Column("Hour beginning, local", _excel_days(rows["local_time"]), "yyyy-mm-dd hh:mm")
        return Sheet(
            [start, Column("Hours from UTC", rows["utc_offset_hours"].to_numpy().tolist(), "General")], figures, []
        )
    labels = [] if filing.territories == [DEFAULT_TERRITORY] else [Column("Territory", rows["territory"].to_pylist())]
    if form.labels:
        totals = [_total(figures)] if form.has_total else []
        return Sheet(labels + _headed(form, form.labels, rows), figures + totals, [])
    if "year" not in rows.column_names:
        return Sheet(labels + figures[:1], figures[1:], [])
    years = rows.select(["territory", "year", "basis", "months", "is_partial"]).to_pylist()
    labels.append(Column("Year" if filing.first_month == 1 else "Fiscal year", [row["year"] for row in years], "0"))
    labels.append(Column("Basis", [_basis(row) for row in years]))
    if form.has_total:
        figures.append(_total(figures))
        if form.across and form.across[0] == "customer_class":
            figures.append(Column("Growth", _growth(years, figures[-1].values), "0.0%"))
    return Sheet(labels, figures, [row["basis"] != "actual" for row in years])


def _total(figures: list[Column]) -> Column:
    values = np.array([column.values for column in figures], dtype=float)
    totals = np.where(np.isnan(values).all(axis=0), np.nan, np.nansum(values, axis=0)).tolist()
    return Column("Total", totals, figures[0].number_format, is_total=True)


def _basis(row: dict[str, Any]) -> str:
    months = f"{row['months']} month{'s' * (row['months'] > 1)}"
    return row["basis"].capitalize() + (f"; partial year, {months}" if row["is_partial"] else "")


def _growth(years: list[dict[str, Any]], totals: list[float]) -> list[float | None]:
    """Only between two whole years."""
    whole = {
        (row["territory"], row["year"]): total
        for row, total in zip(years, totals, strict=True)
        if not row["is_partial"]
    }
    pairs = (
        (whole.get((row["territory"], row["year"])), whole.get((row["territory"], row["year"] - 1))) for row in years
    )
    return [now / before - 1 if now is not None and before else None for now, before in pairs]


def _headed(form: Form, headings: Mapping[str, str], table: pa.Table) -> list[Column]:
    """Columns that are blank throughout are left out."""
    given = {name: table[name] for name in headings if table[name].null_count < table.num_rows}
    measures = [values.to_numpy() for name, values in given.items() if _MEASURE.search(name)]
    shared_format = _number_format(np.concatenate(measures)) if measures else "General"
    columns = []
    for name, values in given.items():
        heading = headings[name]
        if pa.types.is_string(values.type):
            columns.append(Column(heading, values.to_pylist()))
        elif pa.types.is_date(values.type):
            columns.append(Column(heading, _excel_days(values), "yyyy-mm"))
        elif pa.types.is_timestamp(values.type):
            columns.append(Column(heading, _excel_days(values), "yyyy-mm-dd hh:mm"))
        elif not measures and not name.endswith(_WHOLE_NUMBERS):
            statistics = values.to_numpy().tolist()
            formats = {row: {"num_format": _statistic_format(value)} for row, value in enumerate(statistics)}
            columns.append(Column(heading, statistics, "General", exceptions=formats))
        else:
            own = next((style for ending, style in _DECIMALS.items() if name.endswith(ending)), shared_format)
            number_format = "0" if name.endswith(_WHOLE_NUMBERS) else own
            columns.append(Column(heading, _numbers(form, values.to_numpy()), number_format, name in _TOTALS))
    return columns


def _spread(form: Form, table: pa.Table) -> tuple[pa.Table, list[Column]]:
    """The first row of each year or hour, and a column for each name."""
    assert form.across
    name_column, value_column = form.across
    when = "hour_start" if "hour_start" in table.column_names else "year"
    keys = [table[key].to_numpy() for key in ([when] if form.is_hourly else ["territory", when])]
    starts = np.concatenate([[True], np.any([key[1:] != key[:-1] for key in keys], axis=0)])
    row = np.cumsum(starts) - 1
    encoded = table[name_column].combine_chunks().dictionary_encode()
    names, place = encoded.dictionary.to_pylist(), encoded.indices.to_numpy()
    grid = np.full((len(names), row[-1] + 1), np.nan)
    grid[place, row] = table[value_column].to_numpy()
    extended = table["is_extended"].fill_null(False).to_numpy() if "is_extended" in table.column_names else row < 0
    if name_column == "series":
        formats = [_number_format(values, figures=5) for values in grid]
    else:
        formats = ["#,##0" if value_column in _WHOLE_NUMBERS else _number_format(grid)] * len(names)
    columns = [
        Column(
            name,
            _numbers(form, grid[at]),
            formats[at],
            exceptions={own: {"italic": True} for own in row[extended & (place == at)].tolist()},
        )
        for at, name in enumerate(names)
    ]
    return table.filter(pa.array(starts)), sorted(columns, key=lambda column: column.heading.casefold())


def _numbers(form: Form, values: np.ndarray) -> list[float]:
    """Hours are rounded to the kilowatt, which halves the size of the file."""
    return (values.round(3) if form.is_hourly else values).astype(float).tolist()


def _number_format(values: np.ndarray, figures: int = 4) -> str:
    """Enough decimals to show the typical value to that many figures."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    digits = int(np.floor(np.log10(np.median(sizes)))) + 1 if len(sizes) else figures
    decimals = min(max(figures - digits, 0), 4)
    return "#,##0" + ("." + "0" * decimals if decimals else "")


def _statistic_format(value: float) -> str:
    """A column of statistics holds values of every size."""
    size = abs(value)
    if size >= 1e9 or 0 < size < 1e-4:
        return "0.000E+00"
    return "#,##0" if size >= 1000 else "0.000" if size >= 1 else "0.00000" if size >= 0.01 else "0.0000000"


def _excel_days(moments: pa.ChunkedArray) -> list[float]:
    return ((moments.to_numpy().astype("datetime64[s]") - _EXCEL_DAY_ZERO) / np.timedelta64(1, "D")).tolist()
