"""Two stored forecasts compared, with the old one's equations run on the new one's assumptions."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import pyarrow as pa
from duckdb import DuckDBPyConnection

from ..common.errors import LoadbookError
from ..common.frames import Frames
from ..models.calendar.periods import month_dates
from ..project.load import load_settings
from ..steps.changes.assumptions import Stored
from ..steps.changes.walk import walk
from ..warehouse.diff import Difference, Side, difference
from ..warehouse.releases import Manifest, signed_releases

if TYPE_CHECKING:
    from ..report.html.sections.bridge import Earlier

_TERRITORIES_AT_ONCE = 100
_STORED = ("equations", "coefficients", "equation_variables", "monthly_drivers", "monthly_weather")


def explain(old: Side, new: Side) -> Difference:
    return difference(old, new, _run_equations)


def earlier_forecasts(project: Path, manifest: Manifest) -> Earlier:
    """What a release's report needs to compare it with the last forecast before it that is signed and stands."""
    from ..report.html.sections.bridge import MOST_TERRITORIES_IN_DETAIL, Earlier

    compare = explain if len(manifest.last_actual) <= MOST_TERRITORIES_IN_DETAIL else difference
    try:
        signed = [
            one for one in signed_releases(project) if "" < one.manifest.forecast_release < manifest.forecast_release
        ]
    except LoadbookError as error:
        return Earlier(fault=str(error), explain=compare)
    return Earlier(signed[-1] if signed else None, explain=compare)


def _run_equations(connection: DuckDBPyConnection, old: Side, new: Side) -> list[str]:
    """A territory whose equations cannot be run is left to its slopes, with a note."""
    names = [
        name for (name,) in connection.sql("select territory from moved where has_equations order by 1").fetchall()
    ]
    if not names:
        return []
    try:
        old_settings, new_settings = (load_settings(side.release.folder) for side in (old, new))
    except LoadbookError as error:
        return [f"The equations' change has no detail, because a release's settings cannot be read. {error}"]
    failed = []
    for first in range(0, len(names), _TERRITORIES_AT_ONCE):
        batch = names[first : first + _TERRITORIES_AT_ONCE]
        before, after = (_read(connection, batch, _STORED, prefix) for prefix in ("old_", "new_"))
        links, rows = _read(connection, batch, ("weather_links", "class_links")), []
        for name in batch:
            was = Stored(before[name], old_settings.resolve(name, old.scenario))
            now = Stored(after[name], new_settings.resolve(name, new.scenario))
            try:
                steps = list(walk(was, now, links[name]))
            except (LoadbookError, LookupError, ValueError):
                failed.append(name)
                continue
            rows += [
                {"territory": name} | vars(step) | {"first_month": month_dates(np.array([step.first_month]))[0]}
                for step in steps
            ]
        if rows:
            connection.register("walked", pa.Table.from_pylist(rows))
            connection.execute("insert into steps by name from walked")
    listed = ", ".join(failed[:5]) + (f" and {len(failed) - 5} more" if failed[5:] else "")
    return [f"The stored equations of {listed} cannot be run, so their change has no detail."] if failed else []


def _read(
    connection: DuckDBPyConnection, territories: list[str], tables: tuple[str, ...], prefix: str = ""
) -> dict[str, Frames]:
    found: dict[str, dict[str, pd.DataFrame]] = {name: {} for name in territories}
    for table in tables:
        frame = connection.execute(f"from {prefix}{table} where territory in (select unnest(?))", [territories]).df()
        rows = frame.groupby("territory").indices
        for name in territories:
            found[name][table] = frame.iloc[rows.get(name, [])]
    return dict(found)
