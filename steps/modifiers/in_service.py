"""Large loads that are in the bills already, kept out of the sales equations' trends.

History is restated as though each had always been at its present size. The equations then start from today's level,
and see none of the climb to it.
"""

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.findings import Finding
from ...common.frames import Frames
from ...common.horizon import Horizon
from ...models.layers.ramps import ramp
from ...project.settings import ForecastSettings
from .queue import about, counted_queue

MONTHS_BEFORE = 36
"""Of bills before a project's start, which show what its class did without it."""
MOST_OF_CLASS = 1.25
"""A project's energy over its class's best recent month. Demand and load factor are round figures, hence over 1."""
CONTRADICTED = 2.0
"""The bills are taken not to show a project if taking it out of them multiplies their squared errors by this."""


def with_projects_at_todays_size(
    settings: ForecastSettings, horizon: Horizon, inputs: Frames, variables: pd.DataFrame, findings: list[Finding]
) -> pd.DataFrame:
    """`variables`, whose `added_back_mwh` gains what each project has grown by since each month."""
    queue = counted_queue(settings, horizon, inputs["large_loads"], inputs["sales"], [])
    queue = queue[queue["in_service_mw"] > 0].sort_values("in_service_mw", ascending=False, kind="stable")
    if queue.empty:
        return variables
    count = variables["month"].nunique()
    months = np.arange(count) - (count - horizon.months)

    def grid(name: str) -> np.ndarray:
        return variables[name].to_numpy(float).reshape(-1, count)

    sales_mwh, added_back_mwh, hours = grid("sales_mwh"), grid("added_back_mwh").copy(), 24 * grid("billing_days")
    is_fitted, of_class = (grid("in_fit") == 1) & (months < 0), variables["customer_class"].to_numpy()[::count]
    usual = np.stack(np.broadcast_arrays(months * hours, grid("hdd"), grid("cdd")), axis=-1)
    usual = np.nan_to_num(np.concatenate([usual, np.eye(12)[months % 12] * hours[..., None]], axis=-1))
    _require_within_class(
        queue, of_class, np.nan_to_num(sales_mwh[:, months < 0] / np.maximum(hours[:, months < 0], 1))
    )

    lengths, is_unseen = {}, pd.Series(False, queue.index)
    is_dated = queue["start"] < 0
    for at, project in queue[is_dated].to_dict("index").items():
        start, mean_mw = int(project["start"]), project["in_service_mw"] * project["load_factor"]
        # Where the bills cannot tell, the first wins: the stated ramp, or as much of it as there has been time for.
        tried = np.append(min(int(project["ramp_months"]), -start), np.arange(1, 1 - start))
        to_come_mw = mean_mw * (1 - ramp(np.full(len(tried), start), tried, months))
        rows, errors = np.flatnonzero(of_class == project["customer_class"]), []
        for row in rows:
            used = is_fitted[row] & (months >= start - MONTHS_BEFORE)
            restated_mwh = (sales_mwh + added_back_mwh)[row] + np.vstack([0 * months, to_come_mw]) * hours[row]
            errors.append(_squared_errors(restated_mwh[:, used], usual[row, used]))
        errors = np.array(errors)
        region, best = np.unravel_index((errors[:, 1:] - errors[:, :1]).argmin(), (len(rows), len(tried)))
        if errors[region, 1 + best] > CONTRADICTED * errors[region, 0]:
            is_unseen |= queue.index == at
            continue
        added_back_mwh[rows[region]] += to_come_mw[best] * hours[rows[region]]
        lengths[project["project"]] = tried[best]
    findings += _findings(queue, lengths, is_unseen, ~is_dated)
    return variables.assign(added_back_mwh=added_back_mwh.ravel())


def _squared_errors(cases_mwh: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """For each row, what a trend, the weather and the seasons leave unexplained. Zero if the months are too few."""
    if len(usual) < usual.shape[1] + 6:
        return np.zeros(len(cases_mwh))
    return ((cases_mwh.T - usual @ np.linalg.lstsq(usual, cases_mwh.T)[0]) ** 2).sum(axis=0)


def _require_within_class(queue: pd.DataFrame, of_class: np.ndarray, billed_mw: np.ndarray) -> None:
    for name, own in queue.groupby("customer_class"):
        mean_mw, class_mw = (
            own["in_service_mw"] @ own["load_factor"],
            billed_mw[of_class == name, -12:].sum(axis=0).max(),
        )
        if mean_mw > MOST_OF_CLASS * class_mw:
            raise InputError(
                f"The `large_loads` input, project `{own['project'].iloc[0]}`: the projects in service in {name} would "
                f"draw {mean_mw:,.1f} MW on average, and the whole class was billed for at most {class_mw:,.1f} in the "
                "last year. Check `in_service_mw`, `load_factor` and `customer_class`."
            )


def _findings(
    queue: pd.DataFrame, lengths: dict[str, int], is_unseen: pd.Series, is_undated: pd.Series
) -> list[Finding]:
    findings = []
    if lengths:
        message = (
            "The equations are fitted as though these projects had always been at their present size, so that no trend "
            "carries their growth on. Each is given with the months that it took to get there."
        )
        evidence = ", ".join(f"{name}: {months}" for name, months in lengths.items())
        findings.append(Finding("large_load_history_restated", message, "large_loads", evidence, "note"))
    if is_unseen.any():
        message = (
            "The bills of their class do not show these projects' `in_service_mw` arriving from their `start`, so "
            "history is left as it is, and a trend may carry them on. Check their class, start and size."
        )
        findings.append(about(queue, is_unseen, "large_load_not_in_bills", message))
    if is_undated.any():
        message = (
            "These projects have `in_service_mw` and no `start` in the past, so a trend may carry on their growth. "
            "Give the month in which their load began, and put an expansion on its own row with the same `site`."
        )
        findings.append(about(queue, is_undated, "large_load_history_unknown", message))
    return findings
