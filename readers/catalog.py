"""Which files feed which input."""

from collections.abc import Mapping
from pathlib import Path

from .options import InputOptions

INPUT_NAMES = (
    *("sales", "weather", "degree_days", "billing_cycles", "drivers", "hourly_load", "accounting", "end_uses"),
    *("dwellings", "monthly_multipliers", "adoption", "facilities", "layer_energy", "shapes"),
)


def find_inputs(root: Path, configured: Mapping[str, InputOptions]) -> dict[str, list[Path]]:
    files = sorted((root / "inputs").glob("*"))
    found = {name: [path for path in files if path.stem.lower() == name] for name in INPUT_NAMES}
    return {name: paths for name, paths in found.items() if paths}


def unused_files(root: Path, found: Mapping[str, list[Path]]) -> list[Path]:
    return sorted(set((root / "inputs").glob("*")) - {path for paths in found.values() for path in paths})


def selectable(root: Path, paths: list[Path]) -> set[str]:
    return set()
