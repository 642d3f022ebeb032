"""What a release keeps of its settings and inputs, so that it can be run again."""

import shutil
from pathlib import Path, PurePosixPath

from ..common.errors import InputError
from ..common.files import file_digest
from ..project.load import SETTINGS_FILE
from ..project.snapshot import Snapshot


def keep_inputs(project: Path, folder: Path, snapshot: Snapshot) -> None:
    (folder / SETTINGS_FILE).write_text(snapshot.settings_text, encoding="utf-8", newline="")
    for path, digest in snapshot.digests.items():
        parts = PurePosixPath(path).parts
        inside = parts[0] == "inputs" and ".." not in parts
        copy = folder / path if inside else folder / "outside" / digest[:12] / parts[-1]
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(project / path, copy)
        if file_digest(copy) != digest:
            raise InputError(f"{path} changed during the run, so the results would not match it. Run again.")
