"""`loadbook serve`: a Prefect server and worker on loopback, with the project's schedules."""

import signal
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

from filelock import Timeout

from ..common.errors import InputError
from ..common.files import write_durably
from ..project.load import load_settings
from ..project.settings import Settings
from ..warehouse.publish import project_lock
from .server import ON_DEMAND, Child, Server, home, serve_lock

POOL = "loadbook"
SCHEDULED = {"monthly_validation": "validation", "annual_forecast": "forecast", "spring_forecast": "forecast"}
"""The flow that each key of `schedules` runs."""


def serve(project: Path, port: int, say: Callable[[str], None]) -> None:
    """Returns on Ctrl-C or SIGTERM, once the worker and then the server have stopped."""
    settings = load_settings(project)
    stop = threading.Event()
    with ExitStack() as stack:
        try:
            stack.enter_context(serve_lock(project).acquire(timeout=2))
        except Timeout:
            raise InputError(f"`loadbook serve` is already running for {project}.") from None
        (home(project) / "port").unlink(missing_ok=True)
        with project_lock(project):  # A temporary server may have the same database open.
            server = Server(project, port)
            stack.callback(server.stop, patience_seconds=10)
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, lambda *_: stop.set())
            server.wait()
            schedules = _register(project, settings, server.url)
            worker = Child(project, "worker", POOL, server.environment(project))
            stack.callback(worker.stop, patience_seconds=25)
            write_durably(home(project) / "port", str(server.port))
            stack.callback((home(project) / "port").unlink, missing_ok=True)
        say("\n".join([f"Prefect is at http://127.0.0.1:{server.port}", *schedules, "Press Ctrl-C to stop."]))
        while not stop.wait(0.5):
            server.require_running()
            worker.require_running()
        say("Stopping the worker and the server.")


def _register(project: Path, settings: Settings, url: str) -> list[str]:
    """Creates or updates the deployments, and returns a line about each scheduled one."""
    from prefect import get_client
    from prefect.client.schemas.actions import WorkPoolCreate
    from prefect.exceptions import ObjectAlreadyExists
    from prefect.schedules import Cron
    from prefect.settings import PREFECT_API_URL, temporary_settings
    from prefect.types.entrypoint import EntrypointType
    from prefect.workers.process import ProcessWorker

    from ..flows import entrypoints

    def deploy(flow: str, name: str, **options: object) -> None:
        getattr(entrypoints, flow).to_deployment(
            name,
            parameters={"project": str(project)},
            work_pool_name=POOL,
            entrypoint_type=EntrypointType.MODULE_PATH,
            **options,
        ).apply()

    lines = []
    with temporary_settings({PREFECT_API_URL: url}), get_client(sync_client=True) as client:
        with suppress(ObjectAlreadyExists):
            template = ProcessWorker.get_default_base_job_template()
            client.create_work_pool(WorkPoolCreate(name=POOL, type="process", base_job_template=template))
        for flow in ("forecast", "validation", "backtest"):
            deploy(flow, ON_DEMAND)
        for key, flow in SCHEDULED.items():
            name, cron = key.replace("_", "-"), getattr(settings.schedules, key)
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
