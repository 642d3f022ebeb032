"""Each equation with its statistics, fit, residuals and contributions."""

import numpy as np

from ....common.wording import count
from ...equation_statistics import STATISTICS
from ..charts import BLUE, INK, ORANGE, Chart, Plot, Trace, stacked
from ..data import Row, Series, Territory, grouped, on_grid
from ..document import Block, Charts, Facts, Fold, Section, Table, Text
from ..wording import known, number, percent, probability, statistic, title


def equations(own: Territory) -> Section | None:
    if not own.rows("equations"):
        return None
    terms, choices, parts = (
        grouped(own.rows(query), "equation") for query in ("coefficients", "choices", "contributions")
    )
    blocks: list[Block] = [
        Text(
            "Open an equation for its coefficients, statistics, fit, residuals and contributions. "
            "The statistics measure the fit to history, not the accuracy of the forecast."
        )
    ]
    for row in own.rows("equations"):
        name = row["equation"]
        inside = [_description(row), *_coefficients(terms.get(name, [])), _statistics(row)]
        if (fit := own.series("residuals").get(name)) is not None:
            inside.append(_fit(own, row, fit))
        inside += _contributions(own, row, parts.get(name, []))
        if name in choices:
            decided = Facts([(title(choice["choice"]), choice["value"] or "") for choice in choices[name]])
            inside += [Text("Decided automatically", "heading"), decided]
        blocks.append(Fold(name, inside, _aside(row)))
    return Section("equations", "Equations", blocks)


def _aside(row: Row) -> str:
    parts = [row["kind"]]
    parts += [count(row["observations"], "month")] if row["observations"] else []
    parts += [f"R² {number(row['r_squared'], 3)}"] if known(row["r_squared"]) else []
    parts += [f"MAPE {percent(row['mape_pct'], '', 2)}"] if known(row["mape_pct"]) else []
    return " · ".join(parts)


def _description(row: Row) -> Facts:
    sample = f"{row['sample_start']:%Y-%m} to {row['sample_end']:%Y-%m}" if row["sample_start"] else ""
    pairs = {"Target": row["target"], "Terms": row["formula"], "Method": row["method"], "Sample": sample}
    return Facts([(label, value) for label, value in pairs.items() if value])


def _coefficients(terms: list[Row]) -> list[Block]:
    rows = [
        [
            term["term"],
            "dropped" if term["coefficient"] is None else statistic(term["coefficient"]),
            statistic(term["standard_error"]),
            number(term["t_statistic"], 2),
            probability(term["p_value"]),
            statistic(term["term_mean"]),
            number(term["elasticity"], 3),
        ]
        for term in terms
    ]
    header = ["Term", "Coefficient", "Standard error", "t", "p", "Mean", "Elasticity"]
    return [Table("", header, rows, style="dense")] if rows else []


def _statistics(row: Row) -> Facts:
    pairs = [
        (label, probability(row[column]) if column.endswith("p_value") else statistic(row[column]))
        for column, label in STATISTICS.items()
        if known(row[column])
    ]
    return Facts(pairs, "compact")


def _fit(own: Territory, row: Row, fit: Series) -> Charts:
    months = np.arange(fit["step"][0], fit["step"][-1] + 1)
    units = {"sales": (f"{own.unit} a month", own.per_mwh), "customers": ("Customers", 1.0)}
    unit, scale = units.get(row["explains"], (row["equation"], 1.0))
    levels = [
        Trace("Actual", on_grid(fit, "actual_level", months) * scale, INK, "thin"),
        Trace("Fitted", on_grid(fit, "fitted_level", months) * scale, ORANGE, "thin"),
    ]
    residuals = [Trace("Actual less fitted", on_grid(fit, "residual", months), BLUE, "bars")]
    return Charts(
        [
            Chart("Actual and fitted", {"": Plot("month", unit, levels, int(months[0]))}, height_px=220),
            Chart("Residuals", {"": Plot("month", "Units of the target", residuals, int(months[0]))}, height_px=220),
        ]
    )


def _contributions(own: Territory, row: Row, terms: list[Row]) -> list[Block]:
    years = sorted({year for term in terms for year in term["years"]})
    if len(years) < 2:
        return []
    base = max((year for year in years if year < own.first_forecast_year), default=years[0])
    blank = np.full(years[-1] - years[0] + 1, np.nan)
    blank[np.array(years) - years[0]] = 0
    parts = {}
    for term in terms:
        means = blank.copy()
        means[np.array(term["years"]) - years[0]] = np.array(term["means"], dtype=float)
        change = means - means[base - years[0]]
        if (np.abs(change) > 1e-9 * np.abs(means)).any():
            parts[term["term"]] = change
    if not parts:
        return []
    traces = [*stacked(parts), Trace("All terms", np.sum(list(parts.values()), axis=0), INK, "thin")]
    plot = Plot("year", "Units of the target", traces, years[0], own.first_forecast_year)
    caption = f"What each term adds to {row['target']} in the year's mean month, less what it added in {base}."
    return [Charts([Chart(f"Contributions to the change from {base}", {"": plot}, caption, 260)], 1)]
