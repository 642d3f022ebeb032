"""Files of bills into `sales` by revenue month, class and cycle, and the `billing_cycles` that their dates show."""

import tempfile
from dataclasses import replace
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa

from ...common.errors import InputError, LoadbookError
from ...common.wording import count
from ..files import open_sheets, source_name
from ..layout import check_rivals, no_column
from ..rate_codes import Codes, code_columns, read_codes
from ..table import Reading, listed, quoted
from .batches import batches
from .columns import BILLS
from .labels import bill_labels
from .layout import bill_layout
from .schedule import route_names, route_reads
from .spool import Spool
from .tally import Tally, tally

_SERIES = ("territory", "customer_class", "region", "service", "provider")
_SLIVER = 0.2
"""A first or last month with under this share of the usual number of bills is outside what was exported."""
_FATES = {
    "cancel": ("bills_cancelled", "note", "Cancels were netted against their bills, each in its own revenue month."),
    "void": ("bills_cancelled", "note", "Bills that are marked as cancelled were left out."),
    "replaced": ("bills_cancelled", "note", "Bills that a rebill for the same dates replaces were left out."),
    "copy": ("repeated_row", "warning", "Exact copies of earlier bills were left out."),
    "overlap": (
        "bills_overlap",
        "warning",
        "Some bills cover days that an earlier bill of the same account also covers. All were counted. Look for a "
        "rebill whose cancel is missing, or name a column that tells meters apart in `inputs.sales.columns.meter`.",
    ),
}


def read_bills(root: Path, paths: list[Path], codes: Codes, sales: Reading) -> dict[str, pd.DataFrame]:
    reading = replace(sales, spec=BILLS)
    with tempfile.TemporaryDirectory(prefix="loadbook-") as scratch:
        config = {
            "autoinstall_known_extensions": False,
            "memory_limit": "800MB",
            "threads": 2,
            "temp_directory": scratch,
        }
        with duckdb.connect(config=config) as connection:
            connection.execute("set enable_progress_bar = false")
            spool = Spool(Path(scratch), connection, reading)
            try:
                for path in paths:
                    _spool_file(root, path, spool, codes, sales)
                return _tables(spool, codes)
            except (duckdb.Error, pa.ArrowException, UnicodeError) as error:
                # Their own messages quote the rows.
                raise LoadbookError(
                    f"{listed(source_name(root, path) for path in paths)}: the bills could not be summed "
                    f"({type(error).__name__}). Check that the temporary folder has room, or export them again."
                ) from None


def _spool_file(root: Path, path: Path, spool: Spool, codes: Codes, sales: Reading) -> None:
    reading = spool.reading
    for head in open_sheets(root, path, reading, head_only=True):
        if not (layout := bill_layout(head, reading)):
            if code_columns(head, sales):
                sheet = next(sheet for sheet in open_sheets(root, path, reading) if sheet.source == head.source)
                read_codes(sheet, code_columns(head, sales) or (0, 0, 0), codes)
            else:
                reading.note("sheet_skipped", "A sheet that does not hold bills was not read.", head.source)
            continue
        held = {*layout.fixed, *reading.options.constants}
        lacking = [name for name in ("account", "customer_class", "sales_mwh") if name not in held]
        if lacking := lacking + ["end_date"] * (not held & {"month", "end_date", "bill_date"}):
            raise no_column(head, layout, lacking, reading)
        check_rivals(head, layout, reading)
        if unread := [quoted(layout.headers[place]) for place in layout.unused if layout.headers[place]]:
            message = "Columns that are not part of this input were not read."
            reading.note("columns_ignored", message, f"{head.source}: {listed(unread, 40)}")
        spool.add(head, layout, batches(root, path, head, layout, reading))


