"""Bend an hourly shape to each month's energy, peak and minimum at once, keeping the order of its hours."""

import numpy as np

TOLERANCE = 1e-9
FLAT = 1e-5
"""Targets this close, as a fraction of the peak, are one value: simulated ones have single precision."""


class UnreachableTargetsError(ValueError):
    """No load with the shape's order of hours has the energy, peak and minimum asked of month number `month`."""

    def __init__(self, month: int, reason: str) -> None:
        super().__init__(reason)
        self.month = month


def calibrate(
    shape: np.ndarray, first_hours: np.ndarray, energy_mwh: np.ndarray, peak_mw: np.ndarray, minimum_mw: np.ndarray
) -> np.ndarray:
    """Hourly load [MW] that meets every month's three targets.

    A month's shape is put on a scale z from 0 (lowest hour) to 1 (highest), and its load is
    `minimum + (peak - minimum) * z / (z + k * (1 - z))`. The curve is smooth and rising for every k > 0, and is a
    straight line for k = 1; k is solved for the energy. `first_hours` gives each month's start, and then the end.
    """
    starts, counts = first_hours[:-1], np.diff(first_hours)
    lowest = np.minimum.reduceat(shape, starts)
    shape_range = np.maximum.reduceat(shape, starts) - lowest
    z = (shape - np.repeat(lowest, counts)) / np.repeat(np.where(shape_range > 0, shape_range, 1), counts)

    mean_mw, range_mw = energy_mwh / counts, peak_mw - minimum_mw
    slack_mw = FLAT * np.maximum(np.abs(peak_mw), np.abs(minimum_mw))
    is_flat = (np.abs(range_mw) <= slack_mw) & (np.abs(mean_mw - peak_mw) <= slack_mw)
    wanted = (mean_mw - minimum_mw) / np.where(range_mw > 0, range_mw, np.nan)
    least, most = np.add.reduceat(z == 1, starts) / counts, np.add.reduceat(z > 0, starts) / counts
    is_two_valued = (shape_range > 0) & (least == most) & (np.abs(wanted - least) <= TOLERANCE)
    is_bent = (least < wanted) & (wanted < most) & ~is_flat
    for month in np.flatnonzero(~(is_flat | is_two_valued | is_bent)):
        targets = f"a mean of {mean_mw[month]:,.6g} MW, a peak of {peak_mw[month]:,.6g} MW "
        targets += f"and a minimum of {minimum_mw[month]:,.6g} MW"
        if not minimum_mw[month] < mean_mw[month] < peak_mw[month]:
            raise UnreachableTargetsError(
                int(month), f"{targets} cannot all hold: the mean must lie between the others"
            )
        raise UnreachableTargetsError(int(month), f"{targets} cannot all hold with the shape's order of hours")

    bent = _bend(z, starts, counts, wanted, is_bent)
    floor_mw, range_mw = np.where(is_flat, mean_mw, minimum_mw), np.where(is_flat, 0, range_mw)
    return np.repeat(floor_mw, counts) + np.repeat(range_mw, counts) * bent


def scale_to_energy(shape: np.ndarray, first_hours: np.ndarray, energy_mwh: np.ndarray) -> np.ndarray:
    """The shape times one factor a month."""
    return shape * np.repeat(energy_mwh / np.add.reduceat(shape, first_hours[:-1]), np.diff(first_hours))


def _bend(z: np.ndarray, starts: np.ndarray, counts: np.ndarray, wanted: np.ndarray, solve: np.ndarray) -> np.ndarray:
    """Newton's method on log k in all months together, halving the bracket whenever a step would leave it."""
    log_k, low, high = np.zeros(len(starts)), np.full(len(starts), -700.0), np.full(len(starts), 700.0)
    bent = z
    for _ in range(200):
        excess = np.where(solve, np.add.reduceat(bent, starts) / counts - wanted, 0)
        open_months = np.abs(excess) > 1e-13
        if not open_months.any():
            break
        low, high = np.where(excess > 0, log_k, low), np.where(excess < 0, log_k, high)
        slope = np.maximum(np.add.reduceat(bent * (1 - bent), starts) / counts, 1e-200)
        step = log_k + excess / slope
        log_k = np.where(open_months, np.where((low < step) & (step < high), step, (low + high) / 2), log_k)
        bent = z / (z + np.repeat(np.exp(log_k), counts) * (1 - z))
    return bent
