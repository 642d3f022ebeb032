"""Signing, withdrawing and rolling back, and checking the releases against the record of those.

The caller holds the project's lock for all but `faults`.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from ..common.errors import InputError, LoadbookError
from . import publish, records
from .records import Signature, Withdrawal
from .releases import MANIFEST, Release, current_id, find_release, last_actions, survey, withdrawn


def sign(project: Path, release: Release, by: str, note: str = "") -> Signature:
    """A withdrawn forecast that is signed stands again."""
    if not by.strip():
        raise InputError("Name who approved the release: --by NAME.")
    if release.manifest.weather == "observed":
        raise InputError(
            f"Release {release.id} used observed weather, so it is a test of the models and not a forecast. "
            "Sign one that was run on normal weather."
        )
    release.require_whole()
    publish.unshare(release)
    signature = Signature(release.id, by.strip(), records.now(), note, release.manifest_sha256)
    _record(project, {release.id} & withdrawn(project), "reinstated", by, "Signed.")
    records.append(project, [signature])
    return signature


def withdraw_signature(project: Path, name: str, by: str, note: str = "") -> Withdrawal:
    """Every signature on a forecast. Its full id will do where the release itself is lost."""
    if not by.strip():
        raise InputError("Name who withdraws the signature: --by NAME.")
    standing = records.standing_signatures(project)
    if name not in {signature.release for signature in standing.values()}:
        release = find_release(project, name)
        name = release.manifest.forecast_release or release.id
    numbers = [number for number, signature in standing.items() if signature.release == name]
    if not numbers:
        raise InputError(f"Release {name} has no signature to withdraw. `loadbook releases` shows which are signed.")
    withdrawal = Withdrawal(name, "signature withdrawn", by.strip(), records.now(), note, numbers)
    records.append(project, [withdrawal])
    return withdrawal


def roll_back(project: Path, release: Release, by: str = "", note: str = "") -> list[str]:
    """Makes `release` current, and withdraws every later one. Returns those that stood until now."""
    release.require_whole()
    whole, damaged = survey(project)
    before = withdrawn(project)
    later = [each.id for each in whole if each.manifest.sequence > release.manifest.sequence]
    later += [name for name in damaged if name > release.id]
    record_unrecorded(project)
    warning = publish.make_current(project, release)
    _record(project, {release.id, release.manifest.forecast_release} & before, "reinstated", by, note)
    newly = [name for name in later if name not in before]
    _record(project, newly, "withdrawn", by, note)
    if warning:
        raise LoadbookError(warning)
    return newly


def record_unrecorded(project: Path) -> None:
    """Before the current release changes: that a release is withdrawn may show only in its being later than that."""
    unrecorded = withdrawn(project) - last_actions(project).keys()
    _record(project, unrecorded, "withdrawn", "", "It was found to be later than the forecast in force.")


def _record(
    project: Path, names: Iterable[str], action: Literal["withdrawn", "reinstated"], by: str, note: str
) -> None:
    records.append(project, [Withdrawal(name, action, by.strip(), records.now(), note) for name in sorted(names)])


def faults(project: Path) -> list[str]:
    """How the releases differ from what was published and signed."""
    whole, damaged = survey(project)
    log = records.read(project, Signature)
    found = list(damaged.values())
    for release in whole:
        signed = {signature.manifest_sha256 for signature in log if signature.release == release.id}
        altered = [MANIFEST] if signed - {release.manifest_sha256} else []
        found += [f"{release.id}/{name} has changed or is missing." for name in [*altered, *release.changed_files()]]
    needed = {current_id(project): "is the current one"} | {
        signature.release: f"was signed by {signature.by}"
        for signature in records.standing_signatures(project).values()
    }
    present = {None, *damaged, *(release.id for release in whole)}
    return found + [f"Release {name} {why}, and is gone." for name, why in needed.items() if name not in present]