def _tables(spool: Spool, codes: Codes) -> dict[str, pd.DataFrame]:
    labels = bill_labels(spool.labels, codes, spool.reading)
    names = [name for name in _SERIES if name in labels]
    cycle, cycles = pd.factorize(labels["cycle"] if "cycle" in labels else np.full(len(labels), ""), sort=True)
    numbered = labels[["cancelled", "may_be_cancelled", "rebilled", "scale"]].assign(
        series=labels.groupby(names).ngroup(), cycle=cycle, **{"class": labels.groupby(names[:2]).ngroup()}
    )
    series = labels[names].astype("str").drop_duplicates().sort_values(names, ignore_index=True)
    cycles = np.asarray(cycles, dtype=object)
    counted = tally(spool, numbered, np.flatnonzero(cycles == "").tolist())
    if counted.booked.empty:
        raise InputError(f"{listed(spool.sources)}: every bill is cancelled. Export them again.")
    _note_fates(counted, spool)
    first, last = _months_exported(counted.booked, spool)
    serving = counted.in_service
    serving = serving[serving["month"].between(first, last) & ~(serving["awaited"].fillna(last + 1) <= last)]
    sales = _sales(counted.booked[counted.booked["month"].between(first, last)], serving, spool)
    sales = sales.join(series, on="series").assign(cycle=pd.array(cycles[sales["cycle"]], "str"))
    tables = {"sales": sales.drop(columns=["series", *["cycle"] * ("cycle" not in labels)])}
    if len(reads := _billing_cycles(counted, serving, series, cycles, spool)):
        tables["billing_cycles"] = reads
    dating = next(name for name in ("month", "end_date", "bill_date") if name in spool.columns)
    message = (
        f"{count(int(counted.booked['bills'].sum()), 'bill')} were summed to revenue months, by "
        f"{quoted(spool.labels[0].header(dating))}. Customers are the accounts in service. A release keeps these sums "
        "and the hash of each file, and no bill."
    )
    spool.reading.note("bills_summed", message, listed(spool.sources))
    return tables


def _months(numbers: pd.Series) -> np.ndarray:
    return numbers.to_numpy().astype("datetime64[M]").astype("datetime64[us]")


def _sales(booked: pd.DataFrame, serving: pd.DataFrame, spool: Spool) -> pd.DataFrame:
    """A bimonthly cycle has customers and no sales in the months between its bills."""
    keys = ["series", "cycle", "month"]
    customers = serving.groupby(keys, as_index=False).agg(customers=("accounts", "sum"))
    sales = booked.astype({"place": "Int64"}).merge(customers, how="outer", on=keys, sort=True)
    place = sales["place"].bfill().ffill().to_numpy(np.int64)
    return sales.drop(columns=["bills", "place", *["revenue_usd"] * ("revenue_usd" not in spool.columns)]).assign(
        month=_months(sales["month"]),
        sales_mwh=sales["sales_mwh"].fillna(0).round(9),
        customers=sales["customers"].fillna(0).astype(float),
        source=pd.array(np.array(spool.sources)[place >> 32], "str"),
        row=place & 0xFFFFFFFF,
    )


def _billing_cycles(
    counted: Tally, serving: pd.DataFrame, series: pd.DataFrame, cycles: np.ndarray, spool: Spool
) -> pd.DataFrame:
    """Each class is a schedule of its own."""
    names = [name for name in ("territory", "customer_class", "region") if name in series]
    pooled = series.groupby(names).ngroup().to_numpy()
    reads, serving = (frame.assign(series=pooled[frame["series"]]) for frame in (counted.reads, serving))
    starts = dict(zip(counted.remarks["kind"], counted.remarks["bills"], strict=True))
    reads = route_reads(reads, serving, starts.get("starts after the read", 0) > starts.get("starts on the read", 0))
    schedules = series[names].drop_duplicates(ignore_index=True).rename(columns={"customer_class": "schedule"})
    return pd.DataFrame(
        {
            "month": _months(reads["month"]),
            "cycle": route_names(reads, cycles).astype("str"),
            "read_date": reads["day"].to_numpy().astype("datetime64[D]").astype("datetime64[us]"),
            "customers": reads["accounts"].astype(float),
            **schedules.iloc[reads["series"]].set_axis(reads.index),
            "source": f"the read dates in {spool.sources[0]}",
            "row": np.arange(1, len(reads) + 1),
        }
    ).reset_index(drop=True)


def _note_fates(counted: Tally, spool: Spool) -> None:
    for kind, bills, mwh, places in counted.remarks.itertuples(index=False):
        if kind in _FATES:
            code, severity, message = _FATES[kind]
            evidence = f"{count(bills, 'bill')} of {mwh:,.1f} MWh, as in {spool.place(list(set(map(int, places))))}"
            spool.reading.note(code, message, evidence, "warning" if severity == "warning" else "note")


def _months_exported(booked: pd.DataFrame, spool: Spool) -> tuple[int, int]:
    """The first and last, without the months that hold only a late rebill or an early final bill."""
    months = booked.groupby("month")[["bills", "sales_mwh"]].sum()
    whole = months.index[months["bills"] >= _SLIVER * months["bills"].quantile(0.75, "lower")]
    for edge in (months[months.index < whole.min()], months[months.index > whole.max()]):
        if len(edge):
            shown = listed(np.asarray(edge.index).astype("datetime64[M]"))
            evidence = f"{count(int(edge['bills'].sum()), 'bill')} of {edge['sales_mwh'].sum():,.1f} MWh in {shown}"
            message = "Months at either end that hold only a few stray bills were left out."
            spool.reading.note("bills_outside", message, evidence, "warning")
    return int(whole.min()), int(whole.max())
