"""Each call as a Prefect task run, on threads or on a Dask cluster."""

import os
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any
from uuid import UUID

from prefect import Task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.runtime import flow_run
from prefect.states import Completed, Failed
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner

from ..common.errors import LoadbookError, is_passing
from ..project.settings.operations import ExecutionSettings
from .call import Call, Errand, Result
from .cluster import Cluster
from .runner import Handle, Runner
from .workers import Workers

RETRY_DELAYS_SECONDS = [1.0, 5.0]
CHAINS_PER_PROCESS = 8
"""A helper process takes two seconds to start, which this many territories or scenarios pay back."""
MAX_PROCESSES = 8
"""Beyond this, Prefect's own work in the main process is the limit."""

submitted: Counter[UUID] = Counter()
"""How many task runs each flow run in this process has started."""


def run_call(call: Call | Errand[Any], workers: Workers | None = None) -> State:
    try:
        result = call.run(workers.compute if workers else None)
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
    processes: int
    """The most that may compute at once on this machine."""
    cluster: Cluster | None = None
    workers: Workers | None = None

    @contextmanager
    def spread(self, independent: int) -> Iterator[None]:
        count = min(self.processes, independent // CHAINS_PER_PROCESS)
        with closing(Workers(count)) if count > 1 else nullcontext() as self.workers:
            yield
        self.workers = None

    def start(self, call: Call, upstream: list[Handle]) -> Handle:
        earlier = [handle.future for handle in upstream]
        future = self.task_runner.submit(
            prefect_task(call.step), parameters={"call": call, "workers": self.workers}, wait_for=earlier
        )
        submitted[UUID(flow_run.id)] += 1

        def outcome() -> Result | BaseException:
            if self.cluster:
                try:
                    self.cluster.await_task(future, call.label)
                except LoadbookError as lost:  # No other task can end either, so the run does not wait for them.
                    handle.give_up(lost)
                    raise
            try:
                return future.result()
            except Exception as error:
                return error

        handle = Handle(call.step, call.label, outcome, future)
        return handle

    def start_here(self, call: Call | Errand[Any]) -> Handle:
        def outcome() -> Result | BaseException:
            submitted[UUID(flow_run.id)] += 1
            try:
                return prefect_task(call.step)(call, return_state=True).result()
            except Exception as error:
                return error

        return Handle(call.step, call.label, outcome)


@contextmanager
def prefect_runner(project: Path, execution: ExecutionSettings) -> Iterator[PrefectRunner]:
    """Inside a flow."""
    if execution.dask_address:
        cluster = Cluster(execution.dask_address, execution.dask_wait_seconds)
        task_runner, processes = cluster.task_runner, 1
    else:
        cluster, processes = None, execution.processes or min(_cores(), MAX_PROCESSES)
        task_runner = ThreadPoolTaskRunner(max_workers=processes + 1)  # The spare one reports to the server.
    with task_runner:
        yield PrefectRunner(project, task_runner=task_runner, processes=processes, cluster=cluster)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
