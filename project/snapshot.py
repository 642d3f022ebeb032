"""A project as it stood when a run began: its settings, and the digest of every file that the run reads."""

from dataclasses import dataclass, field
from pathlib import Path

from ..common.errors import InputError
from ..common.files import file_digest
from ..readers.catalog import INPUT_NAMES, KEPT_EXTRACTS, find_inputs, unused_files
from .extracts import Extract, database_for, read_extracts, source_of
from .passwords import read_settings
from .settings import Settings


@dataclass(frozen=True)
class Snapshot:
    settings: Settings
    settings_text: str
    files: dict[str, dict[str, str]]
    """For each input, the SHA-256 of each of its files, by its path from the project."""
    unused: list[str]
    queries: list[str] = field(default_factory=list)
    """The inputs that are queries, but for those that a release's aggregate stands for."""
    is_reproduction: bool = False
    """Whether a release's extracts stand for the databases."""
    extracts: dict[str, Extract] = field(default_factory=dict)
    """Those of that release, or else the run's own, which are added as they are made."""

    @property
    def file_digests(self) -> dict[str, str]:
        return {path: digest for files in self.files.values() for path, digest in files.items()}

    @property
    def digests(self) -> dict[str, str]:
        return self.file_digests | {source_of(name): self.extracts[name].sha256 for name in self.queries}


def take_snapshot(root: Path) -> Snapshot:
    settings, text = read_settings(root)
    found = find_inputs(root, settings.inputs)
    queried = [name for name in INPUT_NAMES if name in settings.inputs and settings.inputs[name].query]
    if "sales" not in (*found, *queried):
        raise InputError(
            f"{root / 'inputs'} has no sales file. Name one `sales` (as in sales.csv or sales.xlsx), "
            "or give its path in loadbook.yaml under `inputs.sales`."
        )
    files = {name: {_from(root, path): file_digest(path) for path in paths} for name, paths in found.items()}
    unused, kept = [_from(root, path) for path in unused_files(root, found)], read_extracts(root)
    for name in queried:
        if kept is None:
            database_for(settings, name)
        elif name not in kept or kept[name].query != settings.inputs[name].query:
            raise InputError(
                f"{KEPT_EXTRACTS} stands for the databases, and `inputs.{name}.query` is not a query that it has the "
                "rows of. Restore the settings, or remove that folder and any `.aggregate` to use the databases."
            )
    extracts = {name: kept[name] for name in queried} if kept else {}
    queries = [name for name in queried if name not in found]
    return Snapshot(settings, text, files, unused, queries, kept is not None, extracts)


def _from(root: Path, path: Path) -> str:
    return (path.relative_to(root) if path.is_relative_to(root) else path).as_posix()
