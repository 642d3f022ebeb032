"""A time zone from the UTC offsets that hourly files were written with."""

import datetime
import re
import zoneinfo
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from .yaml_reader import decode

_STAMP = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d)?[-+]\d\d:?\d\d")
_HEAD_BYTES = 2_000_000
_SAMPLE = 500
_FIRST_CHOICES = (
    *("America/New_York", "America/Chicago", "America/Denver", "America/Los_Angeles", "America/Phoenix"),
    *("America/Anchorage", "Pacific/Honolulu", "America/Puerto_Rico", "America/Halifax", "America/St_Johns"),
    *("Europe/London", "Europe/Berlin", "Europe/Athens", "Australia/Sydney", "Asia/Kolkata"),
    *(f"Etc/GMT{hours:+}" for hours in range(-14, 13) if hours),
)
"""Many zones keep the same clock. These are the names to prefer."""


def infer_timezone(paths: list[Path]) -> str | None:
    """None where the files have no offsets, have only UTC's, or fit no one zone."""
    stamps: list[str] = []
    for path in paths:
        with path.open("rb") as stream:
            head = stream.read(_HEAD_BYTES)
        if head.startswith(b"PAR1") and (zone := _parquet_zone(path)):
            return zone
        found = _STAMP.findall(decode(head))
        stamps += found[:: len(found) // _SAMPLE + 1]
    times = [time for stamp in stamps if (time := _parsed(stamp))]
    if not any(time.utcoffset() for time in times):
        return None

    def fits(name: str) -> bool:
        zone = zoneinfo.ZoneInfo(name)
        return all(time.astimezone(zone).utcoffset() == time.utcoffset() for time in times)

    return next(filter(fits, _FIRST_CHOICES), None) or next(filter(fits, _places()), None)


def _places() -> list[str]:
    return sorted(name for name in zoneinfo.available_timezones() if "/" in name)


def _parsed(stamp: str) -> datetime.datetime | None:
    try:
        return datetime.datetime.fromisoformat(stamp)
    except ValueError:
        return None


def _parquet_zone(path: Path) -> str | None:
    try:
        zones = [getattr(field.type, "tz", None) for field in pq.read_schema(path)]
    except (pa.ArrowException, OSError):
        return None
    return next((zone for zone in zones if zone and zone in _places()), None)
