"""Economic series from FRED, BEA, BLS and Moody's Data Buffet."""

import re

import numpy as np

from ...common.errors import InputError
from ...common.names import fold
from ..dates import month_number, readings
from ..extract import extract
from ..headers import squashed, without_brackets
from ..rows import is_time
from ..states import STATE_NAMES, state_code
from ..table import RawTable, Reading, Sheet, each, listed, objects, quoted, repeated, text_of
from .cells import Body, header_row

_FRED_STATE_SERIES = re.compile(r"([A-Z]{2})(POP|RGSP|NGSP|RQGSP|NQGSP|NA|NAN|OTOT|PCPI|UR|URN|LF|MFG|BPPRIV|STHPI)")
_NOT_FRED = {"SERIES", "VALUE", "SCENARIO", "TERRITORY", "STATION", "TMAX", "HDD", "CDD", "MW", "MWH", "KWH"}
_USUAL_NAMES = {"POP": "population", "RGSP": "real_gdp", "RQGSP": "real_gdp", "NA": "employment"}
_BEA_NAMES = {
    "real gdp": "real_gdp",
    "chain-type quantity indexes for real gdp": "real_gdp_index",
    "current-dollar gdp": "nominal_gdp",
}
_FOOTNOTE = re.compile(r"\s*\d+(?:,\s*\d+)*/|[*†‡¹²³⁰-⁹]+|(?:[\s,]+\d\d?)+\s*$")
"""BEA's marks: `1/`, `2,3/`, a star, a superscript, or a bare number at the end."""
_LABOR_FORCE = {2: "civilian_population", 3: "labor_force", 5: "employment", 7: "unemployment", 8: "unemployment_rate"}
"""The series of BLS's state workbook, by how far their columns are to the right of the year's."""
_MNEMONIC = re.compile(r"([A-Z][A-Z0-9$%_]*?)(?:_(B|BL|S\d|CF|CS|SC|FED[A-Z]))?\.([A-Z][A-Z0-9_]+)", re.IGNORECASE)


def is_fred(head: list[list[str]]) -> bool:
    first, series = squashed(head[0][0]), head[0][1:]
    if first == "observationdate" and len(series) == 1:
        return True
    named_so = all(re.fullmatch(r"[A-Z][A-Z0-9_]+", name) and name not in _NOT_FRED for name in series)
    dated_so = all(re.fullmatch(r"\d{4}-\d\d-01|\d\d?/0?1/\d{4}", row[0]) for row in head[1:])
    return first in ("observationdate", "date") and bool(series) and named_so and dated_so


def read_fred(sheet: Sheet, reading: Reading) -> list[RawTable]:
    """Series keep FRED's names. One that is named for a state goes to that state's territory, if there are several."""
    body = Body(sheet, reading, "observationdate|date", dated_by="observationdate|date")
    tables = []
    for position, name in enumerate(body.headers[1:], 1):
        table = body.stacked("series", [name], "value", [position], period=body.cells[:, 0])
        table.headers = {"period": body.headers[0], "value": name}
        if (found := _FRED_STATE_SERIES.fullmatch(name)) and found[1] in STATE_NAMES:
            table.hints.about_state = found[1]
            _note_name(name, _USUAL_NAMES.get(found[2]), reading)
        tables.append(table.take(table.columns["value"] != ""))
    return tables


def _note_name(name: str, usual: str | None, reading: Reading) -> None:
    if usual and fold(name) not in map(fold, reading.options.rename):
        message = (
            "Series keep FRED's names, and the default equations look for plain ones such as `population`. "
            f"To have them used, give those in {reading.setting('rename')}."
        )
        reading.note("series_name_kept", message, f"{name}: {usual}")


def is_bea(head: list[list[str]]) -> bool:
    return header_row(head, "geofips", "geoname") is not None


def read_bea(sheet: Sheet, reading: Reading) -> list[RawTable]:
    """A regional table: a row for each area and line, and a column for each year or quarter."""
    body = Body(sheet, reading, "geofips", "geoname")
    positions = [position for position, header in enumerate(body.headers) if readings(header)]
    lines = body["description"] if "description" in body else repeated(sheet.label, len(body.rows))
    table = body.stacked(
        "period",
        (body.headers[position] for position in positions),
        "value",
        positions,
        state=each(body["geoname"], lambda name: state_code(_FOOTNOTE.sub("", text_of(name)).strip())),
        series=each(lines, _bea_name),
    )
    return [table.take(table.columns["value"] != "")]


def _bea_name(description: str) -> str:
    text = _FOOTNOTE.sub("", without_brackets(text_of(description))).strip().lower()
    return _BEA_NAMES.get(text) or re.sub(r"\W+", "_", text).strip("_")


def is_bls(head: list[list[str]]) -> bool:
    return any(squashed(row[0]).startswith("seriesid") for row in head[:20]) and (
        header_row(head, "year", "jan|qtr1|annual") is not None
        or header_row(head, "year", "period", "value") is not None
    )


