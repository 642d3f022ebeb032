"""The key under which a step's result is kept: everything that could change the result, and nothing else."""

import dataclasses
import datetime
import hashlib
import json
import platform
from functools import cache
from importlib import metadata, util
from pathlib import Path

from pydantic import BaseModel

from ..warehouse.releases import Release
from ..warehouse.store import Store, Tables

COMPUTING_FOLDERS = (
    *("common", "expectations", "models", "project", "readers", "runner", "sql", "steps", "tasks", "warehouse"),
)
LIBRARIES = (
    *("loadbook", "duckdb", "great-expectations", "holidays", "numpy", "pandas", "prefect", "pvlib", "pyarrow"),
    *("python-calamine", "scipy", "statsmodels", "tzdata"),
)


@cache
def versions() -> dict[str, str]:
    """Of Python, the libraries that shape a result, and under `code` a digest of loadbook's own source."""
    found = {"python": platform.python_version(), "code": _source_digest()}
    for name in LIBRARIES:
        try:
            found[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            continue
    return found


def _source_digest() -> str:
    digest = hashlib.sha256()
    for name in COMPUTING_FOLDERS:
        spec = util.find_spec(f"loadbook.{name}")
        assert spec and spec.origin
        folder = Path(spec.origin).parent
        for path in sorted(path for path in folder.rglob("*") if path.suffix in (".py", ".sql", ".json")):
            digest.update(path.relative_to(folder).as_posix().encode() + b"\0" + path.read_bytes())
    return digest.hexdigest()


def step_key(step: str, arguments: dict[str, object]) -> str:
    return hashlib.sha256(json.dumps([step, versions(), arguments], default=_content).encode()).hexdigest()


def _content(value: object) -> object:
    """What stands for `value` in a key. Never a path, so that a project can move."""
    match value:
        case Tables():
            return value.digests
        case Store():
            return None
        case Release():
            return value.manifest.files
        case BaseModel():  # Defaults belong to the source, but a step may ask whether a key was given.
            given = [(name, held) for name, held in vars(value).items() if name in value.model_fields_set]
            return [given, value.__pydantic_private__]
        case datetime.date():
            return value.isoformat()
        case _ if dataclasses.is_dataclass(value):
            return {field.name: getattr(value, field.name) for field in dataclasses.fields(value) if field.compare}
    raise TypeError(f"{type(value).__name__} cannot be part of a step's key")
