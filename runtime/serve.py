"""`loadbook serve`: a Prefect server and worker on loopback, with the project's schedules."""

from __future__ import annotations

import datetime
import hashlib
import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from filelock import Timeout

from ..common.errors import InputError, explained
from ..common.files import append_to_log, write_durably
from ..project.passwords import read_settings
from ..project.settings import Settings, databases
from ..project.settings.operations import Credential
from ..runner.servers import SERVER_LOGIN, Chosen, connected, home, serve_lock
from ..warehouse.publish import project_lock
from ..warehouse.unfinished import quoted
from .server import ON_DEMAND, PROCESS, Child, Server

if TYPE_CHECKING:
    from prefect.client.orchestration import SyncPrefectClient

POOL = "loadbook"
SCHEDULED = {"monthly-validation": "validation", "annual-forecast": "forecast", "spring-forecast": "forecast"}
"""The flow that each deployment runs, on the key of `schedules` that has its name."""


def serve(project: Path, port: int, show: Callable[[str], None]) -> None:
    """Returns on Ctrl-C or SIGTERM, once the worker and then the server have stopped. Any other end raises an alert."""

    def say(text: str) -> None:
        append_to_log(home(project) / "serve.log", text)
        show(text)

    with ExitStack() as stack:
        try:
            stack.enter_context(serve_lock(project).acquire(timeout=2))
        except Timeout:
            raise InputError(f"`loadbook serve` is already running for {project}.") from None
        try:
            _serve(project, port, say, stack)
        except Exception as cause:
            error = explained(cause, project)
            append_to_log(home(project) / "serve.log", str(error))
            _alert_stopped(project, str(error), say)
            raise error from None


def _serve(project: Path, port: int, say: Callable[[str], None], stack: ExitStack) -> None:
    settings, stop = read_settings(project)[0], threading.Event()
    (home(project) / "port").unlink(missing_ok=True)
    with project_lock(project):  # A temporary server may have the same database open.
        server = Server(project, port, os.environ.get(SERVER_LOGIN))
        stack.callback(server.stop, patience_seconds=10)
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: stop.set())
        from . import recovery, watch  # While the server starts.

        remarks = _check_variables(settings)
        server.wait()
        client = stack.enter_context(connected(Chosen(server.url, "served", server.login)))
        remarks += _check_blocks(settings)
        remarks += recovery.adopt_runs(client, project, [ON_DEMAND, *SCHEDULED])
        remarks += recovery.crash_dead_runs(client, project)
        watching = watch.Watch(project, client, say)
        watching.look()  # A run that was missed starts as soon as there is a worker, and would no longer show as late.
        schedules = _register(project, settings, client)
        worker = Child(project, "worker", POOL, server.environment(project))
        stack.callback(lambda: worker.stop(patience_seconds=25 if server.process.poll() is None else 0))
        write_durably(home(project) / "port", str(server.port))
        stack.callback((home(project) / "port").unlink, missing_ok=True)
    if not server.login:
        remarks.append(f"Anyone on this machine can run commands through it. To ask for a login, set {SERVER_LOGIN}.")
    say("\n".join([f"Prefect is at http://127.0.0.1:{server.port}", *schedules, *remarks, "Press Ctrl-C to stop."]))
    while not stop.wait(0.5):
        server.require_running()
        worker.require_running()
        watching.look()
    say("Stopping the worker and the server.")


def _credentials(settings: Settings) -> dict[str, Credential]:
    from ..flows import channels

    return channels.credentials(settings.alerts) | databases.credentials(settings.databases)


def _check_variables(settings: Settings) -> list[str]:
    from ..flows import channels, loading

    loading.targets(settings)
    for key, credential in _credentials(settings).items():
        if credential.env:
            channels.fetch(credential, key)
    return [] if channels.configured(settings.alerts) else ["Nobody is told of a failed run: set `alerts`."]


def _check_blocks(settings: Settings) -> list[str]:
    """Unlike a missing variable, a missing block does not stop `serve`: the server must be up for one to be made."""
    from ..flows import channels

    warnings = []
    for key, credential in _credentials(settings).items():
        try:
            channels.fetch(credential, key)
        except InputError as error:
            warnings.append(f"Warning: {error}")
    return warnings


def _alert_stopped(project: Path, cause: str, say: Callable[[str], None]) -> None:
    """Once a day for one cause, since a service manager may start `serve` again and again."""
    from ..flows import alerts

    occasion = f"{datetime.date.today()}-{hashlib.sha256(cause.encode()).hexdigest()[:8]}"
    text = f"`loadbook serve` has stopped, and no schedule runs until it is started again. {cause}"
    for failure in alerts.send(project, alerts.Alert("ServeStopped", text, occasion=occasion)):
        say(failure)


def _register(project: Path, settings: Settings, client: SyncPrefectClient) -> list[str]:
    """Creates or updates the deployments, and returns a line about each scheduled one."""
    from prefect.client.schemas.actions import WorkPoolCreate
    from prefect.exceptions import ObjectAlreadyExists
    from prefect.schedules import Cron
    from prefect.types.entrypoint import EntrypointType
    from prefect.workers.process import ProcessWorker

    from ..flows import entrypoints

    def deploy(flow: str, name: str, **options: object) -> None:
        getattr(entrypoints, flow).to_deployment(
            name,
            parameters={"project": str(project)},
            work_pool_name=POOL,
            job_variables={"command": " ".join([quoted(Path(sys.executable)), *PROCESS, "run"])},
            entrypoint_type=EntrypointType.MODULE_PATH,
            **options,
        ).apply()

    lines = []
    with suppress(ObjectAlreadyExists):
        template = ProcessWorker.get_default_base_job_template()
        client.create_work_pool(WorkPoolCreate(name=POOL, type="process", base_job_template=template))
    for flow in ("forecast", "validation", "backtest"):
        deploy(flow, ON_DEMAND)
    for name, flow in SCHEDULED.items():
        cron = getattr(settings.schedules, key := name.replace("-", "_"))
        try:
            schedules = [Cron(cron, timezone=settings.timezone, slug=name)] if cron else []
        except ValueError:
            raise InputError(
                f"loadbook.yaml: `schedules.{key}` is `{cron}`, which is not a cron schedule. "
                "Write minute, hour, day, month and weekday, as in `0 6 10 * *`."
            ) from None
        deploy(flow, name, schedules=schedules, concurrency_limit=1)
        lines.append(f"  {name}: {f'{cron} ({settings.timezone})' if cron else 'not scheduled'}")
    return lines
