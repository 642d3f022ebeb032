"""Where a time zone is, from the tz database's own table."""

from functools import cache
from importlib import resources


@cache
def zone_place(timezone: str) -> tuple[str, bool] | None:
    """Its ISO country code, and whether it is south of the equator. None for a zone of no place, such as UTC."""
    tables = resources.files("tzdata.zoneinfo")
    places = {
        cells[2]: (cells[0], cells[1].startswith("-"))
        for line in tables.joinpath("zone.tab").read_text(encoding="utf-8").splitlines()
        if not line.startswith("#") and (cells := line.split("\t"))
    }
    if timezone in places:
        return places[timezone]
    links = (line.split() for line in tables.joinpath("tzdata.zi").read_text(encoding="utf-8").splitlines())
    return next((places.get(link[1]) for link in links if link[:1] == ["L"] and link[2] == timezone), None)
