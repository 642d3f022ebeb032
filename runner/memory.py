"""A runner that keeps nothing on disk, for forecasts made inside a task, such as a backtest's."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from ..common.findings import Output
from ..common.frames import Frames
from ..warehouse.store import Part, Store, Tables
from .call import Call, Result
from .runner import Handle, Runner

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class _MemoryStore(Store):
    frames: list[pd.DataFrame] = field(default_factory=list)

    def put(self, output: Output) -> Part:
        first = len(self.frames)
        self.frames.extend(output.tables.values())
        return Part({name: str(at) for at, name in enumerate(output.tables, first)}, output.findings)

    def load(self, digest: str) -> pd.DataFrame:
        return self.frames[int(digest)].copy(deep=False)


class MemoryRunner(Runner):
    """Each task runs as it is submitted, and its error is raised there."""

    def __init__(self) -> None:
        super().__init__(Path())
        self.store = _MemoryStore(Path())

    def hold(self, frames: Frames) -> Tables:
        return Tables(self.store, self.store.put(Output(dict(frames))).digests)

    def start(self, call: Call, upstream: list[Handle]) -> Handle:
        result = Result(self.store, call._stored(call.function(**call.arguments)), reused=False)
        return Handle(call.step, call.label, lambda: result)
