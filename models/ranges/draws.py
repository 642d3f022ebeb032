"""Random numbers by name, so that each thing keeps its own whatever else is in the forecast."""

import hashlib
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

PERCENTILES = (5, 10, 25, 50, 75, 90, 95)
TAIL_FREEDOM = 4
"""Of Student's t. Real errors have tails at least this heavy."""

Steps = tuple[float, ...]
"""The lengths of a horizon's calendar years [years]. The first and the last may be short."""


@dataclass(frozen=True)
class Draws:
    """The last axis of every result is the draws. The second half of them mirrors the first, so that a symmetric
    error has its median at zero. Results are shared between territories, and must not be written to."""

    seed: int
    pairs: int

    @property
    def count(self) -> int:
        return 2 * self.pairs

    def generator(self, name: str) -> np.random.Generator:
        return np.random.default_rng([self.seed, int.from_bytes(hashlib.blake2s(name.encode()).digest()[:8])])

    def normal(self, name: str, rows: int = 1) -> np.ndarray:
        """Each row holds the same evenly spaced quantiles in its own order. More rows leave the first as they were."""
        return _normal(self, name, rows)

    def uniform(self, name: str, rows: int = 1) -> np.ndarray:
        return _uniform(self, name, rows)

    def correlated(self, group: str, name: str, correlation: float, rows: int = 1) -> np.ndarray:
        """Standard normals that have this correlation with the others of their group."""
        together, own = self.normal(group, rows), self.normal(f"{group}: {name}", rows)
        return correlation**0.5 * together + (1 - correlation) ** 0.5 * own

    def wander(self, group: str, name: str, correlation: float, steps: Steps, memory_years: float) -> np.ndarray:
        """By year: the running sum of errors in yearly growth, which have a standard deviation of 1 and fade over
        `memory_years`. With no memory it is a random walk."""
        return _wander(self, group, name, correlation, steps, memory_years)

    @property
    def tails(self) -> np.ndarray:
        """A factor for each draw that gives a normal error heavy tails, and leaves its 80% range as it was."""
        return _tails(self)


@lru_cache(maxsize=32)
def wander_weights(steps: Steps, memory_years: float) -> np.ndarray:
    """`Draws.wander` is this lower triangle times each year's shock."""
    lengths = np.array(steps)
    if not memory_years:
        return np.tri(len(steps)) * np.sqrt(lengths)
    ends = lengths.cumsum()
    kept = np.exp(-np.abs(np.subtract.outer(ends, ends)) / memory_years)
    fresh = np.append(1, np.sqrt(1 - kept.diagonal(1) ** 2))
    return (lengths[:, None] * np.tril(kept) * fresh).cumsum(axis=0)


def wander_sd(steps: Steps, memory_years: float) -> np.ndarray:
    return np.linalg.norm(wander_weights(steps, memory_years), axis=1)


def _frozen(values: np.ndarray) -> np.ndarray:
    values.flags.writeable = False
    return values


@lru_cache(maxsize=4)
def _quantiles(count: int) -> np.ndarray:
    return special.ndtri((np.arange(count) + 0.5) / count)


@lru_cache(maxsize=64)
def _normal(draws: Draws, name: str, rows: int) -> np.ndarray:
    random, quantiles = draws.generator(name), _quantiles(draws.count)[draws.pairs :]
    half = np.array([random.permutation(quantiles) * (2 * (random.random(draws.pairs) < 0.5) - 1) for _ in range(rows)])
    return _frozen(np.hstack([half, -half]))


@lru_cache(maxsize=16)
def _uniform(draws: Draws, name: str, rows: int) -> np.ndarray:
    return _frozen(special.ndtr(draws.normal(name, rows)))


@lru_cache(maxsize=64)
def _wander(draws: Draws, group: str, name: str, correlation: float, steps: Steps, memory_years: float) -> np.ndarray:
    return _frozen(wander_weights(steps, memory_years) @ draws.correlated(group, name, correlation, len(steps)))


@lru_cache(maxsize=4)
def _tails(draws: Draws) -> np.ndarray:
    squares = special.chdtri(TAIL_FREEDOM, (draws.generator("tails").permutation(draws.pairs) + 0.5) / draws.pairs)
    factor = np.sqrt(TAIL_FREEDOM / squares) * special.ndtri(0.9) / special.stdtrit(TAIL_FREEDOM, 0.9)
    return _frozen(np.tile(factor, 2))
