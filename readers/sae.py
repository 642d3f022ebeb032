"""A statistically adjusted end-use (SAE) workbook: each tab goes through the shared reader, then they are joined."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ..common.errors import InputError
from ..common.inputs import SPECS, Column, InputSpec
from ..common.names import fold, suggest
from .extract import extract
from .files import open_sheets, source_name
from .headers import squashed, without_brackets
from .rows import without_named_totals
from .table import Reading, Sheet, listed
from .tidy import side_by_side, tidy_frame
from .units import words

_END_USES = SPECS["end_uses"]
_LARGEST_EFFICIENCY = 100
"""Ratings (SEER, HSPF, EF, percent) stay below this, and yearly kWh seldom do."""


def _tab(*names: str, across: str = "", main: str = "") -> InputSpec:
    columns = tuple(_END_USES.by_name[name] for name in ("end_use", "customer_class", *names))
    return replace(_END_USES, others=columns, across=across, main=main)


_SHARES = _tab("saturation", across="end_use", main="saturation")
_EFFICIENCIES = _tab("efficiency", across="end_use", main="efficiency")
_CALIBRATION = _tab("group", "intensity_kwh")
_TABS = {"dwellings": "StructuralVars", "monthly_multipliers": "MonthlyMults"}
_KEYS = ["territory", "customer_class", "end_use"]


def read_sae(root: Path, path: Path, reading: Reading) -> pd.DataFrame:
    sheets = {squashed(sheet.label): sheet for sheet in open_sheets(root, path, reading)}

    def tab(name: str, spec: InputSpec) -> pd.DataFrame:
        if name.lower() not in sheets:
            raise InputError(
                f"{source_name(root, path)}: an SAE workbook needs a tab `{name}`. "
                f"It has: {listed(sheet.label for sheet in sheets.values())}."
            )
        return _read_tab(sheets[name.lower()], replace(reading, spec=spec))

    if reading.spec.name in _TABS:
        return tab(_TABS[reading.spec.name], reading.spec)
    shares, calibration = tab("Shares", _SHARES), tab("Calibration", _CALIBRATION)
    efficiencies = _split_efficiencies(tab("Efficiencies", _EFFICIENCIES), reading)
    keys = [key for key in _KEYS if key in shares]
    shares["end_use"] = shares["end_use"].map(without_brackets)
    efficiencies, calibration = (_matched(frame, shares, keys) for frame in (efficiencies, calibration))
    groups = calibration.drop_duplicates(keys)[[*keys, "group"]]
    frame = side_by_side(shares, efficiencies, [*keys, "year"])
    frame = side_by_side(frame, calibration.drop(columns="group"), [*keys, "year"]).merge(groups, on=keys, how="left")
    if np.any(lacking := frame["group"].isna()):
        raise InputError(
            f"{calibration['source'].iloc[0]}: there is no row for {listed(frame['end_use'][lacking].unique())}. "
            "Give every end use in Shares its base year, group and intensity."
        )
    return frame


def _read_tab(sheet: Sheet, reading: Reading) -> pd.DataFrame:
    own: dict[str, Column] = reading.spec.by_name
    options = reading.options.model_copy(
        update={
            key: {n: v for n, v in getattr(reading.options, key).items() if n in own} for key in ("columns", "units")
        }
    )
    reading = replace(reading, options=options)
    return tidy_frame(without_named_totals(extract(sheet, reading), reading), reading)


def _split_efficiencies(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """The tab mixes ratings, where more is better, with unit energy consumption, where less is."""
    marked = frame["end_use"].map(lambda name: bool({"kwh", "uec"} & set(words(name))))
    unmarked = frame["end_use"] == frame["end_use"].map(without_brackets)
    large = unmarked & (frame.groupby("end_use")["efficiency"].transform("median") > _LARGEST_EFFICIENCY)
    if np.any(large):
        message = (
            "Efficiencies over 100 were read as kWh a year. Put `(kWh)` or a rating such as `(SEER)` in the header."
        )
        reading.note("unit_assumed", message, listed(frame["end_use"][large].unique()), "warning")
    is_uec = marked | large
    return frame.assign(
        end_use=frame["end_use"].map(without_brackets),
        efficiency=np.where(is_uec, np.nan, frame["efficiency"]),
        uec_kwh=np.where(is_uec, frame["efficiency"], np.nan),
    )


def _matched(frame: pd.DataFrame, shares: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """`frame` with its names spelled as in Shares."""
    if ("customer_class" in frame) != ("customer_class" in keys):
        raise InputError(
            f"{frame['source'].iloc[0]}: give a `customer_class` column in Shares, Efficiencies and Calibration, "
            "or in none."
        )
    for key in keys:
        spelling = {fold(name): name for name in shares[key].unique()}
        matched = frame[key].map(lambda name, spelling=spelling: spelling.get(fold(str(name))))
        if matched.hasnans:
            odd = frame[matched.isna()].iloc[0]
            raise InputError(
                f"{odd['source']}, row {odd['row']}: `{odd[key]}` is not in the Shares tab. "
                + suggest(odd[key], spelling.values())
            )
        frame = frame.assign(**{key: matched.astype("str")})
    return frame