def read_bls(sheet: Sheet, reading: Reading) -> list[RawTable]:
    """BLS's table of years by months, or its list of periods. Half-year and annual averages are left out."""
    head = sheet.head()
    listing = header_row(head, "year", "period", "value") is not None
    body = Body(sheet, reading, "year", "period" if listing else "jan|qtr1|annual", dated_by="year")
    title = next(row for row in head if squashed(row[0]).startswith("seriesid"))
    names = (
        body["seriesid"]
        if "seriesid" in body
        else repeated(title[0].partition(":")[2].strip() or title[1], len(body.rows))
    )
    if listing:
        periods = each(body["period"], lambda label: "" if label == "A01" else re.sub("^Q0", "Q", text_of(label)))
        table = body.table(series=names, year=body["year"], period=periods, value=body["value"])
        table = table.take(each(periods, lambda label: label not in ("M13", "S01", "S02", "S03", "Q5"), bool))
    else:
        labels = {
            position: header.title().replace("Qtr", "Q")
            for position, header in enumerate(body.headers)
            if month_number(header) or header.title().startswith("Qtr")
        }
        if not labels and (annual := body.position("annual")) is not None:
            labels = {annual: ""}
        table = body.stacked("period", labels.values(), "value", list(labels), series=names, year=body["year"])
    if not any(table.columns["period"]):
        del table.columns["period"]
    # A footnote such as (P), for preliminary, follows the number in its cell.
    table.columns["value"] = each(
        table.columns["value"], lambda cell: re.sub(r"\s*\(\w\)$", "", cell) if isinstance(cell, str) else cell
    )
    return [table.take(table.columns["value"] != "")]


def is_bls_states(head: list[list[str]]) -> bool:
    named = header_row(head, "fipscode", "stateandarea", "civilianlaborforce") is not None
    return named and header_row(head, "year", "month") is not None and len(head[0]) >= 11


def read_bls_states(sheet: Sheet, reading: Reading) -> list[RawTable]:
    """Local Area Unemployment Statistics: a row for each state and month, under four tiers of headers."""
    body = Body(sheet, reading, "year", "month", dated_by="year")
    year = body.position("year") or 0
    table = body.stacked(
        "series",
        _LABOR_FORCE.values(),
        "value",
        [year + offset for offset in _LABOR_FORCE],
        state=each(body.cells[:, year - 1], lambda name: state_code(text_of(name))),
        year=body["year"],
        period=body["month"],
    )
    return [table.take(each(table.columns["year"], is_time, bool))]


def _mnemonic_row(head: list[list[str]]) -> int | None:
    for index, row in enumerate(head[:20]):
        names = [cell for cell in row[1:] if cell]
        labelled = squashed(row[0]) == "mnemonic"
        if names and (any if labelled else all)(
            _MNEMONIC.fullmatch(name) and (labelled or name.isupper()) for name in names
        ):
            return index
    return None


def is_data_buffet(head: list[list[str]]) -> bool:
    down = header_row(head, "mnemonic")
    return _mnemonic_row(head) is not None or (
        down is not None and sum(bool(readings(cell)) for cell in head[down]) > 1
    )


def read_data_buffet(sheet: Sheet, reading: Reading) -> list[RawTable]:
    """Mnemonics across and periods down, or the reverse. `FET_S3.IUSA` is the series `FET.IUSA` in scenario `S3`."""
    index = _mnemonic_row(sheet.head())
    if index is None:
        (table,) = extract(sheet, reading)
    else:
        names = sheet.head()[index]
        positions = [position for position, name in enumerate(names) if name and position]
        below, rows = sheet.cells[index + 1 :], sheet.rows[index + 1 :]
        dated = each(below[:, 0], is_time, bool)
        if not dated.any():
            raise InputError(
                f"{sheet.source}: there are mnemonics and no dated rows below them. Export the basket again."
            )
        if not dated.all():
            evidence = f"{sheet.source}: {listed(map(quoted, below[~dated, 0]))}"
            reading.note("rows_skipped", "Rows that describe the series were left out.", evidence)
        columns = {
            "period": np.tile(below[dated, 0], len(positions)),
            "series": objects(names[position] for position in positions).repeat(dated.sum()),
            "value": below[dated][:, positions].T.ravel(),
        }
        table = RawTable(sheet.source, np.tile(rows[dated], len(positions)), columns, separator=sheet.separator)
        table = table.take(columns["value"] != "")
    mnemonics = each(table.columns["series"], text_of)
    parts = {name: _split_mnemonic(name) for name in set(mnemonics)}
    current = {series for series, scenario in parts.values() if not scenario}
    table.columns["series"] = each(mnemonics, lambda name: parts[name][0])
    table.columns["scenario"] = each(
        mnemonics,
        lambda name: "" if parts[name][1] in ("B", "BL") and parts[name][0] not in current else parts[name][1],
    )
    return [table]


def _split_mnemonic(name: str) -> tuple[str, str]:
    found = _MNEMONIC.fullmatch(name)
    return (f"{found[1]}.{found[3]}".upper(), (found[2] or "").upper()) if found else (name, "")
