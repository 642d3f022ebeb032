"""Each call as a Prefect task run, on threads or on a Dask cluster. In a portfolio, like calls may share one."""

import math
import os
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, nullcontext
from dataclasses import dataclass, field
from functools import cache, partial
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
from .call import Batch, Call, Errand, Result
from .cluster import Cluster
from .runner import Handle, Runner
from .workers import Workers

RETRY_DELAYS_SECONDS = [1.0, 5.0]
CHAINS_PER_PROCESS = 8
"""A helper process takes two seconds to start, which this many territories or scenarios pay back."""
MAX_PROCESSES = 8
"""Beyond this, Prefect's own work in the main process is the limit."""
MOST_CHAINS_APART = 40
"""Beyond this, calls go in batches: a task run costs Prefect about as much as a class's equations cost us."""
LARGEST_BATCH = 30
"""So that a large portfolio still has enough task runs to share among a cluster's workers."""

submitted: Counter[UUID] = Counter()
"""How many task runs each flow run in this process has started."""


def run_call(call: Call | Errand[Any], workers: Workers | None = None) -> State:
    try:
        result = call.run(workers.compute if workers else None)
    except LoadbookError as error:
        return Failed(message=str(error), data=error)
    return Completed(name="Cached" if result.reused else "Completed", data=result)


def run_batch(call: Batch, workers: Workers | None = None) -> State:
    results = call.run(workers.compute if workers else None)
    return Completed(name="Cached" if all(each and each.reused for each in results) else "Completed", data=results)


def _worth_retrying(_task: Any, _run: Any, state: State) -> bool:
    error = state.result(raise_on_failure=False)
    return isinstance(error, BaseException) and is_passing(error)


@cache
def prefect_task(step: str, run: Callable[..., State] = run_call) -> Task[..., Any]:
    """Prefect's own cache is off: it cannot tell that a file changed, or that a stored result is gone."""
    return Task(
        run,
        name=step,
        task_run_name="{call.label}",
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=len(RETRY_DELAYS_SECONDS),
        retry_delay_seconds=RETRY_DELAYS_SECONDS,
        retry_condition_fn=_worth_retrying,
    )


@dataclass
class _Gathering:
    """The calls of one batch, with their handles and those of the tasks that they follow."""

    calls: list[Call] = field(default_factory=list)
    handles: list[Handle] = field(default_factory=list)
    upstream: list[list[Handle]] = field(default_factory=list)
    future: Any = None
    results: list[Result | None] = field(default_factory=list)


@dataclass(kw_only=True)
class PrefectRunner(Runner):
    task_runner: TaskRunner[Any]
    processes: int
    """The most that may compute at once on this machine."""
    cluster: Cluster | None = None
    workers: Workers | None = None
    batch_size: int = 1
    _gathering: dict[str, _Gathering] = field(default_factory=dict, init=False)
    """The batches that are not yet full, by their calls' label without its territory."""

    @contextmanager
    def spread(self, independent: int) -> Iterator[None]:
        count = min(self.processes, independent // CHAINS_PER_PROCESS)
        self.batch_size = min(math.ceil(independent / MOST_CHAINS_APART), LARGEST_BATCH)
        with closing(Workers(count)) if count > 1 else nullcontext() as self.workers:
            yield
        self.workers, self.batch_size = None, 1

    def start(self, call: Call, upstream: list[Handle]) -> Handle:
        if self.batch_size > 1:
            return self._gather(call, upstream)
        future = self._send(run_call, call, upstream)
        handle = Handle(call.step, call.label, lambda: self._outcome(future, handle), future)
        return handle

    def _send(self, run: Callable[..., State], call: Call | Batch, upstream: list[Handle]) -> Any:
        earlier = list(dict.fromkeys(handle.future for handle in upstream))
        future = self.task_runner.submit(
            prefect_task(call.step, run), parameters={"call": call, "workers": self.workers}, wait_for=earlier
        )
        submitted[UUID(flow_run.id)] += 1
        return future

    def _outcome(self, future: Any, handle: Handle) -> Any:
        if self.cluster:
            try:
                self.cluster.await_task(future, handle.label)
            except LoadbookError as lost:  # No other task can end either, so the run does not wait for them.
                handle.give_up(lost)
                raise
        try:
            return future.result()
        except Exception as error:
            return error

    def _gather(self, call: Call, upstream: list[Handle]) -> Handle:
        kind = call.label.partition(" (")[0]
        batch = self._gathering.setdefault(kind, _Gathering())
        handle = Handle(call.step, call.label, partial(self._outcome_in, batch, len(batch.calls)))
        batch.calls.append(call)
        batch.handles.append(handle)
        batch.upstream.append(upstream)
        if len(batch.calls) == self.batch_size:
            self._send_batch(self._gathering.pop(kind))
        return handle

    def _send_batch(self, batch: _Gathering) -> None:
        batch.future = self._send(run_batch, Batch(batch.calls), [each for own in batch.upstream for each in own])
        for handle in batch.handles:
            handle.future = batch.future

    def _outcome_in(self, batch: _Gathering, place: int) -> Result | BaseException:
        """A call that failed in its batch is sent again alone, so that it is retried, and fails under its own name."""
        while self._gathering:
            self._send_batch(self._gathering.pop(next(iter(self._gathering))))
        if not batch.results:
            results = self._outcome(batch.future, batch.handles[place])
            batch.results += results if isinstance(results, list) else [None] * len(batch.calls)
            for at, result in enumerate(batch.results):
                if result is None:
                    batch.handles[at].future = self._send(run_call, batch.calls[at], batch.upstream[at])
        handle = batch.handles[place]
        return batch.results[place] or self._outcome(handle.future, handle)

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
