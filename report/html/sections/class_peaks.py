"""Who makes the peak: the peak days by class and by use, and the allocators of a rate case."""

import numpy as np

from ..charts import BLUE, GREY, INK, ORANGE, PALETTE, RED, Chart, Plot, Trace
from ..data import Row, Territory, grouped
from ..document import Block, Charts, Section, Table, Text
from ..timeline import by_hour
from ..wording import decimals_for, number, percent, title

_PARTS = {"base": GREY, "heating": BLUE, "cooling": RED, "modifiers": ORANGE}
_BASES = {
    "load_research": "Load research",
    "sector_shape": "Assumed shape",
    "sector_load_factor": "Assumed load factor",
}
_SHARES = {"energy_pct": "Energy", "cp1_pct": "1 CP", "cp4_pct": "4 CP", "cp12_pct": "12 CP", "ncp_pct": "NCP"}


def class_peaks(own: Territory) -> Section | None:
    blocks: list[Block] = []
    if days := grouped(own.rows("peak_day_parts"), "label"):
        by_class = {label: _by_class(rows) for label, rows in days.items()}
        by_use = {label: _by_use(rows) for label, rows in days.items()}
        caption = "The season's highest day in the hourly forecast, with losses. Modifiers may take load away."
        charts = [Chart("The peak day by class", by_class), Chart("The peak day by use", by_use, caption)]
        blocks.append(Charts(charts, 1))
    if allocators := own.rows("allocators"):
        if any(row["basis"] != "load_research" for row in allocators):
            assumed = (
                "A class with no load research has its sector's usual shape or load factor, so its part in the peak "
                "is an assumption. The input `class_load` replaces it with measurement."
            )
            blocks.append(Text(assumed))
        blocks.append(_allocators(allocators))
    return Section("class_peaks", "Peak by class", blocks) if blocks else None


def _by_class(rows: list[Row]) -> Plot:
    classes = [row for row in rows if row["customer_class"] is not None]
    colors = [*PALETTE, *[GREY] * len(classes)]
    bars = [
        Trace(title(row["customer_class"]), _hours(row), color, "bars")
        for row, color in zip(classes, colors, strict=False)
    ]
    return _with_total(bars)


def _by_use(rows: list[Row]) -> Plot:
    parts = {row["part"]: _hours(row) for row in rows if row["part"] is not None}
    return _with_total(
        [
            Trace(title(part), parts[part], color, "bars")
            for part, color in _PARTS.items()
            if part in parts and np.nanmax(np.abs(parts[part])) > 1e-6
        ]
    )


def _with_total(bars: list[Trace]) -> Plot:
    return by_hour([*bars, Trace("System", sum((bar.y for bar in bars), np.zeros(24)), INK)])


def _hours(row: Row) -> np.ndarray:
    load_mw = np.full(24, np.nan)
    load_mw[row["hours"]] = row["load_mw"]
    return load_mw


def _allocators(classes: list[Row]) -> Table:
    totals = [sum(row[column] or 0 for row in classes) for column in ("cp1_mw", "ncp_mw")]
    places = decimals_for(totals)
    rows = [
        [
            title(row["customer_class"]),
            _BASES[row["basis"]],
            *(number(row[column], places) for column in ("cp1_mw", "ncp_mw")),
            *(percent(row[column], "") for column in _SHARES),
            number(row["ncp_load_factor"], 2),
        ]
        for row in classes
    ]
    rows.append(["All classes", "", *(number(total, places) for total in totals), *["100.0%"] * len(_SHARES), ""])
    header = ["", "Rests on", "1 CP, MW", "NCP, MW", *_SHARES.values(), "NCP load factor"]
    note = (
        "In 1-in-2 weather, with losses. CP is a class's expected load at the system's peak: in its highest month, "
        "its four highest or all twelve. NCP is the class's own highest hour. The annual peak may be above "
        "the highest month's, since it falls in different months in different years."
    )
    return Table(f"Allocators, {classes[0]['year']}", header, rows, 2, totals=[len(classes)], note=note)
