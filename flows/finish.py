"""Audit, then publish: how every flow ends."""

from dataclasses import dataclass

from ..project.snapshot import Snapshot
from ..runner.call import WHOLE
from ..runner.runner import Handle, Runner
from ..tasks import release as tasks
from ..warehouse import publish as publishing
from ..warehouse.releases import Release, find_release


@dataclass(frozen=True)
class Published:
    release: Release
    ran: list[str]
    reused: list[str]
    notices: list[str]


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
    runner.wait("Writing the report and publishing", [published])
    runner.finish()

    notices = [finding.message for finding in published.result.parts[WHOLE].findings]
    if keep := snapshot.settings.execution.keep_releases:
        for release in publishing.prunable(runner.project, keep):
            try:
                publishing.remove(release)
                notices.append(f"Pruned release {release.id}.")
            except OSError as error:
                notices.append(f"Release {release.id} could not be pruned: {error.strerror}.")
    if kind == "forecast":
        runner.store.forget_unused(runner.started)
    release = find_release(runner.project, identity[0])
    return Published(release, runner.labels(reused=False), runner.labels(reused=True), notices)
