"""What is learned from recorded load, which every scenario of a territory can share, and its form as tables."""

import io
from dataclasses import dataclass, field, fields
from typing import Self

import numpy as np
import pandas as pd

from ...common.frames import Frames
from ...models.load.class_shapes import ClassShape
from ...models.load.peak_simulation import Paths


@dataclass
class LoadModel:
    """Load is at the level of the end of history. What the data or the settings do not call for is None."""

    months: pd.DataFrame
    """The recorded months, as `recorded.py` describes them."""
    normalised_peaks: pd.DataFrame | None = None
    """Past years' peaks in 1-in-2 weather: year, peak_mw, summer_peak_mw, winter_peak_mw."""
    normal_peak_mw: np.ndarray | None = None
    """The latest of them, at the system's present size."""
    paths: Paths | None = None
    fitted_range_f: np.ndarray | None = None
    """The lowest and highest daily mean temperatures that the hourly model was fitted on."""
    energy_mwh: np.ndarray | None = None
    """Base, heating and cooling by month of the horizon, in its weather. Without temperatures it is all base."""
    normal_mwh: np.ndarray | None = None
    """The same in normal weather, for at least twelve months."""
    is_observed: np.ndarray | None = None
    """By month of the horizon: whether its hours follow recorded temperatures."""
    parts_mw: np.ndarray | None = None
    """The hourly model's base, heating and cooling, by hour of the horizon."""
    shape_mw: np.ndarray | None = None
    """By hour of the horizon, as are the next two: the shape, where another method than that model gives it."""
    temperature_f: np.ndarray | None = None
    wholesale_mw: np.ndarray | None = None
    response_mw: np.ndarray | None = None
    """The temperature response at each weather case."""
    response_month: np.ndarray | None = None
    class_shapes: dict[str, ClassShape] = field(default_factory=dict)
    """From load research, by class."""

    def to_tables(self) -> dict[str, pd.DataFrame]:
        held = [("", "", self), *(("class", name, shape) for name, shape in self.class_shapes.items())]
        rows = [
            (kind, owner, each.name, _packed(array))
            for kind, owner, values in held + ([("paths", "", self.paths)] if self.paths else [])
            for each in fields(values)
            if isinstance(array := getattr(values, each.name), np.ndarray)
        ]
        tables = {"load_months": self.months}
        if self.normalised_peaks is not None:
            tables["load_normalised_peaks"] = self.normalised_peaks
        if rows:
            tables["load_arrays"] = pd.DataFrame(rows, columns=["kind", "owner", "name", "npy"])
        return tables

    @classmethod
    def from_tables(cls, tables: Frames | None) -> Self | None:
        if not tables or "load_months" not in tables:
            return None
        arrays: dict[tuple[str, str], dict[str, np.ndarray]] = {}
        for kind, owner, name, packed in (
            tables["load_arrays"].itertuples(index=False) if "load_arrays" in tables else ()
        ):
            arrays.setdefault((kind, owner), {})[name] = np.load(io.BytesIO(packed))
        model = cls(tables["load_months"], tables.get("load_normalised_peaks"))
        vars(model).update(arrays.get(("", ""), {}))
        model.paths = Paths(**arrays["paths", ""]) if ("paths", "") in arrays else None
        model.class_shapes = {owner: ClassShape(**own) for (kind, owner), own in arrays.items() if kind == "class"}
        return model


def _packed(array: np.ndarray) -> bytes:
    buffer = io.BytesIO()
    np.save(buffer, array, allow_pickle=False)
    return buffer.getvalue()
