"""Running a flow on the right server: `loadbook serve`'s, else the user's own, else a temporary one."""

from __future__ import annotations

import os
import secrets
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..common.errors import InputError, LoadbookError
from ..common.progress import progress
from ..runner.prefect_internals import abandon_history, internal, send_history
from ..runner.servers import CLIENT_LOGIN, Chosen, connected, served
from ..warehouse import unfinished
from ..warehouse.publish import project_lock
from ..warehouse.releases import find_release
from .environment import lost_servers
from .server import ON_DEMAND, Server

if TYPE_CHECKING:
    from uuid import UUID

    from prefect.client.orchestration import SyncPrefectClient

    from ..flows.entrypoints import Outcome
    from ..flows.finish import Published
    from ..flows.loading import Loading
    from ..project.settings.operations import Credential

HISTORY_WAIT_SECONDS = 30
ANSWER_SECONDS = 10


def launch(project: Path, flow: str, parameters: dict[str, Any]) -> Published:
    """Runs `flows.entrypoints.<flow>` in this process. Raises what the run ended in, if it did not complete."""
    with project_lock(project), _server(project) as server:
        outcome = _run(project, flow, parameters, server)
    if isinstance(outcome, BaseException):
        raise outcome
    return outcome


def try_alerts(project: Path) -> list[str]:
    """Sends a trial alert and a heartbeat, and returns the channels that took them."""
    from ..flows import alerts, channels
    from ..project.passwords import read_settings

    settings, _ = read_settings(project)
    tried = channels.configured(settings.alerts) + ["heartbeat"] * bool(settings.alerts.heartbeat)
    if not tried:
        raise InputError("loadbook.yaml has no `alerts.webhook`, `alerts.email` or `alerts.heartbeat`. Add one.")
    with _with_blocks(project, channels.credentials(settings.alerts).values()):
        trial = alerts.Alert("Trial", "This is a trial of the alerts. Nothing is wrong.", occasion=secrets.token_hex(4))
        failures = alerts.send(project, trial, settings) + alerts.beat(settings)
    if failures:
        raise LoadbookError("\n".join(failures))
    return tried


def load(project: Path, replace: bool = False) -> tuple[Loading, list[str]] | None:
    """Loads the current release, if the settings have a `load`, and alerts if that fails. Also returns the notices."""
    from ..flows import loading
    from ..project.extracts import read_extracts
    from ..project.passwords import read_settings
    from ..runner.runner import Runner

    with project_lock(project):
        settings, runner = read_settings(project)[0], Runner(project)
        if not (targets := loading.targets(settings)) or read_extracts(project) is not None:
            unfinished.end(project, loading.FLOW)
            return None
        release = find_release(project)
        with _with_blocks(project, [settings.databases[name].url for name in targets]):
            done = loading.load_current(runner, settings, replace=replace)
        if done.failure and (settings.alerts.webhook or settings.alerts.email):
            from ..flows import alerts, channels

            alert = alerts.Alert(loading.STATE, done.failure, loading.FLOW, None, secrets.token_hex(4), release.id)
            with _with_blocks(project, channels.credentials(settings.alerts).values()):
                runner.notices += alerts.send(project, alert, settings)
    return done, runner.notices


@contextmanager
def _with_blocks(project: Path, credentials: Iterable[Credential]) -> Iterator[None]:
    """Outside a flow, only a block needs a server."""
    with ExitStack() as stack:
        if any(credential.block for credential in credentials):
            stack.enter_context(project_lock(project))
            stack.enter_context(connected(stack.enter_context(_server(project))))
        yield


def last_unfinished(project: Path) -> tuple[str, dict[str, Any]]:
    runs = unfinished.runs(project)
    if not runs:
        raise InputError(f"No run of {project} is waiting to be resumed. Start one with `loadbook run`.")
    return next(reversed(runs.items()))


@contextmanager
def _server(project: Path) -> Iterator[Chosen]:
    if own := served(project):
        yield own
    elif url := _configured_url():
        yield Chosen(url, "configured")
    else:
        progress("Starting a temporary Prefect server")
        # It has no worker, but a run planted in its database would be started by the next `serve`.
        server = Server(project, login=f"loadbook:{secrets.token_hex(16)}")
        try:
            _import_while_waiting()
            server.wait()
            yield Chosen(server.url, "temporary", server.login)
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


