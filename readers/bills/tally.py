"""Runs `accounts.sql` over the spool, some accounts at a time, and adds up the results."""

from dataclasses import dataclass
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa

from ...common.errors import InputError
from .spool import NO_DAY, Spool

ROUTE = ["series", "cycle", "step", "phase", "usual_day"]
"""Accounts that are read together: every `step` months, and where no cycle is given, on about the same day."""
_LONGEST_BILL_DAYS = 3660
_TABLES = """
create table booked (series int, cycle int, month int, bills bigint, energy hugeint, cents hugeint, place bigint);
create table remarks (kind varchar, bills bigint, energy hugeint, places bigint[]);
create table in_service (
    series int, cycle int, step int, phase int, usual_day int, month int, awaited int, accounts bigint
);
create table reads (
    series int, cycle int, step int, phase int, usual_day int, month int, day int, opens bool, accounts bigint
);
"""
_BILLS = """
create or replace temp view bills as
select *, hash(account, class, meter, start_day, end_day, case when end_day is null then month end) as service_period
from records
"""
_TWINNED = """
with unmarked as (select hash(service_period, energy) from bills where not (cancelled or may_be_cancelled or rebilled))
select count(*), count(*) filter (hash(service_period, energy) in (from unmarked))
from bills
where (cancelled or may_be_cancelled) and energy > 0
"""


@dataclass
class Tally:
    booked: pd.DataFrame
    remarks: pd.DataFrame
    in_service: pd.DataFrame
    reads: pd.DataFrame


def tally(spool: Spool, labels: pd.DataFrame, no_cycle: list[int]) -> Tally:
    """`labels` numbers each label's `series`, `class` and `cycle`. `no_cycle` has the number of the blank one."""
    connection = spool.connection
    connection.execute(_TABLES)
    connection.execute("create table no_cycle as select unnest(?::int[]) as cycle", [no_cycle])
    connection.execute("set variable cancels_reverse = ?", [_cancels_reverse(spool, labels)])
    steps = Path(__file__).with_name("accounts.sql").read_text(encoding="utf-8")
    for records in spool.groups():
        _show(connection, records, spool, labels)
        connection.execute(steps)
    queries = (
        "select series, cycle, month, sum(bills)::bigint as bills, sum(energy) / 1e9 as sales_mwh, "
        "sum(cents) / 100 as revenue_usd, min(place) as place from booked",
        "select kind, sum(bills)::bigint as bills, sum(energy) / 1e9 as mwh, "
        "flatten(list(places)) as places from remarks",
        "select * exclude (accounts), sum(accounts)::bigint as accounts from in_service",
        "select * exclude (accounts), sum(accounts)::bigint as accounts from reads",
    )
    return Tally(*(connection.execute(f"{query} group by all order by all").df() for query in queries))


def _cancels_reverse(spool: Spool, labels: pd.DataFrame) -> bool:
    """Whether most rows that are marked as cancelled, and have positive energy, repeat an unmarked bill."""
    marked = twinned = 0
    for records in spool.groups() if labels[["cancelled", "may_be_cancelled"]].any(axis=None) else ():
        _show(spool.connection, records, spool, labels)
        ((own_marked, own_twinned),) = spool.connection.execute(_TWINNED).fetchall()
        marked, twinned = marked + own_marked, twinned + own_twinned
    return twinned > marked / 2


def _show(connection: duckdb.DuckDBPyConnection, records: np.ndarray, spool: Spool, labels: pd.DataFrame) -> None:
    """Makes the selected records the view `bills`."""
    position = labels.index.get_indexer(pd.Index(records["label"]))
    records, position = records[position >= 0], position[position >= 0]
    month, start, end, issued = (
        spool.lookups[name][records[name]] for name in ("month", "start_date", "end_date", "bill_date")
    )
    dated = np.where(end != NO_DAY, end, issued).astype("datetime64[D]").astype("datetime64[M]").astype(np.int32)
    month = np.where(month != NO_DAY, month, dated)
    start = np.where((start == NO_DAY) & (end != NO_DAY) & (records["days"] != 0), end - np.abs(records["days"]), start)
    start = np.where(end == NO_DAY, NO_DAY, start)
    days = np.where(start == NO_DAY, 0, end - start)
    if (bad := (days < 0) | (days > _LONGEST_BILL_DAYS)).any():
        raise InputError(
            f"{spool.place(records['place'][bad].tolist())}: the bill ends before it starts, or runs for over ten "
            "years. Correct its dates."
        )
    own = {name: labels[name].to_numpy()[position] for name in labels}
    columns = {name: records[name] for name in ("place", "account", "meter", "whole_row", "cents")} | own
    columns["energy"] = np.round(records["energy"] * columns.pop("scale")).astype(np.int64)
    dates = {name: pa.array(day, mask=day == NO_DAY) for name, day in (("start_day", start), ("end_day", end))}
    connection.register("records", pa.table(columns | dates | {"month": month}))
    connection.execute(_BILLS)
