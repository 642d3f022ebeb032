"""`loadbook init`: a new project from a folder of files."""

import contextlib
import re
import shutil
import uuid
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from ..common.errors import InputError
from ..common.findings import Output
from ..common.inputs import HOURLY_INPUTS
from ..common.names import fold, suggest
from ..readers.catalog import INPUT_NAMES, find_inputs, selectable, unused_files
from ..readers.files import source_name
from ..readers.options import InputOptions
from ..readers.read import read_input
from .extracts import database_at, database_for, extract_input, source_of
from .init_survey import Survey, survey
from .init_text import listed, settings_yaml
from .init_timezone import infer_timezone
from .load import SETTINGS_FILE, parse_settings, settings_files
from .passwords import read_settings
from .settings import Settings
from .understood import understood

MAX_FILES = 20_000
_NOT_COPIED = (".", "~$")


def init_project(directory: Path, inputs: Path, timezone: str | None, select: Mapping[str, str]) -> list[str]:
    """Returns the lines to show. A value of `select` may hold several names, joined by commas with no space."""
    root, source = directory.resolve(), inputs.resolve()
    if not source.exists():
        raise InputError(f"--inputs: there is no folder {inputs}. Give the folder that holds your sales and weather.")
    if timezone is not None:
        _check_timezone(timezone)
    try:
        _check_unused(directory, root, source)
        files = _files(source, root)
        with _staging(root, needed=source != root / "inputs") as staged:
            if staged != root:
                _copy(files, source if source.is_dir() else source.parent, staged / "inputs")
            text, lines = _fit_settings(staged, inputs, root.name, timezone, select)
            _finish(staged, root, text)
    except OSError as error:
        place = error.filename or directory
        raise InputError(f"{place}: {error.strerror}. No project was made. Mend that and try again.") from None
    return [f"Made {directory / SETTINGS_FILE}.", *lines, f'Next: loadbook run "{directory}"']


def _check_timezone(timezone: str) -> None:
    try:
        Settings(timezone=timezone)
    except ValueError:
        raise InputError(f"--timezone: `{timezone}` is not an IANA zone. Write one such as America/Chicago.") from None


def _check_unused(directory: Path, root: Path, source: Path) -> None:
    if root.exists() and not root.is_dir():
        raise InputError(f"{directory} is a file. Name a new folder for the project.")
    if settings_files(root) or (root / "releases").exists():
        raise InputError(f"{directory} is already a project, and is left as it is. Name a new folder.")
    own = root / "inputs"
    if source != own and own.exists() and (not own.is_dir() or any(own.iterdir())):
        raise InputError(f"{directory / 'inputs'} is in the way. Give it as --inputs, or name a new folder.")


def _files(source: Path, root: Path) -> list[Path]:
    """All but hidden files, settings, and the project itself where it is being made inside the folder."""
    files: list[Path] = []
    waiting, seen = [source], set()
    while waiting:
        path = waiting.pop()
        if path.is_file():
            files.append(path)
        elif path.is_dir() and (real := path.resolve()) not in seen:
            seen.add(real)
            left_out = (root, *settings_files(path))
            waiting += [one for one in path.iterdir() if not one.name.startswith(_NOT_COPIED) and one not in left_out]
        if len(files) + len(seen) > MAX_FILES:
            raise InputError(f"--inputs: {source} holds over {MAX_FILES:,} files. Give a folder of only the inputs.")
    return files


@contextlib.contextmanager
def _staging(root: Path, needed: bool) -> Iterator[Path]:
    """A hidden folder in `root` to build in. It is removed afterwards, with any folders made for it that stay empty."""
    if not needed:
        yield root
        return
    made = [folder for folder in (root, *root.parents) if not folder.exists()]
    staged = root / f".init-{uuid.uuid4().hex[:8]}"
    try:
        (staged / "inputs").mkdir(parents=True)
        yield staged
    finally:
        shutil.rmtree(staged, ignore_errors=True)
        for folder in made:
            with contextlib.suppress(OSError):
                folder.rmdir()


def _copy(files: list[Path], source: Path, target: Path) -> None:
    for path in files:
        copy = target / path.relative_to(source)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)


def _finish(staged: Path, root: Path, text: str) -> None:
    """The settings come last, since they are what makes the folder a project."""
    draft = staged / f".{SETTINGS_FILE}.new"
    try:
        draft.write_text(text, encoding="utf-8")
        if staged != root:
            if (root / "inputs").exists():
                (root / "inputs").rmdir()
            (staged / "inputs").rename(root / "inputs")
        draft.rename(root / SETTINGS_FILE)
    finally:
        draft.unlink(missing_ok=True)


