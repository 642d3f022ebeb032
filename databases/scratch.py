"""A folder for rows that may be personal data. It is removed however this process ends."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

PREFIX = "loadbook-extract-"
_IN_USE = "in-use"
_JANITOR = "import shutil, sys; sys.stdin.read(); shutil.rmtree(sys.argv[1], ignore_errors=True)"
"""Its input closes when we die, even if we are killed."""


@contextmanager
def private_folder() -> Iterator[Path]:
    """In the system's temporary folder, so that no backup of the project takes it. Only this user can open it."""
    _sweep()
    with tempfile.TemporaryDirectory(prefix=PREFIX, ignore_cleanup_errors=True) as name:
        janitor = [sys.executable, "-I", "-S", "-c", _JANITOR, name]
        quiet = subprocess.DEVNULL
        with (
            subprocess.Popen(janitor, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, start_new_session=True),
            FileLock(Path(name, _IN_USE)),
        ):
            (folder := Path(name, "rows")).mkdir()
            yield folder


def _sweep() -> None:
    """Removes what a power cut left."""
    for rows in Path(tempfile.gettempdir()).glob(f"{PREFIX}*/rows"):
        with suppress(OSError, Timeout):
            if not rows.parent.is_symlink():
                FileLock(rows.parent / _IN_USE, timeout=0).acquire().lock.release()
                shutil.rmtree(rows.parent)
