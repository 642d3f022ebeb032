"""95% bands of one series, and of a sum of correlated series."""

import numpy as np

MIN_SHARED_MONTHS = 12
_MAX_LOG_HALF_WIDTH = 10.0


def band(
    level: np.ndarray, half_width: np.ndarray, unit: np.ndarray, is_log: bool, unit_half_width: np.ndarray | float = 0.0
) -> tuple[np.ndarray, np.ndarray]:
    """The low and high ends around `level`, which is `unit` times the target (or its exponential).

    `half_width` is the target's, and `unit_half_width` the unit's own, as a fraction. The two errors are independent.
    """
    if is_log:
        factor = np.exp(np.minimum(np.hypot(half_width, unit_half_width), _MAX_LOG_HALF_WIDTH))
        return level / factor, level * factor
    distance = np.hypot(half_width * unit, level * unit_half_width)
    return level - distance, level + distance


def drift_variance_per_year(residuals: np.ndarray) -> float:
    """The variance that a random walk in the level gains in a year, from how the residuals' yearly means move.

    Successive means differ with variance 2 s² / 12 from noise of variance s², and 2 q / 3 from a walk that gains q.
    """
    years = len(residuals) // 12
    if years < 3:
        return 0.0
    by_year = residuals[-12 * years :].reshape(years, 12)
    from_noise = 2 * by_year.var(axis=1, ddof=1).mean() / 12
    return max(0.0, 1.5 * float(np.mean(np.diff(by_year.mean(axis=1)) ** 2) - from_noise))


def residual_correlation(residuals: np.ndarray) -> np.ndarray:
    """Between rows, over the months (columns) that each pair shares; 1, the cautious value, where those are few.

    Each row is first clipped at four times its median size, so that one billing error cannot decide the answer.
    """
    is_known = np.isfinite(residuals)
    clipped = np.zeros(residuals.shape)
    for row, known in enumerate(is_known):
        if known.any():
            values = residuals[row, known] - np.median(residuals[row, known])
            limit = 4 * np.median(np.abs(values))
            clipped[row, known] = np.clip(values, -limit, limit)
    squares = clipped**2 @ is_known.T
    spread = np.sqrt(squares * squares.T)
    is_measured = (is_known.astype(float) @ is_known.T >= MIN_SHARED_MONTHS) & (spread > 0)
    return np.divide(clipped @ clipped.T, spread, out=np.ones(spread.shape), where=is_measured)


def summed_band(
    levels: np.ndarray, lows: np.ndarray, highs: np.ndarray, correlation: np.ndarray, shared: np.ndarray | float = 0.0
) -> tuple[np.ndarray, np.ndarray]:
    """The band of the sum of rows. Each side's distances add as standard deviations do.

    `shared` is the part of each row's variance that all rows meet together, as they do the weather. `correlation`
    is that of the rest.
    """

    def summed(distances: np.ndarray) -> np.ndarray:
        own, together = distances * np.sqrt(1 - shared), (distances * np.sqrt(shared)).sum(axis=0)
        return np.sqrt(np.maximum(((correlation @ own) * own).sum(axis=0), 0) + together**2)

    total = levels.sum(axis=0)
    return np.maximum(total - summed(levels - lows), 0), total + summed(highs - levels)


def shared_part(distances: np.ndarray, shared: np.ndarray, distance_of_sum: np.ndarray) -> np.ndarray:
    """`shared` for a sum of rows, given the upper distances of the rows and of `summed_band`."""
    together = (distances * np.sqrt(shared)).sum(axis=0)
    return np.divide(together, distance_of_sum, out=np.zeros(len(together)), where=distance_of_sum > 0).clip(0, 1) ** 2
