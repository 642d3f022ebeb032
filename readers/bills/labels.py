"""What the text on a bill says: its class, region and cycle, its unit, and whether it cancels or replaces another."""

import re

import numpy as np
import pandas as pd

from ..rate_codes import Codes, classes_of
from ..selection import select
from ..table import RawTable, Reading, each, listed, quoted, repeated, text_of
from ..tidy import labels_of, spellings_of, with_same_labels
from ..units import convert, parse_unit

_CANCELS = re.compile(r"(?i)^(?!.*re-?bill).*(cancel|void|revers)|^(cxl|cncl|can|canc|cn|rev)$")
_REBILLS = re.compile(r"(?i)re-? ?bill|re-?issue|corrected|revised|replace|^rb$")
_YES = re.compile(r"(?i)^(y|yes|t|true|1|1\.0|x)$")
_RARE = 0.4
"""A letter marks a cancel only on fewer than this share of the bills: `C` may stand for complete."""


def bill_labels(tables: list[RawTable], codes: Codes, reading: Reading) -> pd.DataFrame:
    """A row for each `label` that is selected and is of electricity, indexed by it."""
    for table in tables:
        for name, value in reading.options.constants.items():
            table.columns.setdefault(name, repeated(value, len(table.rows)))
    tables = [_of_electricity(table, reading) for table in select(tables, reading)]
    spellings = spellings_of(tables, reading)
    frames = [
        pd.DataFrame(
            {name: np.asarray(names, dtype=object) for name, names in labels_of(table, spellings, reading).items()}
            | _marks(table)
            | {"scale": table.columns["scale"], "source": table.source, "row": table.rows},
            index=table.columns["label"],
        )
        for table in tables
    ]
    labels = pd.concat(with_same_labels(frames, reading))
    return labels.assign(customer_class=classes_of(labels, codes, reading)).drop(columns="rate_code", errors="ignore")


def _of_electricity(table: RawTable, reading: Reading) -> RawTable:
    """A city bills water and gas from the same system. Adds each label's `scale` to MWh."""
    sales = reading.spec.by_name["sales_mwh"]

    def scale(cell: str) -> float:
        unit = parse_unit(text_of(cell), "energy")
        return float(convert(np.ones(1), unit, sales)[0]) if unit and unit.base else np.nan

    has_units = "unit" in table.columns and "sales_mwh" not in reading.options.units
    table.columns["scale"] = each(table.columns["unit"], scale, float) if has_units else np.ones(len(table.rows))
    keep = ~np.isnan(table.columns["scale"])
    if not keep.any():
        problem = f"is not a unit of energy. Give one in {reading.setting('units.sales_mwh')}."
        raise table.error("unit", ~keep, problem)
    others = list(table.columns["unit"][~keep]) if has_units else []
    if "service" in table.columns:
        is_electric = each(
            table.columns["service"], lambda cell: bool(re.match(r"(?i)el(ec|$)|e$", text_of(cell))), bool
        )
        if is_electric.any():
            others += list(table.columns.pop("service")[~is_electric])
            keep &= is_electric
    if others:
        evidence = f"{table.source}: {listed(map(quoted, dict.fromkeys(others)))}"
        reading.note("rows_skipped", "Bills that are not for electric energy were left out.", evidence)
    if has_units:
        reading.read_as.pop(("sales_mwh", "MWh"), None)
        reading.read_as |= dict.fromkeys(("sales_mwh", text_of(unit)) for unit in table.columns["unit"][keep])
    return table.take(keep)


def _marks(table: RawTable) -> dict[str, np.ndarray]:
    def matches(column: str, pattern: re.Pattern[str] | str) -> np.ndarray:
        cells = table.columns.get(column, repeated("", len(table.rows)))
        return each(cells, lambda cell: bool(re.search(pattern, text_of(cell))), bool)

    letter = matches("status", r"(?i)^[cxv]$") | matches("cancelled", r"(?i)^c$")
    is_rare = table.columns["bills"][letter].sum() < _RARE * table.columns["bills"].sum()
    return {
        "cancelled": matches("status", _CANCELS) | matches("cancelled", _YES) | matches("cancelled", _CANCELS),
        "may_be_cancelled": letter & is_rare,
        "rebilled": matches("status", _REBILLS) | matches("rebilled", _YES) | matches("rebilled", _REBILLS),
    }
