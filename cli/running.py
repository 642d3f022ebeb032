"""Commands that run a flow, and their closing summary."""

from __future__ import annotations

import textwrap
from argparse import Namespace
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ..common.errors import InputError, NeedsAttention
from ..common.wording import count
from ..project.root import project_root
from ..runtime import launch as launching
from ..runtime.launch import last_unfinished, launch, try_alerts
from ..warehouse.unfinished import quoted
from .findings import print_break, print_warnings
from .terminal import plain, print_json, print_table

if TYPE_CHECKING:
    from ..flows.finish import Published

NAMED_STEPS = 8
NOTE_WIDTH = 110
HEADINGS = {
    "forecast": "Base scenario",
    "validation": "Forecast against weather-adjusted sales",
    "backtest": "Mean absolute error of total sales, beside a seasonal naive forecast",
}


def run(arguments: Namespace) -> int:
    return run_flow(arguments, "forecast", {"months": arguments.months, "weather": arguments.weather})


def validate(arguments: Namespace) -> int:
    return run_flow(arguments, "validation", {"against": arguments.against})


def backtest(arguments: Namespace) -> int:
    return run_flow(arguments, "backtest", {})


def retry(arguments: Namespace) -> int:
    flow, parameters = last_unfinished(project_root(arguments.directory))
    return load(arguments) if flow == "load" else run_flow(arguments, flow, parameters)


def load(arguments: Namespace) -> int:
    if not (result := loaded(project_root(arguments.directory), getattr(arguments, "replace", False))):
        raise InputError(
            "There is nothing to load. loadbook.yaml needs `databases.NAME.load`, and a project that was copied from a "
            "release loads nothing while it has inputs/database.extracts."
        )
    print_json(result.facts) if arguments.json else print(*result.lines, sep="\n")
    return result.facts["exit_code"]


class LoadResult(NamedTuple):
    facts: dict[str, Any]
    lines: list[str]


def loaded(project: Path, replace: bool = False) -> LoadResult | None:
    """Loads the current release, if the settings ask for that, and words the result."""
    from ..flows.loading import EXIT_CODE, described

    if not (outcome := launching.load(project, replace)):
        return None
    done, notices = outcome
    facts = {"loaded": list(map(asdict, done.loaded)), "notices": notices, "alert": done.failure or None}
    lines = [*map(described, done.loaded), *notices, *filter(None, [done.failure])]
    return LoadResult(facts | {"exit_code": EXIT_CODE if done.failure else 0}, lines)


def serve(arguments: Namespace) -> None:
    from ..runtime import serve as serving

    serving.serve(project_root(arguments.directory), arguments.port, lambda text: print(text, flush=True))


def alerts(arguments: Namespace) -> None:
    delivered = try_alerts(project_root(arguments.directory))
    if arguments.json:
        print_json({"delivered": delivered})
    else:
        print(f"A trial was delivered by: {', '.join(delivered)}.")


def run_flow(arguments: Namespace, flow: str, parameters: dict[str, Any]) -> int:
    try:
        published, alert = launch(project_root(arguments.directory), flow, parameters), None
    except NeedsAttention as raised:
        published, alert = raised.published, raised
    _summarise(published, alert, Path(arguments.directory), arguments.json)
    return alert.exit_code if alert else 0


def _summarise(published: Published, alert: NeedsAttention | None, directory: Path, as_json: bool) -> None:
    from ..flows.loading import described
    from ..warehouse import summary
    from ..warehouse.connect import open_release

    release, manifest = published.release, published.release.manifest
    with open_release(release) as connection:
        results, warnings = summary.results(connection, manifest.kind), summary.warnings(connection, manifest.kind)
        passed = manifest.kind == "validation" and not alert
        verdict = summary.validation_verdict(connection) if passed else ""
    report = directory / "releases" / release.id / release.report.name
    if as_json:
        print_json(
            {
                "release": release.id,
                "kind": manifest.kind,
                "compared_with": manifest.compared_with,
                "exit_code": alert.exit_code if alert else 0,
                "alert": str(alert) if alert else None,
                "report": release.report,
                "warehouse": release.warehouse,
                "results": results.records(),
                "warnings": warnings.records(),
                "ran": published.ran,
                "reused": published.reused,
                "notices": published.notices,
                "loaded": list(map(asdict, published.loaded)),
            }
        )
        return

    heading = HEADINGS[manifest.kind]
    if manifest.compared_with:
        heading += f", for release {manifest.compared_with}"
    elif manifest.kind == "forecast":
        heading += f", {manifest.weather} weather"
        heading += f", {len(manifest.last_actual)} territories added up" if len(manifest.last_actual) > 1 else ""
    print_break(warnings.values)
    if results.values:
        print(f"\n{heading}:\n")
        blank = [name for at, name in enumerate(results.columns) if all(row[at] is None for row in results.values)]
        print_table(results.without([*blank, "normalised_growth_pct"]), indent="  ")
        if manifest.kind == "forecast" and (note := growth_note(results.records())):
            print(f"\n{textwrap.fill(note, NOTE_WIDTH, initial_indent='  ', subsequent_indent='  ')}")
    if verdict:
        print(f"\n{plain(verdict)}")
    print_warnings(warnings.values, f'loadbook query {quoted(directory)} "from findings"', str(alert or ""))
    print(f"\nPublished release {release.id}. {_steps(published)}")
    print(f"  Report:     {report}\n  Warehouse:  {directory / 'warehouse.duckdb'}")
    for notice in [*map(described, published.loaded), *published.notices, *([f"\n{alert}"] if alert else [])]:
        print(notice)


def growth_note(years: list[dict[str, Any]]) -> str:
    """The table's growth is of sales as billed, and the report's is in normal weather. This says so, and gives both."""
    if all(year["growth_pct"] is None for year in years):
        return ""
    note = "Actual sales are as billed, in the weather that occurred, and growth_pct is measured on them."
    normal = [
        f"{growth_pct:+.1f}% in {year['year']}"
        for year in years
        if (growth_pct := year["normalised_growth_pct"]) is not None and round(growth_pct, 2) != year["growth_pct"]
    ]
    return f"{note} In normal weather, as the report gives it, growth is {', '.join(normal)}." if normal else note


def _steps(published: Published) -> str:
    ran, reused = published.ran, published.reused
    if not reused:
        return f"Ran {count(len(ran), 'step')}."
    more = f"; and {len(ran) - NAMED_STEPS} more" if len(ran) > NAMED_STEPS else ""
    return f"Reused {count(len(reused), 'unchanged step')} and ran {len(ran)}: {'; '.join(ran[:NAMED_STEPS])}{more}."
