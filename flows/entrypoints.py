"""The Prefect flows that commands and deployments start. Each takes the project's folder."""

import logging
from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path
from typing import Any, Literal
from uuid import UUID

from prefect import flow
from prefect.client.schemas.objects import State
from prefect.logging import get_run_logger
from prefect.runtime import flow_run
from prefect.states import Failed

from ..common.errors import LoadbookError, NeedsAttention, explained
from ..project.passwords import read_settings
from ..project.root import project_root
from ..project.settings import Settings
from ..project.settings.operations import ExecutionSettings
from ..project.snapshot import take_snapshot
from ..runner.prefect_runner import prefect_runner
from ..warehouse import publish, unfinished
from ..warehouse.releases import find_release
from ..warehouse.summary import validation_outcome
from . import alerts, artifacts, loading
from .finish import Published

Outcome = Published | LoadbookError
VERDICTS = {3: "OverThreshold", 4: "StaleInputs"}

listener: ContextVar[Callable[[Outcome], None] | None] = ContextVar("listener", default=None)
"""A command hears how its run ended before the server does, since the server may be gone."""


@flow(name="loadbook forecast", persist_result=False)
def forecast(project: str, months: int | None = None, weather: Literal["normal", "observed"] = "normal") -> Any:
    """Forecasts sales, losses and peak, and publishes a release."""
    from .forecast import forecast as steps

    return _ended("forecast", project, _attempt("forecast", steps, project, months=months, weather=weather))


@flow(name="loadbook validation", persist_result=False)
def validation(project: str, against: str | None = None) -> Any:
    """Compares new bills with a stored forecast. Ends `OverThreshold` or `StaleInputs`, both failed, to alert on."""
    from .validation import validate as steps

    return _ended("validation", project, _attempt("validation", steps, project, against=against))


@flow(name="loadbook backtest", persist_result=False)
def backtest(project: str) -> Any:
    """Scores the project's equations from rolling origins."""
    from .backtest import backtest as steps

    return _ended("backtest", project, _attempt("backtest", steps, project))


def _attempt(name: str, steps: Callable[..., Published], project: str, **parameters: Any) -> Outcome:
    """A retry of a run that published, and then failed to load, repeats only the load."""
    root = Path(project)
    try:
        root = project_root(project)
        with publish.project_lock(root):
            if own := loading.left_unloaded(root, flow_run.id):
                published, settings = Published(find_release(root), [], [], []), read_settings(root)[0]
            else:
                published, settings = _publish(name, steps, root, parameters)
            load_failure = _load(root, settings, published) if settings else ""
    except Exception as cause:
        return unfinished.with_resume_command(explained(cause, root), root)
    exit_code, reasons = 0, ""
    if own and own != published.release.id:
        published.notices.append(f"This run published release {own}, which is no longer the current one.")
    elif name == "validation":
        exit_code, reasons = validation_outcome(published.release)
    if not exit_code:
        return NeedsAttention(load_failure, published, loading.EXIT_CODE, loading.STATE) if load_failure else published
    if load_failure:  # Whoever mends loads may be listening for that event alone.
        published.notices.extend(_alert(name, root, loading.STATE, load_failure, published))
    return NeedsAttention(f"{reasons}\n\n{load_failure}".strip(), published, exit_code, VERDICTS[exit_code])


def _publish(
    name: str, steps: Callable[..., Published], root: Path, parameters: dict[str, Any]
) -> tuple[Published, Settings | None]:
    """With the settings to load it by. The reproduction of a release is loaded nowhere."""
    publish.sweep(root)
    unfinished.begin(root, name, parameters)
    snapshot = take_snapshot(root)
    alerts.remember(root, snapshot.settings)
    with prefect_runner(root, snapshot.settings.execution) as runner:
        published = steps(runner, snapshot, **parameters)
    unfinished.end(root, name)
    return published, None if snapshot.is_reproduction else snapshot.settings


def _load(root: Path, settings: Settings, published: Published) -> str:
    """Returns why it failed, if it did."""
    if not loading.targets(settings):
        return ""
    with prefect_runner(root, ExecutionSettings()) as runner:
        done = loading.load_current(runner, settings, flow_run.id)
    published.loaded.extend(done.loaded)
    published.ran.extend(runner.labels(reused=False))
    published.notices.extend(runner.notices)
    return done.failure


def _alert(name: str, root: Path, event: str, cause: str, published: Published | None) -> list[str]:
    release = published.release.id if published else ""
    return alerts.send(root, alerts.Alert(event, cause, name, UUID(flow_run.id), flow_run.run_count, release))


def _ended(name: str, project: str, outcome: Outcome) -> Published | State:
    """Every error raises an alert, and fails the run under the name of its `state`."""
    published = outcome if isinstance(outcome, Published) else outcome.published
    if isinstance(outcome, LoadbookError):
        undelivered = _alert(name, Path(project).expanduser().resolve(), outcome.state, str(outcome), published)
        if published:
            published.notices.extend(undelivered)
        elif undelivered:
            outcome = type(outcome)("\n".join([str(outcome), *undelivered]))
    if hear := listener.get():
        hear(outcome)
    if published:
        for notice in published.notices:
            get_run_logger().warning("%s", notice)
        artifacts.attach(published)
    return outcome if isinstance(outcome, Published) else Failed(name=outcome.state, message=str(outcome), data=outcome)


def _is_not_a_traceback_of_ours(record: logging.LogRecord) -> bool:
    """A worker raises the error of a failed run again, and would log as a crash what the run's state already says."""
    return not (record.exc_info and isinstance(record.exc_info[1], LoadbookError))


for _logger in ("prefect.flow_runs", "prefect.engine"):
    logging.getLogger(_logger).addFilter(_is_not_a_traceback_of_ours)