def _run(project: Path, name: str, parameters: dict[str, Any], server: Chosen) -> Outcome | BaseException:
    import httpx
    from prefect.exceptions import Abort, PrefectException

    from ..flows import entrypoints

    run_flow = internal("prefect.flow_engine", "run_flow")
    flow, parameters = getattr(entrypoints, name), {"project": str(project), **parameters}
    heard: list[Outcome] = []

    def hear(outcome: Outcome) -> None:
        heard.append(outcome)
        if _silence():
            raise Abort("The server does not answer.")  # Prefect then ends the run without calling it.

    with connected(server) as client:
        run = _create_run(client, flow, parameters, server)
        listening = entrypoints.listener.set(hear)
        try:
            state = run_flow(flow, flow_run=run, parameters=parameters, return_type="state")
            send_history(HISTORY_WAIT_SECONDS)
            _await_task_runs(client, run.id, HISTORY_WAIT_SECONDS if server.kind == "temporary" else 0)
        except (Abort, httpx.HTTPError, PrefectException) as error:
            abandon_history()
            lost_servers.append(server.url)
            return _without_server(heard, f"The Prefect server at {server.url} failed during the run", error)
        except BaseException:  # As on Ctrl-C. Prefect would wait at exit to reach a server that has stopped.
            send_history(HISTORY_WAIT_SECONDS)
            raise
        finally:
            entrypoints.listener.reset(listening)
    return heard[-1] if heard else state.result(raise_on_failure=False)


def _create_run(client: SyncPrefectClient, flow: Any, parameters: dict[str, Any], server: Chosen) -> Any:
    import httpx
    from prefect.states import Pending

    if fault := _silence():
        raise LoadbookError(
            f"The Prefect server at {server.url} does not answer ({fault}). Start it, or unset PREFECT_API_URL "
            "(`prefect config unset PREFECT_API_URL`) to use a temporary one."
        )
    try:
        if server.kind == "served":  # Prefect offers its retry only for a run that belongs to a deployment.
            deployment = client.read_deployment_by_name(f"{flow.name}/{ON_DEMAND}")
            return client.create_flow_run_from_deployment(deployment.id, parameters=parameters, state=Pending())
        return client.create_flow_run(flow, parameters=parameters, state=Pending())
    except httpx.HTTPError as error:
        if isinstance(error, httpx.HTTPStatusError) and error.response.status_code == httpx.codes.UNAUTHORIZED:
            raise InputError(
                f"The Prefect server at {server.url} asks for a login. Set {CLIENT_LOGIN} to its USER:PASSWORD."
            ) from None
        raise LoadbookError(
            f"The Prefect server at {server.url} could not start the run ({error}); its disk may be full. "
            "Nothing was published."
        ) from None


def _silence() -> Exception | None:
    """Why the server does not answer, if it twice does not."""
    from prefect import get_client
    from prefect.settings import PREFECT_CLIENT_MAX_RETRIES, temporary_settings

    with (
        temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 0}),
        get_client(sync_client=True, httpx_settings={"timeout": ANSWER_SECONDS}) as client,
    ):
        if client.api_healthcheck() is None:
            return None
        time.sleep(1)
        return client.api_healthcheck()


def _without_server(heard: list[Outcome], lost: str, error: BaseException) -> Outcome:
    """The steps need no server, so what they did stands."""
    if not heard:
        return LoadbookError(f"{lost} ({error}), before its first step. Nothing was published.")
    outcome = heard[-1]
    if isinstance(outcome, LoadbookError) and not outcome.published:
        return type(outcome)(f"{outcome}\n{lost}, so its history of the run is incomplete.")
    published = outcome.published if isinstance(outcome, LoadbookError) else outcome
    published.notices.append(f"{lost}. The release is whole; only Prefect's history of the run is incomplete.")
    return outcome


def _await_task_runs(client: Any, run: UUID, patience_seconds: float) -> None:
    """Task runs reach the server as events, which a temporary one would lose if it were stopped at once."""
    from ..runner.prefect_runner import submitted

    due = submitted.pop(run, 0)
    query = {
        "flow_runs": {"id": {"any_": [str(run)]}},
        "task_runs": {"state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED"]}}},
    }
    deadline = time.monotonic() + patience_seconds
    while time.monotonic() < deadline and client.request("POST", "/task_runs/count", json=query).json() < due:
        time.sleep(0.1)
