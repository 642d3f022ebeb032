"""Form EIA-861M (formerly EIA-826): monthly sales, revenue and customers by sector, by state or by utility."""

import numpy as np

from ...common.errors import InputError
from ..dates import readings
from ..header_rows import header_at
from ..numbers import is_missing
from ..rows import is_total
from ..states import STATE_NAMES, state_code
from ..table import RawTable, Reading, Sheet, each, listed, repeated, text_of
from ..units import words
from .cells import Body, header_row

_STATE, _UTILITY = "state|statecode", "utilityid|utilitynumber"
_SECTORS = {"res": "residential", "com": "commercial", "ind": "industrial", "tra": "transportation", "oth": "other"}
_MEASURES = {"rev": "revenue_usd", "sal": "sales_mwh", "cus": "customers", "con": "customers"}
_NOT_UTILITIES = {"0", "88888", "99999"}
"""The numbers under which the form lists each state's total, and its estimate for utilities outside the sample."""
_BROWSER = ("description", "units", "sourcekey")
_BROWSER_MEASURES = {"SALES": "sales_mwh", "REV": "revenue_usd", "CUSTOMERS": "customers"}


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


def read_sales(sheet: Sheet, reading: Reading) -> list[RawTable]:
    body = Body(sheet, reading, "year", "month", _STATE)
    positions = _sector_columns(header_at(sheet.head(), body.index)[0])
    keys = {"year": body["year"], "month": body["month"], "state": body[_STATE]}
    if _UTILITY in body:
        keys["utility"] = each(body[_UTILITY], text_of)
        keys |= {"utility_name": body["utilname|utilityname"]} if "utilname|utilityname" in body else {}
    if "datastatus" in body:
        keys["status"] = body["datastatus"]
    monthly = ~each(body["month"], is_missing, bool)
    if "utility" in keys and (others := each(keys["utility"], _is_no_utility, bool)).any():
        message = "EIA's state totals and adjustments are not utilities, and were left out."
        reading.note("totals_skipped", message, f"{sheet.source}: {listed(sorted(set(keys['utility'][others])))}")
        monthly &= ~others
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


def _is_no_utility(number: str) -> bool:
    return (number.removesuffix(".0").lstrip("0") or "0") in _NOT_UTILITIES


def is_browser(head: list[list[str]]) -> bool:
    index = header_row(head, *_BROWSER)
    return index is not None and any(_browser_measure(cell) for row in head[index:] for cell in row[:3])


def _browser_measure(source_key: str) -> str:
    """`ELEC.SALES.CT-RES.M` is a series of sales."""
    survey, _, rest = text_of(source_key).partition(".")
    return _BROWSER_MEASURES.get(rest.partition(".")[0], "") if survey == "ELEC" else ""


def _state_and_sector(description: str) -> tuple[str, str]:
    """From `Connecticut : residential`, in either order. A census region has no state, and a heading no sector."""
    parts = [part.strip() for part in text_of(description).split(":")][-2:]
    states = [part for part in parts if state_code(part) in STATE_NAMES]
    sectors = [part for part in parts if part not in states and not is_total(part)]
    return (state_code(states[0]), sectors[0].lower()) if states and sectors else ("", "")


def read_browser(sheet: Sheet, reading: Reading) -> list[RawTable]:
    """A download from the Electricity Data Browser: a row for each area and sector, and a column for each month."""
    body = Body(sheet, reading, *_BROWSER)
    months = [position for position, header in enumerate(body.headers) if readings(header)]
    states, sectors = (each(body["description"], lambda cell, i=i: _state_and_sector(cell)[i]) for i in (0, 1))
    measures = each(body["sourcekey"], _browser_measure)
    if not (months and (states != "").any()):
        raise InputError(f"{sheet.source}: there is no state's sector with monthly values. Download those.")
    if (sums := (states == "") & (body.cells[:, months] != "").any(axis=1)).any():
        evidence = f"{sheet.source}: {listed(body['description'][sums])}"
        reading.note("totals_skipped", "Census regions and the totals of all sectors were left out.", evidence)
    tables = []
    for measure in dict.fromkeys(filter(None, measures)):
        labels = (body.headers[position] for position in months)
        table = body.stacked("month", labels, measure, months, state=states, customer_class=sectors)
        if measure != "customers":
            table.units[measure] = np.tile(body["units"], len(months))
        given = np.tile((states != "") & (measures == measure), len(months))
        tables.append(table.take(given & ~each(table.columns[measure], is_missing, bool)))
    return tables


def without_unserved_sectors(tables: list[RawTable], reading: Reading) -> list[RawTable]:
    """After the selection: the form has every sector for everyone, with zeros where there are no sales."""

    def series(table: RawTable) -> list[tuple[str, str]]:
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
