"""What the load model hands to each scenario, and its form as tables."""

import io
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Self

import numpy as np
import pandas as pd

from ...models.load.peak_simulation import Paths


@dataclass
class LoadModel:
    """Load is at the level of the end of history. What the data or the settings do not call for is None."""

    months: pd.DataFrame
    """The well-recorded months: month, energy_mwh, hours, form_factor, peak_mw, peak_hour, minimum_mw."""
    normalised_peaks: pd.DataFrame | None = None
    """Past years' peaks in 1-in-2 weather: year, peak_mw, summer_peak_mw, winter_peak_mw."""
    paths: Paths | None = None
    energy_mwh: np.ndarray | None = None
    """By month of the horizon, in its weather."""
    normal_energy_mwh: np.ndarray | None = None
    is_observed: np.ndarray | None = None
    """By month of the horizon: whether its hours follow recorded temperatures."""
    shape_mw: np.ndarray | None = None
    """By hour of the horizon, as are the next two."""
    temperature_f: np.ndarray | None = None
    wholesale_mw: np.ndarray | None = None
    response_ratio: np.ndarray | None = None
    """The temperature response at each weather case, over the mean load of `response_month`."""
    response_month: np.ndarray | None = None
    peak_line: np.ndarray | None = None
    """The regression of peak on energy: an intercept [MW] for each month of the year, then the slope [MW/MWh]."""

    def to_tables(self) -> dict[str, pd.DataFrame]:
        arrays = {name: value for name, value in vars(self).items() if isinstance(value, np.ndarray)}
        if self.paths is not None:
            arrays |= {f"paths.{name}": value for name, value in vars(self.paths).items()}
        tables = {"load_months": self.months}
        if self.normalised_peaks is not None:
            tables["load_normalised_peaks"] = self.normalised_peaks
        if arrays:
            tables["load_arrays"] = pd.DataFrame({"name": list(arrays), "npy": [_packed(a) for a in arrays.values()]})
        return tables

    @classmethod
    def from_tables(cls, tables: Mapping[str, pd.DataFrame] | None) -> Self | None:
        if not tables or "load_months" not in tables:
            return None
        rows = (
            zip(tables["load_arrays"]["name"], tables["load_arrays"]["npy"], strict=True)
            if "load_arrays" in tables
            else ()
        )
        arrays = {name: np.load(io.BytesIO(packed)) for name, packed in rows}
        paths = (
            Paths(*(arrays.pop(f"paths.{field.name}") for field in fields(Paths))) if "paths.dates" in arrays else None
        )
        return cls(tables["load_months"], tables.get("load_normalised_peaks"), paths, **arrays)


def _packed(array: np.ndarray) -> bytes:
    buffer = io.BytesIO()
    np.save(buffer, array, allow_pickle=False)
    return buffer.getvalue()
