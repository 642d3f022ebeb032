"""`loadbook diff`."""

from argparse import Namespace

from ..common.errors import InputError
from ..common.names import suggest
from ..common.wording import count
from ..warehouse import releases as stored
from ..warehouse.diff import Side
from ..warehouse.summary import Rows
from .published import project_of
from .terminal import print_item, print_json, print_table

SHOWN_CHANGES = 60


def diff(arguments: Namespace) -> None:
    from ..tasks.changes import explain

    old, new = _sides(arguments)
    found = explain(old, new)
    if arguments.json:
        tables = {
            "sources": found.sources,
            "sales": found.sales,
            "peaks": found.peaks,
            "peak_causes": found.peak_causes,
        }
        sides = {"old": old.release.id, "new": new.release.id, "old_scenario": old.scenario, "scenario": new.scenario}
        print_json(sides | {name: rows.records() for name, rows in tables.items()} | {"notes": found.notes})
        return
    scenarios = new.scenario if old.scenario == new.scenario else f"{old.scenario} to {new.scenario}"
    releases = f"In release {new.release.id}"
    if old.release.id != new.release.id:
        releases = f"From release {old.release.id} to {new.release.id}"
    print(f"{releases}, scenario {scenarios}.")
    for note in found.notes:
        print_item(note)
    is_alone = len({*old.release.manifest.last_actual, *new.release.manifest.last_actual}) == 1
    shown = {"Inputs and settings": found.sources, "Retail sales": found.sales, "Annual peak": found.peaks}
    for heading, rows in (shown | ({"Annual peak, by cause": found.peak_causes} if found.peaks.values else {})).items():
        print(f"\n{heading}:" + ("" if rows.values else " no change."))
        if rows.values:
            kept = _telling_years(rows).rounded(2)
            print_table(kept.without(["scenario", "territory"] if is_alone else ["scenario"]), indent="  ")
            if hidden := len(rows.values) - len(kept.values):
                print(f"  {count(hidden, 'row')} for other years are left out; --json has all.")


def _sides(arguments: Namespace) -> tuple[Side, Side]:
    project, across = project_of(arguments), arguments.from_scenario
    new = stored.find_release(project, arguments.new)
    if arguments.old:
        old = stored.find_release(project, arguments.old)
    else:
        old = new if across else stored.previous_forecast(project, new.manifest)
    if old is None:
        raise InputError(f"There is no forecast on normal weather before release {new.id}. Name the two to compare.")
    sides = Side(old, across or arguments.scenario), Side(new, arguments.scenario)
    for side in sides:
        side.release.require_whole("tables/")
        scenarios = side.release.manifest.scenarios if across else [*old.manifest.scenarios, *new.manifest.scenarios]
        if side.scenario not in scenarios:
            lacks = f"Release {side.release.id} has no" if across else "Neither release has the"
            raise InputError(f"{lacks} scenario `{side.scenario}`. {suggest(side.scenario, scenarios)}")
    return sides


def _telling_years(rows: Rows) -> Rows:
    """A long list is cut to its first three years, every fifth and the last."""
    if len(rows.values) <= SHOWN_CHANGES or "year" not in rows.columns:
        return rows
    at = rows.columns.index("year")
    years = sorted({row[at] for row in rows.values})
    kept = {*years[:3], years[-1], *(year for year in years if year % 5 == 0)}
    return Rows(rows.columns, [row for row in rows.values if row[at] in kept])
