"""Tasks that turn the steps' tables into a release."""

from __future__ import annotations

import json
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..common.findings import Finding, Output
from ..project.snapshot import Snapshot
from ..runner.keys import versions
from ..warehouse import publish as publishing
from ..warehouse.contents import Contents, build_addition, build_forecast
from ..warehouse.decisions import record_unrecorded
from ..warehouse.releases import RELEASES, WAREHOUSE, Manifest, Release, current_id, previous_forecast
from ..warehouse.store import Part, Store, Tables
from .kept_inputs import keep_inputs


@dataclass(frozen=True)
class Forecast:
    """What a release's forecast tables cover. `release` is None for the release that is making them."""

    release: str | None
    weather: str
    horizon_months: int
    last_actual: dict[str, str]
    scenarios: list[str]

    @classmethod
    def carried_from(cls, release: Release | None) -> Forecast:
        if release is None:
            return cls("", "normal", 0, {}, [])
        held = release.manifest
        return cls(held.forecast_release, held.weather, held.horizon_months, held.last_actual, held.scenarios)


def reconcile(store: Store, contents: Contents, territories: list[dict[str, Any]], weather: str) -> Part:
    return build_forecast(store, contents, territories, weather)


def carry_forecast(store: Store, contents: Contents, carried: Release | None, replaced: list[str]) -> Part:
    return build_addition(store, contents, carried, replaced)


def audit(built: Tables) -> Output:
    from ..warehouse import audits, connect

    with connect.connect(built.store.path(built.digests[WAREHOUSE])) as connection:
        audits.audit(connection)
    return Output()


def publish(
    built: Tables,
    identity: tuple[str, int, str],
    kind: str,
    snapshot: Snapshot,
    forecast: Forecast,
    compared_with: str | None = None,
) -> Output:
    """Assembles the release out of sight, then shows it. `identity` is new each time, so this is never reused."""
    project, settings = built.store.project, snapshot.settings
    name, sequence, published_at = identity
    if current_id(project) == name:  # A cluster may run a task twice.
        return Output()
    manifest = Manifest(
        id=name,
        sequence=sequence,
        kind=kind,
        published_at=published_at,
        forecast_release=name if forecast.release is None else forecast.release,
        weather=forecast.weather,
        horizon_months=forecast.horizon_months,
        last_actual=forecast.last_actual,
        scenarios=forecast.scenarios,
        timezone=settings.timezone,
        settings=json.loads(settings.model_dump_json(exclude_unset=True, by_alias=True)),
        inputs=snapshot.digests,
        versions=versions(),
        compared_with=compared_with,
    )
    final = project / RELEASES / name
    if not final.exists():
        record_unrecorded(project)
        with publishing.draft(project, name) as folder:
            for path, digest in built.digests.items():
                shutil.copyfile(built.store.path(digest), folder / path)
            keep_inputs(project, folder, snapshot)
            _stamp(Release(folder, manifest), snapshot)
            _write_report(Release(folder, manifest), project)
            publishing.seal(project, folder, manifest)
    warning = publishing.make_current(project, Release(final, manifest))
    return Output(findings=[Finding("warehouse_in_use", warning)] if warning else [])


def _stamp(release: Release, snapshot: Snapshot) -> None:
    from ..warehouse import build

    manifest, settings = release.manifest, snapshot.settings
    row = [manifest.id, manifest.kind, manifest.published_at, manifest.forecast_release or None, manifest.weather]
    with build.writing(release.warehouse) as connection:
        connection.execute(
            "insert into release values (?, ?, ?, ?, ?, ?, ?, ?)",
            [*row, settings.name, settings.timezone, settings.fiscal_year_start],
        )
        build.write_parquet(connection, "release", release.folder / "tables")


def _write_report(release: Release, project: Path) -> None:
    from ..report.html import write_report
    from .changes import earlier_forecasts

    write_report(release, previous_forecast(project, release.manifest), earlier_forecasts(project, release.manifest))
