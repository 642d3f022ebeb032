"""Each class's expected load at the system's peak, and its own expected peak: means over the simulated years.

The published hours have one hardest day, whose peak falls at 15:00 in one year and at 17:00 in the next, when the
classes stand very differently. The simulated years have many such days, and their mean does not move with the calendar.
"""

from dataclasses import dataclass
from itertools import count
from math import gcd
from typing import Self

import numpy as np

from .layers import Blend
from .path_month import PathMonth

OWN_PEAK_PATHS = 20
"""A class's own peak needs all of its hours, so it is found in about this many paths, spread over years and shifts."""


@dataclass(frozen=True)
class ExpectedPeaks:
    """Each array has two rows [MW]: load in the classes' own hours, which is scaled to meet the published peak, and
    layers with hours of their own, which keep their size. Months are on the last axis."""

    coincident: np.ndarray
    """By class."""
    bundled: np.ndarray
    """Bundled customers' part of all the classes."""
    noncoincident: np.ndarray
    """By class."""
    system: np.ndarray
    """The system's peak in the paths that `noncoincident` is from."""

    @classmethod
    def of(
        cls, simulated: PathMonth, area: Blend, bundled: Blend | None, load_mw: np.ndarray, firm_mw: np.ndarray | None
    ) -> Self:
        """One month. The area's `load_mw` is by path and hour, as is `firm_mw` if flexible load is called off."""

        def layers_mw(blend: Blend, path: np.ndarray | slice, hour: np.ndarray | slice) -> np.ndarray:
            own_mw = simulated.layers_mw(blend, path, hour)
            if firm_mw is None or area.flexible_mw is None or blend.flexible_mw is None:
                return own_mw
            shares = _ratio(blend.flexible_mw[:, simulated.month], area.flexible_mw[:, simulated.month].sum())
            return own_mw + np.multiply.outer(shares, load_mw[path, hour] - firm_mw[path, hour])

        peaks = np.arange(len(load_mw)), load_mw.argmax(axis=1)
        at_peak_mw = np.array([simulated.classes_mw(area, *peaks), layers_mw(area, *peaks)], float)
        coincident_mw = bundled_mw = at_peak_mw.mean(axis=2)
        if bundled is not None:
            bundled_mw = np.mean([simulated.classes_mw(bundled, *peaks), layers_mw(bundled, *peaks)], 2, float)

        some = _spread_paths(len(load_mw), simulated.weather_years), slice(None)
        classes_mw = simulated.classes_mw(area, *some)
        if simulated.layers.own or firm_mw is not None:
            own_mw = layers_mw(area, *some)
            highest = (classes_mw + own_mw).argmax(axis=2)[..., None]
            own_peak_mw = np.array([np.take_along_axis(mw, highest, 2)[..., 0] for mw in (classes_mw, own_mw)], float)
        else:
            own_peak_mw = np.multiply.outer([1.0, 0.0], classes_mw.max(axis=2))
        system_mw = at_peak_mw[..., some[0]].sum(axis=1).mean(axis=1)
        return cls(coincident_mw, bundled_mw.sum(axis=1), own_peak_mw.mean(axis=2), system_mw)

    @classmethod
    def joined(cls, months: list[Self]) -> Self:
        return cls(*(np.stack(each, axis=-1) for each in zip(*(vars(one).values() for one in months), strict=True)))

    def class_mw(self, peak_mw: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Coincident and non-coincident peaks by class and month, where the system's peaks are `peak_mw`."""
        coincident_mw = _scaled(self.coincident, self.coincident.sum(axis=1), peak_mw)
        return coincident_mw, np.maximum(_scaled(self.noncoincident, self.system, peak_mw), coincident_mw)

    def bundled_mw(self, peak_mw: np.ndarray) -> np.ndarray:
        """Bundled load at those peaks."""
        return _scaled(self.bundled, self.coincident.sum(axis=1), peak_mw)


def _spread_paths(paths: int, weather_years: int) -> slice:
    """Paths run through the years once for each shift, so a step that shares no factor with them meets each in turn."""
    steps = count(max(paths // max(OWN_PEAK_PATHS, weather_years), 1), -1)
    return slice(None, None, next(step for step in steps if gcd(step, weather_years) == 1))


def _scaled(rows_mw: np.ndarray, system_mw: np.ndarray, peak_mw: np.ndarray) -> np.ndarray:
    """The two rows' sum, scaled as the system's is to make `peak_mw`. Layers give way only if the classes cannot."""
    scale = np.maximum(_ratio(peak_mw - system_mw[1], system_mw[0]), 0)
    return (scale * rows_mw[0] + rows_mw[1]) * _ratio(peak_mw, scale * system_mw[0] + system_mw[1])


def _ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    return np.divide(top, bottom, out=np.zeros(top.shape), where=bottom != 0)
