"""The frames that one step hands to another, and that are not published. Any other undeclared name is a slip."""

from collections.abc import Iterable

from ..common.errors import LoadbookError
from ..common.inputs import SPECS
from ..common.names import suggest
from ..warehouse import schema

HAND_OFFS = {
    "daily_weather": "the system's daily temperatures, for hourly load",
    "drivers_extended": "where each driver was carried past its last value",
    "load_arrays": "the fitted hourly model",
    "load_months": "the well-recorded months of hourly load",
    "load_normalised_peaks": "past years' peaks in 1-in-2 weather",
    "metered_level": "what metered load says of the level of sales",
    "names": "the classes, stations and series that each territory's input has",
    "read_as": "the units that an input's files were in",
    "sales_exposure": "how far weather, drivers and its equation's errors move each class, for the ranges",
    "sales_parts": "each class's base, heating and cooling energy",
    "samples": "the months that each equation was fitted on",
    "series": "the territories, classes and regions in the sales",
    "series_values": "an equation's results, for the equations that read it",
    "shared_weather_hours": "a member's hours in each weather year, for its portfolio's coincident peak",
    "top_down": "the system's energy, for classes that are a share of it",
    "variables": "each class's months, as its equations read them",
    "warming": "the trend of the weather, for hourly load",
    "weather_year_hours": "a forecast year's hours in each weather year, for `export`",
}


def require_declared(names: Iterable[str]) -> None:
    """The warehouse loads frames by name, and would publish an empty table in place of a misspelled one."""
    declared = {*HAND_OFFS, *SPECS, *schema.relations("staging"), *schema.relations("tables")}
    for name in names:
        if name not in declared:
            raise LoadbookError(
                f"The step returned a frame `{name}`, which has no file in sql/tables/ or sql/staging/, and is not "
                f"listed in runner/hand_offs.py. {suggest(name, declared)}"
            )
