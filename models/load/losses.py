"""From energy at the meter to net energy for load."""

from dataclasses import dataclass

import numpy as np

FORESEEABLE_CHANGE = 0.005
"""The usual size of the change in load that a sales forecast foresees a year ahead."""
SALES_MODEL_ERROR, LARGEST_SALES_MODEL_ERROR = 0.01, 0.05
"""The usual and the largest credible error in the level from which a sales forecast starts."""


@dataclass(frozen=True)
class LossFunction:
    """How a system load L [MW] divides: distribution losses a + bL + cL², two shares of L, and what is delivered."""

    no_load_mw: float = 0
    linear: float = 0
    quadratic_per_mw: float = 0
    transmission: float = 0
    unaccounted: float = 0

    @property
    def _kept(self) -> float:
        return 1 - self.linear - self.transmission - self.unaccounted

    def distribution_mwh(self, energy_mwh: np.ndarray, hours: np.ndarray, form_factor: np.ndarray) -> np.ndarray:
        """The sum of hourly losses. `form_factor` is the mean of squared load over the square of mean load."""
        squares = form_factor * energy_mwh**2 / hours
        return self.no_load_mw * hours + self.linear * energy_mwh + self.quadratic_per_mw * squares

    def system_load_mw(self, delivered_mw: np.ndarray, form_factor: np.ndarray | float = 1) -> np.ndarray:
        """The load, or a month's mean load, that delivers `delivered_mw`. NaN where no load could."""
        return _smaller_root(self.quadratic_per_mw * form_factor, self._kept, delivered_mw + self.no_load_mw)

    def gross_up(self, load_mw: np.ndarray, added_mw: np.ndarray) -> np.ndarray:
        """System MW per MW of `added_mw` at the meter, on top of `load_mw`: the marginal, not the average, loss."""
        kept = self._kept - 2 * self.quadratic_per_mw * load_mw
        with np.errstate(invalid="ignore"):
            return 2 / (kept + np.sqrt(kept**2 - 4 * self.quadratic_per_mw * added_mw))


def _smaller_root(a: np.ndarray | float, b: float, c: np.ndarray) -> np.ndarray:
    """Of a x² - b x + c = 0, in the form that holds at a = 0."""
    with np.errstate(invalid="ignore"):
        return 2 * c / (b + np.sqrt(b**2 - 4 * a * c))


def allocate_by_year(total_mwh: np.ndarray, pattern_mwh: np.ndarray, year: np.ndarray) -> np.ndarray:
    """`pattern_mwh`, scaled so that the months of each year sum to what they do in `total_mwh`."""
    group = year - year.min()
    return pattern_mwh * (np.bincount(group, total_mwh) / np.bincount(group, pattern_mwh))[group]


def sales_discount(implied: float, noise: float) -> float:
    """The part of a first year's log change in level, `implied` by the sales forecast, that load does not follow.

    Metered load says where the level stands better than bills do. The implied change holds real growth, but also the
    sales model's error and the undoing of last year's billing errors, whose size is `noise`: how far the ratio of
    sales to load moves from year to year. A change too large for either is taken as meant, and the excess is followed.
    """
    errors = noise**2 + SALES_MODEL_ERROR**2
    most = max(2 * noise, LARGEST_SALES_MODEL_ERROR)
    return float(np.clip(implied * errors / (errors + FORESEEABLE_CHANGE**2), -most, most))


def growth_index(sales_mwh: np.ndarray, model_mwh: np.ndarray, first_year: float) -> np.ndarray:
    """What to multiply each month of a constant-level load model by, so that it grows as sales do.

    Both series have the same weather, which cancels in their ratio. The ratio is taken over whole years, free of
    billing lag, and joined by straight lines between mid-years. `first_year` is the log of the first one's index.
    """
    count = len(sales_mwh)
    width = min(count, 12)
    starts = np.unique(np.append(np.arange(0, count - width + 1, 12), count - width))
    ratios = np.array([sales_mwh[at : at + width].sum() / model_mwh[at : at + width].sum() for at in starts])
    if ratios[0] <= 0 or len(ratios) == 1:
        return np.full(count, np.exp(first_year))
    levels, centres = np.exp(first_year) * ratios / ratios[0], starts + (width - 1) / 2
    before = max(len(centres) - 3, 0)
    last_slope = (levels[-1] - levels[before]) / (centres[-1] - centres[before])
    final = max(levels[-1] + last_slope * (count - centres[-1]), levels[-1] / 2)
    return np.interp(np.arange(count), np.append(centres, count), np.append(levels, final))
