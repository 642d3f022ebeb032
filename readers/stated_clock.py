"""Hours that state their offset from UTC show which clock the utility keeps."""

import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from ..common.findings import Finding
from .hours import clock_of
from .table import RawTable, Reading, quoted

_SAMPLED_HOURS = 50
_MINUTE = datetime.timedelta(minutes=1)


def doubt_time_zone(frame: pd.DataFrame, cells: np.ndarray, table: RawTable, reading: Reading) -> None:
    """`cells` are the frame's times as written. A fixed offset may be a market's: UTC, or a neighbouring zone's."""
    zone = ZoneInfo(reading.timezone)
    groups = frame.groupby("territory").indices if "territory" in frame else {"": np.arange(len(frame))}
    for territory, rows in groups.items():
        rows = rows[:: max(len(rows) // _SAMPLED_HOURS, 1)]
        stated = np.array([clock.offset_minutes if (clock := clock_of(cell)) else np.nan for cell in cells[rows]])
        if np.isnan(stated).any() or not stated.any():
            continue
        hours = frame["hour_start"].iloc[rows].dt.tz_convert(zone)
        apart = np.abs(stated - [hour.utcoffset() / _MINUTE for hour in hours])
        differs = np.median(apart) > 0 if np.ptp(stated) else apart.min() > 60
        if differs:
            message = (
                f"Its times are written on another clock than that of `timezone`, {reading.timezone}. Each is read as "
                "written, but days, months and peak hours are those of `timezone`. Check that it is the utility's."
            )
            evidence = f"{table.source}: {quoted(cells[rows][apart.argmax()])}"
            found = Finding("timezone_differs", message, reading.spec.name, evidence, territory=str(territory))
            reading.doubts.setdefault(found.territory, found)
