"""What changed between two releases, and why."""

from dataclasses import dataclass
from typing import Any

from . import schema
from .connect import open_pair
from .releases import Release
from .summary import Rows

NOT_SET = "(not set)"


@dataclass(frozen=True)
class Difference:
    sales: Rows
    """territory, scenario, year, customer_class, cause, change_mwh, change_pct."""
    peaks: Rows
    """territory, scenario, year, old_peak_mw, new_peak_mw, change_mw."""
    sources: Rows
    """kind (`input`, `setting`, `run` or `version`), name, old, new: the changes behind the others."""


def difference(old: Release, new: Release) -> Difference:
    with open_pair(old, new) as connection:
        sales = Rows.of(connection, schema.statement("changes"))
        peaks = Rows.of(connection, schema.statement("peak_changes"))
    before, after = _sources(old), _sources(new)
    changed = [
        (*key, str(before.get(key, NOT_SET)), str(after.get(key, NOT_SET)))
        for key in dict.fromkeys([*before, *after])
        if before.get(key, NOT_SET) != after.get(key, NOT_SET)
    ]
    return Difference(sales, peaks, Rows(["kind", "name", "old", "new"], changed))


def _sources(release: Release) -> dict[tuple[str, str], Any]:
    manifest = release.manifest
    return {
        **{("input", path): digest[:12] for path, digest in manifest.inputs.items()},
        **{("setting", key): value for key, value in _flat(manifest.settings).items()},
        ("run", "months"): manifest.horizon_months,
        ("run", "weather"): manifest.weather,
        **{("version", name): version[:12] for name, version in manifest.versions.items()},
    }


def _flat(settings: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat = {}
    for key, value in settings.items():
        flat |= _flat(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
    return flat
