"""What one source of error does to the forecast, draw by draw."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .point import Point


@dataclass
class Change:
    """Differences from the point forecast. The last axis is the draws, and a plain 0 stands for none."""

    shared_mwh: np.ndarray | float = 0.0
    """By class and year: in sales that are divided among the services as the class's are."""
    named_mwh: np.ndarray | float = 0.0
    """The same, in sales that have a service of their own."""
    named_bundled_mwh: np.ndarray | float = 0.0
    """By year: the part of `named_mwh` that is bundled."""
    bundled_share: np.ndarray | float = 0.0
    """By class and year."""
    net_mwh: np.ndarray | float = 0.0
    """By year."""
    peak_mw: np.ndarray | float = 0.0
    """By month."""

    def __add__(self, other: "Change") -> "Change":
        return Change(*(own + more for own, more in zip(vars(self).values(), vars(other).values(), strict=True)))

    @classmethod
    def of_classes(cls, point: Point, share: np.ndarray) -> Self:
        """Each class's equations are off by `share`, which is by class and year, in their energy and at the peak."""
        net_mwh = point.by_year(point.layers.classes.energy_mwh)
        spans = np.split(point.class_peak_mw.T, np.flatnonzero(np.diff(point.year_of_month)) + 1)
        return cls(
            shared_mwh=point.regression_mwh[..., None] * share,
            net_mwh=np.einsum("cy,cyd->yd", net_mwh, share),
            peak_mw=np.vstack([peak_mw @ share[:, year] for year, peak_mw in enumerate(spans)]),
        )

    @classmethod
    def of_layer(cls, service: str | None, sales_mwh: np.ndarray, net_mwh: np.ndarray, peak_mw: np.ndarray) -> Self:
        if service is None:
            return cls(shared_mwh=sales_mwh, net_mwh=net_mwh, peak_mw=peak_mw)
        bundled_mwh = sales_mwh.sum(axis=0) * (service == "bundled")
        return cls(named_mwh=sales_mwh, named_bundled_mwh=bundled_mwh, net_mwh=net_mwh, peak_mw=peak_mw)
