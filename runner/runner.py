"""Submitting tasks and collecting their results. A failure holds back only the tasks that depend on it."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from ..common.errors import InputError, LoadbookError, explained
from ..common.progress import progress
from ..warehouse.store import Part, Store
from .call import WHOLE, Call, Errand, Result, T, TaskFunction

SHOWN_FAILURES = 5


@dataclass(eq=False)
class Handle:
    """A submitted task."""

    step: str
    label: str
    wait: Callable[[], Result | BaseException | None]
    future: Any = None
    _ended: list[Result | BaseException | None] = field(default_factory=list, init=False)

    @property
    def outcome(self) -> Result | BaseException | None:
        """None if it never started, because a task that it depends on failed.

        Not a `cached_property`: Python 3.11's holds one lock for all handles, and a backtest's task has its own.
        """
        if not self._ended:
            self._ended.append(self.wait())
        return self._ended[0]

    def give_up(self, error: BaseException) -> None:
        self._ended.append(error)

    @property
    def result(self) -> Result:
        assert isinstance(self.outcome, Result), "call `Runner.finish` first"
        return self.outcome

    def tables(self, part: str = WHOLE, names: Sequence[str] | None = None) -> "Need":
        return Need(self, part, names)


@dataclass(frozen=True)
class Need:
    """As an argument to `submit`: some of another task's tables."""

    handle: Handle
    part: str
    names: Sequence[str] | None


@dataclass
class Runner:
    """Runs each task at once in this thread, as `check` and `fit` do. `PrefectRunner` hands them to Prefect."""

    project: Path
    started: float = field(default_factory=time.time)
    handles: dict[str, Handle] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    """For the closing summary: what is true of this run, and not of its tables."""

    @cached_property
    def store(self) -> Store:
        return Store(self.project)

    def submit(self, function: TaskFunction, label: str, after: Iterable[Handle] = (), **arguments: Any) -> Handle:
        """Waits for the tasks in `after` and in the arguments. An equal call, as in another scenario, is shared."""
        upstream = dict.fromkeys([*after, *_needed(arguments)])
        if not all(isinstance(handle.outcome, Result) for handle in upstream):
            return Handle(function.__name__, label, lambda: None)
        call = Call(self.store, function, label, _resolved(arguments))
        if call.key not in self.handles:
            self.handles[call.key] = self.start(call, list(upstream))
        return self.handles[call.key]

    def submit_here(self, function: TaskFunction, label: str, **arguments: Any) -> Handle:
        """A task that needs what only this process has, such as a temporary file."""
        call = Call(self.store, function, label, arguments)
        self.handles[call.key] = self.start_here(call)
        return self.handles[call.key]

    def perform(self, step: str, subject: str, work: Callable[[], T]) -> T:
        """Does an errand in this process, as a step of its own. Its failure is raised here, and not by `finish`."""
        errand = Errand(self.store, step, f"{step} {subject}", work)
        progress(f"{step.capitalize()}ing {subject}")
        handle = self.start_here(errand)
        if isinstance(handle.outcome, BaseException):
            raise self._failure([(handle.label, handle.outcome)])
        self.handles[errand.label] = handle
        return errand.value

    def start(self, call: Call, upstream: list[Handle]) -> Handle:
        return self.start_here(call)

    def start_here(self, call: Call | Errand[Any]) -> Handle:
        def attempt() -> Result | BaseException:
            try:
                return call.run()
            except Exception as error:
                return error

        return Handle(call.step, call.label, attempt)

    @contextmanager
    def spread(self, independent: int) -> Iterator[None]:
        """Marks a stretch of tasks that fall into this many independent chains, where more cores may pay."""
        yield

    def wait(self, activity: str, handles: Iterable[Handle]) -> None:
        distinct = list(dict.fromkeys(handles))
        for done, handle in enumerate(distinct):
            progress(activity, done, len(distinct))
            _ = handle.outcome
        if distinct:
            progress(activity, len(distinct), len(distinct))

    def finish(self) -> None:
        """Waits for every task so far, and raises one error that names those that failed."""
        failed = [
            (each.label, each.outcome) for each in self.handles.values() if isinstance(each.outcome, BaseException)
        ]
        if failed:
            raise self._failure(failed)

    def _failure(self, failed: Sequence[tuple[str, BaseException]]) -> LoadbookError:
        errors = [explained(error, self.project) for _, error in failed[:SHOWN_FAILURES]]
        lines = [f'Step "{label}" failed.\n{error}' for (label, _), error in zip(failed, errors, strict=False)]
        if more := len(failed) - len(errors):
            label, _ = failed[len(errors)]
            lines.append(f'{more} more steps failed, among them "{label}".')
        kind = InputError if all(isinstance(error, InputError) for error in errors) else LoadbookError
        return kind("\n\n".join(lines))

    def results(self) -> dict[str, dict[str, Part]]:
        """Of the tasks that succeeded, by key."""
        outcomes = ((key, handle.outcome) for key, handle in self.handles.items())
        return {key: outcome.parts for key, outcome in outcomes if isinstance(outcome, Result) and outcome.parts}

    def labels(self, reused: bool) -> list[str]:
        outcomes = ((handle.label, handle.outcome) for handle in self.handles.values())
        return [label for label, outcome in outcomes if isinstance(outcome, Result) and outcome.reused == reused]


def _needed(value: Any) -> list[Handle]:
    if isinstance(value, dict | list):
        return [handle for each in (value.values() if isinstance(value, dict) else value) for handle in _needed(each)]
    return [value.handle] if isinstance(value, Need) else []


def _resolved(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _resolved(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_resolved(each) for each in value]
    return value.handle.result.tables(value.part, value.names) if isinstance(value, Need) else value
