"""What a release keeps of its settings and inputs, so that it can be run again. It keeps no private file."""

import shutil
from pathlib import Path, PurePosixPath

from ..common.errors import InputError, LoadbookError
from ..common.files import file_digest
from ..common.findings import Output
from ..project.extracts import kept_rows, write_extracts
from ..project.load import SETTINGS_FILE
from ..project.snapshot import Snapshot
from ..readers.aggregate import aggregate_folder, is_aggregate, write_aggregate
from ..readers.catalog import private_files
from ..runner.call import WHOLE, Call
from ..warehouse.store import Store, Tables
from . import extracts, inputs


def keep_inputs(project: Path, folder: Path, snapshot: Snapshot) -> None:
    (folder / SETTINGS_FILE).write_text(snapshot.settings_text, encoding="utf-8", newline="")
    private = {path for name in snapshot.files for path in _keep_aggregate(project, folder, snapshot, name)}
    for path, digest in snapshot.file_digests.items():
        if project / path in private:
            continue
        parts = PurePosixPath(path).parts
        inside = parts[0] == "inputs" and ".." not in parts
        copy = folder / path if inside else folder / "outside" / digest[:12] / parts[-1]
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(project / path, copy)
        if file_digest(copy) != digest:
            raise InputError(f"{path} changed during the run, so the results would not match it. Run again.")
    if snapshot.settings.databases or snapshot.is_reproduction:
        write_extracts(folder, snapshot.extracts)
    for name in snapshot.queries:
        _keep_extract(Store(project), folder, snapshot, name)


def _keep_extract(store: Store, folder: Path, snapshot: Snapshot, name: str) -> None:
    """Private rows are gone by now. What was read from them is in the store, as are rows that are not private."""
    made = snapshot.extracts[name]
    arguments = extracts.read_arguments(store, snapshot, name, made, folder)
    if not made.private:
        if file_digest(Path(shutil.copyfile(store.path(made.sha256), kept_rows(folder, name)))) == made.sha256:
            return
    elif read := _recalled(Call(store, extracts.read_extract, name, arguments)):
        write_aggregate(aggregate_folder(folder, name), read, arguments["files"], arguments["options"])
        return
    raise LoadbookError(f"The extract of {name} was damaged in {store.folder} during the run. Run again.")


def _recalled(call: Call) -> Output | None:
    parts = call.store.recall(call.key)
    return Output(dict(Tables(call.store, parts[WHOLE].digests)), parts[WHOLE].findings) if parts else None


def _keep_aggregate(project: Path, folder: Path, snapshot: Snapshot, name: str) -> list[Path]:
    """If the input has private files, keeps what was read from it, and returns them."""
    store = Store(project)
    arguments = inputs.read_arguments(store, snapshot, name, snapshot.files[name])
    files, options = arguments["files"], arguments["options"]
    if not (private := private_files(name, project, [project / path for path in files], options)):
        return []
    if any(is_aggregate(project / path) for path in files):  # It is copied as it is.
        return private
    read = _recalled(Call(store, inputs.read_input, name, arguments)) or inputs.read_input(**arguments)
    write_aggregate(aggregate_folder(folder, name), read, files, options)
    return private
