"""Form EIA-861M (formerly EIA-826): monthly sales, revenue and customers by sector, by state or by utility."""

import numpy as np

from ..header_rows import header_at
from ..numbers import is_missing
from ..table import Reading, Sheet, Table, each, listed, repeated, text_of
from ..units import words
from .cells import Body, header_row

_STATE, _UTILITY = "state|statecode", "utilityid|utilitynumber"
_SECTORS = {"res": "residential", "com": "commercial", "ind": "industrial", "tra": "transportation", "oth": "other"}
_MEASURES = {"rev": "revenue_usd", "sal": "sales_mwh", "cus": "customers", "con": "customers"}


def _sector_columns(headers: list[str]) -> dict[tuple[str, str], int]:
    """Positions by sector and measure, from `RESIDENTIAL Sales Megawatthours` or `RES_SALES (MWh)`."""
    stems = [[word[:3] for word in words(header)[:2]] for header in headers]
    return {
        (_SECTORS[stem[0]], _MEASURES[stem[1]]): position
        for position, stem in enumerate(stems)
        if len(stem) == 2 and stem[0] in _SECTORS and stem[1] in _MEASURES
    }


def _matches(head: list[list[str]], *wanted: str) -> bool:
    index = header_row(head, "year", "month", _STATE, *wanted)
    if index is None:
        return False
    headers = header_at(head, index)[0]
    revenue = _sector_columns(headers).get(("residential", "revenue_usd"))
    return (
        revenue is not None
        and "thousand" in words(headers[revenue])
        and ("residential", "sales_mwh") in _sector_columns(headers)
    )


def is_by_state(head: list[list[str]]) -> bool:
    return _matches(head, "datastatus")


def is_by_utility(head: list[list[str]]) -> bool:
    return _matches(head, _UTILITY)


def read_sales(sheet: Sheet, reading: Reading) -> list[Table]:
    body = Body(sheet, reading, "year", "month", _STATE)
    positions = _sector_columns(header_at(sheet.head(), body.index)[0])
    keys = {"year": body["year"], "month": body["month"], "state": body[_STATE]}
    if _UTILITY in body:
        keys["utility"] = each(body[_UTILITY], text_of)
        keys |= {"utility_name": body["utilname|utilityname"]} if "utilname|utilityname" in body else {}
    if "datastatus" in body:
        keys["status"] = body["datastatus"]
    monthly = ~each(body["month"], is_missing, bool)
    tables = []
    for sector in (name for name in _SECTORS.values() if (name, "sales_mwh") in positions):
        measures = {
            measure: body.cells[:, position] for (name, measure), position in positions.items() if name == sector
        }
        table = body.table(**keys, customer_class=repeated(sector, len(body.rows)), **measures)
        table.units = {"sales_mwh": "MWh", "revenue_usd": "thousand USD"}
        table.hints.zero_filled = True
        tables.append(table.take(monthly & ~each(measures["sales_mwh"], is_missing, bool)))
    return tables


def without_unserved_sectors(tables: list[Table], reading: Reading) -> list[Table]:
    """After the selection: the form has every sector for everyone, with zeros where there are no sales."""

    def series(table: Table) -> list[tuple[str, str]]:
        return list(
            zip(
                table.columns.get("territory", repeated("", len(table.rows))),
                table.columns["customer_class"],
                strict=True,
            )
        )

    served = {
        key
        for table in tables
        for key, cell in zip(series(table), table.columns["sales_mwh"], strict=True)
        if text_of(cell) != "0"
    }
    if unserved := sorted({key for table in tables for key in series(table)} - served):
        reading.note(
            "rows_skipped",
            "Sectors whose sales are always zero were left out.",
            listed(" ".join(key).strip() for key in unserved),
        )
    for table in tables:
        if "status" in table.columns and (early := table.columns["status"] == "Preliminary").any():
            years = listed(sorted(set(map(text_of, table.columns["year"][early]))))
            reading.note("preliminary_data", "EIA marks some months as preliminary, and will revise them.", years)
    return [table.take(np.array([key in served for key in series(table)], dtype=bool)) for table in tables]
