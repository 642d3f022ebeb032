"""Failures that are shown as a message, never as a traceback."""

import errno
import traceback
from pathlib import Path
from typing import Any

from .files import STATE_FOLDER, append_to_log


class LoadbookError(Exception):
    """The work could not be done. The message says why and what to do."""

    exit_code = 1
    state = "Failed"
    """The name of the Prefect state that a run ends in, and of its alert."""
    published: Any = None


class InputError(LoadbookError):
    """A file, setting or argument is wrong. The message gives the place, the cause and the remedy. Never retried."""

    exit_code = 2


class NeedsAttention(LoadbookError):
    """A release was published, and all is not well: as when a validation is over its threshold, with exit code 3."""

    def __init__(self, message: str, published: Any, exit_code: int, state: str) -> None:
        super().__init__(message, published, exit_code, state)
        self.published = published
        self.exit_code = exit_code
        self.state = state

    def __str__(self) -> str:
        return self.args[0]


LASTING_FAULTS = {
    errno.ENOSPC: "The disk is full. Free some space, for instance with `loadbook releases DIR --prune 3`.",
    errno.EDQUOT: "The disk quota is used up. Free some space, for instance with `loadbook releases DIR --prune 3`.",
    errno.EFBIG: "The disk does not allow a file this large.",
    errno.EROFS: "The disk is read-only. Copy the project to one that can be written.",
    errno.EACCES: "Permission is denied. Close any program that has the file open, or check who owns it.",
    errno.EPERM: "Permission is denied. Close any program that has the file open, or check who owns it.",
    errno.ENOENT: "A file or folder is missing.",
    errno.ENOTDIR: "A file stands where a folder should be.",
    errno.EEXIST: "A file stands where a folder should be.",
    errno.EISDIR: "A folder stands where a file should be.",
}
"""I/O faults that trying again will not mend."""


def explained(error: BaseException, project: Path) -> LoadbookError:
    """`error` as a user should read it. A fault in loadbook itself leaves its traceback in a file, for a bug report."""
    if message := _as_message(error):
        return message
    log = project / STATE_FOLDER / "error.log"
    logged = append_to_log(log, "".join(traceback.format_exception(error)))
    where = f" Please report it, with {log}." if logged else ""
    return LoadbookError(f"This is a fault in loadbook: {type(error).__name__}: {error}.{where}")


def _as_message(error: BaseException) -> LoadbookError | None:
    if isinstance(error, LoadbookError):
        return error
    if isinstance(error, MemoryError):
        return LoadbookError("The machine ran out of memory. Close other programs, or shorten the horizon.")
    if "No space left on device" in str(error):  # DuckDB and Arrow report it in words alone.
        return LoadbookError(LASTING_FAULTS[errno.ENOSPC])
    if isinstance(error, OSError):
        where = f"{error.filename}: " if error.filename else ""
        return LoadbookError(where + LASTING_FAULTS.get(error.errno or 0, f"{error.strerror or error}."))
    return LoadbookError(str(error)) if is_passing(error) else None


def is_passing(error: BaseException) -> bool:
    """Whether this is an I/O fault that may go away, such as a network drive that dropped for a moment."""
    if "No space left on device" in str(error):
        return False
    if isinstance(error, OSError):
        return error.errno not in LASTING_FAULTS
    return type(error).__name__ == "IOException"  # DuckDB's, which is not worth importing here.
