"""The backtest's page: the errors of forecasts made from past origins, beside a seasonal naive forecast's."""

from collections.abc import Iterator

import numpy as np

from ...common.wording import count
from .charts import INK, Chart, Plot, Trace
from .data import Queries, Row, Series, grouped, on_grid
from .document import Block, Charts, Page, Section, Table, Text, Tile, Tiles, page_id
from .sections.ranges import MEASURES
from .sections.record import findings, portfolio_findings
from .wording import known, number, percent, title

_SUBTITLE = "Backtest: forecasts from past origins, without modifiers, against what was billed"
_ERRORS = {
    "mape_pct": "Monthly MAPE",
    "naive_mape_pct": "Naive MAPE",
    "annual_error_pct": "Annual error",
    "naive_annual_error_pct": "Naive annual error",
    "bias_pct": "Bias",
    "band_coverage_pct": "Within the 95% band",
}
_LOAD_ERRORS = {
    "peak_error_pct": "Monthly peak",
    "naive_peak_error_pct": "Naive monthly peak",
    "annual_peak_error_pct": "Annual peak",
    "peak_bias_pct": "Bias of peaks",
    "energy_error_pct": "Monthly net energy",
    "hourly_error_pct": "Hours",
    "naive_hourly_error_pct": "Naive hours",
}
_NOTE = "The naive forecast repeats each month's latest sales. Bias is above zero where the forecast was too high."


def backtest_pages(tables: Queries, name: str) -> Iterator[Page]:
    scores, found = tables.rows("backtest_scores"), tables.rows("findings")
    if not scores:
        summary = Section("summary", "Summary", [Text("No forecast could be scored. The findings say why.", "lead")])
        every = [row for rows in found.values() for row in rows]
        yield Page("backtest", name, _SUBTITLE, [summary, findings(every, "backtest")])
    elif len(scores) == 1:
        every = [row for rows in found.values() for row in rows]
        yield Page("backtest", name, _SUBTITLE, [*_sections(tables, next(iter(scores))), findings(every, "backtest")])
    else:
        yield Page("backtest", name, _SUBTITLE, [_portfolio(scores), portfolio_findings(found, "backtest")])
        for territory in scores:
            sections = [*_sections(tables, territory), findings(found.get(territory, []), "backtest")]
            yield Page(page_id("backtest", territory), territory, _SUBTITLE, sections)


def _errors(row: Row) -> list[str]:
    return [percent(row[column], "+" if column == "bias_pct" else "") for column in _ERRORS]


def _portfolio(scores: dict[str, list[Row]]) -> Section:
    firsts = [rows[0] for rows in scores.values()]
    pairs = [(row["mape_pct"], row["naive_mape_pct"]) for row in firsts]
    pairs = [pair for pair in pairs if all(map(known, pair))]
    blocks: list[Block] = []
    if pairs:
        own, naive = (percent(float(median), "") for median in np.median(pairs, axis=0))
        lead = (
            f"In the first year ahead, on {firsts[0]['weather']} weather, the median territory's monthly error is "
            f"{own}, against {naive} for a seasonal naive forecast. The forecast does better in "
            f"{sum(pair[0] < pair[1] for pair in pairs)} of {len(pairs)} territories."
        )
        blocks.append(Text(lead, "lead"))
    rows = [[row["territory"], *_errors(row)] for row in firsts]
    links = [page_id("backtest", territory) for territory in scores]
    blocks.append(
        Table("Total sales, in the first year ahead", ["Territory", *_ERRORS.values()], rows, links=links, note=_NOTE)
    )
    return Section("summary", "Summary", blocks)


def _sections(tables: Queries, territory: str) -> list[Section]:
    scores = tables.rows("backtest_scores")[territory]
    first, paths = scores[0], tables.series("backtest_paths").get(territory, {})
    lead = (
        f"From {count(first['origins'], 'past origin')}, on {first['weather']} weather, total monthly sales in the "
        f"first year ahead were missed by {percent(first['mape_pct'], '')} on average, against "
        f"{percent(first['naive_mape_pct'], '')} for a seasonal naive forecast."
    )
    tiles = [
        Tile(_ERRORS[column], percent(first[column], ""), "", f"{percent(first['naive_' + column], '')} if naive")
        for column in ("mape_pct", "annual_error_pct")
    ]
    tiles.append(Tile("Within the 95% band", percent(first["band_coverage_pct"], "", 0), "of months"))
    sections = [Section("summary", "Summary", [Text(lead, "lead"), Tiles(tiles)])]
    for weather, rows in grouped(scores, "weather").items():
        years = sorted({row["horizon_year"] for row in rows})
        plots = {f"Year {year}": _path(paths[key]) for year in years if (key := f"{weather} {year}") in paths}
        cells = [
            [
                "All classes" if row["customer_class"] is None else title(row["customer_class"]),
                *(number(row[column], 0) for column in ("horizon_year", "origins")),
                *_errors(row),
            ]
            for row in rows
        ]
        totals = [place for place, row in enumerate(rows) if row["customer_class"] is None]
        blocks: list[Block] = [Charts([Chart("Total sales, by year ahead", plots, height_px=300)], 1)] if plots else []
        blocks.append(Table("", ["", "Year ahead", "Origins", *_ERRORS.values()], cells, totals=totals, note=_NOTE))
        sections.append(Section(weather, f"On {weather} weather", blocks))
    for query, build in (("backtest_range_scores", _ranges), ("backtest_load_scores", _load)):
        if rows := tables.rows(query).get(territory):
            sections.append(build(rows))
    return sections


def _ranges(scores: list[Row]) -> Section:
    rows = [
        [
            MEASURES[row["measure"]],
            title(row["weather"]),
            *(number(row[column], 0) for column in ("horizon_year", "years")),
            *(percent(row[f"held_{width}_pct"], "", 0) for width in (50, 80, 90)),
            percent(row["width_80_pct"], ""),
        ]
        for row in scores
    ]
    header = ["", "Weather", "Year ahead", "Outcomes", *(f"In the {width}% range" for width in (50, 80, 90))]
    note = "Outcomes of neighbouring origins share their errors, so a few of them say little about a range."
    return Section("ranges", "How often the ranges held", [Table("", [*header, "80% width"], rows, 2, note=note)])


def _load(scores: list[Row]) -> Section:
    columns = [column for column in _LOAD_ERRORS if any(known(row[column]) for row in scores)]
    rows = [
        [
            title(row["weather"]),
            number(row["horizon_year"], 0),
            *(percent(row[column], "+" if column == "peak_bias_pct" else "") for column in columns),
        ]
        for row in scores
    ]
    header = ["Weather", "Year ahead", *(_LOAD_ERRORS[column] for column in columns)]
    note = "Mean absolute errors against recorded load. In normal weather they hold the weather's own swings."
    return Section("load", "Peaks and hours", [Table("", header, rows, note=note)])


def _path(path: Series) -> Plot:
    months = np.arange(path["step"][0], path["step"][-1] + 1)
    unit, scale = ("GWh", 0.001) if np.nanmax(path["actual_mwh"]) >= 10_000 else ("MWh", 1.0)
    forecast, low, high, actual = (
        on_grid(path, f"{part}_mwh", months) * scale for part in ("forecast", "low", "high", "actual")
    )
    traces = [Trace("95% band", high, kind="band", low=low), Trace("Actual", actual, INK), Trace("Forecast", forecast)]
    return Plot("month", f"{unit} a month", traces, int(months[0]))
