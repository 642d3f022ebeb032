"""Making a release appear whole or not at all, pointing at it, and pruning. The caller holds the project's lock."""

import datetime
import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace
from pathlib import Path

from filelock import FileLock, Timeout

from ..common.errors import LoadbookError
from ..common.files import (
    STATE_FOLDER,
    file_digest,
    flush,
    is_read_only,
    make_read_only,
    make_writable,
    remove_tree,
    replacing,
    write_durably,
)
from ..common.progress import progress
from .records import RELEASES, standing_signatures
from .releases import CURRENT, MANIFEST, WAREHOUSE, Manifest, Release, current_id, list_releases, survey

LOCK_WAIT_SECONDS = 3600
NO_SYMLINKS = "LOADBOOK_NO_SYMLINKS"
"""Set this environment variable to keep `warehouse.duckdb` as a copy even where a link could be made."""


@contextmanager
def project_lock(project: Path) -> Iterator[None]:
    """One writer at a time; a second waits. The system frees the lock when its holder dies."""
    (project / STATE_FOLDER).mkdir(exist_ok=True)
    lock = FileLock(project / STATE_FOLDER / "lock", is_singleton=True)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        progress("Waiting for another loadbook command on this project to finish")
        try:
            lock.acquire(timeout=LOCK_WAIT_SECONDS, poll_interval=0.2)
        except Timeout:
            raise LoadbookError(
                f"Another loadbook command has been working on {project} for over an hour. Stop it, or wait for it."
            ) from None
    try:
        yield
    finally:
        lock.release()


def sweep(project: Path) -> None:
    """Removes what a killed run left half-written."""
    for leftover in [*project.glob(f".{WAREHOUSE}.*.tmp"), *(project / RELEASES).glob(".*.tmp")]:
        with suppress(OSError):
            remove_tree(leftover) if leftover.is_dir() and not leftover.is_symlink() else leftover.unlink()
    with suppress(OSError):
        remove_tree(project / STATE_FOLDER / "scratch")


def next_identity(project: Path) -> tuple[str, int, str]:
    """The id, sequence number and time of a release published now."""
    now = datetime.datetime.now(datetime.UTC)
    whole, damaged = survey(project)
    last, last_id = (whole[-1].manifest.sequence, whole[-1].id) if whole else (0, "")
    sequence = last + 1 + sum(name > last_id for name in damaged)  # Those may be restored.
    stem = name = f"{now:%Y%m%d-%H%M%S}"
    count = 1
    while (project / RELEASES / name).exists():
        count += 1
        name = f"{stem}-{count}"
    return name, sequence, now.isoformat(timespec="seconds")


@contextmanager
def draft(project: Path, name: str) -> Iterator[Path]:
    """A hidden folder to assemble a release in, on the same disk as its final place."""
    folder = project / RELEASES / f".{name}.tmp"
    remove_tree(folder)
    (folder / "tables").mkdir(parents=True)
    try:
        yield folder
    finally:
        with suppress(OSError):
            remove_tree(folder)


def seal(project: Path, folder: Path, manifest: Manifest) -> Release:
    """Turns a draft into a release by one rename, once all of it is on the disk."""
    paths = sorted(path for path in folder.rglob("*") if path.is_file())
    manifest = replace(manifest, files={path.relative_to(folder).as_posix(): file_digest(path) for path in paths})
    (folder / MANIFEST).write_text(json.dumps(asdict(manifest), indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
    for path in (path for path in folder.rglob("*") if path.is_file()):
        flush(path)
        make_read_only(path)
    _share(project, Release(folder, manifest))
    for path in [*(path for path in folder.rglob("*") if path.is_dir()), folder]:
        flush(path)
    final = project / RELEASES / manifest.id
    os.rename(folder, final)
    flush(final.parent)
    return Release(final, manifest)


def _share(project: Path, draft: Release) -> None:
    """Swaps each Parquet file for a hard link to the same bytes in an earlier release, where the disk allows.

    Only a file that is still read-only and as published is linked to, and never one of a signed release.
    Windows is left out: to delete one link it must lift the read-only mark from them all.
    """
    if os.name == "nt":
        return
    try:
        signed = {signature.release for signature in standing_signatures(project).values()}
    except LoadbookError:  # A damaged log must not stop a run, and any release may be in it.
        return
    earlier = [release for release in reversed(list_releases(project)) if release.id not in signed]
    for name, digest in draft.manifest.files.items():
        same = (release.folder / name for release in earlier if release.manifest.files.get(name) == digest)
        if name.startswith("tables/") and (source := next(same, None)):
            with suppress(OSError):
                if is_read_only(source) and not source.is_symlink() and file_digest(source) == digest:
                    with replacing(draft.folder / name) as scratch:
                        os.link(source, scratch)


def unshare(release: Release) -> None:
    """Gives a release copies of its own, which nothing done to another release's files can reach."""
    for path in (release.folder / name for name in release.manifest.files):
        if path.stat().st_nlink > 1 and os.name != "nt":
            with replacing(path, scratch_folder=release.folder.parent) as scratch:
                shutil.copyfile(path, scratch)
                flush(scratch)
                make_read_only(scratch)


def make_current(project: Path, release: Release) -> str | None:
    """Points `warehouse.duckdb` at `release`. Returns a warning if a program kept the old copy in place."""
    target = project / WAREHOUSE
    warning = None
    if not _link(target, release):
        try:
            _copy(target, release)
        except PermissionError:  # Windows will not replace a file that is open.
            warning = (
                f"{target} is open in another program, so it still shows the earlier release. Read {release.warehouse}"
                f", or close that program and run `loadbook rollback DIR {release.id}`."
            )
    write_durably(project / RELEASES / CURRENT, release.id + "\n")
    flush(project)
    return warning


def _link(target: Path, release: Release) -> bool:
    if os.environ.get(NO_SYMLINKS):
        return False
    try:
        with replacing(target) as scratch:
            scratch.symlink_to(release.warehouse.relative_to(target.parent))
    except (OSError, NotImplementedError):
        return False
    return True


def _copy(target: Path, release: Release) -> None:
    with replacing(target) as scratch:
        shutil.copyfile(release.warehouse, scratch)
        flush(scratch)
        if os.name == "nt" and target.exists():
            make_writable(target)
        # The log of a writer that had the old copy open would be replayed into the new one, and ruin it.
        target.with_name(f"{WAREHOUSE}.wal").unlink(missing_ok=True)
    make_read_only(target)


def prunable(project: Path, keep: int) -> list[Release]:
    """All but the newest `keep`, the current, the signed, and the forecasts that those carry or were compared with."""
    releases = list_releases(project)
    names = {signature.release for signature in standing_signatures(project).values()}
    names |= {current_id(project), *(release.id for release in releases[-keep:])}
    kept = [release for release in releases if release.id in names]
    needed = {name for r in kept for name in (r.id, r.manifest.forecast_release, r.manifest.compared_with)}
    return [release for release in releases if release.id not in needed]


def remove(release: Release) -> None:
    """It is hidden first, so that no half-deleted release is ever listed."""
    hidden = release.folder.with_name(f".{release.id}.tmp")
    os.rename(release.folder, hidden)
    remove_tree(hidden)
