"""The validation page: the stored forecast against weather-adjusted actuals, with the variance explained."""

from collections.abc import Iterator

import numpy as np

from ...warehouse.releases import Manifest
from .charts import BLUE, GREY, INK, RED, Chart, Plot, Trace, stacked
from .data import Queries, Row, Series, on_grid
from .document import Block, Charts, Page, Section, Table, Text, Tile, Tiles, page_id
from .sections.record import findings, portfolio_findings
from .wording import BLANK, change_pct, decimals_for, known, month_name, months_to, number, percent, title

_CAUSES = {
    "weather_mwh": "Weather",
    "billing_days_mwh": "Billing days",
    "customers_mwh": "Customers",
    "use_per_customer_mwh": "Use per customer",
}
_COLUMNS = ("forecast_mwh", "actual_mwh", "weather_adjusted_mwh", *_CAUSES)
_MOST_PAST_FORECASTS = 24


def verdict(tables: Queries) -> Text | None:
    """One line on all territories. None without a validation."""
    statuses = [rows[0] for rows in tables.rows("validation_status").values()]
    if len(statuses) < 2:
        return _verdict(statuses[0]) if statuses else None
    over, stale = (sum(bool(row[column]) for row in statuses) for column in ("over_threshold", "stale"))
    text = f"Validation of {len(statuses)} territories: {over or 'none'} past a limit, {stale or 'none'} stale."
    return Text(text, "alert" if over or stale else "good")


def validation_pages(tables: Queries, manifest: Manifest, name: str) -> Iterator[Page]:
    statuses = {territory: rows[0] for territory, rows in tables.rows("validation_status").items()}
    against = f"the forecast of release {manifest.compared_with}" if manifest.compared_with else "a stored forecast"
    subtitle, found = f"Validation: bills since {against}", tables.rows("findings")
    if len(statuses) == 1:
        (territory,) = statuses
        own = findings(found.get("", []) + found.get(territory, []), "validation")
        yield Page("validation", name, subtitle, [*_sections(tables, statuses[territory]), own])
        return
    overview = verdict(tables) or Text("None of the territories in the sales is in that forecast.", "alert")
    summary = Section("summary", "Summary", [overview, _index(tables, statuses)])
    yield Page("validation", name, subtitle, [summary, portfolio_findings(found, "validation")])
    for territory, status in statuses.items():
        sections = [*_sections(tables, status), findings(found.get(territory, []), "validation")]
        yield Page(page_id("validation", territory), territory, subtitle, sections)


def _state(status: Row) -> str:
    states = ["past a limit"] * bool(status["over_threshold"]) + ["inputs are stale"] * bool(status["stale"])
    return ", and ".join(states) or "within its limits"


def _verdict(status: Row) -> Text:
    style = "alert" if status["over_threshold"] or status["stale"] else "good"
    return Text(f"Validation: {_state(status)}. {status['reason'] or ''}".strip(), style)


def _index(tables: Queries, statuses: dict[str, Row]) -> Table:
    rows = []
    for territory, status in statuses.items():
        total = _total_score(tables, territory)
        errors = [percent(status["mape_pct"], ""), percent(total.get("annual_error_pct"))]
        rows.append([territory, _state(status).capitalize(), number(status["months_compared"], 0), *errors])
    header = ["Territory", "Verdict", "Months", "MAPE", "Error, up to 12 months"]
    return Table("", header, rows, 2, links=[page_id("validation", territory) for territory in statuses])


def _total_score(tables: Queries, territory: str) -> Row:
    scores = tables.rows("validation_scores").get(territory, [])
    return next((row for row in scores if row["customer_class"] is None), {})


def _sections(tables: Queries, status: Row) -> list[Section]:
    territory = status["territory"]
    classes = tables.series("validation_months").get(territory, {})
    sections = [Section("summary", "Summary", [_verdict(status), Text("No month has been billed since the forecast.")])]
    if classes:
        compared = _Compared(classes)
        scores = tables.rows("validation_scores").get(territory, [])
        sections = [
            Section("summary", "Summary", [_verdict(status), *compared.summary(_total_score(tables, territory))]),
            Section("variance", "The variance explained", compared.variance() + _dollars(tables, territory)),
            Section("classes", "By class", [_scores(scores), compared.class_charts()]),
        ]
    for query, build in (("load_validation", _load), ("forecast_record", _record), ("restatements", _restatements)):
        if rows := tables.rows(query).get(territory):
            sections.append(build(rows))
    return sections


