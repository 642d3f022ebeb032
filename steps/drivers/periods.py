"""One series' rows as an unbroken run of periods."""

from dataclasses import dataclass

import numpy as np

from ...common.findings import Finding
from ...models.calendar.periods import spans_text


@dataclass(frozen=True)
class Periods:
    """Consecutive periods, each with the mean of its months."""

    first_month: int
    lengths: np.ndarray
    means: np.ndarray

    @property
    def starts(self) -> np.ndarray:
        return self.first_month + np.cumsum(self.lengths) - self.lengths

    @property
    def end(self) -> int:
        """The month after the last."""
        return self.first_month + int(self.lengths.sum())

    def mean(self, first_month: int, end: int) -> float:
        return np.repeat(self.means, self.lengths)[first_month - self.first_month : end - self.first_month].mean()


def consecutive(
    name: str, start: np.ndarray, length: np.ndarray, means: np.ndarray, findings: list[Finding]
) -> Periods:
    """Rows come longest period first. Later rows win the months they share with earlier ones."""
    first = int(start.min())
    if (start[1:] == (start + length)[:-1]).all():
        return Periods(first, length, means)
    owner = np.full((start + length).max() - first, -1)
    for row, (offset, months) in enumerate(zip(start - first, length, strict=True)):
        owner[offset : offset + months] = row
    monthly = np.where(owner >= 0, means[owner], np.nan)
    kept = np.bincount(owner[owner >= 0], minlength=len(start))
    shared = np.flatnonzero((kept > 0) & (kept < length))
    for row in shared[::-1]:
        period = slice(start[row] - first, start[row] - first + length[row])
        monthly[owner == row] += (means[row] * length[row] - monthly[period].sum()) / kept[row]
    if shared.size:
        message = f"{name} has shorter periods inside longer ones. The rest of each longer one makes up its value."
        findings.append(
            Finding("driver_periods_overlap", message, name, spans_text(np.sort(start[shared]), "M"), "note")
        )
    begins = np.flatnonzero(np.append(True, np.diff(owner) != 0) | (owner < 0))
    lengths, means = np.diff(np.append(begins, len(owner))), monthly[begins]
    if (gaps := np.isnan(means)).any():
        middles = begins + lengths / 2
        means[gaps] = np.interp(middles[gaps], middles[~gaps], means[~gaps])
        message = f"{name} has no value for {gaps.sum()} months inside its span. A straight line is drawn across them."
        findings.append(Finding("driver_gap_filled", message, name, spans_text(first + begins[gaps], "M")))
    return Periods(first, lengths, means)
