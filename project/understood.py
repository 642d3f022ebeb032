"""What `init` and `check` show of the inputs as they were read, so that a doubled total or a wrong unit is plain."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..common.frames import Frames
from ..common.names import DEFAULT_TERRITORY

_SHOWN_ROWS = 25
_UNITS_OF = {"sales_mwh": "energy", "load_mw": "load", "peak_mw": "peak", "net_energy_mwh": "energy"}


@dataclass(frozen=True)
class ClassYear:
    """A class's last twelve months in its territory."""

    territory: str
    customer_class: str
    first_month: str
    last_month: str
    sales_mwh: float
    customers: float | None
    """In its last month."""


@dataclass(frozen=True)
class Understood:
    classes: list[ClassYear]
    units: dict[str, dict[str, list[str]]]
    """By input and column: the units that the files were taken to be in."""
    load: list[str]
    """A sentence on each input of load."""

    def lines(self) -> list[str]:
        if not self.classes:
            return ["Sales have no values."]
        frame = pd.DataFrame(self.classes).astype({"customers": float})
        is_portfolio = frame["territory"].nunique() > 1
        span = f"{frame['first_month'].min()} to {frame['last_month'].max()}"
        lines = [f"Sales in the last twelve months{' of each territory' if is_portfolio else f' ({span})'}, as read:"]
        for column in ("customer_class", "territory")[: 1 + is_portfolio]:
            lines += _table(frame, column)
        units = [
            f"{name} {_UNITS_OF.get(column, 'temperature' if column.endswith('_f') else column)} in {' and '.join(own)}"
            for name, columns in self.units.items()
            for column, own in columns.items()
        ]
        return [*lines, *self.load, f"Units in the files: {'; '.join(dict.fromkeys(units))}."]


def understood(read: Mapping[str, Frames], timezone: str) -> Understood:
    """`read` has the tables that reading each input gave."""
    units: dict[str, dict[str, list[str]]] = {}
    for name, tables in read.items():
        for what, how in tables["read_as"].itertuples(index=False):
            if what not in ("fiscal_year_start", "hdd", "cdd"):
                units.setdefault(name, {}).setdefault(what, []).append(how)
    load = [_load(name, read[name][name], timezone) for name in ("hourly_load", "class_load") if name in read]
    if "monthly_peaks" in read and len(peaks := read["monthly_peaks"]["monthly_peaks"].dropna(subset="peak_mw")):
        top = peaks.iloc[int(peaks["peak_mw"].argmax())]
        when = top.get("peak_time") or f"{top['month']:%Y-%m}"
        load.append(f"monthly_peaks: the highest is {top['peak_mw']:,.1f} MW ({when}).")
    return Understood(_class_years(read["sales"]["sales"]), units, list(filter(None, load)))


def _class_years(sales: pd.DataFrame) -> list[ClassYear]:
    keys = ["territory", "customer_class"]
    sales = sales.dropna(subset="sales_mwh").drop_duplicates([name for name in sales if name not in ("source", "row")])
    last = sales.groupby("territory")["month"].transform("max")
    recent = sales[sales["month"] > last - pd.DateOffset(months=12)]
    months = recent.groupby([*keys, "month"])[["sales_mwh", "customers"]].sum(min_count=1).reset_index()
    years = months.groupby(keys).agg(
        first=("month", "min"), last=("month", "max"), sales_mwh=("sales_mwh", "sum"), customers=("customers", "last")
    )
    return [
        ClassYear(
            territory or DEFAULT_TERRITORY, name, f"{first:%Y-%m}", f"{last:%Y-%m}", mwh, None if pd.isna(n) else n
        )
        for territory, name, first, last, mwh, n in years.reset_index().itertuples(index=False)
    ]


def _table(frame: pd.DataFrame, column: str) -> list[str]:
    sums = frame.groupby(column)[["sales_mwh", "customers"]].sum(min_count=1).sort_values("sales_mwh", ascending=False)
    rows: list[tuple[Any, ...]] = list(sums[:_SHOWN_ROWS].itertuples())
    if len(sums) > _SHOWN_ROWS:
        rows.append((f"{len(sums) - _SHOWN_ROWS:,} more", *sums[_SHOWN_ROWS:].sum(min_count=1)))
    cells: list[tuple[str, ...]] = [(column.removeprefix("customer_"), "MWh", "customers", "kWh per customer")]
    for name, mwh, customers in [*rows, ("Total", *sums.sum(min_count=1))]:
        counted = (f"{customers:,.0f}", f"{1000 * mwh / customers:,.0f}") if customers > 0 else ("", "")
        cells.append((" ".join(name.split()), f"{mwh:,.0f}", *counted))
    widths = [max(map(len, own)) for own in zip(*cells, strict=True)]
    return ["  " + "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip() for row in cells]


def _load(name: str, frame: pd.DataFrame, timezone: str) -> str:
    if not len(frame := frame.dropna(subset="load_mw")):
        return ""
    end = frame["hour_start"].max()
    hours = frame[frame["hour_start"] > end - pd.DateOffset(years=1)].groupby("hour_start")["load_mw"].sum()
    classes = f"{', '.join(frame['customer_class'].unique())}; together " if "customer_class" in frame else ""
    return (
        f"{name}: {classes}{hours.sum():,.0f} MWh in the {len(hours):,} hours to {end.tz_convert(timezone):%Y-%m-%d}, "
        f"with a peak of {hours.max():,.1f} MW."
    )
