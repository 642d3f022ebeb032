"""A service area's drivers from those of larger areas. Arrays are by month, NaN where a series has no value."""

import numpy as np

from .months import RECENT_YEARS


def last_known(values: np.ndarray) -> int:
    """The position of the last value; -1 if there is none."""
    known = np.flatnonzero(~np.isnan(values))
    return int(known[-1]) if len(known) else -1


def continued_share(share: np.ndarray, trend_years: int) -> np.ndarray:
    """A recorded share, then its last twelve months carried on.

    Its growth over the last ten years goes on at first and fades in a straight line to nothing over `trend_years`.
    Before the record it is the mean of the first twelve months.
    """
    known = np.flatnonzero(~np.isnan(share))
    first, last = known[0], known[-1]
    recorded = share[first : last + 1]
    growth = np.log(compound_growth(recorded, RECENT_YEARS)) if trend_years else 0.0
    ahead = np.arange(len(share) - last - 1)
    years = np.minimum((ahead + 1) / 12, trend_years)
    latest = recorded[-12:]
    as_of_last = latest * np.exp(growth * np.arange(len(latest))[::-1] / 12)
    later = as_of_last[ahead % len(latest)] * np.exp(growth * (years - years**2 / (2 * max(trend_years, 1))))
    return np.concatenate([np.full(first, recorded[:12].mean()), recorded, later])


def compound_growth(recorded: np.ndarray, years: int) -> float:
    """The yearly growth factor from the twelve months `years` before, or the earliest, to the last twelve."""
    years = min(years, len(recorded) // 12 - 1)
    if years < 1:
        return 1.0
    earlier = recorded[-12 * (years + 1) : -12 * years]
    return float((recorded[-12:].mean() / earlier.mean()) ** (1 / years))


def at_compound_growth(values: np.ndarray, years: int) -> np.ndarray:
    """A recorded series, then each month grown on the year before at its compound rate over the last `years`."""
    growth = compound_growth(values[~np.isnan(values)], years)
    return at_year_over_year(values, growth ** (np.arange(len(values)) / 12))


def at_year_over_year(history: np.ndarray, guide: np.ndarray) -> np.ndarray:
    """`history`, then x[t] = x[t - 12] * guide[t] / guide[t - 12]. Needs twelve months of both."""
    end = last_known(history) + 1
    same_month = end - 12 + np.arange(len(history) - end) % 12
    return np.concatenate([history[:end], history[same_month] * guide[end:] / guide[same_month]])
