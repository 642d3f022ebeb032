"""From the regressions through each modifier to retail sales, bundled sales and net energy for load."""

import numpy as np

from ..charts import GREY, INK, Chart, Trace, lines, stacked, waterfall
from ..data import Territory, annual, milestones
from ..document import Block, Charts, Fold, Section, Table, Text
from ..timeline import by_month, by_year, split, views
from ..wording import decimals_for, month_name, number, title

Step = tuple[str, np.ndarray, bool]
"""A label, its energy by month, and whether it is a total."""

_DEPARTED = {
    "direct_access_mwh": "Direct access",
    "cca_mwh": "Community choice",
    "other_departed_mwh": "Other departed",
}
_TO_LOAD = {
    "unbilled_change_mwh": "Change in unbilled energy",
    "distribution_loss_mwh": "Distribution losses",
    "transmission_loss_mwh": "Transmission losses",
    "unaccounted_mwh": "Unaccounted-for energy",
}
_COUNTING = {
    "new": "Only what is added after the last bill",
    "above_sample": "Only what exceeds the sample's level",
    "whole": "All of it",
    "added_back": "All of it; its past is taken out of the sales that are fitted",
    "regressor": "In the equation, as a term",
}


def walk(own: Territory) -> Section:
    retail = own.energy("totals", "sales_mwh")
    layers = _present(
        own, [(title(row["layer"]), "layers", "energy_mwh", row["layer"]) for row in own.rows("layer_notes")]
    )
    departed = _present(own, [(label, "bundled", column, "base") for column, label in _DEPARTED.items()])
    losses = _present(own, [(label, "losses", column, "base") for column, label in _TO_LOAD.items()])
    levels = {"Net energy for load": own.energy("losses", "net_energy_for_load_mwh"), "Retail sales": retail}
    steps: list[Step] = [("Regressions", own.energy("totals", "regression_mwh"), True), *layers] if layers else []
    steps.append(("Retail sales", retail, True))
    if departed:
        levels["Bundled sales"] = own.energy("bundled", "bundled_mwh")
        steps += [(label, -values, False) for label, values, _ in departed]
        steps += [
            ("Bundled sales", levels["Bundled sales"], True),
            ("Load that others supply", retail - levels["Bundled sales"], False),
        ]
    steps += [*losses, ("Net energy for load", levels["Net energy for load"], True)]

    periods = {str(year): own.months // 12 == year for year in milestones(own.forecast_years)} or {
        f"To {month_name(own.last_actual + own.horizon_months)}": (own.months > own.last_actual) & np.isfinite(retail)
    }
    sums = {
        period: [(label, float(values[chosen].sum()), is_total) for label, values, is_total in steps]
        for period, chosen in periods.items()
    }
    plots = {period: waterfall(sums[period], own.unit) for period in [*list(sums)[-1:], *list(sums)[:-1]]}
    charts = [_levels(own, levels)]
    if layers and own.forecast_years:
        charts.append(_layers(own, layers))
    blocks: list[Block] = [
        Text(_introduction(bool(layers), bool(departed))),
        *(Text(message, "alert") for message in own.said("loss_ratio_assumed")),
        Charts([Chart(f"The walk in {own.unit}", plots, height_px=80 + 24 * len(steps))], 1),
        _table(own, steps, sums),
        Charts(charts, len(charts)),
    ]
    return Section("walk", "From sales to load", blocks + _layer_notes(own))


def _present(own: Territory, candidates: list[tuple[str, str, str, str]]) -> list[Step]:
    """Those that are not zero throughout the forecast."""
    ahead = own.months > own.last_actual
    steps = [(label, own.energy(query, column, name), False) for label, query, column, name in candidates]
    return [
        (label, np.nan_to_num(values), False) for label, values, _ in steps if np.nansum(np.abs(values[ahead])) > 1e-6
    ]


def _introduction(has_layers: bool, has_departed: bool) -> str:
    first = (
        "Modifiers add to the regressions what history cannot show, to make retail sales."
        if has_layers
        else "No modifier changes sales, so retail sales are the regressions' forecast."
    )
    second = (
        "Bundled sales leave out the load that others supply, which the system still delivers."
        if has_departed
        else "No load departs, so all sales are bundled."
    )
    return f"{first} {second} Net energy for load is what enters the system in the calendar period, with losses."


def _table(own: Territory, steps: list[Step], sums: dict[str, list[tuple[str, float, bool]]]) -> Table:
    places = decimals_for(value for period in sums.values() for _, value, _ in period)
    rows = [
        [label, *(number(period[place][1], places, "" if is_total else "+") for period in sums.values())]
        for place, (label, _, is_total) in enumerate(steps)
    ]
    totals = [place for place, step in enumerate(steps) if step[2]]
    return Table(f"The walk over time, {own.unit}", ["", *sums], rows, totals=totals)


def _levels(own: Territory, levels: dict[str, np.ndarray]) -> Chart:
    yearly = by_year(own, f"{own.unit} a year", lines({name: annual(values) for name, values in levels.items()}))
    monthly = by_month(own, f"{own.unit} a month", lines(levels))
    return Chart("Load and sales", views(own, yearly, monthly), height_px=340)


def _layers(own: Territory, layers: list[Step]) -> Chart:
    whole = np.isin(own.years, own.forecast_years)
    parts = {label: np.where(whole, annual(values), np.nan) for label, values, _ in layers}
    traces = [*stacked(parts), Trace("Net", np.sum(list(parts.values()), axis=0), INK)]
    return Chart("Modifiers", {"": by_year(own, f"{own.unit} a year", traces)}, height_px=340)


def _layer_notes(own: Territory) -> list[Block]:
    rows = [
        [
            title(row["layer"]),
            title(row["kind"]),
            _COUNTING.get(row["counting"], row["counting"] or ""),
            row["reason"] or "",
        ]
        for row in own.rows("layer_notes")
    ]
    charts = []
    for name in own.series("adoption"):
        traces = split(own.monthly("adoption", "units", name), own.months > own.last_actual)
        traces.append(Trace("Market potential", own.monthly("adoption", "market_units", name), GREY, dash="dash"))
        charts.append(Chart(title(name), {"": by_month(own, "Units in service", traces)}, height_px=220))
    table = Table("", ["Modifier", "Kind", "What is counted", "Reason"], rows, 4)
    folds: list[Block] = [Fold("How each modifier is counted", [table])] if rows else []
    return folds + ([Fold("Adoption of solar, vehicles and storage", [Charts(charts)])] if charts else [])
