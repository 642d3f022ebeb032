"""Departures that may not happen, or may be late."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...common.names import fold
from ...models.layers.departures import Allocation, Cap, Move, allocate

_DRAWS_AT_ONCE = 25


@dataclass(frozen=True)
class Chance:
    """Whether and when one departure happens."""

    name: str
    probability: float
    by_delay: np.ndarray
    """The part of it that has left since the last actual, by delay and month. Each delay is as likely."""

    def progress(self, draws: int, seed: int) -> np.ndarray:
        """By draw and month. Seeded by name, so that a scenario's own departures leave the others' draws alone."""
        random = np.random.default_rng([seed, zlib.crc32(fold(self.name).encode())])
        happens = random.random(draws) < self.probability
        return happens[:, None] * self.by_delay[random.choice(np.arange(len(self.by_delay)), draws)]


@dataclass(frozen=True)
class Departures:
    """All that `allocate` needs to work out other outcomes."""

    chances: list[Chance]
    moves: list[Move]
    start: np.ndarray
    retail_mwh: np.ndarray
    cap: Cap

    def allocations(self, progress: list[np.ndarray], draws: int) -> Iterator[Allocation]:
        """A few draws at a time. `progress` is by draw and month, for each move."""
        for first in range(0, draws, _DRAWS_AT_ONCE):
            batch = [
                replace(move, progress=own[first : first + _DRAWS_AT_ONCE])
                for move, own in zip(self.moves, progress, strict=True)
            ]
            yield allocate(self.start, batch, self.retail_mwh, self.cap, min(_DRAWS_AT_ONCE, draws - first))
