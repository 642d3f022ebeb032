"""`loadbook diff`."""

from argparse import Namespace

from ..common.errors import InputError
from ..common.names import suggest
from ..common.wording import count
from ..warehouse import releases as stored
from ..warehouse.summary import Rows
from .published import project_of
from .terminal import print_json, print_table

SHOWN_CHANGES = 60


def diff(arguments: Namespace) -> None:
    from ..warehouse.diff import difference

    project = project_of(arguments)
    new = stored.find_release(project, arguments.new)
    old = (
        stored.find_release(project, arguments.old)
        if arguments.old
        else stored.previous_forecast(project, new.manifest)
    )
    if old is None:
        raise InputError(f"There is no forecast on normal weather before release {new.id}. Name the two to compare.")
    scenarios = [*old.manifest.scenarios, *new.manifest.scenarios]
    if arguments.scenario not in scenarios:
        raise InputError(
            f"Neither release has the scenario `{arguments.scenario}`. {suggest(arguments.scenario, scenarios)}"
        )
    found = difference(old, new)
    sales, peaks = (rows.where("scenario", arguments.scenario) for rows in (found.sales, found.peaks))
    if arguments.json:
        changes = {"sources": found.sources.records(), "sales": sales.records(), "peaks": peaks.records()}
        print_json({"old": old.id, "new": new.id} | changes)
        return
    print(f"From release {old.id} to {new.id}, scenario {arguments.scenario}.")
    alone = ["scenario"] + (["territory"] if len({*old.manifest.last_actual, *new.manifest.last_actual}) == 1 else [])
    for heading, rows in (("Inputs and settings", found.sources), ("Retail sales", sales), ("Annual peak", peaks)):
        print(f"\n{heading}:" + ("" if rows.values else " no change."))
        if rows.values:
            shown = _telling_years(rows)
            print_table(shown.without(alone), indent="  ")
            if hidden := len(rows.values) - len(shown.values):
                print(f"  {count(hidden, 'row')} for other years are left out; --json has all.")


def _telling_years(rows: Rows) -> Rows:
    """A long list is cut to its first three years, every fifth and the last."""
    if len(rows.values) <= SHOWN_CHANGES or "year" not in rows.columns:
        return rows
    at = rows.columns.index("year")
    years = sorted({row[at] for row in rows.values})
    kept = {*years[:3], years[-1], *(year for year in years if year % 5 == 0)}
    return Rows(rows.columns, [row for row in rows.values if row[at] in kept])
