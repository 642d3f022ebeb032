"""After a publish or a rollback: the current release into each database that has a `load`.

Only the current release is ever loaded, and under the project's lock, so a late retry cannot bring back an older one.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ..common.errors import InputError, LoadbookError, explained
from ..common.names import fold, suggest
from ..common.wording import count
from ..project.extracts import database_at
from ..project.settings import Settings
from ..runner.credentials import reveal
from ..runner.runner import Runner
from ..warehouse import records, schema, unfinished
from ..warehouse.releases import Release, find_release, list_releases

if TYPE_CHECKING:
    from ..databases.load import Loaded

FLOW = "load"
"""Its name among the unfinished runs."""
EXIT_CODE, STATE = 5, "LoadFailed"


@dataclass
class Loading:
    loaded: list[Loaded] = field(default_factory=list)
    failure: str = ""


def targets(settings: Settings) -> dict[str, list[str]]:
    """The tables of each database that has a `load`. A name that is no table is refused before anything is run."""
    listed = {name: own.load.tables for name, own in settings.databases.items() if own.load}
    for name, tables in listed.items():
        known = schema.published()
        if unknown := [table for table in map(fold, tables) if table not in known]:
            key = f"databases.{name}.load.tables"
            raise InputError(f"loadbook.yaml: `{key}`: there is no table `{unknown[0]}`. {suggest(unknown[0], known)}")
    return {name: list(dict.fromkeys(map(fold, tables))) for name, tables in listed.items()}


def load_current(runner: Runner, settings: Settings, run: str = "", replace: bool = False) -> Loading:
    """Never raises, for the release is out. One database's failure does not hold back the others."""
    project, loading, failures = runner.project, Loading(), []
    try:
        unfinished.begin(project, FLOW, {})
        release = find_release(project)
        for name in targets(settings):
            try:
                work = partial(_load, runner, settings, name, release, run, replace)
                loading.loaded.append(runner.perform("load", name, work))
            except LoadbookError as error:
                failures.append(str(error))
    except Exception as cause:
        failures.append(str(explained(cause, project)))
    if failures:
        loading.failure = "\n".join([*failures, resume_command(project)])
    else:
        unfinished.end(project, FLOW)
    return loading


def resume_command(project: Path) -> str:
    command = f"`loadbook load {unfinished.quoted(project)}`"
    return f"The release is current, but its load did not end. Once that is mended, {command} repeats only the load."


def _load(runner: Runner, settings: Settings, name: str, release: Release, run: str, replace: bool) -> Loaded:
    from ..databases.connection import engine_of

    project, own = runner.project, settings.databases[name]
    assert own.load

    def record(action: records.LoadAction) -> None:
        records.append(project, [records.Load(release.id, name, action, records.now(), release.manifest_sha256, run)])

    record("began")  # Before the commit, so that whatever the database comes to hold is on the record.
    database = database_at(reveal(own.url, f"databases.{name}.url", project), project, settings, name)
    engine_of(database)  # It says what to install, where the next import would fail.
    from ..databases.load import Load

    known = {entry.manifest_sha256 for entry in records.read(project, records.Load)}
    known |= {each.manifest_sha256 for each in list_releases(project)}
    place = own.load.schema_name, own.load.prefix, own.load.wait_for_readers_seconds
    loaded = Load(database, release, targets(settings)[name], *place, None if replace else known).run()
    runner.notices += database.notices
    with suppress(OSError):
        record("loaded")
    return loaded


def left_unloaded(project: Path, run: str) -> str | None:
    """The release of a flow run that published it and did not load it everywhere."""
    with suppress(LoadbookError):  # The load says that its record is damaged.
        own = [entry for entry in records.read(project, records.Load) if entry.run == run]
        last = {entry.database: entry.action for entry in own}
        return own[0].release if "began" in last.values() else None
    return None


def described(loaded: Loaded) -> str:
    size = f"{count(len(loaded.rows), 'table')} ({count(sum(loaded.rows.values()), 'row')})"
    emptied = f" Emptied, since they are no longer listed: {', '.join(loaded.emptied)}." * bool(loaded.emptied)
    return f"Loaded {size} of release {loaded.release} into `{loaded.database}`, schema {loaded.schema}.{emptied}"
