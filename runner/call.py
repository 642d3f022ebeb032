"""One call of a task: reuse its stored result, or compute and store it."""

import ctypes
import gc
import sys
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from ..common.errors import LoadbookError
from ..common.findings import Output
from ..warehouse.store import Part, Store, Tables
from .hand_offs import require_declared
from .keys import step_key, versions

TaskFunction = Callable[..., Output | dict[str, Output] | Part]
"""Returns tables to store, several sets of them by name, or a part that it has stored itself."""

T = TypeVar("T")

WHOLE = ""
"""The part of a task that returns one `Output`."""

LARGE_STEP_SECONDS = 10
"""After a step this long, a third of a second is spent in giving its memory back."""

_one_at_a_time = threading.Lock()
"""Threads gain nothing on this work, their late imports can collide, and one step at a time bounds the memory."""


@dataclass(frozen=True)
class Result:
    store: Store
    parts: dict[str, Part]
    reused: bool

    def tables(self, part: str = WHOLE, names: Iterable[str] | None = None) -> Tables:
        tables = Tables(self.store, self.parts[part].digests if part in self.parts else {})
        return tables if names is None else tables.only(names)


class Call:
    """Not a dataclass, so that Prefect does not walk through the settings inside it."""

    def __init__(self, store: Store, function: TaskFunction, label: str, arguments: dict[str, Any]) -> None:
        self.store = store
        self.function = function
        self.label = label
        self.arguments = arguments
        self.step = function.__name__.replace("_", " ")
        self.key = step_key(self.step, arguments)
        self.versions = versions()

    def run(self, compute: Callable[["Call"], dict[str, Part]] | None = None) -> Result:
        """`compute` stands in for this process."""
        if (parts := self.store.recall(self.key)) is not None:
            return Result(self.store, parts, reused=True)
        return Result(self.store, compute(self) if compute else self.compute(), reused=False)

    def compute(self) -> dict[str, Part]:
        if differing := [name for name, version in versions().items() if self.versions.get(name, version) != version]:
            raise LoadbookError(
                f"The process that was to run this step has another version of: {', '.join(differing)}. Install the "
                "same loadbook and libraries on every worker, and restart the workers after an upgrade."
            )
        with _one_at_a_time:
            started = time.monotonic()
            try:
                parts = self._stored(self.function(**self.arguments))
            finally:
                _unload(self.arguments)
            if time.monotonic() - started > LARGE_STEP_SECONDS:
                _give_back_memory()
        self.store.remember(self.key, parts)
        return parts

    def _stored(self, made: Output | dict[str, Output] | Part) -> dict[str, Part]:
        if isinstance(made, Part):
            return {WHOLE: made}
        outputs = {WHOLE: made} if isinstance(made, Output) else made
        require_declared(name for output in outputs.values() for name in output.tables)
        return {name: self.store.put(output) for name, output in outputs.items()}


class Batch:
    """Calls of one step, made one after another. Each keeps its own stored result."""

    def __init__(self, calls: list[Call]) -> None:
        self.calls, self.step = calls, calls[0].step
        self.label = calls[0].label + (f" and {len(calls) - 1} more" if calls[1:] else "")

    def run(self, compute: Callable[[Call], dict[str, Part]] | None = None) -> list[Result | None]:
        """None for each call that failed, which does not stop the others."""
        results: list[Result | None] = [None] * len(self.calls)
        for place, call in enumerate(self.calls):
            with suppress(Exception):
                results[place] = call.run(compute)
        return results


class Errand(Generic[T]):
    """Work on the world outside, such as a database. It is never reused, and its `value` is not stored."""

    value: T

    def __init__(self, store: Store, step: str, label: str, work: Callable[[], T]) -> None:
        self.store, self.step, self.label, self.work = store, step, label, work

    def run(self, compute: object = None) -> Result:
        self.value = self.work()
        return Result(self.store, {}, reused=False)


def _unload(value: object) -> None:
    """Prefect holds on to a call until the flow ends; the frames that it read need not stay with it."""
    if isinstance(value, Tables):
        value.unload()
    elif isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            _unload(each)


def _give_back_memory() -> None:
    """Python, Arrow and the C library each keep what they have freed, where the others and DuckDB cannot use it."""
    import pyarrow as pa

    gc.collect()
    pa.default_memory_pool().release_unused()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
