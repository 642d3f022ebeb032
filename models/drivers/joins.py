"""A step in a driver between two of its periods, beside the changes that the series usually makes."""

from dataclasses import dataclass

import numpy as np

USUAL_YEARS = 20
LEAST_STEP = 0.045
"""In logs. Censuses and benchmark revisions move a series by nearly this much."""
DEEPEST_SLUMP = 0.3
"""In logs. Jobs can fall this far in a month and stay down, though they never rise so."""
UNKNOWN_SPREAD = 0.03
"""Of a series too short to show its own."""


@dataclass(frozen=True)
class Step:
    """All in logs, over periods of `months`."""

    months: int
    size: float
    """The change, less the season's and the growth on either side."""
    spread: float
    """A robust standard deviation of the earlier changes."""
    following: np.ndarray
    """The next changes, less that growth."""

    def is_shaken_with(self, other: "Step") -> bool:
        """Whether this series moved as `other` did in the same month: unusually, yet too little for a new base."""
        is_same_way = self.months == other.months == 1 and self.size * other.size > 0
        return is_same_way and 4 * self.spread < abs(self.size) < LEAST_STEP

    def is_rebasing(self, is_join: bool) -> bool:
        """A new base moves a series once, where a real shock goes on moving it. Away from a join it must be plainer."""
        size, margin = abs(self.size), 1 if is_join else 1.5
        if size < margin * max(LEAST_STEP, 0.035 + 4 * self.spread):
            return False
        if not is_join and self.months < 12 and -DEEPEST_SLUMP < self.size < 0:
            return False
        if len(self.following) < 2:
            return is_join or size > np.log(2)
        undone = -self.following[:6] / self.size
        recovers = undone.sum() > 0.2 and np.median(undone) > 0.02 and self.months < 12
        return not recovers and np.abs(self.following[:2]).sum() < max(4 * self.spread, size / 6) / margin


def step_before(lengths: np.ndarray, means: np.ndarray, position: int) -> Step | None:
    """Into period `position`, over periods as long as the longer of the two. None unless both are above zero."""
    months = int(lengths[position - 1 : position + 1].max())
    months, at = months if 12 % months == 0 else 1, int(lengths[:position].sum())
    per_year, monthly = 12 // months, np.repeat(means, lengths)
    monthly = np.pad(monthly, (0, max(at + months - len(monthly), 0)), mode="edge")
    earlier = min(at // months, USUAL_YEARS * per_year + 1)
    later = min((len(monthly) - at) // months, max(per_year, 3))
    values = monthly[at - earlier * months : at + later * months].reshape(-1, months).mean(axis=1)
    if not earlier or values.min() <= 0:
        return None
    changes, join = np.diff(np.log(values)), earlier - 1
    if per_year > 1 and (years := min(join // per_year, 10)) >= 1:
        season = np.median(changes[join - years * per_year : join].reshape(years, per_year), axis=0)
        changes = changes - (season - season.mean())[(np.arange(len(changes)) - join) % per_year]
    around = np.append(changes[max(join - 3 * per_year, 0) : join], changes[join + 1 :])
    growth = float(np.median(around)) if around.size else 0.0
    past = changes[:join] if join >= 3 else around
    spread = 1.4826 * float(np.median(np.abs(past - np.median(past)))) if past.size >= 3 else UNKNOWN_SPREAD
    if months == 12 and past.size >= 3:  # Among so few years, the median overlooks the recessions.
        spread = max(spread, 0.75 * float(past.std()))
    return Step(months, changes[join] - growth, spread, changes[join + 1 :] - growth)


def large_changes(means: np.ndarray) -> np.ndarray:
    """The positions of the periods that may have a step before them: a quick sieve for `step_before`."""
    if len(means) < 2 or means.min() <= 0:
        return np.empty(0, dtype=int)
    changes = np.diff(np.log(means))
    off = np.abs(changes - np.sort(changes)[len(changes) // 2])
    return 1 + np.flatnonzero(off > max(LEAST_STEP, 3 * np.sort(off)[(len(off) - 1) // 2]))