class _Compared:
    """The total is of the months in which every class was compared, unless there are none."""

    def __init__(self, classes: dict[str, Series]) -> None:
        steps = np.concatenate([series["step"] for series in classes.values()])
        self.months = np.arange(steps.min(), steps.max() + 1)
        is_large = max(np.nanmax(series["forecast_mwh"]) for series in classes.values()) >= 10_000
        self.unit, scale = ("GWh", 0.001) if is_large else ("MWh", 1.0)
        self.classes = {
            name: {column: on_grid(classes[name], column, self.months) * scale for column in _COLUMNS}
            for name in sorted(classes, key=lambda name: -np.nansum(classes[name]["forecast_mwh"]))
        }
        present = np.isfinite([series["actual_mwh"] for series in self.classes.values()])
        self.common = present.all(axis=0) if present.all(axis=0).any() else present.any(axis=0)
        self.total = {
            column: np.where(self.common, np.nansum([own[column] for own in self.classes.values()], axis=0), np.nan)
            for column in _COLUMNS
        }

    def summary(self, score: Row) -> list[Block]:
        forecast, actual, adjusted = (float(np.nansum(self.total[column])) for column in _COLUMNS[:3])
        error = change_pct(forecast, adjusted)
        span = months_to(int(self.common.sum()), int(self.months[self.common][-1]))
        size = f"{number(abs(error), 1)}%" if known(error) else f"{number(abs(forecast - adjusted))} {self.unit}"
        lead = (
            f"In {span}, the forecast was {size} {'above' if forecast > adjusted else 'below'} "
            "sales adjusted to the weather and billing days that it assumed."
        )
        tiles = [
            Tile("Forecast", number(forecast), self.unit),
            Tile("Weather-adjusted sales", number(adjusted), self.unit, f"{number(actual)} {self.unit} as billed"),
            Tile("Error", percent(error), "", "Forecast over adjusted sales"),
            Tile("Monthly MAPE", percent(score.get("mape_pct"), ""), "", "Of all classes together"),
        ]
        return [Text(lead, "lead"), Tiles(tiles), Charts([self._chart("All classes", self.total, 300)], 1)]

    def variance(self) -> list[Block]:
        traces = stacked({label: self.total[column] for column, label in _CAUSES.items()})
        traces.append(Trace("Billed less forecast", self.total["actual_mwh"] - self.total["forecast_mwh"], INK))
        months = [
            (month_name(int(self.months[place])), {column: self.total[column][place] for column in _COLUMNS})
            for place in np.flatnonzero(self.common)
        ]
        classes = [(title(name), self._summed(series)) for name, series in self.classes.items()]
        return [
            Text("The forecast plus the four causes is what was billed. Adjusted sales leave out the first two."),
            Charts([Chart("Billed less forecast, by cause", {"": self._plot(traces)}, height_px=300)], 1),
            self._table("By class", classes),
            self._table("By month", months),
        ]

    def class_charts(self) -> Charts:
        return Charts([self._chart(title(name), series, 230) for name, series in self.classes.items()])

    def _summed(self, series: Series) -> dict[str, float]:
        return {column: float(np.nansum(series[column][self.common])) for column in _COLUMNS}

    def _plot(self, traces: list[Trace]) -> Plot:
        return Plot("month", f"{self.unit} a month", traces, int(self.months[0]))

    def _chart(self, heading: str, series: Series, height_px: int) -> Chart:
        traces = [
            Trace("Billed", series["actual_mwh"], GREY, dash="dot"),
            Trace("Weather-adjusted", series["weather_adjusted_mwh"], RED),
            Trace("Forecast", series["forecast_mwh"], BLUE, dash="dash"),
        ]
        return Chart(heading, {"": self._plot(traces)}, height_px=height_px)

    def _table(self, heading: str, parts: list[tuple[str, dict[str, float]]]) -> Table:
        parts = [*parts, ("Total", self._summed(self.total))]
        places = decimals_for([parts[-1][1]["forecast_mwh"] / 1000])
        rows = [
            [
                label,
                number(sums["forecast_mwh"], places),
                *(number(sums[column], places, "+") for column in _CAUSES),
                number(sums["actual_mwh"], places),
                number(sums["weather_adjusted_mwh"], places),
                percent(change_pct(sums["forecast_mwh"], sums["weather_adjusted_mwh"])),
            ]
            for label, sums in parts
        ]
        header = ["", "Forecast", *_CAUSES.values(), "Billed", "Adjusted", "Error"]
        return Table(f"{heading}, {self.unit}", header, rows, totals=[len(rows) - 1], style="even")


