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
from ..project.root import project_root
from ..project.snapshot import take_snapshot
from ..runner.prefect_runner import prefect_runner
from ..warehouse import publish, unfinished
from ..warehouse.summary import validation_outcome
from . import alerts, artifacts
from .finish import Published

Outcome = Published | LoadbookError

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

    outcome = _attempt("validation", steps, project, against=against)
    if isinstance(outcome, Published):
        exit_code, reasons = validation_outcome(outcome.release)
        if exit_code:
            outcome = NeedsAttention(reasons, outcome, exit_code, {3: "OverThreshold", 4: "StaleInputs"}[exit_code])
    return _ended("validation", project, outcome)


@flow(name="loadbook backtest", persist_result=False)
def backtest(project: str) -> Any:
    """Scores the project's equations from rolling origins."""
    from .backtest import backtest as steps

    return _ended("backtest", project, _attempt("backtest", steps, project))


def _attempt(name: str, steps: Callable[..., Published], project: str, **parameters: Any) -> Outcome:
    root = Path(project)
    try:
        root = project_root(project)
        with publish.project_lock(root):
            publish.sweep(root)
            unfinished.begin(root, name, parameters)
            snapshot = take_snapshot(root)
            alerts.remember(root, snapshot.settings)
            with prefect_runner(root, snapshot.settings.execution) as runner:
                published = steps(runner, snapshot, **parameters)
            unfinished.end(root, name)
    except Exception as cause:
        return unfinished.with_resume_command(explained(cause, root), root)
    return published


def _ended(name: str, project: str, outcome: Outcome) -> Published | State:
    """Every error raises an alert, and fails the run under the name of its `state`."""
    published = outcome if isinstance(outcome, Published) else outcome.published
    if isinstance(outcome, LoadbookError):
        release = published.release.id if published else ""
        alert = alerts.Alert(outcome.state, str(outcome), name, UUID(flow_run.id), flow_run.run_count, release)
        undelivered = alerts.send(Path(project).expanduser().resolve(), alert)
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
