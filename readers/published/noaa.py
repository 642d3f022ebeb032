"""NOAA NCEI: GHCN-Daily `.dly` files, Climate Data Online's daily CSV, and nClimDiv's monthly files by state."""

import calendar
import re

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ..states import STATE_NAMES
from ..table import RawTable, Reading, Sheet, each, objects, quoted, text_of
from .cells import Body, header_row

_ELEMENTS = {"TMAX": "tmax_f", "TMIN": "tmin_f", "PRCP": "precip_in"}
_UNITS = {"standard": ("F", "in"), "metric": ("C", "mm"), "tenths": ("tenths of C", "tenths of mm")}
_DLY = re.compile(
    r"([A-Z]{2}[A-Z0-9-]{9})(\d{4})(0[1-9]|1[0-2])([A-Z][A-Z0-9*]{3})((?:[ \d-]{4}\d...){30}[ \d-]{4}\d.{0,3})"
)
_CLIMDIV = re.compile(r"(\d{3})0(\d\d)(\d{4})((?:\s*-?\d*\.\d{0,2}){12})")
_DEGREE_DAYS = {"25": "hdd", "26": "cdd"}
_CLIMATE = {"01": "precipitation", "02": "mean_temperature", "05": "pdsi", "06": "phdi", "07": "palmer_z", "08": "pmdi"}
_CLIMATE |= {"27": "max_temperature", "28": "min_temperature"}
_CLIMDIV_AREAS = {f"{number:03}": code for number, code in enumerate(list(STATE_NAMES)[:50], 1)} | {"110": "US"}


def _lines(sheet: Sheet, pattern: re.Pattern[str], layout: str) -> list[tuple[int, tuple[str, ...]]]:
    lines = []
    for row, line in zip(sheet.rows, sheet.cells[:, 0], strict=True):
        if not (found := pattern.fullmatch(line)):
            raise InputError(
                f"{sheet.source}, row {row}: {quoted(line)} is not a whole line of {layout}. Download the file again."
            )
        lines.append((row, found.groups()))
    return lines


def _weather_units(system: str) -> dict[str, np.ndarray | str]:
    temperature, depth = _UNITS[system]
    return {"tmax_f": temperature, "tmin_f": temperature, "precip_in": depth}


def _note_flagged(count: int, source: str, reading: Reading) -> None:
    if count:
        message = "Values that failed NOAA's quality checks were read as blank."
        reading.note("quality_flagged", message, f"{count:,} in {source}")


def is_ghcn_daily(head: list[list[str]]) -> bool:
    return bool(_DLY.fullmatch(head[0][0]))


def read_ghcn_daily(sheet: Sheet, reading: Reading) -> list[RawTable]:
    """A line holds a month of one element: 31 times a value and its measurement, quality and source flags."""
    days: dict[tuple[str, str], dict[str, float | str]] = {}
    flagged = 0
    for row, (station, year, month, element, values) in _lines(sheet, _DLY, "GHCN-Daily"):
        for day in range(calendar.monthrange(int(year), int(month))[1] if element in _ELEMENTS else 0):
            value, quality = values[8 * day : 8 * day + 5], values[8 * day + 6 : 8 * day + 7].strip()
            flagged += bool(quality)
            if value != "-9999" and not quality:
                days.setdefault((station, f"{year}-{month}-{day + 1:02}"), {"row": row})[element] = value.strip()
    _note_flagged(flagged, sheet.source, reading)
    keys = sorted(key for key, values in days.items() if "TMAX" in values or "TMIN" in values)
    if not keys:
        raise InputError(f"{sheet.source}: this station records no TMAX or TMIN. Choose another, such as an airport.")
    columns = {name: objects(days[key].get(element, "") for key in keys) for element, name in _ELEMENTS.items()}
    columns = {name: cells for name, cells in columns.items() if name != "precip_in" or any(cells)}
    columns |= {"station": objects(key[0] for key in keys), "date": objects(key[1] for key in keys)}
    return [RawTable(sheet.source, np.array([days[key]["row"] for key in keys]), columns, _weather_units("tenths"))]


