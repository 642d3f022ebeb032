"""Steps' results on disk: Parquet files named by their content, and a record of which step made which."""

from __future__ import annotations

import errno
import hashlib
import json
import os
import shutil
import tempfile
import time
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from ..common.files import STATE_FOLDER, file_digest, replacing
from ..common.findings import Finding, Output

if TYPE_CHECKING:
    import pandas as pd

UNUSED_FOR_SECONDS = 3600
"""After a run, results that it did not use are kept this long, for an analyst who goes back and forth."""


@dataclass
class Part:
    """An `Output` as stored: the digest of each table or file, by name."""

    digests: dict[str, str] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)


@dataclass(frozen=True)
class Store:
    project: Path

    @cached_property
    def folder(self) -> Path:
        """`check` and `fit` also work on a project that cannot be written, with results that last until they exit."""
        folder = self.project / STATE_FOLDER / "cache"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            (probe := folder / f".{uuid.uuid4().hex}.tmp").touch()
            probe.unlink()
        except OSError as error:
            if error.errno in (errno.EROFS, errno.EACCES, errno.EPERM):
                return Path(_elsewhere().name)
        return folder

    def path(self, digest: str) -> Path:
        return self.folder / digest

    def put(self, output: Output) -> Part:
        return Part({name: self._put_frame(frame) for name, frame in output.tables.items()}, output.findings)

    def put_file(self, path: Path) -> str:
        """Moves a file into the store."""
        digest = file_digest(path)
        with replacing(self.path(digest)) as scratch:  # From another disk, a move is a copy.
            shutil.move(path, scratch)
        return digest

    def _put_frame(self, frame: pd.DataFrame) -> str:
        import pyarrow as pa
        import pyarrow.parquet as pq

        sink = pa.BufferOutputStream()
        # A portfolio stores thousands of small frames, for which pandas' metadata and dictionaries cost more than data.
        table = pa.table([pa.array(values, from_pandas=True) for values in _columns(frame)], list(frame.columns))
        text = [column.name for column in table.schema if not pa.types.is_primitive(column.type)]
        pq.write_table(table, sink, write_statistics=False, use_dictionary=len(frame) > 1000 and text)  # pyright: ignore[reportArgumentType]
        content = sink.getvalue().to_pybytes()
        digest = hashlib.sha256(content).hexdigest()
        if not self._intact(digest):
            self._write(self.path(digest), content)
        return digest

    def load(self, digest: str) -> pd.DataFrame:
        import pyarrow.parquet as pq

        with pq.ParquetFile(self.path(digest), pre_buffer=False) as file:
            return file.read(use_threads=False).to_pandas(use_threads=False)

    def remember(self, key: str, parts: Mapping[str, Part]) -> None:
        record = json.dumps({name: asdict(part) for name, part in parts.items()}).encode()
        self._write(self.folder / f"{key}.json", _seal(key, record) + b"\n" + record)

    def recall(self, key: str) -> dict[str, Part] | None:
        """What `remember` was given, or None if that record or any of its files is missing or damaged."""
        path = self.folder / f"{key}.json"
        try:
            seal, _, record = path.read_bytes().partition(b"\n")
            os.utime(path)
        except OSError:
            return None
        if seal != _seal(key, record):
            return None
        parts = {
            name: Part(part["digests"], [Finding(**finding) for finding in part["findings"]])
            for name, part in json.loads(record).items()
        }
        whole = all(self._intact(digest) for part in parts.values() for digest in part.digests.values())
        return parts if whole else None

    def forget_unused(self, run_started: float) -> None:
        self.forget_before(min(run_started, time.time() - UNUSED_FOR_SECONDS))

    def forget_before(self, moment: float) -> None:
        """Using a file touches it, so an older one is in no result used since. The disk's clock may be a minute out."""
        for entry in os.scandir(self.folder):
            with suppress(OSError):
                if entry.stat().st_mtime < moment - 60:
                    os.unlink(entry.path)

    def forget_superseded(self, flow: str, used: Mapping[str, Mapping[str, Part]]) -> None:
        """Deletes what this flow's last run used and this one did not. `used` has each result by its key."""
        names = {f"{key}.json" for key in used}
        names |= {digest for parts in used.values() for part in parts.values() for digest in part.digests.values()}
        record = self.folder / f"last-{flow}.txt"
        before = record.read_text(encoding="utf-8", errors="replace").split() if record.exists() else []
        for name in (set(before) - names) & set(os.listdir(self.folder)):
            self.path(name).unlink(missing_ok=True)
        self._write(record, "\n".join(sorted(names)).encode())

    def _intact(self, digest: str) -> bool:
        try:
            os.utime(self.path(digest))
            return file_digest(self.path(digest)) == digest
        except OSError:
            return False

    def _write(self, path: Path, content: bytes) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        with replacing(path) as scratch:
            scratch.write_bytes(content)


def _columns(frame: pd.DataFrame) -> Iterable[object]:
    """Without making a Series of each, which is most of the cost of a small frame, where pandas has the means."""
    arrays = getattr(type(frame), "_iter_column_arrays", None)
    return arrays(frame) if arrays else (column for _, column in frame.items())


@cache
def _elsewhere() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="loadbook-", ignore_cleanup_errors=True)


def _seal(key: str, record: bytes) -> bytes:
    return hashlib.sha256(key.encode() + record).hexdigest().encode()


class Tables(Mapping[str, "pd.DataFrame"]):
    """Stored tables by name, each read when it is first used."""

    def __init__(self, store: Store, digests: Mapping[str, str]) -> None:
        self.store = store
        self.digests = dict(digests)
        self._loaded: dict[str, pd.DataFrame] = {}

    def only(self, names: Iterable[str]) -> Tables:
        return Tables(self.store, {name: self.digests[name] for name in names if name in self.digests})

    def unload(self) -> None:
        self._loaded.clear()

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._loaded:
            self._loaded[name] = self.store.load(self.digests[name])
        return self._loaded[name]

    def __contains__(self, name: object) -> bool:
        return name in self.digests

    def __iter__(self) -> Iterator[str]:
        return iter(self.digests)

    def __len__(self) -> int:
        return len(self.digests)
