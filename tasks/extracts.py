"""Tasks for the inputs that are queries. They run in the flow's own process, which has the credentials and the rows."""

import shutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..common.errors import InputError
from ..common.files import file_digest
from ..common.findings import Output
from ..project.extracts import Extract, database_at, database_for, extract_input, kept_rows, not_as_kept, source_of
from ..project.settings import Settings
from ..project.snapshot import Snapshot
from ..runner.credentials import reveal
from ..warehouse.store import Store
from . import inputs


@dataclass(frozen=True)
class Scratch:
    """Where the rows are for now, which is no part of a key."""

    folder: Path = field(compare=False)


def extract(project: Path, settings: Settings, name: str, folder: Path, notices: list[str]) -> Extract:
    source = database_for(settings, name)
    url = reveal(settings.databases[source].url, f"databases.{source}.url", project)
    database = database_at(url, project, settings, source)
    made = extract_input(database, settings, name, folder)
    notices += database.notices
    return made


def fetch_kept(project: Path, name: str, kept: Extract, folder: Path) -> None:
    path = kept_rows(project, name)
    if not path.is_file() or file_digest(path) != kept.sha256:
        raise not_as_kept()
    shutil.copyfile(path, folder / source_of(name))


def read_arguments(store: Store, snapshot: Snapshot, name: str, made: Extract, folder: Path) -> dict[str, Any]:
    files = {source_of(name): made.sha256}
    return inputs.read_arguments(store, snapshot, name, files) | {"scratch": Scratch(folder), "order": made.sorted_by}


def read_extract(store: Store, scratch: Scratch, order: list[str], files: Mapping[str, str], **reading: Any) -> Output:
    try:
        return inputs.read_files(scratch.folder, files, **reading)
    except InputError as error:
        counted = f"\nThe query's rows are counted from 1, sorted by: {', '.join(order)}." * (", row" in str(error))
        raise InputError(f"{error}{counted}") from None
