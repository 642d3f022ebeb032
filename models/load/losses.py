"""From energy at the meter to net energy for load."""

from dataclasses import dataclass

import numpy as np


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

    def delivered_mw(self, load_mw: np.ndarray) -> np.ndarray:
        return self._kept * load_mw - self.quadratic_per_mw * load_mw**2 - self.no_load_mw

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
