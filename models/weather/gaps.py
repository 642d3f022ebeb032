"""Missing station temperatures, filled from the other stations or from the days on either side."""

import numpy as np

from ..calendar.periods import group_means

SHORT_GAP_DAYS = 7
MIN_OVERLAP_DAYS = 10


def fill_from_stations(temperature_f: np.ndarray, month_of_year: np.ndarray) -> np.ndarray:
    """Days by stations, each blank taken from the station that tracks this one best and has that day.

    The donor is moved by the pair's mean difference in that month of the year. Unlike a regression this keeps the
    day-to-day spread, on which degree days depend.
    """
    filled = temperature_f.copy()
    blank = np.isnan(temperature_f)
    fillable = blank & ~blank.all(axis=1, keepdims=True)
    for station in np.flatnonzero(fillable.any(axis=0)):
        days = np.flatnonzero(fillable[:, station])
        donors = [
            (*_difference(temperature_f[:, station], temperature_f[:, donor], month_of_year), donor)
            for donor in np.flatnonzero(~blank[days].all(axis=0))
        ]
        for _, offsets_f, donor in sorted(donors, key=lambda candidate: candidate[0]):
            filled[days, station] = temperature_f[days, donor] + offsets_f[month_of_year[days]]
            days = days[blank[days, donor]]
    return filled


def _difference(own_f: np.ndarray, donor_f: np.ndarray, month_of_year: np.ndarray) -> tuple[float, np.ndarray]:
    """How badly the donor tracks the station (a mean square), and their difference in each month of the year."""
    gap_f = own_f - donor_f
    shared = ~np.isnan(gap_f)
    if shared.sum() < MIN_OVERLAP_DAYS:
        offsets_f = group_means(month_of_year, own_f, 12) - group_means(month_of_year, donor_f, 12)
        return np.inf, np.nan_to_num(offsets_f)
    gap_f, months = gap_f[shared], month_of_year[shared]
    offsets_f = np.nan_to_num(group_means(months, gap_f, 12), nan=gap_f.mean())
    return float(np.mean((gap_f - offsets_f[months]) ** 2)), offsets_f


def fill_short_gaps(temperature_f: np.ndarray) -> np.ndarray:
    """Days by stations, with straight lines across gaps of up to a week."""
    filled = temperature_f.copy()
    for column in filled.T:
        known = np.flatnonzero(~np.isnan(column))
        if len(known) < 2:
            continue
        days = known[0] + np.flatnonzero(np.isnan(column[known[0] : known[-1]]))
        after = np.searchsorted(known, days)
        days = days[known[after] - known[after - 1] <= SHORT_GAP_DAYS + 1]
        column[days] = np.interp(days, known, column[known])
    return filled
