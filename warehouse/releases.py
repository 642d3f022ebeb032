"""A project's releases: what each holds, which is current, and who signed which."""

import datetime
import json
import os
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

from ..common.errors import InputError, LoadbookError
from ..common.files import file_digest, write_durably
from ..common.names import suggest

FORMAT_VERSION = 1
RELEASES = "releases"
WAREHOUSE = "warehouse.duckdb"
MANIFEST = "manifest.json"
CURRENT = "current.txt"
SIGNATURES = "signatures.jsonl"


@dataclass(frozen=True)
class Manifest:
    """`manifest.json`. Paths are relative to the release and digests are SHA-256."""

    id: str
    sequence: int
    kind: str
    published_at: str
    forecast_release: str
    weather: str
    horizon_months: int
    last_actual: dict[str, str]
    """The last sales month that the forecast saw, by territory."""
    scenarios: list[str]
    timezone: str
    settings: dict[str, Any]
    inputs: dict[str, str]
    versions: dict[str, str]
    compared_with: str | None = None
    files: dict[str, str] = field(default_factory=dict)
    format_version: int = FORMAT_VERSION


@dataclass(frozen=True)
class Signature:
    release: str
    by: str
    at: str
    note: str
    manifest_sha256: str


@dataclass(frozen=True)
class Release:
    folder: Path
    manifest: Manifest

    @property
    def id(self) -> str:
        return self.manifest.id

    @property
    def warehouse(self) -> Path:
        return self.folder / WAREHOUSE

    @property
    def report(self) -> Path:
        return self.folder / "report.html"

    def table(self, name: str) -> Path:
        return self.folder / "tables" / f"{name}.parquet"

    def changed_files(self, under: str = "") -> list[str]:
        """Those that are missing or are not as published."""
        return [
            name
            for name, digest in self.manifest.files.items()
            if name.startswith(under)
            and not ((self.folder / name).is_file() and file_digest(self.folder / name) == digest)
        ]

    def require_whole(self, under: str = "") -> None:
        if changed := self.changed_files(under):
            raise LoadbookError(
                f"Release {self.id} is not as it was published: {', '.join(changed[:5])} changed or went missing. "
                "Restore its folder from a backup, or choose another release."
            )


def read_release(folder: Path) -> Release:
    path = folder / MANIFEST
    try:
        stored = json.loads(path.read_text(encoding="utf-8"))
        if stored["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"{path} has format {stored['format_version']}, and this loadbook reads up to {FORMAT_VERSION}. "
                "Upgrade loadbook."
            )
        known = {entry.name for entry in fields(Manifest)}
        return Release(folder, Manifest(**{key: value for key, value in stored.items() if key in known}))
    except (ValueError, KeyError, TypeError) as error:
        raise LoadbookError(
            f"{path} is damaged ({error}). Restore it from a backup, or move its folder out of {RELEASES}/."
        ) from error


def list_releases(project: Path) -> list[Release]:
    """Oldest first. A copy that someone made of a release's folder is not a release."""
    found = (read_release(path.parent) for path in (project / RELEASES).glob(f"[!.]*/{MANIFEST}"))
    own = (release for release in found if release.id == release.folder.name)
    return sorted(own, key=lambda release: release.manifest.sequence)


def current_release(project: Path) -> Release | None:
    """The link is the record where there is one, because it changes in one step; else `releases/current.txt`."""
    link, pointer = project / WAREHOUSE, project / RELEASES / CURRENT
    if link.is_symlink():
        name = Path(os.readlink(link)).parent.name
    elif pointer.is_file():
        name = pointer.read_text(encoding="utf-8").strip()
    else:
        return None
    folder = project / RELEASES / name
    return read_release(folder) if (folder / MANIFEST).is_file() else None


def find_release(project: Path, name: str = "current") -> Release:
    """`name` is an id, the start of one, `current`, `previous` or `signed`."""
    releases = list_releases(project)
    if not releases:
        raise InputError(f"{project} has no releases yet. Publish one with `loadbook run`.")
    if name == "signed":
        if signed := signed_releases(project):
            return signed[-1]
        raise InputError("No release is signed. Sign one with `loadbook sign`.")
    if name in ("current", "previous"):
        current = current_release(project)
        if current is None:
            raise InputError(f"No release is current. Choose one with `loadbook rollback DIR {releases[-1].id}`.")
        if name == "current":
            return current
        if earlier := [release for release in releases if release.manifest.sequence < current.manifest.sequence]:
            return earlier[-1]
        raise InputError(f"There is no release before the current one, {current.id}.")
    matches = [r for r in releases if r.id == name] or [r for r in releases if r.id.startswith(name)]
    if len(matches) > 1:
        raise InputError(f"`{name}` is the start of several releases: {', '.join(r.id for r in matches[:8])}.")
    if not matches:
        raise InputError(f"There is no release `{name}`. {suggest(name, [r.id for r in releases])}")
    return matches[0]


def previous_forecast(project: Path, manifest: Manifest) -> Release | None:
    """What a new release is compared with: the current forecast, or the last one before it on normal weather."""
    releases = list_releases(project)
    current = current_release(project)
    own = next((r.manifest.sequence for r in releases if r.id == manifest.forecast_release), manifest.sequence)
    earlier = [
        release
        for release in releases
        if release.manifest.kind == "forecast"
        and release.manifest.weather == "normal"
        and release.manifest.sequence < own
    ]
    in_force = [release for release in earlier if current and release.id == current.manifest.forecast_release]
    return (in_force or earlier or [None])[-1]


def signatures(project: Path) -> list[Signature]:
    path = project / RELEASES / SIGNATURES
    lines = path.read_text(encoding="utf-8").splitlines() if path.is_file() else []
    found = []
    for number, line in enumerate(lines, 1):
        try:
            found += [Signature(**json.loads(line))] if line.strip() else []
        except (ValueError, TypeError) as error:
            raise LoadbookError(f"{path}, line {number} is damaged ({error}). Restore it from a backup.") from error
    return found


def signed_releases(project: Path) -> list[Release]:
    """In the order in which they were last signed."""
    order = {signature.release: index for index, signature in enumerate(signatures(project))}
    return sorted((r for r in list_releases(project) if r.id in order), key=lambda release: order[release.id])


def faults(release: Release, log: list[Signature]) -> list[str]:
    """How a release differs from what was published and signed."""
    signed = {signature.manifest_sha256 for signature in log if signature.release == release.id}
    altered = [MANIFEST] if signed - {file_digest(release.folder / MANIFEST)} else []
    return [f"{release.id}/{name} has changed or is missing." for name in [*altered, *release.changed_files()]]


def sign(project: Path, release: Release, by: str, note: str = "") -> Signature:
    """Appends to the log. The caller holds the project's lock."""
    if not by.strip():
        raise InputError("Name who approved the release: --by NAME.")
    if release.manifest.weather == "observed":
        raise InputError(
            f"Release {release.id} used observed weather, so it is a test of the models and not a forecast. "
            "Sign one that was run on normal weather."
        )
    release.require_whole()
    now = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
    signature = Signature(release.id, by.strip(), now, note, file_digest(release.folder / MANIFEST))
    lines = (json.dumps(asdict(each)) + "\n" for each in [*signatures(project), signature])
    write_durably(project / RELEASES / SIGNATURES, "".join(lines))
    return signature
