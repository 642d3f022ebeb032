"""Commands that work with what was published."""

import csv
import math
import sys
from argparse import Namespace
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..common.errors import InputError, LoadbookError
from ..common.wording import count
from ..project.root import project_root
from ..warehouse import decisions, publish, records, unfinished
from ..warehouse import releases as stored
from ..warehouse.store import Store
from ..warehouse.summary import Rows
from .terminal import print_json, print_table

SHOWN_ROWS = 1000
RARE_COLUMNS = ("withdrawn", "signature_withdrawn")


def project_of(arguments: Namespace) -> Path:
    project = project_root(arguments.directory)
    for warning in stored.damage_warnings(project):
        print(warning, file=sys.stderr)
    return project


def releases(arguments: Namespace) -> None:
    project = project_of(arguments)
    if arguments.prune:
        with publish.project_lock(project):
            for release in publish.prunable(project, arguments.prune):
                publish.remove(release)
                print(f"Pruned release {release.id}.", file=sys.stderr)
            Store(project).forget_before(unfinished.last_began(project) or math.inf)
    listed = _listed(project)
    if arguments.json:
        print_json(listed)
    elif listed:
        rows = Rows(list(listed[0]), [tuple(row.values()) for row in listed])
        print_table(rows.without([name for name in RARE_COLUMNS if not any(row[name] for row in listed)]))
    else:
        print("There are no releases yet. Publish one with `loadbook run`.")
    if arguments.verify:
        if faults := decisions.faults(project):
            raise LoadbookError("\n".join([*faults, "Restore them from a backup."]))
        print(f"Every file of {count(len(listed), 'release')} is as it was published.", file=sys.stderr)


def _listed(project: Path) -> list[dict[str, object]]:
    current, withdrawn = stored.current_id(project), stored.withdrawn(project)
    signatures = list(records.standing_signatures(project).values())
    taken_back = [entry for entry in records.read(project, records.Withdrawal) if entry.signatures]

    def who(entries: list[records.Signature] | list[records.Withdrawal], name: str) -> str | None:
        return "; ".join(f"{each.by} at {each.at}" for each in entries if each.release == name) or None

    return [
        {
            "release": held.id,
            "kind": held.kind,
            "published_at": held.published_at,
            "weather": held.weather,
            "last_actual": max(held.last_actual.values(), default=None),
            "months": held.horizon_months,
            "forecast_release": held.forecast_release or None,
            "current": held.id == current,
            "signed": who(signatures, held.id),
            "withdrawn": held.id in withdrawn,
            "signature_withdrawn": who(taken_back, held.id),
        }
        for held in (release.manifest for release in stored.list_releases(project))
    ]


def sign(arguments: Namespace) -> None:
    project = project_of(arguments)
    with publish.project_lock(project):
        if arguments.withdraw:
            entry = decisions.withdraw_signature(project, arguments.release, arguments.by, arguments.note)
        else:
            entry = decisions.sign(project, _forecast_of(project, arguments.release), arguments.by, arguments.note)
    if arguments.json:
        print_json(asdict(entry))
    elif arguments.withdraw:
        print(f"The signature on release {entry.release} is withdrawn by {entry.by} at {entry.at}.")
    else:
        print(f"Release {entry.release} is signed by {entry.by} at {entry.at}.")


def _forecast_of(project: Path, name: str) -> stored.Release:
    """What is approved in a validation or a backtest is the forecast that it carries."""
    release = stored.find_release(project, name)
    if release.manifest.kind != "forecast":
        if not release.manifest.forecast_release:
            raise InputError(f"Release {release.id} holds no forecast. Publish one with `loadbook run`.")
        release = stored.find_release(project, release.manifest.forecast_release)
        print(f"That release carries the forecast of release {release.id}, so that is signed.", file=sys.stderr)
    return release


def rollback(arguments: Namespace) -> int:
    project = project_of(arguments)
    with publish.project_lock(project):
        release = stored.find_release(project, arguments.release)
        withdrawn = decisions.roll_back(project, release, arguments.by, arguments.note)
        facts, lines = _carried(project)
    if arguments.json:
        print_json({"current": release.id, "withdrawn": withdrawn} | facts)
        return facts.get("exit_code", 0)
    print(f"Release {release.id} is current. Nothing was deleted, and loadbook.yaml and inputs/ are as they were.")
    if withdrawn:
        print(f"Withdrawn, and used only if named: {', '.join(withdrawn)}.")
    for line in lines:
        print(line)
    return facts.get("exit_code", 0)


def _carried(project: Path) -> tuple[dict[str, Any], list[str]]:
    """A rollback needs no settings, so those that cannot be read matter only if something was ever loaded."""
    from ..flows import loading
    from .running import loaded

    try:
        return loaded(project) or ({}, [])
    except LoadbookError as error:
        if not (project / records.RELEASES / records.LOGS[records.Load]).exists():
            return {}, []
        unfinished.begin(project, loading.FLOW, {})
        failure = f"{error}\n{loading.resume_command(project)}"
        return {"loaded": [], "notices": [], "alert": failure, "exit_code": loading.EXIT_CODE}, [failure]


def query(arguments: Namespace) -> None:
    import duckdb

    from ..report.cells import csv_text
    from ..warehouse import connect, schema

    project = project_of(arguments)
    release = stored.find_release(project, arguments.release)
    if not arguments.all_releases and (warning := connect.warehouse_warning(release)):
        print(warning, file=sys.stderr)
    text = sys.stdin.read() if arguments.sql == "-" else arguments.sql or schema.statement("relations")
    opened = (
        connect.open_all(stored.list_releases(project)) if arguments.all_releases else connect.open_release(release)
    )
    with opened as connection:
        try:
            if not duckdb.extract_statements(text):
                raise InputError("The query is empty. Write SQL, or leave it out to list the tables.")
            connection.execute(f"set timezone = {schema.literal(release.manifest.timezone)}")
            rows = Rows.of(connection, text)
        except duckdb.Error as error:
            raise InputError(f"{error}\nThe warehouse is read-only; `loadbook query DIR` lists its tables.") from None
    if arguments.json:
        print_json(rows.records())
    elif arguments.csv:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerows([csv_text(cell) for cell in row] for row in (rows.columns, *rows.values))
    else:
        print_table(Rows(rows.columns, rows.values[:SHOWN_ROWS]))
        if len(rows.values) > SHOWN_ROWS:
            print(f"These are the first {SHOWN_ROWS:,} of {len(rows.values):,} rows; --csv and --json print all.")
