"""A project's releases: what each holds, which is current, and which are signed or withdrawn."""

import json
import os
import re
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from ..common.errors import InputError, LoadbookError
from ..common.files import file_digest
from ..common.names import suggest
from . import records
from .records import RELEASES, Withdrawal

FORMAT_VERSION = 1
WAREHOUSE = "warehouse.duckdb"
MANIFEST = "manifest.json"
CURRENT = "current.txt"
RELEASE_ID = re.compile(r"\d{8}-\d{6}(-\d+)?")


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

    @property
    def manifest_sha256(self) -> str:
        return file_digest(self.folder / MANIFEST)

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
        manifest = Manifest(**{key: value for key, value in stored.items() if key in known})
        if manifest.id != folder.name or not isinstance(manifest.sequence, int):
            raise ValueError("its `id` or `sequence` is not this release's")
    except (OSError, ValueError, KeyError, TypeError) as error:
        fault = "missing" if isinstance(error, FileNotFoundError) else f"damaged ({error})"
        raise LoadbookError(f"{path} is {fault}.") from error
    return Release(folder, manifest)


def survey(project: Path) -> tuple[list[Release], dict[str, str]]:
    """The releases, oldest first, and by id what is wrong with each whose manifest cannot be read.

    A copy that someone made of a release's folder, under another name, is neither.
    """
    whole, damaged = [], {}
    for folder in sorted((project / RELEASES).glob("[0-9]*")):
        if RELEASE_ID.fullmatch(folder.name) and folder.is_dir():
            try:
                whole.append(read_release(folder))
            except InputError:
                raise
            except LoadbookError as error:
                if folder.exists():  # Else it was pruned as we looked.
                    damaged[folder.name] = str(error)
    return sorted(whole, key=lambda release: release.manifest.sequence), damaged


def list_releases(project: Path) -> list[Release]:
    """Oldest first."""
    return survey(project)[0]


def damage_warnings(project: Path) -> list[str]:
    return [
        f"Warning: {fault} That release is passed over. Restore it from a backup, or move it out of {RELEASES}/."
        for fault in survey(project)[1].values()
    ]


def current_id(project: Path) -> str | None:
    """The link is the record where there is one, because it changes in one step; else `releases/current.txt`."""
    link, pointer = project / WAREHOUSE, project / RELEASES / CURRENT
    if link.is_symlink():
        return Path(os.readlink(link)).parent.name
    return pointer.read_text(encoding="utf-8", errors="replace").strip() or None if pointer.is_file() else None


def current_release(project: Path) -> Release | None:
    name = current_id(project)
    if not (name and (project / RELEASES / name).is_dir()):
        return None
    try:
        return read_release(project / RELEASES / name)
    except LoadbookError as error:
        remedy = "That is the current release. Restore it from a backup, or use `loadbook rollback` or `loadbook run`."
        raise error if isinstance(error, InputError) else LoadbookError(f"{error} {remedy}") from None


def last_actions(project: Path) -> dict[str, Withdrawal]:
    """The last that the record says of each release that was ever withdrawn."""
    return {entry.release: entry for entry in records.read(project, Withdrawal) if not entry.signatures}


def withdrawn(project: Path) -> set[str]:
    """The releases that no default chooses.

    A forecast later than the one in force was rolled back, or never became current, even where the record does not
    say so: the first version of loadbook kept none, and a command may be killed before it writes.
    """
    releases, name = {release.id: release.manifest for release in list_releases(project)}, current_id(project) or ""
    found, in_force = set(), set()
    if current := releases.get(name):
        in_force = {current.id, current.forecast_release}
        since = releases.get(current.forecast_release, current).sequence
        later = {held.id for held in releases.values() if held.kind == "forecast" and held.sequence > since}
        found = {held.id for held in releases.values() if held.forecast_release in later}
    for name, entry in last_actions(project).items():
        found = found | {name} if entry.action == "withdrawn" else found - {name}
    return found - in_force


def standing_releases(project: Path) -> list[Release]:
    """Oldest first, without the withdrawn."""
    out = withdrawn(project)
    return [release for release in list_releases(project) if release.id not in out]


def signed_releases(project: Path) -> list[Release]:
    """Those that stand, in the order in which they were last signed. The last must be there: none can replace it."""
    out = withdrawn(project)
    order = {each.release: n for n, each in records.standing_signatures(project).items() if each.release not in out}
    signed = sorted((r for r in list_releases(project) if r.id in order), key=lambda release: order[release.id])
    if order and (last := max(order, key=order.__getitem__)) not in [release.id for release in signed]:
        raise LoadbookError(
            f"Release {last} is the last that was signed, and it is gone or its manifest is damaged. Restore it from a "
            f"backup, name another release, or run `loadbook sign DIR {last} --withdraw --by NAME`."
        )
    return signed


def find_release(project: Path, name: str = "current") -> Release:
    """`name` is an id, the start of one, `current`, `previous` or `signed`. The last two pass over the withdrawn."""
    releases, damaged = survey(project)
    if not (releases or damaged):
        raise InputError(f"{project} has no releases yet. Publish one with `loadbook run`.")
    if name == "signed":
        if signed := signed_releases(project):
            return signed[-1]
        if records.standing_signatures(project):
            raise InputError("Every signed release has been withdrawn. To use one even so, give its id.")
        raise InputError("No release is signed. Sign one with `loadbook sign`.")
    if name == "current":
        if current := current_release(project):
            return current
        raise InputError("No release is current. Choose one from `loadbook releases`, with `loadbook rollback DIR ID`.")
    if name == "previous":
        return _previous(project, releases)
    ids = [*(release.id for release in releases), *damaged]
    matches = [name] if name in ids else [each for each in ids if each.startswith(name)]
    if len(matches) > 1:
        raise InputError(f"`{name}` is the start of several releases: {', '.join(matches[:8])}.")
    if not matches:
        raise InputError(f"There is no release `{name}`. {suggest(name, ids)}")
    if matches[0] in damaged:
        raise LoadbookError(f"{damaged[matches[0]]} Restore it from a backup.")
    return releases[ids.index(matches[0])]


def _previous(project: Path, releases: list[Release]) -> Release:
    """Ids are times, which give the order where the current release's manifest is lost."""
    name = current_id(project) or find_release(project).id
    own = next((release.manifest.sequence for release in releases if release.id == name), None)
    if earlier := [r for r in standing_releases(project) if (r.manifest.sequence < own if own else r.id < name)]:
        return earlier[-1]
    but = ", but for withdrawn ones" if withdrawn(project) else ""
    raise InputError(f"There is no release before the current one, {name}{but}.")


def real_forecasts(releases: list[Release]) -> list[Release]:
    """Without the runs on observed weather."""
    return [r for r in releases if r.manifest.kind == "forecast" and r.manifest.weather == "normal"]


def previous_forecast(project: Path, manifest: Manifest) -> Release | None:
    """What a release is compared with: the current forecast, or the last before it that stands, on normal weather."""
    releases, current = list_releases(project), current_id(project)
    own = next((r.manifest.sequence for r in releases if r.id == manifest.forecast_release), manifest.sequence)
    earlier = [release for release in real_forecasts(standing_releases(project)) if release.manifest.sequence < own]
    in_force = {release.manifest.forecast_release for release in releases if release.id == current}
    return ([release for release in earlier if release.id in in_force] or earlier or [None])[-1]
