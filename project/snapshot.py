"""A project as it stood when a run began: its settings, and the digest of every file that the run reads."""

from dataclasses import dataclass
from pathlib import Path

from ..common.errors import InputError
from ..common.files import file_digest
from ..readers.catalog import find_inputs, unused_files
from .load import parse_settings, settings_path, settings_text
from .settings import Settings


@dataclass(frozen=True)
class Snapshot:
    settings: Settings
    settings_text: str
    files: dict[str, dict[str, str]]
    """For each input, the SHA-256 of each of its files, by its path from the project."""
    unused: list[str]

    @property
    def digests(self) -> dict[str, str]:
        return {path: digest for files in self.files.values() for path, digest in files.items()}


def take_snapshot(root: Path) -> Snapshot:
    text = settings_text(root)
    settings = parse_settings(text, settings_path(root).name)
    found = find_inputs(root, settings.inputs)
    if "sales" not in found:
        raise InputError(
            f"{root / 'inputs'} has no sales file. Name one `sales` (as in sales.csv or sales.xlsx), "
            "or give its path in loadbook.yaml under `inputs.sales`."
        )
    files = {name: {_from(root, path): file_digest(path) for path in paths} for name, paths in found.items()}
    return Snapshot(settings, text, files, [_from(root, path) for path in unused_files(root, found)])


def _from(root: Path, path: Path) -> str:
    return (path.relative_to(root) if path.is_relative_to(root) else path).as_posix()
