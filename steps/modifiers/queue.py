"""The interconnection queue, with what the settings expect of each request. Each site counts once."""

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.findings import Finding
from ...common.horizon import Horizon
from ...common.names import fold, lookup, suggest
from ...common.wording import count
from ...models.calendar.periods import month_number, month_numbers
from ...project.settings import ForecastSettings
from ...project.settings.large_loads import LargeLoadSettings
from ..late_starts import starts_after
from ..sales import sector_of
from .stages import KEYS, stage_values

_OPTIONAL = dict.fromkeys(["in_service_mw", "ramp_months", "load_factor", "flexible_share"], np.nan)
_OPTIONAL_TEXT = {"customer_class": "", "service": "bundled", "site": ""}
_NO_SITE = {
    "",
    "-",
    "--",
    "?",
    "n/a",
    "na",
    "none",
    "tbd",
    "tba",
    "tbc",
    "unknown",
    "confidential",
    "undisclosed",
    "various",
}
SHOWN_PROJECTS = 10
SETTINGS_NOT_USED = ("large_load_setting_unused", "large_load_withdrawn")
"""The codes of findings about settings that change nothing."""


def counted_queue(
    settings: ForecastSettings, horizon: Horizon, rows: pd.DataFrame, sales: pd.DataFrame, findings: list[Finding]
) -> pd.DataFrame:
    """A row for each request, with nothing left blank but a `start` that does not matter.

    `start` and `first` count months from the first of the horizon. If the project is built, its demand grows by
    `added_mw` over `steps` months from `first`. `counted_as` is the request that stands for its site.
    """
    options = settings.large_loads
    queue = rows.assign(**{name: blank for name, blank in (_OPTIONAL | _OPTIONAL_TEXT).items() if name not in rows})
    queue = _with_prospects(queue.reset_index(drop=True), options, findings)
    queue["customer_class"] = _classes(queue, settings, sales, findings)
    if (unstated := queue["load_factor"].isna()).any() and "load_factor" not in options.model_fields_set:
        message = f"Requests that give no load factor are assumed to have one of {options.load_factor:g}."
        findings.append(about(queue, unstated, "large_load_factor_assumed", message, is_note=True))
    queue = queue.fillna({"load_factor": options.load_factor, "flexible_share": options.flexible_share})
    queue["start"] = _starts(queue, options, horizon)

    full_mw = queue["mw"] * queue["utilisation"]
    is_running = (queue["kind"] == "in_service") & queue["in_service_mw"].isna() & ~(queue["start"] >= 0)
    if is_running.any():
        message = (
            "These projects are in service and give no `in_service_mw`, so as much as their ramp would have reached is "
            "taken to be in the bills. Give it."
        )
        findings.append(about(queue, is_running, "large_load_in_service_assumed", message))
    reached_mw = full_mw * np.fmin(-queue["start"] / queue["ramp_months"], 1)
    queue["in_service_mw"] = queue["in_service_mw"].mask(is_running, reached_mw).fillna(0)
    _count_sites_once(queue, full_mw, findings)

    left = (queue["added_mw"] / full_mw).fillna(0)
    queue["steps"] = np.maximum(np.ceil((queue["ramp_months"] * left).round(9)), 1).astype(int)
    queue["added_mw"] *= options.scale
    queue["delay_months"] = queue["delay_months"].mask((queue["in_service_mw"] > 0) & ~(queue["start"] >= 0), 0)
    due = queue["start"].fillna(0) + queue["delay_months"]
    queue["first"] = due.clip(lower=0).astype(int)
    is_live = queue["added_mw"] * queue["probability"] > 0
    if (overdue := is_live & (due < 0) & (queue["in_service_mw"] == 0)).any():
        message = (
            "These projects were due by the last sales month, and give no `in_service_mw`. Their ramps start with the "
            "forecast. If their load is in the bills it is counted twice: give it, or a later start."
        )
        findings.append(about(queue, overdue, "large_load_overdue", message))
    if (late := is_live & (queue["start"] >= horizon.months)).any():
        findings.append(starts_after(horizon, "large_loads", _named(queue, late)))
    return queue


def about(
    queue: pd.DataFrame, which: pd.Series | np.ndarray, code: str, message: str, is_note: bool = False
) -> Finding:
    """One finding for many requests, which names the largest."""
    return Finding(code, message, "large_loads", _named(queue, which), "note" if is_note else "warning")


def _named(queue: pd.DataFrame, which: pd.Series | np.ndarray) -> str:
    own = queue.loc[which].sort_values("mw", ascending=False, kind="stable")
    names = ", ".join(own["project"][:SHOWN_PROJECTS]) + (", ..." if len(own) > SHOWN_PROJECTS else "")
    return f"{count(len(own), 'request')} for {own['mw'].sum():,.0f} MW: {names}"


