"""Hourly load from ISO New England, ERCOT, CAISO and Form EIA-930. Each has its own clock and marks the hour's end."""

import re

import numpy as np

from ..headers import squashed
from ..numbers import is_missing
from ..table import RawTable, Reading, Sheet, each, repeated
from .cells import Body, header_row

_ISO_NE = ("date", "hour|hrend", "demand|rtdemand", "dademd|dademand")
_ISO_NE_ZONES = re.compile(r"(?<![A-Z])(ME|NH|VT|CT|RI|SEMA|WCMA|NEMA)(?:SS(?:BOST)?)?(?![A-Z])")
_ERCOT = ("hourending|hourend", "coast", "ercot")
_CAISO = ("date", "hr|he", "pge", "sce", "caiso|caisototal")
_CLEANED_930 = ("datetime", "cleaneddemandmw|demandmw")
_BALANCE_930 = ("balancingauthority", "utctimeatendofhour", "demandmwadjusted|demandmw")


def is_iso_new_england(head: list[list[str]]) -> bool:
    return header_row(head, *_ISO_NE) is not None


def read_iso_new_england(sheet: Sheet, reading: Reading) -> list[RawTable]:
    """A zone's sheet of the SMD hourly workbook, or a CSV saved from one. The load is real-time demand."""
    body = Body(sheet, reading, *_ISO_NE, dated_by="date")
    found = _ISO_NE_ZONES.search(sheet.label.upper())
    zone = found[1] if found else "ISONE" if re.search(r"ISO.?NE", sheet.label.upper()) else ""
    table = body.table(date=body["date"], hour_start=body[_ISO_NE[1]], load_mw=body[_ISO_NE[2]])
    if zone:
        table.columns["zone"] = repeated(zone, len(body.rows))
    if "drybulb" in body:
        table.columns["temperature_f"] = body["drybulb"]
    table.hints.always_24_rows, table.hints.total_zone = True, "ISONE"
    return [_on_clock(table, "America/New_York")]


def is_ercot(head: list[list[str]]) -> bool:
    return header_row(head, *_ERCOT) is not None


def read_ercot(sheet: Sheet, reading: Reading) -> list[RawTable]:
    body = Body(sheet, reading, *_ERCOT, dated_by=_ERCOT[0])
    return [_on_clock(_by_zone(body, "ERCOT", hour_start=_ERCOT[0]), "America/Chicago")]


def is_caiso(head: list[list[str]]) -> bool:
    return header_row(head, *_CAISO) is not None


def read_caiso(sheet: Sheet, reading: Reading) -> list[RawTable]:
    body = Body(sheet, reading, *_CAISO, dated_by="date")
    return [_on_clock(_by_zone(body, "CAISO", date="date", hour_start=_CAISO[1]), "America/Los_Angeles")]


def is_eia_930(head: list[list[str]]) -> bool:
    cleaned = head[0][0] == "date_time" and bool({"demand (MW)", "cleaned demand (MW)"} & set(head[0]))
    return cleaned or header_row(head, *_BALANCE_930) is not None


def read_eia_930(sheet: Sheet, reading: Reading) -> list[RawTable]:
    """EIA's six-month balance files, or one balancing authority in the layout of Ruggles and Farnham."""
    if header_row(sheet.head(), *_BALANCE_930) is not None:
        body = Body(sheet, reading, *_BALANCE_930)
        table = body.table(zone=body[_BALANCE_930[0]], hour_start=body[_BALANCE_930[1]], load_mw=body[_BALANCE_930[2]])
        if "demandmwadjusted" in body and "demandmw" in body:
            adjusted = table.columns["load_mw"]
            table.columns["load_mw"] = np.where(each(adjusted, is_missing, bool), body["demandmw"], adjusted)
            message = "EIA's adjusted demand was read, and the demand as reported only where that is blank."
            reading.note("column_chosen", message, sheet.source)
    else:
        body = Body(sheet, reading, *_CLEANED_930, dated_by="datetime")
        table = body.table(hour_start=body["datetime"], load_mw=body[_CLEANED_930[1]])
        if reading.options.timezone is None or reading.options.hour_ending is None:
            reading.note(
                "hour_convention_assumed",
                "The headers are those of EIA-930, whose times are in UTC and mark the end of the hour. If the file is "
                f"not, set {reading.setting('timezone')} and {reading.setting('hour_ending')}.",
                sheet.source,
                "note" if "930" in sheet.label else "warning",
            )
    return [_on_clock(table, "UTC")]


def _by_zone(body: Body, total: str, **times: str) -> RawTable:
    """The zones are the columns between the times and the system's total."""
    last = next(position for position, header in enumerate(body.headers) if squashed(header).startswith(total.lower()))
    positions = list(range(len(times), last + 1))
    zones = [*(body.headers[position] for position in positions[:-1]), total]
    table = body.stacked("zone", zones, "load_mw", positions, **{name: body[header] for name, header in times.items()})
    table.hints.total_zone = total
    return table


def _on_clock(table: RawTable, timezone: str) -> RawTable:
    table.units = {"load_mw": "MW", "temperature_f": "F"}
    table.hints.timezone, table.hints.hour_ending = timezone, True
    return table
