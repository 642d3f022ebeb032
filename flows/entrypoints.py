"""The Prefect flows that commands and deployments start. Each takes the project's folder."""

from collections.abc import Callable
from typing import Any, Literal

from prefect import flow
from prefect.client.schemas.objects import State
from prefect.states import Failed

from ..common.errors import ValidationAlert, explained
from ..project.root import project_root
from ..project.snapshot import take_snapshot
from ..runner.prefect_runner import prefect_runner
from ..warehouse import publish, unfinished
from ..warehouse.summary import validation_outcome
from . import artifacts
from .finish import Published


@flow(name="loadbook forecast", persist_result=False)
def forecast(project: str, months: int | None = None, weather: Literal["normal", "observed"] = "normal") -> Any:
    """Forecasts sales, losses and peak, and publishes a release."""
    from .forecast import forecast as steps

    return _attempt("forecast", steps, project, months=months, weather=weather)


@flow(name="loadbook validation", persist_result=False)
def validation(project: str, against: str | None = None) -> Any:
    """Compares new bills with a stored forecast. Ends `OverThreshold` or `StaleInputs`, both failed, to alert on."""
    from .validation import validate as steps

    published = _attempt("validation", steps, project, against=against)
    if isinstance(published, State):
        return published
    exit_code, message = validation_outcome(published.release)
    if not exit_code:
        return published
    name = {3: "OverThreshold", 4: "StaleInputs"}[exit_code]
    return Failed(name=name, message=message, data=ValidationAlert(message, published, exit_code))


@flow(name="loadbook backtest", persist_result=False)
def backtest(project: str) -> Any:
    """Scores the project's equations from rolling origins."""
    from .backtest import backtest as steps

    return _attempt("backtest", steps, project)


def _attempt(name: str, steps: Callable[..., Published], project: str, **parameters: Any) -> Published | State:
    root = project_root(project)
    try:
        with publish.project_lock(root):
            publish.sweep(root)
            unfinished.begin(root, name, parameters)
            snapshot = take_snapshot(root)
            with prefect_runner(root, snapshot.settings.execution) as runner:
                published = steps(runner, snapshot, **parameters)
            unfinished.end(root, name)
    except Exception as cause:
        error = unfinished.with_resume_command(explained(cause, root), root)
        return Failed(message=str(error), data=error)
    artifacts.attach(published)
    return published
