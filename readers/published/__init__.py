"""Publishers' layouts, known by their content. Each gives the same tables as an ordinary sheet does."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ..files import first_sheets
from ..headers import squashed
from ..table import RawTable, Reading, Sheet
from . import economy, eia, grid_operators, noaa

_SELECT_HEADERS = {"state", "utility", "zone", "station", "series", "territory", "scenario"}


@dataclass(frozen=True)
class Published:
    input: str
    matches: Callable[[list[list[str]]], bool]
    """Looks at the first rows of a sheet."""
    read: Callable[[Sheet, Reading], list[RawTable]]
    select: tuple[str, ...] = ()
    ordinary: bool = False
    """Whether the shared reader can read it too, and does when the settings map columns."""


LAYOUTS = (
    Published("sales", eia.is_by_utility, eia.read_sales, ("state", "utility")),
    Published("sales", eia.is_by_state, eia.read_sales, ("state",)),
    Published("sales", eia.is_browser, eia.read_browser, ("state",)),
    Published("weather", noaa.is_ghcn_daily, noaa.read_ghcn_daily, ("station",)),
    Published("weather", noaa.is_climate_data_online, noaa.read_climate_data_online, ("station",), ordinary=True),
    Published("degree_days", noaa.is_state_degree_days, noaa.read_climdiv, ("state",)),
    Published("drivers", noaa.is_state_climate, noaa.read_climdiv, ("state", "series")),
    Published("drivers", economy.is_fred, economy.read_fred, ("series",), ordinary=True),
    Published("drivers", economy.is_bea, economy.read_bea, ("state", "series")),
    Published("drivers", economy.is_bls, economy.read_bls, ("series",)),
    Published("drivers", economy.is_bls_states, economy.read_bls_states, ("state", "series")),
    Published("drivers", economy.is_data_buffet, economy.read_data_buffet, ("series", "scenario")),
    Published("hourly_load", grid_operators.is_iso_new_england, grid_operators.read_iso_new_england, ("zone",)),
    Published("hourly_load", grid_operators.is_ercot, grid_operators.read_ercot, ("zone",)),
    Published("hourly_load", grid_operators.is_caiso, grid_operators.read_caiso, ("zone",)),
    Published("hourly_load", grid_operators.is_eia_930, grid_operators.read_eia_930, ordinary=True),
)


def recognise(sheet: Sheet) -> Published | None:
    head = sheet.head()
    return next((layout for layout in LAYOUTS if layout.matches(head)), None)


def select_keys(root: Path, path: Path) -> set[str]:
    headers: set[str] = set()
    for sheet in first_sheets(root, path):
        if layout := recognise(sheet):
            return set(layout.select)
        headers.update(re.sub("(id|code|name)$", "", squashed(cell)) for row in sheet.head()[:10] for cell in row)
    return headers & _SELECT_HEADERS
