"""Which files feed which input: by the settings, by name, or by a publisher's layout."""

import glob
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path

from ..common.errors import InputError
from ..common.inputs import SAE_INPUTS, SPECS
from ..common.names import suggest
from .aggregate import aggregate_folder, is_aggregate
from .limits import MAX_FILES, check_workbook
from .options import InputOptions

INPUT_NAMES = tuple(SPECS)
_EXTENSIONS = re.compile(r"(\.(csv|tsv|tab|txt|dat|psv|xlsx|xlsm|xlsb|xls|ods|parquet|pq))+$", re.IGNORECASE)
_NOT_DATA = {".md", ".pdf", ".doc", ".docx", ".png", ".jpg", ".html", ".yaml", ".yml", ".py", ".sql", ".bak", ".tmp"}
_NOT_DATA |= {".crc", ".log", ".json"}
_LITTER = {"thumbs.db", "desktop.ini", "__macosx", "_success"}
_ADDITIVE = ("weather", "drivers")
"""Publishers' files add stations and series to the user's own. For other inputs the user's own file stands alone."""
_RATE_CODES = "rate codes"
KEPT_EXTRACTS = "inputs/database.extracts"
"""Where a release keeps the rows that its queries gave."""


def find_inputs(root: Path, configured: Mapping[str, InputOptions]) -> dict[str, list[Path]]:
    """The files of each input that has any. One that is a query has none, but for a release's aggregate."""
    for name in configured:
        if name not in SPECS:
            raise InputError(f"loadbook.yaml: `inputs.{name}` is not an input. {suggest(name, SPECS)}")
    kept = {name: files for name in SPECS if (files := _files(aggregate_folder(root, name)))}
    given = {
        name: _configured(root, name, options.path, required=name not in kept)
        for name, options in configured.items()
        if options.path
    }
    taken = {path for paths in given.values() for path in paths}
    named: dict[str, list[Path]] = {}
    unnamed = []
    for entry in _entries(root / "inputs"):
        files = [path for path in _data_files(entry) if path not in taken]
        if name := _input_named(entry):
            named.setdefault(name, []).extend(files)
        elif entry.is_file() or _stem(entry) == "bills":
            unnamed += files
    found = {name: list(paths) for name, paths in named.items()}
    code_tables = []
    for path in unnamed:
        if is_sae(path):
            for name in _sae_inputs(path):
                found.setdefault(name, [] if named.get(name) else [path])
        elif (name := _sniffed(root, path, configured)) == _RATE_CODES:
            code_tables.append(path)
        elif name and (name in _ADDITIVE or not named.get(name)):
            found.setdefault(name, []).append(path)
    if found.get("sales") or "sales" in kept:
        found.setdefault("sales", []).extend(code_tables)
    found |= given | {name: [] for name, options in configured.items() if options.query}
    for name, files in kept.items():
        found[name] = files + [path for path in found.get(name, []) if path.resolve().is_relative_to(root.resolve())]
    for name, paths in found.items():
        if len(paths) > MAX_FILES:
            raise InputError(f"`{name}` has {len(paths):,} files, over the limit of {MAX_FILES:,}. Combine them.")
    return {name: found[name] for name in SPECS if found.get(name)}


def unused_files(root: Path, found: Mapping[str, list[Path]]) -> list[Path]:
    """Files in `inputs/` that feed no input."""
    used = {path for paths in found.values() for path in paths} | set(_files(root / KEPT_EXTRACTS))
    return [path for path in _files(root / "inputs") if path not in used]


def private_files(name: str, root: Path, paths: list[Path], options: InputOptions) -> list[Path]:
    """Those that hold personal data, wherever they lie. A release keeps their aggregate in their place."""
    from .bills.layout import holds_bills

    own = [path for path in paths if not is_aggregate(path)]
    return [
        path
        for path in own
        if options.private or (name == "sales" and holds_bills(root, path, options, unread_too=True))
    ]


def selectable(root: Path, paths: list[Path]) -> set[str]:
    """The keys of `select` that these files understand."""
    from .published import select_keys

    return {key for path in paths for key in select_keys(root, path)}


def is_sae(path: Path) -> bool:
    return _stem(path) == "sae"


def _stem(path: Path) -> str:
    return re.sub(r"[\s_-]+", "", _EXTENSIONS.sub("", path.name)).lower()


def _input_named(path: Path) -> str | None:
    return next((name for name in SPECS if name.replace("_", "") == _stem(path)), None)


def _entries(folder: Path) -> list[Path]:
    entries = sorted(folder.iterdir()) if folder.is_dir() else []
    return [entry for entry in entries if not entry.name.startswith((".", "~$")) and entry.name.lower() not in _LITTER]


def _files(path: Path, depth: int = 8) -> list[Path]:
    if not path.is_dir():
        return [path] if path.is_file() else []
    return [file for entry in _entries(path) if depth for file in _files(entry, depth - 1)]


def _data_files(path: Path) -> list[Path]:
    return [
        file for file in _files(path) if file.suffix.lower() not in _NOT_DATA and _stem(file) not in ("readme", "notes")
    ]


def _configured(root: Path, name: str, patterns: list[str], required: bool) -> list[Path]:
    paths = []
    for written in patterns:
        pattern = written.replace("\\", "/")
        matches = []
        for folder in (root, root / "inputs"):
            exact = folder / pattern
            matches = matches or (
                [exact] if exact.exists() else sorted(folder / match for match in glob.glob(pattern, root_dir=folder))
            )
        files = [
            file
            for match in matches
            if not match.name.startswith("~$")
            for file in (_data_files(match) if match.is_dir() else [match])
        ]
        if required and not files:
            present = (path.relative_to(root).as_posix() for path in _files(root / "inputs"))
            raise InputError(
                f"loadbook.yaml: `inputs.{name}.path` is `{written}`, and there is no such file. "
                + suggest(pattern, present)
            )
        paths += files
    return list(dict.fromkeys(paths))


def _sae_inputs(path: Path) -> list[str]:
    """End uses always, so that a workbook without their tabs is refused; the others if their tabs are there."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if zipfile.is_zipfile(path):
            check_workbook(f"inputs/{path.name}", path)
        tabs = {_stem(Path(name)) for name in CalamineWorkbook.from_path(path).sheet_names}
    except (CalamineError, zipfile.BadZipFile, OSError):
        tabs = set()
    needs = zip(SAE_INPUTS, ("", "structuralvars", "monthlymults"), strict=True)
    return [name for name, tab in needs if not tab or tab in tabs]


def _sniffed(root: Path, path: Path, configured: Mapping[str, InputOptions]) -> str | None:
    from .bills.layout import bill_layout
    from .files import first_sheets
    from .published import recognise
    from .rate_codes import code_columns
    from .table import Reading

    sales = Reading(SPECS["sales"], configured.get("sales") or InputOptions(), "UTC")
    for index, sheet in enumerate(first_sheets(root, path)):
        if layout := recognise(sheet):
            return layout.input
        if (bills := bill_layout(sheet, sales)) and {"account", "sales_mwh"} <= bills.fixed.keys():
            return "sales"
        if index == 0 and code_columns(sheet, sales):
            return _RATE_CODES
    return None
