"""The interconnection queue: what was requested, beside what the forecast counts."""

import numpy as np

from ..charts import BLUE, GREY, PALETTE, Chart, Trace
from ..data import Row, Territory, milestones, on_grid
from ..document import Block, Charts, Fold, Section, Table, Text
from ..timeline import by_year, year_row
from ..wording import BLANK, number, percent, title


def large_loads(own: Territory) -> Section | None:
    stages = own.series("large_load_stages")
    if not stages:
        return None
    requested, counted, in_service = (
        {title(stage): on_grid(series, column, own.years) for stage, series in stages.items()}
        for column in ("requested_mw", "counted_mw", "in_service_mw")
    )
    shown = sorted((stage for stage in requested if np.nansum(requested[stage])), key=lambda name: -counted[name][-1])
    all_requested, all_counted, all_in_service = (
        np.sum(list(parts.values()), axis=0) for parts in (requested, counted, in_service)
    )
    last = int(own.years[-1])
    text = (
        f"Of {number(all_requested[-1])} MW requested by {last}, the forecast adds {number(all_counted[-1])} MW. "
        "That is the expected demand: each site once, at its stage's probability, delay, ramp and use."
    )
    if all_in_service[-1] > 0:
        text += f" Another {number(all_in_service[-1])} MW is in the bills already, and is not added again."
    totals = [Trace("Requested", all_requested, GREY, dash="dash"), Trace("Counted", all_counted, BLUE)]
    by_stage = {
        label: by_year(
            own, "MW", [Trace(name, parts[name], PALETTE[at % len(PALETTE)], "bars") for at, name in enumerate(shown)]
        )
        for label, parts in (("Counted", counted), ("Requested", requested))
    }
    years = milestones(own.years[np.isfinite(all_requested)].tolist())
    rows = [
        year_row(own, f"{stage}: {label}", parts[stage], years)
        for stage in shown
        for label, parts in (("requested", requested), ("counted", counted))
    ]
    rows += [year_row(own, "All requested", all_requested, years), year_row(own, "All counted", all_counted, years)]
    projects = own.rows("large_load_projects")
    blocks: list[Block] = [
        Text(text),
        Charts([Chart("Requested and counted", {"": by_year(own, "MW", totals)}), Chart("By stage", by_stage)]),
        Table("Demand at the meter, MW", ["", *map(str, years)], rows, totals=[len(rows) - 2, len(rows) - 1]),
        Fold("Each request", [_projects(projects)], str(len(projects))),
    ]
    return Section("large_loads", "Large loads", blocks)


def _projects(projects: list[Row]) -> Table:
    rows = [
        [
            row["project"],
            title(row["stage"]),
            "" if row["counted_as"] in (None, row["project"]) else row["counted_as"],
            *(number(row[column], 1) for column in ("requested_mw", "added_mw")),
            percent(100 * row["probability"], "", 0),
            f"{row['expected_start']:%Y-%m}" if row["expected_start"] else BLANK,
        ]
        for row in projects
    ]
    header = ["Project", "Stage", "Counted as", "Requested, MW", "To come if built, MW", "Chance", "Expected start"]
    return Table("", header, rows, 3)
