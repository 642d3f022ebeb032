"""The synthetic utility's program outlooks, as tables and shapes."""

import numpy as np
import pandas as pd

from .timeline import LAST_OUTLOOK_YEAR

_YEARS = np.arange(2026, LAST_OUTLOOK_YEAR + 1)
# Each layer and class: the GWh a year that it tends to, the years to half of that, and how S-shaped its rise is.
_PROGRAMS = {
    ("heat_pumps", "residential"): (900, 14, 2.2),
    ("heat_pumps", "commercial"): (380, 16, 2.2),
    ("efficiency_programs", "commercial"): (720, 12, 1.1),
    ("efficiency_programs", "industrial"): (210, 12, 1.1),
    ("efficiency_programs", "public_authority"): (70, 12, 1.1),
    ("trucks_and_buses", "commercial"): (520, 15, 2.5),
    ("trucks_and_buses", "public_authority"): (90, 9, 2.5),
}
_DEPOT_DAY = [15, 15, 14, 12, 8, 4, 2, 2, 3, 5, 7, 8, 8, 7, 5, 4, 3, 3, 4, 5, 7, 12, 15, 16]


def layer_energy_table() -> pd.DataFrame:
    pieces = []
    for (layer, customer_class), (limit_gwh, half_years, steepness) in _PROGRAMS.items():
        rise = ((_YEARS - _YEARS[0] + 0.5) / half_years) ** steepness
        energy_mwh = (1000 * limit_gwh * rise / (1 + rise)).round().astype(int)
        rows = {"layer": layer, "customer_class": customer_class, "period": _YEARS, "energy_mwh": energy_mwh}
        pieces.append(pd.DataFrame(rows))
    return pd.concat(pieces, ignore_index=True)


def shapes_table() -> pd.DataFrame:
    return pd.DataFrame({"shape": "depot_charging", "hour_of_year": np.arange(1, 8761), "value": _DEPOT_DAY * 365})
