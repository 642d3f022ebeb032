"""What `serve` puts right in Prefect's history before its worker starts. The caller holds the project's lock."""

from pathlib import Path
from typing import Any

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.actions import DeploymentUpdate, GlobalConcurrencyLimitUpdate
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.sorting import FlowRunSort
from prefect.states import Crashed

from ..warehouse.unfinished import quoted

PAGE = 200


def find_runs(client: SyncPrefectClient, **query: Any) -> list[FlowRun]:
    """All that match, where the server gives a page at a time."""
    found: list[FlowRun] = []
    wanted = FlowRunFilter.model_validate(query)
    while True:
        page = client.read_flow_runs(flow_run_filter=wanted, sort=FlowRunSort.ID_DESC, limit=PAGE, offset=len(found))
        found += page
        if len(page) < PAGE:
            return found


def crash_dead_runs(client: SyncPrefectClient, project: Path) -> list[str]:
    """No run can be under way. Prefect forgets at a restart whose each concurrency slot is, so all are freed."""
    message = (
        "The run was cut short: its process or its Prefect server stopped. `loadbook releases` shows whether it had "
        "published. If it had not, or had not loaded its release, go on with Retry in the UI, or with "
        f"`loadbook retry {quoted(project)}`."
    )
    dead = find_runs(client, state={"type": {"any_": ["PENDING", "RUNNING", "CANCELLING"]}})
    for run in dead:
        client.set_flow_run_state(run.id, Crashed(message=message), force=True)
    for deployment in client.read_deployments():
        if (limit := deployment.global_concurrency_limit) and limit.active_slots:
            client.update_global_concurrency_limit(limit.name, GlobalConcurrencyLimitUpdate(active_slots=0))
    return [f"Run {run.name} was cut short, and is marked as crashed." for run in dead]


def adopt_runs(client: SyncPrefectClient, project: Path, own_names: list[str]) -> list[str]:
    """A copied or moved project brings runs that name its former folder. Any of them can be started or retried."""
    deployments = client.read_deployments()
    own = {deployment.id: deployment for deployment in deployments if deployment.name in own_names}
    waiting = find_runs(client, state={"type": {"any_": ["SCHEDULED"]}})
    makers = [*own.values(), *(run for run in waiting if run.auto_scheduled and run.deployment_id in own)]
    former = {str((each.parameters or {}).get("project", project)) for each in makers} - {str(project)}
    for run in find_runs(client) if former else ():
        if run.parameters.get("project") in former:
            client.update_flow_run(run.id, parameters=run.parameters | {"project": str(project)})
    for deployment in deployments:
        if (parameters := deployment.parameters or {}).get("project") in former:
            client.update_deployment(deployment.id, DeploymentUpdate(parameters=parameters | {"project": str(project)}))
    return [f"This project was at {folder}. Its runs publish here." for folder in sorted(former)]