def _fit_settings(
    root: Path, inputs: Path, name: str, timezone: str | None, select: Mapping[str, str]
) -> tuple[str, list[str]]:
    """The settings for the files under `root`, and what to tell the user about them."""
    own = read_settings(inputs)[0] if settings_files(inputs) else Settings()
    options = dict(own.inputs)
    found = find_inputs(root, options)
    queried = [key for key in INPUT_NAMES if key in options and options[key].query and key not in found]
    if "sales" not in (*found, *queried):
        raise InputError(
            f"{inputs} has no sales. Name that file `sales`, as in sales.csv or sales.xlsx. "
            f"A file is known by its name, which is one of: {', '.join(INPUT_NAMES)}."
        )
    options = _with_selection(root, found, options, select)
    inferred = None if timezone else infer_timezone([path for key in HOURLY_INPUTS for path in found.get(key, [])])
    zone = timezone or inferred or "UTC"
    if queried and not timezone:
        raise InputError("A database gives its times in the zone that it is asked for. Give --timezone.")
    read = {
        key: _read(key, root, paths, options.get(key), zone, own.fiscal_year_start, inputs)
        for key, paths in found.items()
    }
    read |= {key: _read_query(key, root, own.model_copy(update={"timezone": zone}), inputs) for key in queried}
    sources = {key: [source_name(root, path) for path in paths] for key, paths in found.items()}
    sources |= {key: [source_of(key)] for key in queried}
    frames = {key: output.tables[key] for key, output in read.items()}
    if timezone:
        remark = ""
    elif inferred:
        remark = f"The time zone is taken to be {zone}, which fits the UTC offsets of the hours."
    else:
        remark = _utc_assumed(frames.get("hourly_load"))
    held = survey(frames)
    given: dict[str, Any] = {key: each.given() for key, each in options.items()}
    shown = dict(read["sales"].tables["read_as"].itertuples(index=False)).get("fiscal_year_start")
    is_set = "fiscal_year_start" in own.model_fields_set
    start = int(shown) if shown and not is_set else own.fiscal_year_start
    text = settings_yaml(name, zone, remark, start, given, held, own.given().get("databases", {}))
    parse_settings(text)
    unused = [source_name(root, path) for path in unused_files(root, found)]
    warnings = [
        f"Warning ({finding.subject}): {finding.message} [{finding.evidence}]"
        for output in read.values()
        for finding in output.findings
        if finding.severity == "warning"
    ]
    as_read = understood({key: output.tables for key, output in read.items()}, zone).lines()
    return text, [*_summary(sources, frames, held, unused), *as_read, *warnings, *([remark] if remark else [])]


def _with_selection(
    root: Path, found: Mapping[str, list[Path]], options: dict[str, InputOptions], select: Mapping[str, str]
) -> dict[str, InputOptions]:
    understood = {name: selectable(root, paths) for name, paths in found.items()} if select else {}
    for written, value in select.items():
        key, names = fold(written), re.split(r",(?! )", value)
        takers = [name for name, keys in understood.items() if key in keys]
        if not takers:
            known = {key for keys in understood.values() for key in keys}
            raise InputError(f"--select {written}: no file has that to choose by. {suggest(key, known)}")
        for name in takers:
            own = options.get(name, InputOptions())
            options = options | {name: own.overlaid({"select": own.select | {key: names}})}
    return options


def _read(
    name: str,
    root: Path,
    paths: list[Path],
    options: InputOptions | None,
    timezone: str,
    fiscal_year_start: int,
    inputs: Path,
) -> Output:
    try:
        return read_input(name, root, paths, options or InputOptions(), timezone, fiscal_year_start)
    except InputError as error:
        message = f"{error}\nNo project was made."
        if f"inputs.{name}." in message and "--select" not in message:
            message += (
                f" `init` takes `inputs` and `fiscal_year_start` from a {SETTINGS_FILE} that you put in {inputs}."
            )
        if name in HOURLY_INPUTS and timezone == "UTC":
            message += " If its hours are on a local clock, give --timezone."
        raise InputError(message) from None


def _read_query(name: str, root: Path, settings: Settings, inputs: Path) -> Output:
    from ..databases.scratch import private_folder

    source = database_for(settings, name)
    credential, key = settings.databases[source].url, f"databases.{source}.url"
    if not credential.env:
        raise InputError(f"`{key}` names a block, and a project has none until it is served. Start with `env`.")
    with private_folder() as folder:
        extract_input(database_at(credential.from_environment(key), root, settings, source), settings, name, folder)
        rows, options = [folder / source_of(name)], settings.inputs[name]
        return _read(name, folder, rows, options, settings.timezone, settings.fiscal_year_start, inputs)


def _utc_assumed(hourly: pd.DataFrame | None) -> str:
    if hourly is None:
        return "No time zone was given, so UTC is assumed. Set `timezone` before you add hourly load or solar."
    if (twice := hourly[hourly.duplicated(["territory", "hour_start"])]).size:
        raise InputError(
            f"{twice['source'].iloc[0]}, row {twice['row'].iloc[0]}: this hour comes twice, as it does when clocks go "
            "back. Give the clock's zone, such as --timezone America/Chicago. No project was made."
        )
    return (
        "No time zone was given and hourly_load does not show one, so UTC is assumed. "
        "Set `timezone`, or days, months and peak hours will be those of UTC."
    )


def _summary(
    sources: Mapping[str, list[str]], frames: Mapping[str, pd.DataFrame], held: Survey, unused: list[str]
) -> list[str]:
    lines = [f"  {name}: {len(frames[name]):,} rows from {listed(own)}" for name, own in sources.items()]
    lines.append(f"Sales run from {held.first_month:%Y-%m} to {held.last_month:%Y-%m}.")
    for label, names in (("Territories", held.territories), ("Classes", held.classes), ("Stations", held.stations)):
        lines += [f"{label}: {listed(names)}."] if names else []
    if not held.has_weather:
        lines.append("No weather was found, so the forecast will not follow it. Add `weather` or `degree_days`.")
    if early := held.ending_within(Settings().horizon_months):
        names = listed([driver.name for driver in early])
        lines.append(f"Drivers that end before the horizon are extended as the settings say. Review them: {names}.")
    if len(held.outlooks) > 1:
        lines.append(f"The base follows the drivers' outlook {listed(held.outlooks[:1])}.")
    if unused:
        lines.append(f"Not recognised, so not used: {listed(unused)}. Rename each, or set `inputs.<name>.path`.")
    return lines