def _dollars(tables: Queries, territory: str) -> list[Block]:
    classes = tables.rows("validation_dollars").get(territory)
    if not classes:
        return []
    causes = [column.replace("_mwh", "_usd") for column in _CAUSES]
    columns = ["forecast_usd", *causes, "price_usd", "actual_usd"]
    usd = np.array([[row[column] for column in columns] for row in classes], dtype=float)
    usd[[not row["is_billed"] for row in classes], -2:] = np.nan
    rows = [
        [label, number(forecast, 0), *(number(part, 0, "+") for part in parts), number(billed, 0)]
        for label, (forecast, *parts, billed) in zip(
            [*(title(row["customer_class"]) for row in classes), "Total"],
            (np.vstack([usd, usd.sum(axis=0)]) / 1000).tolist(),
            strict=True,
        )
    ]
    header = ["", "Forecast", *_CAUSES.values(), "Price", "Billed"]
    note = "Each cause is at the forecast's rates. Price is the rest of billed revenue."
    return [Table("Revenue by class, $ thousand", header, rows, totals=[len(classes)], note=note, style="even")]


def _scores(scores: list[Row]) -> Table:
    rows = [
        [
            "All classes" if row["customer_class"] is None else title(row["customer_class"]),
            number(row["months"], 0),
            percent(row["mape_pct"], "", 2),
            number(row["rmse_mwh"], 0),
            percent(row["annual_error_pct"], "+", 2),
        ]
        for row in scores
    ]
    totals = [place for place, row in enumerate(scores) if row["customer_class"] is None]
    return Table("", ["", "Months", "MAPE", "RMSE, MWh", "Error, up to 12 months"], rows, totals=totals)


def _load(months: list[Row]) -> Section:
    rows = [
        [
            f"{row['month']:%Y-%m}",
            *(number(row[column]) for column in ("forecast_peak_mw", "forecast_1_in_10_peak_mw", "actual_peak_mw")),
            percent(row["peak_error_pct"]),
            *(number(row[column], 0) for column in ("forecast_energy_mwh", "actual_energy_mwh")),
            percent(row["energy_error_pct"]),
        ]
        for row in months
    ]
    header = ["Month", "1-in-2, MW", "1-in-10, MW", "Actual peak, MW", "Error", "Forecast, MWh", "Actual, MWh", "Error"]
    table = Table("", header, rows, note="Recorded load is not adjusted for weather.")
    return Section("load", "Peaks and net energy", [table])


def _record(forecasts: list[Row]) -> Section:
    rows = [
        [
            row["forecast_release"],
            number(row["months"], 0),
            percent(row["absolute_error_pct"], ""),
            percent(row["error_pct"]),
            percent(row["within_band_pct"], "", 0),
        ]
        for row in forecasts[:_MOST_PAST_FORECASTS]
    ]
    note = "Against sales as billed, by class and month. The absolute error is weighted by sales."
    if len(forecasts) > len(rows):
        note += " Earlier forecasts are in the table forecast_record."
    header = ["Release", "Months billed since", "Absolute error", "Error of the total", "Within the 95% band"]
    return Section("record", "Past forecasts", [Table("", header, rows, note=note)])


def _restatements(changes: list[Row]) -> Section:
    rows = [
        [row["input"], row["field"], str(row["first"] or BLANK), str(row["last"] or BLANK), number(row["changed"], 0)]
        for row in changes
    ]
    text = Text("History that has changed since the forecast was made. The table restatements has each value.")
    return Section(
        "restatements", "Restatements", [text, Table("", ["Input", "Field", "From", "To", "Values"], rows, 4)]
    )
