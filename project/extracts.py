"""Inputs that are queries: which database each is for, and what a release records of its extract.

A release of a project with `databases` has the folder `inputs/database.extracts/`. Where that folder is present it
stands for the databases: no query is sent and nothing is loaded, so the release runs again without them.
"""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from pydantic import SecretStr

from ..common.errors import InputError
from ..common.files import file_digest
from ..common.findings import Finding
from ..common.names import fold, suggest
from ..readers.catalog import KEPT_EXTRACTS
from .settings import Settings

if TYPE_CHECKING:
    from ..databases.connection import Database

_ABOUT = "about.json"


@dataclass(frozen=True)
class Extract:
    database: str
    query: str
    extracted_at: str
    rows: int
    sha256: str
    """Of the sorted rows, as Parquet."""
    sorted_by: list[str]
    findings: list[Finding] = field(default_factory=list)
    last_period: str = ""
    private: bool = False
    """Whether a release keeps only its aggregate."""


def source_of(name: str) -> str:
    """What messages and manifests call an input's extract."""
    return f"{name}.query"


def kept_rows(root: Path, name: str) -> Path:
    return root / KEPT_EXTRACTS / f"{name}.parquet"


def database_for(settings: Settings, name: str) -> str:
    """Without `database`, a query is for the only one, or for the only one that nothing is loaded into."""
    known, given = settings.databases, settings.inputs[name].database
    if not known:
        raise InputError(
            f"loadbook.yaml: `inputs.{name}.query` needs `databases: {{NAME: {{url: {{env: VARIABLE}}}}}}`."
        )
    sources = [each for each in known if not known[each].load] or list(known)
    if len(found := [each for each in known if fold(each) == fold(given)] if given else sources) == 1:
        return found[0]
    problem = f"is `{given}`, which is not under `databases`" if given else "is needed, since there are several"
    raise InputError(f"loadbook.yaml: `inputs.{name}.database` {problem}. {suggest(given or '', known)}")


def database_at(url: SecretStr, root: Path, settings: Settings, name: str) -> Database:
    from ..databases.connection import Database

    own = settings.databases[name]
    return Database(name, url, root, own.timeout_minutes, own.retries, own.retry_delay_seconds)


def extract_input(database: Database, settings: Settings, name: str, folder: Path) -> Extract:
    """Writes the rows in `folder`, under the input's `source_of`. Any sales may turn out to be bills."""
    from ..databases.extract import extract

    options, path = settings.inputs[name], folder / source_of(name)
    query, is_private = str(options.query), options.private or name == "sales"
    made = extract(database, name, query, options.timezone or settings.timezone, is_private, path)
    return Extract(database.name, query, made.at, made.rows, file_digest(path), made.sorted_by, made.findings)


def write_extracts(release_folder: Path, extracts: Mapping[str, Extract]) -> None:
    (release_folder / KEPT_EXTRACTS).mkdir(parents=True, exist_ok=True)
    about = json.dumps({name: asdict(extract) for name, extract in extracts.items()}, indent=1)
    (release_folder / KEPT_EXTRACTS / _ABOUT).write_text(about, encoding="utf-8")


def read_extracts(root: Path) -> dict[str, Extract] | None:
    """Of a release, or of a project that was copied from one. None if it has no such folder."""
    if not (root / KEPT_EXTRACTS).is_dir():
        return None
    try:
        about = json.loads((root / KEPT_EXTRACTS / _ABOUT).read_text(encoding="utf-8"))
        return {
            name: Extract(**own | {"findings": [Finding(**finding) for finding in own["findings"]]})
            for name, own in about.items()
        }
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        raise not_as_kept() from None


def not_as_kept() -> InputError:
    return InputError(
        f"{KEPT_EXTRACTS} is not as a release kept it. Copy the release's inputs/ again, or remove that folder to use "
        "the databases."
    )
