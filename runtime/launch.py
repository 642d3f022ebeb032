"""Running a flow on the right server: `loadbook serve`'s, else the user's own, else a temporary one."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from ..common.errors import InputError, LoadbookError
from ..common.progress import progress
from ..warehouse import unfinished
from ..warehouse.publish import project_lock
from .server import ON_DEMAND, Server, served_url

if TYPE_CHECKING:
    from uuid import UUID

    from prefect.client.schemas.objects import State

    from ..flows.finish import Published

HISTORY_WAIT_SECONDS = 30


def launch(project: Path, flow: str, parameters: dict[str, Any]) -> Published:
    """Runs `flows.entrypoints.<flow>` in this process. Raises what the run ended in, if it did not complete."""
    with project_lock(project), _server(project) as (url, kind):
        state = _run(project, flow, parameters, url, kind)
    outcome = state.result(raise_on_failure=False)
    if isinstance(outcome, BaseException):
        raise outcome
    return outcome


def last_unfinished(project: Path) -> tuple[str, dict[str, Any]]:
    runs = unfinished.runs(project)
    if not runs:
        raise InputError(f"No run of {project} is waiting to be resumed. Start one with `loadbook run`.")
    return next(reversed(runs.items()))


@contextmanager
def _server(project: Path) -> Iterator[tuple[str, str]]:
    if url := served_url(project):
        yield url, "served"
    elif url := _configured_url():
        yield url, "configured"
    else:
        progress("Starting a temporary Prefect server")
        server = Server(project)
        try:
            _import_while_waiting()
            server.wait()
            yield server.url, "temporary"
        finally:
            server.stop(patience_seconds=5)


def _configured_url() -> str | None:
    """Asking Prefect costs seconds of imports, so it is asked only if one of its files mentions an API."""
    if url := os.environ.get("PREFECT_API_URL"):
        return url
    home = Path(os.environ.get("PREFECT_HOME") or "~/.prefect").expanduser()
    profiles = Path(os.environ.get("PREFECT_PROFILES_PATH") or home / "profiles.toml")
    mentioned = False
    for path in (profiles, Path("prefect.toml"), Path(".env"), Path("pyproject.toml")):
        with suppress(OSError):
            text = path.read_bytes().lower()
            mentioned |= b"prefect_api_url" in text or b"[tool.prefect" in text or path.name == "prefect.toml"
    if not mentioned and "prefect" not in sys.modules:
        return None
    from prefect.settings import get_current_settings

    return get_current_settings().api.url


def _import_while_waiting() -> None:
    from ..expectations.runner import warm_up
    from ..flows import entrypoints, forecast  # noqa: F401

    warm_up()


def _run(project: Path, name: str, parameters: dict[str, Any], url: str, kind: str) -> State:
    import httpx
    from prefect import get_client
    from prefect.flow_engine import run_flow
    from prefect.settings import PREFECT_API_URL, temporary_settings
    from prefect.states import Pending

    from ..flows import entrypoints

    flow = getattr(entrypoints, name)
    parameters = {"project": str(project), **parameters}
    with temporary_settings({PREFECT_API_URL: url}), get_client(sync_client=True) as client:
        if fault := client.api_healthcheck():
            raise LoadbookError(
                f"The Prefect server at {url} does not answer ({fault}). Start it, or unset PREFECT_API_URL "
                "(`prefect config unset PREFECT_API_URL`) to use a temporary one."
            )
        try:
            if kind == "served":  # Prefect offers its retry only for a run that belongs to a deployment.
                deployment = client.read_deployment_by_name(f"{flow.name}/{ON_DEMAND}")
                run = client.create_flow_run_from_deployment(deployment.id, parameters=parameters, state=Pending())
            else:
                run = client.create_flow_run(flow, parameters=parameters, state=Pending())
            try:
                state = run_flow(flow, flow_run=run, parameters=parameters, return_type="state")
            except BaseException:  # As on Ctrl-C. Prefect would wait at exit to reach a server that has stopped.
                _hand_over_history(client, run.id, wait=False)
                raise
            _hand_over_history(client, run.id, wait=kind == "temporary")
        except httpx.HTTPError as error:
            raise LoadbookError(
                f"The Prefect server at {url} failed during the run ({error}); its disk may be full. "
                "`loadbook releases` shows whether the release was published; if not, `loadbook retry` resumes."
            ) from None
    return cast("State", state)


def _hand_over_history(client: Any, run: UUID, wait: bool) -> None:
    """Task runs reach the server as events, which a temporary one would lose if it were stopped at once."""
    from prefect.client.schemas.filters import FlowRunFilter, FlowRunFilterId
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    from ..runner.prefect_runner import submitted

    with ThreadPoolExecutor() as threads:  # Under a notebook's event loop, `drain_all` would not wait.
        for sender in (APILogWorker, EventsWorker):
            threads.submit(sender.drain_all, timeout=HISTORY_WAIT_SECONDS, at_exit=False)
    due = submitted.pop(run, 0)
    query = {
        "flow_runs": FlowRunFilter(id=FlowRunFilterId(any_=[run])).model_dump(mode="json"),
        "task_runs": {"state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED"]}}},
    }
    deadline = time.monotonic() + HISTORY_WAIT_SECONDS
    while wait and time.monotonic() < deadline and client.request("POST", "/task_runs/count", json=query).json() < due:
        time.sleep(0.1)
