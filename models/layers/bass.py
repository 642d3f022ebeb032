"""Generalised Bass diffusion (Bass, Krishnan and Jain, Marketing Science 13(3), 1994).

The share of the market that has adopted, F, grows as dF/dX = (p + qF)(1 - F). X is effective time in years: calendar
time plus an effect times the log of each driver, so that a falling price brings adoption forward.
"""

from dataclasses import dataclass

import numpy as np

FIT_SPAN_MONTHS = 12
"""The fit explains additions over a year, which have no season and in which a late report washes out."""

_FULL = 1 - 1e-9
# A starting value and bounds for each free parameter. The market is a multiple of the largest record.
_INNOVATION = (0.003, 1e-6, 0.5)
_IMITATION = (0.3, 1e-3, 3.0)
_MARKET = (4.0, 1.02, 100.0)
_LARGEST_EFFECT = 20.0


@dataclass(frozen=True)
class Bass:
    innovation: float
    """p, per year."""
    imitation: float
    """q, per year."""
    market: float
    """Units at saturation."""
    effects: tuple[float, ...] = ()
    """Years of effective time per unit of each log driver."""


@dataclass(frozen=True)
class Effect:
    """A driver's effect: its known value, or else the sign that it is fitted with."""

    sign: int
    value: float | None = None


@dataclass(frozen=True)
class BassFit:
    bass: Bass
    fitted: np.ndarray
    """By month: units as predicted from the record about a year before. NaN where there is no such pair."""
    market_is_open: bool
    """The market was fitted and ran to its upper bound: history shows no slowing yet."""


def advance(share: np.ndarray | float, years: np.ndarray | float, innovation: float, imitation: float) -> np.ndarray:
    """The adopted share `years` of effective time later. (p + qF) / (1 - F) grows exponentially at p + q."""
    share = np.minimum(share, _FULL)
    decay = (1 - share) / (innovation + imitation * share) * np.exp(-(innovation + imitation) * years)
    return (1 - innovation * decay) / (1 + imitation * decay)


def effective_years(log_drivers: np.ndarray, effects: tuple[float, ...]) -> np.ndarray:
    """Effective time at each month of `log_drivers` (month, driver). A rise in price pauses it; it never runs back."""
    return np.maximum.accumulate(np.arange(len(log_drivers)) / 12 + log_drivers @ np.array(effects, float))


def additions(units: float, market: np.ndarray, years: np.ndarray, innovation: float, imitation: float) -> np.ndarray:
    """Units added in each month to a stock of `units`, given that month's market and its step of effective time."""
    added = np.zeros(len(market))
    for month, (size, step) in enumerate(zip(market.tolist(), years.tolist(), strict=True)):
        if size > units:
            added[month] = max(size * float(advance(units / size, step, innovation, imitation)) - units, 0.0)
            units += added[month]
    return added


def record_pairs(units: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The month of each record (not NaN) that has another at least a year before it, and that of the latest such."""
    recorded = np.flatnonzero(np.isfinite(units))
    earlier = np.searchsorted(recorded, recorded - FIT_SPAN_MONTHS, side="right") - 1
    return recorded[earlier[earlier >= 0]], recorded[earlier >= 0]


def fit_bass(
    units: np.ndarray,
    log_drivers: np.ndarray | None = None,
    effects: tuple[Effect, ...] = (),
    innovation: float | None = None,
    imitation: float | None = None,
    market: float | None = None,
) -> BassFit:
    """Fit the parameters that are None to cumulative `units` by month (NaN where there is no record).

    Each record is predicted from the one a year before, as a forecast would be, so history need not start at launch.
    Errors are scaled by the root of the stock and the loss is robust, since registers are restated in steps.
    """
    from scipy.optimize import least_squares

    drivers = np.zeros((len(units), 0)) if log_drivers is None else log_drivers
    begin, end = record_pairs(units)
    largest = float(np.nanmax(units))
    given = [innovation, imitation, market, *(effect.value for effect in effects)]
    free = np.array([value is None for value in given])
    ranges = np.array(
        [
            *np.log(np.array([_INNOVATION, _IMITATION, np.multiply(_MARKET, max(largest, 1))])),
            *((0.5, 0, _LARGEST_EFFECT) for _ in effects),
        ]
    )

    def unpack(guess: np.ndarray) -> Bass:
        values = ranges[:, 0].copy()
        values[free] = guess
        values = [*np.exp(values[:3]), *(size * effect.sign for size, effect in zip(values[3:], effects, strict=True))]
        p, q, m, *rest = (float(value if own is None else own) for value, own in zip(values, given, strict=True))
        return Bass(p, q, m, tuple(rest))

    def predict(bass: Bass) -> np.ndarray:
        years = effective_years(drivers, bass.effects)
        share = advance(units[begin] / bass.market, years[end] - years[begin], bass.innovation, bass.imitation)
        return bass.market * share

    def errors(guess: np.ndarray) -> np.ndarray:
        return (predict(unpack(guess)) - units[end]) / np.sqrt(largest * np.maximum(units[end], 0.01 * largest))

    best = ranges[free, 0]
    if free.any():
        bounds = (ranges[free, 1], ranges[free, 2])
        best = least_squares(errors, best, bounds=bounds).x
        spread = max(float(np.median(np.abs(errors(best)))), 1e-6)
        best = least_squares(lambda guess: errors(guess) / spread, best, bounds=bounds, loss="soft_l1").x
    bass = unpack(best)
    fitted = np.full(len(units), np.nan)
    fitted[end] = predict(bass)
    return BassFit(bass, fitted, market is None and bass.market > 0.9 * _MARKET[2] * largest)