def _with_prospects(queue: pd.DataFrame, options: LargeLoadSettings, findings: list[Finding]) -> pd.DataFrame:
    """The stage's values, then the row's own ramp, then the project's settings, which revive no withdrawn request."""
    firsts = queue.drop_duplicates("stage")
    stages = stage_values(options, zip(firsts["stage"], firsts["project"], strict=True), findings)
    values = pd.DataFrame.from_dict(stages, orient="index").loc[queue["stage"]].reset_index(drop=True)
    values = values.astype(dict.fromkeys(KEYS, float))
    values["ramp_months"] = queue["ramp_months"].round().clip(lower=1).fillna(values["ramp_months"])
    is_withdrawn, stage_probability = values["kind"] == "withdrawn", values["probability"].copy()
    places, unused = {fold(name): at for at, name in enumerate(queue["project"])}, []
    for name, own in options.projects.items():
        if fold(name) not in places:
            unused.append(name)
            continue
        for key, value in own.model_dump(exclude_none=True).items():
            values.loc[places[fold(name)], key] = value
    if (revived := is_withdrawn & (values["probability"] > stage_probability)).any():
        values["probability"] = values["probability"].mask(revived, stage_probability)
        message = (
            "The queue marks these requests as withdrawn, so the `probability` that `large_loads.projects` gives them "
            "is not used. Remove it, or change their stage in the queue."
        )
        findings.append(about(queue, revived, "large_load_withdrawn", message))
    if unused:
        message = "The queue has no such projects as these in `large_loads.projects`. Check the spelling."
        findings.append(Finding("large_load_setting_unused", message, "large_loads", ", ".join(unused)))
    return queue.assign(stage_as_given=queue["stage"], **{name: values[name] for name in values.columns})


def _classes(
    queue: pd.DataFrame, settings: ForecastSettings, sales: pd.DataFrame, findings: list[Finding]
) -> pd.Series:
    recent = sales[sales["month"] > sales["month"].max() - pd.DateOffset(months=12)]
    sold_mwh = recent.groupby("customer_class")["sales_mwh"].sum()
    known, default = {name: name for name in sales["customer_class"].unique()}, settings.large_loads.customer_class
    if default is None:
        rank = {"industrial": 2, "commercial": 1}
        default = max(
            known,
            key=lambda name: (sold_mwh.get(name, 0) > 0, rank.get(sector_of(settings, name), 0), sold_mwh.get(name, 0)),
        )
        if (unnamed := queue["customer_class"] == "").any():
            message = f"Requests that name no class are put in {default}. `large_loads.customer_class` changes that."
            findings.append(about(queue, unnamed, "large_load_class_assumed", message, is_note=True))
    found = {written: lookup(known, written or default) for written in queue["customer_class"].unique()}
    for written in (written for written, name in found.items() if name is None):
        project = queue.loc[queue["customer_class"] == written, "project"].iloc[0]
        place = (
            f"The `large_loads` input, project `{project}`" if written else "loadbook.yaml, large_loads.customer_class"
        )
        raise InputError(
            f"{place}: there is no class `{written or default}` in the sales. {suggest(written or default, known)}"
        )
    return queue["customer_class"].map(found)


def _starts(queue: pd.DataFrame, options: LargeLoadSettings, horizon: Horizon) -> np.ndarray:
    is_undated = queue["start"].isna().to_numpy()
    start = np.where(is_undated, np.nan, month_numbers(queue["start"]))
    is_needed = (
        is_undated & (queue["probability"] > 0) & (queue["kind"] != "in_service") & ~(queue["in_service_mw"] > 0)
    )
    if is_needed.any():
        if options.undated_start is None:
            raise InputError(
                f"The `large_loads` input has no start for {about(queue, is_needed, '', '').evidence}. "
                "Fill them in, or give one month for them all in `large_loads.undated_start`."
            )
        start[is_needed] = month_number(pd.Timestamp(options.undated_start))
    return start - month_number(horizon.start)


def _count_sites_once(queue: pd.DataFrame, full_mw: pd.Series, findings: list[Finding]) -> None:
    """A site has the most that any of its rows says is in service. Of its requests for more, the likeliest counts,
    and of those the largest."""
    names = queue["site"].map(fold)
    site = pd.Series(np.where(names.isin(_NO_SITE), -1 - queue.index, pd.factorize(names)[0]))
    running_mw = queue["in_service_mw"].groupby(site)
    added_mw = (full_mw - running_mw.transform("max")).clip(lower=0)
    queue["in_service_mw"] = queue["in_service_mw"].where(queue.index == running_mw.transform("idxmax"), 0)
    merit = queue[["probability", "in_service_mw"]].assign(
        is_live=added_mw * queue["probability"] > 0, added_mw=added_mw
    )
    ranked = merit.sort_values(["is_live", "probability", "added_mw", "in_service_mw"], ascending=False, kind="stable")
    queue["counted_as"] = queue["project"][ranked.index].groupby(site).transform("first")
    is_counted = queue["counted_as"] == queue["project"]
    queue["added_mw"] = added_mw.where(is_counted, 0)
    is_repeated = ~is_counted & (queue["kind"] != "withdrawn")
    queue["counted_as"] = queue["counted_as"].where(is_repeated, queue["project"])
    if is_repeated.any():
        message = "These requests are for a site that has a likelier or larger one, and add nothing."
        findings.append(about(queue, is_repeated, "large_load_site_repeated", message, is_note=True))
