"""Each call as a Prefect task run, on threads or on a Dask cluster."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any
from uuid import UUID

from prefect import Task
from prefect.cache_policies import NO_CACHE
from prefect.runtime import flow_run
from prefect.states import Completed, Failed, State
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner

from ..common.errors import InputError, LoadbookError, is_passing
from .call import Call, Result
from .runner import Handle, Runner

RETRY_DELAYS_SECONDS = [1.0, 5.0]
THREADS = 2
"""One computes while the other reports to the server or checks a stored result."""

submitted: Counter[UUID] = Counter()
"""How many task runs each flow run in this process has started."""


def run_call(call: Call) -> State:
    try:
        result = call.run()
    except LoadbookError as error:
        return Failed(message=str(error), data=error)
    return Completed(name="Cached" if result.reused else "Completed", data=result)


def _worth_retrying(_task: Any, _run: Any, state: State) -> bool:
    error = state.result(raise_on_failure=False)
    return isinstance(error, BaseException) and is_passing(error)


@cache
def prefect_task(step: str) -> Task[..., Any]:
    """Prefect's own cache is off: it cannot tell that a file changed, or that a stored result is gone."""
    return Task(
        run_call,
        name=step,
        task_run_name="{call.label}",
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=len(RETRY_DELAYS_SECONDS),
        retry_delay_seconds=RETRY_DELAYS_SECONDS,
        retry_condition_fn=_worth_retrying,
    )


@dataclass(kw_only=True)
class PrefectRunner(Runner):
    task_runner: TaskRunner[Any]

    def start(self, call: Call, upstream: list[Handle]) -> Handle:
        earlier = [handle.future for handle in upstream]
        future = self.task_runner.submit(prefect_task(call.step), parameters={"call": call}, wait_for=earlier)
        submitted[UUID(flow_run.id)] += 1

        def outcome() -> Result | BaseException:
            try:
                return future.result()
            except Exception as error:
                return error

        return Handle(call.step, call.label, outcome, future)


@contextmanager
def prefect_runner(project: Path, dask_address: str | None) -> Iterator[PrefectRunner]:
    """Inside a flow."""
    task_runner = _dask(dask_address) if dask_address else ThreadPoolTaskRunner(max_workers=THREADS)
    with task_runner:
        yield PrefectRunner(project, task_runner=task_runner)


def _dask(address: str) -> TaskRunner[Any]:
    try:
        from distributed import Client
        from prefect_dask import DaskTaskRunner
    except ImportError:
        raise InputError(
            "loadbook.yaml sets `execution.dask_address`, which needs Dask. Install loadbook with its `dask` extra."
        ) from None
    try:
        with Client(address, timeout=10, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=60)
    except (OSError, ValueError) as error:
        raise LoadbookError(
            f"No Dask scheduler with a worker answers at {address} ({error}). "
            "Start them, or remove `execution.dask_address` from loadbook.yaml to run on this machine."
        ) from None
    return DaskTaskRunner(address=address)
