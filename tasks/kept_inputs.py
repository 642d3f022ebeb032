"""What a release keeps of its settings and inputs, so that it can be run again. It keeps no private file."""

import shutil
from pathlib import Path, PurePosixPath

from ..common.errors import InputError
from ..common.files import file_digest
from ..common.findings import Output
from ..project.load import SETTINGS_FILE
from ..project.snapshot import Snapshot
from ..readers.aggregate import aggregate_folder, is_aggregate, write_aggregate
from ..readers.catalog import private_files
from ..runner.call import WHOLE, Call
from ..warehouse.store import Store, Tables
from . import inputs


def keep_inputs(project: Path, folder: Path, snapshot: Snapshot) -> None:
    (folder / SETTINGS_FILE).write_text(snapshot.settings_text, encoding="utf-8", newline="")
    private = {path for name in snapshot.files for path in _keep_aggregate(project, folder, snapshot, name)}
    for path, digest in snapshot.digests.items():
        if project / path in private:
            continue
        parts = PurePosixPath(path).parts
        inside = parts[0] == "inputs" and ".." not in parts
        copy = folder / path if inside else folder / "outside" / digest[:12] / parts[-1]
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(project / path, copy)
        if file_digest(copy) != digest:
            raise InputError(f"{path} changed during the run, so the results would not match it. Run again.")


def _keep_aggregate(project: Path, folder: Path, snapshot: Snapshot, name: str) -> list[Path]:
    """If the input has private files, keeps what was read from it, and returns them."""
    store = Store(project)
    arguments = inputs.read_arguments(store, snapshot, name)
    files, options = arguments["files"], arguments["options"]
    if not (private := private_files(name, project, [project / path for path in files], options)):
        return []
    if any(is_aggregate(project / path) for path in files):  # It is copied as it is.
        return private
    if recalled := store.recall(Call(store, inputs.read_input, name, arguments).key):
        read = Output(dict(Tables(store, recalled[WHOLE].digests)), recalled[WHOLE].findings)
    else:
        read = inputs.read_input(**arguments)
    write_aggregate(aggregate_folder(folder, name), read, files, options)
    return private
