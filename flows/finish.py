"""Audit, then publish: how every flow ends."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ..common.errors import LoadbookError, explained
from ..project.snapshot import Snapshot
from ..runner.call import WHOLE
from ..runner.runner import Handle, Runner
from ..tasks import release as tasks
from ..warehouse import publish as publishing
from ..warehouse.releases import Release, current_id, damage_warnings, find_release

if TYPE_CHECKING:
    from ..databases.load import Loaded


@dataclass(frozen=True)
class Published:
    release: Release
    ran: list[str]
    reused: list[str]
    notices: list[str]
    loaded: list[Loaded] = field(default_factory=list)


def publish(
    runner: Runner,
    snapshot: Snapshot,
    built: Handle,
    kind: str,
    forecast: tasks.Forecast,
    compared_with: str | None = None,
) -> Published:
    runner.wait("Reconciling", [built])
    audited = [runner.submit(tasks.audit, "audit", built=built.tables())] if forecast.last_actual else []
    runner.wait("Auditing", audited)
    identity = publishing.next_identity(runner.project)
    published = runner.submit(
        tasks.publish,
        "publish",
        after=audited,
        built=built.tables(),
        identity=identity,
        kind=kind,
        snapshot=snapshot,
        forecast=forecast,
        compared_with=compared_with,
    )
    try:
        runner.wait("Writing the report and publishing", [published])
        runner.finish()
        notices = [finding.message for finding in published.result.parts[WHOLE].findings]
    except LoadbookError as error:
        if current_id(runner.project) != identity[0]:
            raise
        notices = [f"The release is whole and current, though the step that published it did not end well.\n{error}"]
    release = find_release(runner.project, identity[0])
    notices += runner.notices + damage_warnings(runner.project)
    try:
        notices += _tidy(runner, kind, snapshot.settings.execution.keep_releases)
    except (LoadbookError, OSError) as error:
        notices.append(f"Old releases and results were not cleared. {explained(error, runner.project)}")
    return Published(release, runner.labels(reused=False), runner.labels(reused=True), notices)


def _tidy(runner: Runner, kind: str, keep: int | None) -> list[str]:
    """A validation's or backtest's results hold a whole warehouse that no later one can reuse, so those go at once."""
    runner.store.forget_unused(runner.started)
    if kind != "forecast":
        runner.store.forget_superseded(kind, runner.results())
    notices = []
    for release in publishing.prunable(runner.project, keep) if keep else ():
        try:
            publishing.remove(release)
            notices.append(f"Pruned release {release.id}.")
        except OSError as error:
            notices.append(f"Release {release.id} could not be pruned: {error.strerror}.")
    return notices
