"""What sales hand to load: each class's base, heating and cooling energy, as forecast and with nothing growing."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd

from ...common.frames import Frames, stacked

if TYPE_CHECKING:
    from .rows import Rows

PARTS = ("base", "heating", "cooling")
BASE, HEATING, COOLING = range(3)
REFERENCE_MONTHS = 12


@dataclass(frozen=True)
class SalesParts:
    """Billed sales before modifiers [MWh], by class, part and month."""

    classes: list[str]
    forecast_mwh: np.ndarray
    held_mwh: np.ndarray
    """The same months and weather, with customers, drivers and trends as they stood at the end of history."""
    reference_mwh: np.ndarray
    """The last twelve months of history, held likewise and in normal weather. They fall in the same months of the
    year as the forecast's first twelve."""
    is_proportional: np.ndarray
    """By class: whether its equation is in logs, so that a trend grows all three parts alike."""

    @classmethod
    def of(cls, groups: Sequence[Frames]) -> Self:
        """From the tables of the model tasks. Classes come in order of name."""
        frame = stacked(groups, "sales_parts")
        codes, names = pd.factorize(frame["customer_class"], sort=True)
        order = np.argsort(codes, kind="stable")

        def array(prefix: str) -> np.ndarray:
            columns = [frame[f"{prefix}{part}_mwh"].to_numpy()[order].reshape(len(names), -1) for part in PARTS]
            return np.stack(columns, axis=1)

        forecast, held = array(""), array("held_")
        is_proportional = frame["is_proportional"].to_numpy()[order].reshape(len(names), -1)[:, 0]
        ahead = slice(REFERENCE_MONTHS, None)
        return cls(list(names), forecast[..., ahead], held[..., ahead], held[..., :REFERENCE_MONTHS], is_proportional)


def add_parts(rows: "Rows", name: str, forecast_mwh: np.ndarray, held_mwh: np.ndarray, is_proportional: bool) -> None:
    """Both arrays are by part and month, over the reference months and then the horizon."""
    columns = {f"{part}_mwh": mwh for part, mwh in zip(PARTS, forecast_mwh, strict=True)}
    columns |= {f"held_{part}_mwh": mwh for part, mwh in zip(PARTS, held_mwh, strict=True)}
    rows.add("sales_parts", held_mwh.shape[1], customer_class=name, is_proportional=is_proportional, **columns)