def is_climate_data_online(head: list[list[str]]) -> bool:
    if (
        not {"STATION", "DATE", "TMAX", "TMIN"} <= set(head[0])
        or len(head) < 2
        or header_row(head, "territory") is not None
    ):
        return False
    return bool(re.fullmatch(r"(GHCND:)?[A-Z]{2}[A-Z0-9]{9}", head[1][head[0].index("STATION")]))


def read_climate_data_online(sheet: Sheet, reading: Reading) -> list[RawTable]:
    body = Body(sheet, reading, "station", "date", dated_by="date")
    table = body.table(
        station=each(body["station"], lambda name: text_of(name).removeprefix("GHCND:")), date=body["date"]
    )
    if "name|stationname" in body:
        table.columns["station_name"] = body["name|stationname"]
    flagged = 0
    for element, name in _ELEMENTS.items():
        if (header := element.lower()) in body:
            table.columns[name], table.headers[name] = body[header], element
            if f"{header}attributes" in body:
                # The attributes are the measurement, quality and source flags.
                failed = each(
                    body[f"{header}attributes"], lambda flags: bool(re.match(r"[^,]*,\s*\w", text_of(flags))), bool
                )
                table.columns[name] = np.where(failed, "", body[header])
                flagged += failed.sum()
    _note_flagged(flagged, sheet.source, reading)
    system = _unit_system(table)
    table.units = _weather_units(system)
    if not {"tmax_f", "tmin_f"} <= reading.options.units.keys():
        reading.note(
            "unit_assumed",
            f"NOAA's CSV does not state its units. They were taken to be {' and '.join(_UNITS[system])}. "
            f"If that is wrong, set {reading.setting('units')}.",
            sheet.source,
        )
    return [table]


def _unit_system(table: RawTable) -> str:
    """NOAA writes Fahrenheit in whole degrees, Celsius with a decimal, and its own archive in whole tenths."""
    high, low = (
        pd.to_numeric(pd.Series(table.columns[name]), errors="coerce").where(lambda values: values.abs() < 999)
        for name in ("tmax_f", "tmin_f")
    )
    if high.quantile(0.99) > 135 or low.quantile(0.01) < -80 or (high - low).median() > 45:
        return "tenths"
    return "metric" if ((high % 1 > 0).any() or (low % 1 > 0).any()) and high.max() < 57 else "standard"


def _element(head: list[list[str]]) -> str:
    found = _CLIMDIV.fullmatch(head[0][0])
    return found[2] if found else ""


def is_state_degree_days(head: list[list[str]]) -> bool:
    return _element(head) in _DEGREE_DAYS


def is_state_climate(head: list[list[str]]) -> bool:
    return _element(head) in _CLIMATE


def read_climdiv(sheet: Sheet, reading: Reading) -> list[RawTable]:
    """A line holds an area, an element, a year and twelve values. Regions and river basins are left out."""
    element = _element(sheet.head())
    missing = {"25": -9999, "26": -9999, "01": -9.99}.get(element, -99.9)
    lines = [(row, parts) for row, parts in _lines(sheet, _CLIMDIV, "nClimDiv") if parts[0] in _CLIMDIV_AREAS]
    if others := [row for row, parts in lines if parts[1] != element]:
        raise InputError(f"{sheet.source}, row {others[0]}: another element starts here. Keep NOAA's files separate.")
    values = np.array([re.findall(r"-?\d*\.\d{0,2}", parts[3]) for _, parts in lines], dtype=float).ravel()
    states, years = (objects(parts[index] for _, parts in lines) for index in (0, 2))
    columns = {"state": each(states, _CLIMDIV_AREAS.get).repeat(12), "year": years.repeat(12)}
    months = np.tile(objects(map(str, range(1, 13))), len(lines))
    if element in _DEGREE_DAYS:
        columns |= {"month": months, _DEGREE_DAYS[element]: values.astype(object)}
    else:
        columns |= {
            "period": months,
            "series": np.full(len(values), _CLIMATE[element], object),
            "value": values.astype(object),
        }
    return [RawTable(sheet.source, np.repeat([row for row, _ in lines], 12), columns).take(values > missing)]
