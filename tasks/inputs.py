"""Tasks that read and check the inputs. Each imports its step late, so that a reused result costs no import."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..common.errors import InputError
from ..common.files import file_digest
from ..common.findings import Output
from ..common.inputs import HOURLY_INPUTS, SPECS
from ..project.settings import Settings
from ..project.snapshot import Snapshot
from ..readers.options import InputOptions
from ..warehouse.store import Store, Tables

SUMMARY = "\n"
"""The part of `check_input` that is no territory's: its findings, its names, and for sales the list of series."""


def read_arguments(store: Store, snapshot: Snapshot, name: str, files: dict[str, str]) -> dict[str, Any]:
    """For `read_input`: only the settings that this input can depend on, so that others do not make it run again."""
    settings, is_monthly = snapshot.settings, SPECS[name].time.kind == "month"
    zones = {territory: own["timezone"] for territory, own in settings.territories.items() if "timezone" in own}
    return {
        "store": store,
        "name": name,
        "files": files,
        "options": settings.inputs.get(name) or InputOptions(),
        "timezone": settings.timezone,
        "own_zones": zones if name in (*HOURLY_INPUTS, "monthly_peaks") else {},
        "fiscal_year_start": settings.fiscal_year_start if is_monthly else 1,
    }


def read_input(store: Store, files: dict[str, str], **reading: Any) -> Output:
    """`files` gives the digest of each path, which makes the content part of the key."""
    return read_files(store.project, files, **reading)


def read_files(
    root: Path,
    files: Mapping[str, str],
    name: str,
    options: InputOptions,
    timezone: str,
    own_zones: dict[str, str],
    fiscal_year_start: int,
) -> Output:
    """`own_zones` has the territories whose clocks are not in `timezone`."""
    from ..readers import read
    from ..steps.territories import in_own_zones

    paths = [root / path for path in files]
    output = in_own_zones(
        name,
        lambda zone: read.read_input(name, root, paths, options, zone, fiscal_year_start),
        timezone,
        own_zones,
    )
    if [file_digest(path) for path in paths] != list(files.values()):
        raise InputError(f"The {name} input changed while it was being read. Run again once it is saved.")
    return output


def check_input(name: str, read: Tables, settings: Settings) -> dict[str, Output]:
    from ..steps import check, territories

    summary, split = Output(), {}
    for rows in territories.one_by_one(read[name]) if name in HOURLY_INPUTS else [read[name]]:
        checked = check.check_input(name, rows, settings)
        summary.findings += checked.findings
        if name == "sales":
            summary.tables["series"] = territories.list_series(checked.tables[name])
        split |= territories.split(name, checked.tables[name])
    summary.tables["names"] = territories.list_names(split)
    parts = {key: Output({name: own}) for key, own in split.items()}
    if name == "drivers":  # In the warehouse, `scenario` means something else.
        for part in parts.values():
            part.tables["input_drivers"] = part.tables[name].rename(columns={"scenario": "outlook"})
    return parts | {SUMMARY: summary}


def check_together(settings: Settings, inputs: dict[str, Tables]) -> Output:
    from ..steps import check

    findings = []
    for territory, own in inputs.items():
        try:
            findings += [replace(each, territory=territory) for each in check.check_together(settings, own).findings]
        except InputError as error:
            raise InputError(f"{territory}: {error}" if len(inputs) > 1 else str(error)) from None
        own.unload()
    return Output(findings=findings)
