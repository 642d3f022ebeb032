"""What changed between two releases, or two scenarios, and why."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from duckdb import DuckDBPyConnection

from ..common.names import BASE_SCENARIO
from . import schema
from .connect import open_pair
from .releases import Release
from .summary import Rows

NOT_SET = "(not set)"

_COMPARED = (
    *("retail_sales", "regional_sales", "monthly_weather", "monthly_drivers", "weather_response"),
    *("equations", "coefficients", "equation_variables", "load_modifiers", "large_load_projects"),
    *("losses", "annual_peak", "peak_demand", "class_peaks", "hourly_forecast", "hourly_modifiers"),
)
_BEHIND = {
    "has_new_normal": r"setting (.*\.)?weather\.normal\..*",
    "has_new_peak_method": r"version code|setting (.*\.sector|timezone|(territories\..*\.)?(peak|hourly|losses)\..*)",
    "has_new_load_inputs": r"input (.*/)?(weather|degree_days|hourly_load|class_load|monthly_peaks)\b.*",
}
"""What the queries need to know, each with the kinds and names of the sources whose change makes it so."""
_REDEFINED = {"hdd": "heating degree days", "cdd": "cooling degree days", "precip_in": "rain"}


@dataclass(frozen=True)
class Side:
    release: Release
    scenario: str = BASE_SCENARIO


@dataclass(frozen=True)
class Difference:
    sales: Rows
    """territory, scenario, year, customer_class, cause, detail, change_mwh, change_pct."""
    peaks: Rows
    """territory, scenario, year, old_peak_mw, new_peak_mw, change_mw."""
    peak_causes: Rows
    """territory, scenario, year, cause, detail, change_mw."""
    sources: Rows
    """kind (`input`, `setting`, `run`, `version` or `project`), name, old, new: the changes behind the others."""
    notes: list[str]


RunEquations = Callable[[DuckDBPyConnection, Side, Side], list[str]]
"""Fills the table `steps` of changes_links.sql, and returns notes."""


def difference(old: Side, new: Side, run_equations: RunEquations | None = None) -> Difference:
    """Without `run_equations`, the weather's part comes from stored slopes, and the equations' rest has no detail."""
    is_across = old.scenario != new.scenario
    changed = _differing(_sources(old, is_across), _sources(new, is_across))
    in_force = [f"{kind} {name}" for kind, name, *_ in _differing(_sources(old, True), _sources(new, True))]
    known = {flag: any(re.fullmatch(pattern, source) for source in in_force) for flag, pattern in _BEHIND.items()}
    with open_pair((old.release, old.scenario), (new.release, new.scenario), _COMPARED) as connection:
        for name, value in (known | {"scenario": new.scenario}).items():
            connection.execute(f"set variable {name} = ?", [value])
        connection.execute(schema.statement("changes_links"))
        notes = _notes(connection) + (run_equations(connection, old, new) if run_equations else [])
        sales = Rows.of(connection, schema.statement("changes_causes"))
        peaks = Rows.of(
            connection,
            "select territory, getvariable('scenario') as scenario, year, old_peak_mw, new_peak_mw, change_mw"
            " from peak_years order by territory, year",
        )
        peak_causes = Rows.of(connection, schema.statement("changes_peak"))
        projects = Rows.of(connection, schema.statement("changes_projects")).values
    is_portfolio = len({*old.release.manifest.last_actual, *new.release.manifest.last_actual}) > 1
    changed += [
        ("project", f"{territory}: {name}" if is_portfolio else name, was or NOT_SET, now or NOT_SET)
        for territory, name, was, now in projects
    ]
    return Difference(sales, peaks, peak_causes, Rows(["kind", "name", "old", "new"], changed), notes)


def _notes(connection: DuckDBPyConnection) -> list[str]:
    def found(query: str) -> list[Any]:
        return [row[0] for row in connection.sql(query).fetchall()]

    notes = []
    if variables := found("select distinct variable from weather_links semi join moved using (territory) order by 1"):
        names = " and ".join(_REDEFINED.get(name, "billing days") for name in variables)
        notes.append(
            f"The two forecasts measure {names} differently, in history too. "
            "That counts as a change in the equations, and not in the weather."
        )
    if found("select 1 from class_links semi join moved using (territory) where customers_factor != 1 limit 1"):
        notes.append("Past customers have been recounted. Only the change beyond that counts under customers.")
    if found("select 1 from moved where not has_equations limit 1"):
        notes.append("One release keeps only its equations' slopes, so customers and use per customer have no detail.")
    return notes


def _differing(before: dict[tuple[str, str], Any], after: dict[tuple[str, str], Any]) -> list[tuple[str, ...]]:
    return [
        (*key, str(before.get(key, NOT_SET)), str(after.get(key, NOT_SET)))
        for key in dict.fromkeys([*before, *after])
        if before.get(key, NOT_SET) != after.get(key, NOT_SET)
    ]


def _sources(side: Side, in_force: bool) -> dict[tuple[str, str], Any]:
    """With the settings as written, or as `in_force` in the side's scenario."""
    manifest = side.release.manifest
    settings = _flat(manifest.settings)
    if in_force:
        overlay = manifest.settings.get("scenarios", {}).get(side.scenario, {})
        settings = {key: value for key, value in settings.items() if not key.startswith("scenarios.")} | _flat(overlay)
    return {
        **{("input", path): digest[:12] for path, digest in manifest.inputs.items()},
        **{("setting", key): value for key, value in settings.items()},
        ("run", "months"): manifest.horizon_months,
        ("run", "weather"): manifest.weather,
        **{("version", name): version[:12] for name, version in manifest.versions.items()},
    }


def _flat(settings: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat = {}
    for key, value in settings.items():
        flat |= _flat(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
    return flat
