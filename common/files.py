"""Digests of files, and writing them so that a crash leaves the old content or the new, never a part."""

import datetime
import hashlib
import os
import shutil
import stat
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import pairwise
from pathlib import Path

STATE_FOLDER = ".loadbook"
"""In a project: the cache, the lock and Prefect's database. It can be deleted while nothing runs."""
LOG_BYTES = 5_000_000
OLD_LOGS = 3


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def replacing(path: Path, scratch_folder: Path | None = None) -> Iterator[Path]:
    """Yields a scratch path, by default beside `path`, and renames it over `path` if the block succeeds."""
    scratch = (scratch_folder or path.parent) / f".{path.name[:100]}.{uuid.uuid4().hex[:8]}.tmp"
    try:
        yield scratch
        os.replace(scratch, path)
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_durably(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")
        flush(scratch)
    flush(path.parent)


def append_to_log(path: Path, text: str) -> bool:
    """With the time, in UTC. A full log becomes `NAME.1`, and so on. Returns whether it could be written."""
    try:
        path.parent.mkdir(exist_ok=True)
        if path.exists() and path.stat().st_size >= LOG_BYTES:
            names = [path, *(path.with_name(f"{path.name}.{number}") for number in range(1, OLD_LOGS + 1))]
            for newer, older in reversed(list(pairwise(names))):
                if newer.exists():
                    os.replace(newer, older)
        with path.open("a", encoding="utf-8", errors="backslashreplace") as log:
            log.write(f"{datetime.datetime.now(datetime.UTC):%Y-%m-%dT%H:%M:%SZ} {text.rstrip()}\n")
    except OSError:
        return False
    return True


def flush(path: Path) -> None:
    """Forces a file, or a folder's list of names, onto the disk."""
    windows = os.name == "nt"
    if windows and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDWR if windows else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def is_read_only(path: Path) -> bool:
    return not path.stat().st_mode & 0o222


def make_read_only(path: Path) -> None:
    path.chmod(stat.S_IMODE(path.stat().st_mode) & ~0o222)


def make_writable(path: Path) -> None:
    path.chmod(stat.S_IMODE(path.stat().st_mode) | stat.S_IWUSR)


def remove_tree(folder: Path) -> None:
    if os.name == "nt":  # Windows refuses to delete a read-only file.
        for path in folder.rglob("*"):
            make_writable(path)
    if folder.exists():
        shutil.rmtree(folder)
