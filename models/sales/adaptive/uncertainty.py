"""What a forecast's variance must allow for beyond the fitted processes."""

import numpy as np

from .regression import AdaptiveFit

SHORT_SAMPLE_MONTHS = 24
"""The model's variance takes the processes' sizes as known, and falls short by half in a sample of this length."""
SHIFT_MEMORY_MONTHS = 36
SHIFT_RECURRENCE = 0.6
"""Level shifts are expected to go on at this share of their past rate."""
LARGEST_COUNTED_EVENT = 0.3
LAST_OUTLIER_IS_SHIFT = 0.25
"""The chance that an outlier in the last month is the start of a new level."""
ERRATIC_SD = 0.1
"""Erratic series have heavy tails: one whose first year is this uncertain needs twice the variance to be covered."""
MAX_TAIL_FACTOR = 3.0
UNUSUAL_WEATHER_SHARE = 0.25
"""Of the weather effect's whole spread: the guess at a month's departure, worth one year of record."""
WEATHER_VARIANCE_SHARE = 0.8
"""Of the past variance of the weather effect, which overstates it by the error in the coefficients. From backtests."""


def with_surprises(fit: AdaptiveFit, variance: np.ndarray, unforeseen_sd_a_year: float) -> np.ndarray:
    """`variance` of the months ahead, with level shifts still to come and a drift that the history may not show."""
    solution, ahead = fit.solution, np.arange(1, len(variance) + 1)
    shifts, unsettled = np.zeros(len(fit.months)), 0.0
    for event in solution.events:
        if event.kind == "shift" or event.position == len(shifts) - 1:
            square = min(abs(event.size(solution.precision, solution.weights)), LARGEST_COUNTED_EVENT) ** 2
            if event.kind == "shift":
                shifts[event.position] = square
            else:
                unsettled = LAST_OUTLIER_IS_SHIFT * square
    # The recent rate of shifts gives way to the whole sample's.
    recent = np.average(shifts, weights=np.exp((fit.months - fit.months[-1]) / SHIFT_MEMORY_MONTHS))
    soon = -SHIFT_MEMORY_MONTHS * np.expm1(-ahead / SHIFT_MEMORY_MONTHS)
    from_shifts = SHIFT_RECURRENCE * (recent * soon + shifts.mean() * (ahead - soon))
    estimated = (1 + (SHORT_SAMPLE_MONTHS / len(shifts)) ** 2) * variance
    total = estimated + from_shifts + unsettled + unforeseen_sd_a_year**2 * ahead / 12
    first_year = total[0] + 6 * (fit.variances["level"] + SHIFT_RECURRENCE * recent + unforeseen_sd_a_year**2 / 12)
    for_tails = min((first_year / ERRATIC_SD**2) ** 2, MAX_TAIL_FACTOR - 1)
    # Over many years the surprises average out, so the allowance stops growing.
    return total + for_tails * np.minimum(total, MAX_TAIL_FACTOR * first_year)


def variance_of_weather(effect: np.ndarray, months: np.ndarray) -> np.ndarray:
    """How much the weather's `effect` varies from year to year, for each month of the year and its neighbours."""
    of_year = months % 12
    counts = np.bincount(of_year, minlength=12)
    departures = effect - (np.bincount(of_year, effect, 12) / np.maximum(counts, 1))[of_year]
    apart = np.subtract.outer(np.arange(12), np.arange(12)) % 12
    nearness = (apart == 0) + 0.25 * np.isin(apart, (1, 11))
    guess = (UNUSUAL_WEATHER_SHARE * effect.std()) ** 2
    squares, freedom = np.bincount(of_year, departures**2, 12), np.maximum(counts - 1, 0)
    return WEATHER_VARIANCE_SHARE * (nearness @ squares + guess) / (nearness @ freedom + 1)
