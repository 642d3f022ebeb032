"""What a release keeps of an input that has private files: the tables and findings that reading them gave.

The folder `inputs/<name>.aggregate/` holds a Parquet file for each table, and `about.json`. Where it is present it is
the input, so a release runs again without those files, wherever they lay.
"""

import json
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path

from ..common.errors import InputError
from ..common.files import file_digest
from ..common.findings import Finding, Output
from .options import InputOptions

_SUFFIX, _ABOUT = ".aggregate", "about.json"


def aggregate_folder(root: Path, name: str) -> Path:
    return root / "inputs" / f"{name}{_SUFFIX}"


def is_aggregate(path: Path) -> bool:
    return path.parent.suffix == _SUFFIX


def write_aggregate(folder: Path, read: Output, digests: Mapping[str, str], options: InputOptions) -> None:
    """`digests` has the SHA-256 of each file that was read, by its path."""
    folder.mkdir(parents=True)
    for name, frame in read.tables.items():
        frame.to_parquet(folder / f"{name}.parquet", index=False)
    about = {
        "files": dict(digests),
        "options": _how_read(options),
        "tables": {name: file_digest(folder / f"{name}.parquet") for name in read.tables},
        "findings": [asdict(finding) for finding in read.findings],
    }
    (folder / _ABOUT).write_text(json.dumps(about, indent=1), encoding="utf-8")


def _how_read(options: InputOptions) -> dict[str, object]:
    return options.model_dump(mode="json", exclude_defaults=True, exclude={"path", "database", "incomplete"})


def read_aggregate(root: Path, paths: list[Path], options: InputOptions) -> Output:
    """`paths` starts with the folder's files. Any others must be among those that it was made from."""
    import pandas as pd

    folder = paths[0].parent
    name, shown = folder.stem, folder.relative_to(root).as_posix()
    try:
        about = json.loads((folder / _ABOUT).read_text(encoding="utf-8"))
        is_whole = all(file_digest(folder / f"{table}.parquet") == own for table, own in about["tables"].items())
        findings, digests = [Finding(**finding) for finding in about["findings"]], about["files"].values()
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        is_whole, about, findings, digests = False, {}, [], ()
    if not is_whole:
        raise InputError(f"{shown}: this is not the aggregate as a release kept it. Copy the folder again.")
    for path in paths:
        if not is_aggregate(path) and file_digest(path) not in digests:
            raise InputError(
                f"{shown} stands for the `{name}` of a release, and {path.name} is not among the files that it was "
                "made from. Remove the folder to read the files, or the file to run the release again."
            )
    if about.get("options") != _how_read(options):
        raise InputError(
            f"{shown} was made with other `inputs.{name}` settings, and only the original files can be read in "
            "another way. Restore the settings, or put those files in its place."
        )
    return Output({table: pd.read_parquet(folder / f"{table}.parquet") for table in about["tables"]}, findings)
