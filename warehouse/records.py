"""The logs beside the releases: who signed which, and what was withdrawn or loaded. Lines are only ever added."""

import datetime
import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Literal, TypeVar

from ..common.errors import LoadbookError
from ..common.files import write_durably

RELEASES = "releases"


@dataclass(frozen=True)
class Signature:
    release: str
    by: str
    at: str
    note: str
    manifest_sha256: str


@dataclass(frozen=True)
class Withdrawal:
    release: str
    action: Literal["withdrawn", "reinstated", "signature withdrawn"]
    by: str
    at: str
    note: str
    signatures: list[int] = field(default_factory=list)
    """Which entries of the log of signatures are withdrawn, counted from 1."""


LoadAction = Literal["began", "loaded"]


@dataclass(frozen=True)
class Load:
    release: str
    database: str
    action: LoadAction
    at: str
    manifest_sha256: str
    run: str
    """The Prefect run that made it, if one did."""


LOGS = {Signature: "signatures.jsonl", Withdrawal: "withdrawals.jsonl", Load: "loads.jsonl"}
Entry = TypeVar("Entry", Signature, Withdrawal, Load)


def now() -> str:
    return datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")


def read(project: Path, kind: type[Entry]) -> list[Entry]:
    path = project / RELEASES / LOGS[kind]
    found = []
    for number, line in enumerate(path.read_bytes().splitlines() if path.is_file() else [], 1):
        try:
            found += [kind(**json.loads(line))] if line.strip() else []
        except (ValueError, TypeError) as error:
            raise LoadbookError(f"{path}, line {number} is damaged ({error}). Restore it from a backup.") from error
    return found


def append(project: Path, entries: list[Entry]) -> None:
    """The caller holds the project's lock."""
    if entries:
        kind = type(entries[0])
        lines = (json.dumps(asdict(each)) + "\n" for each in [*read(project, kind), *entries])
        write_durably(project / RELEASES / LOGS[kind], "".join(lines))


def standing_signatures(project: Path) -> dict[int, Signature]:
    """Those that were not withdrawn, by their number in the log."""
    withdrawn = {number for entry in read(project, Withdrawal) for number in entry.signatures}
    return {number: each for number, each in enumerate(read(project, Signature), 1) if number not in withdrawn}
