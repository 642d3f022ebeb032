"""Bills as fixed records in scratch files, each account's in one. An account is known only by a salted hash."""

# Arrow makes its compute functions when it is imported.
# pyright: reportAttributeAccessIssue=false

import secrets
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...common.errors import InputError
from ..dates import read_days, read_months
from ..fiscal import in_calendar_months
from ..table import RawTable, Reading, Sheet
from ..wide import Layout, title_of
from .batches import Batch
from .cells import Amounts, Distinct, FileCells, as_text, is_text
from .layout import DATES

NO_DAY = np.iinfo(np.int32).min
BILLS_AT_ONCE = 500_000
_FOLDS = 256
_RECORD = np.dtype(
    [(name, "u8") for name in ("account", "meter", "whole_row")]
    + [(name, "i8") for name in ("place", "energy", "cents")]
    + [(name, "i4") for name in ("label", "month", *DATES, "days")]
)
"""`place` is the file's number and the row. `energy` is in billionths of a MWh, so that sums are exact in any order."""
_NOT_LABELS = {"account", "meter", "month", "year", "days", "sales_mwh", "revenue_usd", *DATES}
_SUMMARY = r"(?i)^\W*((grand|report|sub) ?-?)?totals?\b|\btotals?:?$"


class Spool:
    """`lookups` turns a record's months and dates from numbered cells into numbers since 1970."""

    def __init__(self, folder: Path, connection: duckdb.DuckDBPyConnection, reading: Reading) -> None:
        self.folder, self.connection, self.reading = folder, connection, reading
        self.sources: list[str] = []
        self.labels: list[RawTable] = []
        """For each file, the combinations of its text columns, with their `label` and their count of `bills`."""
        self.lookups: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(0, dtype=np.int32))
        self.columns: set[str] = set()
        self._salt = secrets.token_hex()

    def add(self, head: Sheet, layout: Layout, batches: Iterator[Batch]) -> None:
        file, fixed = FileCells(head, layout), layout.fixed
        if "unit" in fixed:
            file.units["sales_mwh"] = "MWh"  # Each label's own unit is applied later.
        elif "sales_mwh" not in (*file.units, *self.reading.options.units):
            file.units["sales_mwh"] = "kWh"
            message = (
                f"No unit is given for the bills' energy, so it was read as kWh. See {self.reading.setting('units')}."
            )
            self.reading.note("unit_assumed", message, head.source, "warning")
        amounts = {
            name: Amounts(self.reading.spec.by_name[name], file, self.reading)
            for name in ("sales_mwh", "revenue_usd", "days")
            if name in fixed
        }
        labelled = sum(len(table.rows) for table in self.labels)
        coded = {"label": Distinct([name for name in fixed if name not in _NOT_LABELS], file, labelled)}
        for name, parts in {"month": ["month", "year"], **{name: [name] for name in DATES}}.items():
            names = [part for part in parts if part in fixed and name in fixed]
            coded[name] = Distinct(names, file, len(self.lookups[name]), are_days=True)
        for batch in batches:
            if len((batch := self._without_other_rows(batch, layout, file)).rows):
                self._write(self._records(batch, layout, amounts, coded, file))
        if not len((labels := coded["label"].table()).rows):
            raise InputError(f"{head.source}: there is a header and no bills. Export it again, or remove it.")
        labels.columns |= {"label": labelled + np.arange(len(labels.rows)), "bills": coded.pop("label").counts}
        self.labels.append(labels)
        for name, distinct in coded.items():
            self.lookups[name] = np.r_[self.lookups[name], self._times(name, distinct.table(), head, layout)]
        self.sources.append(head.source)
        self.columns |= fixed.keys()

    def _times(self, name: str, table: RawTable, head: Sheet, layout: Layout) -> np.ndarray:
        if name not in table.columns:
            return np.full(len(table.rows), NO_DAY, dtype=np.int32)
        if name == "month":
            in_calendar_months(table, title_of(head, layout), self.reading)
            return read_months(table, name, self.reading).astype(np.int32)
        dating = next(own for own in ("month", "end_date", "bill_date") if own in layout.fixed)
        days = read_days(table, name, self.reading, optional=name != dating)
        return np.where(np.isnat(days), NO_DAY, days.astype(np.int64)).astype(np.int32)

    def _without_other_rows(self, batch: Batch, layout: Layout, file: FileCells) -> Batch:
        """Leaves out blank rows, footers, totals and repeated headers."""

        def is_blank(*names: str) -> np.ndarray:
            columns = (batch.cells[layout.fixed[name]] for name in names if name in layout.fixed)
            return np.all([pc.equal(as_text(c), "") if is_text(c) else pc.is_null(c) for c in columns], axis=0)

        account = as_text(batch.cells[layout.fixed["account"]])
        no_account, no_energy = np.asarray(pc.equal(account, "")), is_blank("sales_mwh")
        undated = is_blank(*DATES) if layout.fixed.keys() & set(DATES) else is_blank("month")
        other = (no_account & undated) | (no_energy & undated & is_blank("month"))
        other |= np.asarray(
            pc.or_(pc.match_substring_regex(account, _SUMMARY), pc.equal(account, file.headers["account"]))
        )
        table = file.table(batch.rows, {"account": np.full(len(other), "")})
        if (no_account & ~other).any():
            raise table.error("account", no_account & ~other, "needs an account. Fill it in, or remove the row.")
        if (shown := other & ~(no_account & no_energy)).any():
            message = "Rows that hold totals, notes or a repeated header were left out."
            self.reading.note("rows_skipped", message, table.place(shown))
        return Batch(batch.cells.filter(pa.array(~other)), batch.rows[~other]) if other.any() else batch

    def _records(
        self, batch: Batch, layout: Layout, amounts: dict[str, Amounts], coded: dict[str, Distinct], file: FileCells
    ) -> np.ndarray:
        columns = {name: batch.cells[position] for name, position in layout.fixed.items()}
        records = np.zeros(len(batch.rows), _RECORD)
        records["place"] = (len(self.sources) << 32) + batch.rows
        for name, distinct in coded.items():
            records[name] = distinct.ids(columns, batch.rows)
        for name, field, scale in (("sales_mwh", "energy", 1e9), ("revenue_usd", "cents", 100), ("days", "days", 1)):
            if name in amounts:
                values = amounts[name].values(columns[name], batch.rows)
                table = file.table(batch.rows, {name: values})
                if (bad := np.abs(values) * scale > np.iinfo(_RECORD[field]).max / 2).any():
                    raise table.error(name, bad, "is too large for one bill. Correct it.")
                if name == "sales_mwh" and np.isnan(values).any():
                    message = "Bills with no energy were counted as using none."
                    self.reading.note("bills_blank", message, table.place(np.isnan(values)), "warning")
                records[field] = np.round(np.nan_to_num(values) * scale)
        for name, column in zip(("account", "meter", "whole_row"), self._hashes(batch, layout).columns, strict=True):
            records[name] = column.to_numpy()
        return records

    def _hashes(self, batch: Batch, layout: Layout) -> pa.Table:
        """Account `007` of a text file is account 7 of a workbook."""
        text = {name: f'trim("{batch.cells.column_names[place]}"::varchar)' for name, place in layout.fixed.items()}
        meter = ", ".join(text.get(name, "''") for name in ("meter", "rate_code"))
        self.connection.register("batch", batch.cells)
        return self.connection.sql(
            f"""select
                hash($salt || ltrim(regexp_replace({text["account"]}, '[.]0$', ''), '0')),
                hash(concat_ws('|', $salt, {meter})),
                hash($salt, *columns(*))
            from batch""",
            params={"salt": self._salt},
        ).to_arrow_table()

    def _write(self, records: np.ndarray) -> None:
        fold = (records["account"] % _FOLDS).astype(np.uint8)
        parts = np.split(records[np.argsort(fold, kind="stable")], np.cumsum(np.bincount(fold))[:-1])
        for number, part in enumerate(parts):
            if len(part):
                with (self.folder / f"{number}.bills").open("ab") as stream:
                    stream.write(part.tobytes())

    def groups(self) -> Iterator[np.ndarray]:
        """The records, some accounts at a time."""
        waiting: list[np.ndarray] = []
        for path in sorted(self.folder.glob("*.bills")):
            waiting.append(np.fromfile(path, _RECORD))
            if sum(map(len, waiting)) >= BILLS_AT_ONCE:
                yield np.concatenate(waiting)
                waiting = []
        if waiting:
            yield np.concatenate(waiting)

    def place(self, places: list[int]) -> str:
        """Where the first of these records are."""
        places = sorted(places)
        rows = [place & 0xFFFFFFFF for place in places if place >> 32 == places[0] >> 32][:5]
        return f"{self.sources[places[0] >> 32]}, row{'s' * (len(rows) > 1)} {', '.join(map(str, rows))}"
