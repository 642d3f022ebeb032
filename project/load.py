"""`loadbook.yaml` into settings, with every overlay tried, so that no fault in it waits for the middle of a run."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from ..common.errors import InputError
from ..common.names import BASE_SCENARIO, fold, suggest
from ..common.section import Section
from ..readers.catalog import INPUT_NAMES
from .problems import Problem, problems
from .settings import FORMAT_VERSION, PROJECT_WIDE, Settings
from .settings.classes import SeriesSettings
from .settings.weather import WeatherSettings
from .yaml_reader import MAX_BYTES, KeyPath, Node, decode, read_yaml

SETTINGS_FILE = "loadbook.yaml"
_SPELLINGS = (SETTINGS_FILE, "loadbook.yml", "loadbook.yaml.txt")
_MAX_SHOWN = 10

S = TypeVar("S", bound=Section)


class _Invalid(Exception):
    def __init__(self, found: list[Problem]) -> None:
        self.found = found


def settings_files(root: Path) -> list[Path]:
    """`loadbook.yaml`, under any name that an editor may have given it."""
    return sorted(path for path in root.iterdir() if path.name.lower() in _SPELLINGS) if root.is_dir() else []


def settings_path(root: Path) -> Path:
    found = settings_files(root)
    if not found:
        raise InputError(f"{root} has no {SETTINGS_FILE}. Make a project with `loadbook init DIR --inputs FOLDER`.")
    if len(found) > 1:
        names = " and ".join(path.name for path in found)
        raise InputError(f"{root} has both {names}. Keep the one with your changes, and name it {SETTINGS_FILE}.")
    return found[0]


def settings_text(root: Path) -> str:
    path = settings_path(root)
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path.name} is over {MAX_BYTES:,} bytes. Keep tables of data in files under inputs/.")
        return decode(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Make it a file that you may read.") from None


def load_settings(root: Path) -> Settings:
    return parse_settings(settings_text(root), settings_path(root).name)


def parse_settings(text: str, source: str = SETTINGS_FILE) -> Settings:
    document = read_yaml(text, source)
    if not isinstance(document.value, dict):
        raise InputError(
            f"{source}, line {document.line}: write settings as `key: value`, with a space after the colon."
        )
    try:
        _check_version(document.value)
        settings = _validated(document.value)
        _check_names(settings)
        _check_overlays(settings)
    except _Invalid as invalid:
        raise InputError(_message(invalid.found, document, source)) from None
    return settings


def _check_version(given: dict[str, Any]) -> None:
    version = given.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        message = (
            f"this file is in format {version}, and this loadbook reads format {FORMAT_VERSION}. Upgrade loadbook."
        )
        raise _Invalid([Problem(("format_version",), message)])


def _validated(given: dict[str, Any]) -> Settings:
    try:
        return Settings.model_validate(given)
    except ValidationError as error:
        raise _Invalid(problems(error, Settings)) from None


def _check_names(settings: Settings) -> None:
    found = [
        Problem(("inputs", name), f"there is no such input. {suggest(name.lower(), INPUT_NAMES)}")
        for name in settings.inputs
        if name not in INPUT_NAMES
    ]
    found += [
        Problem(
            ("scenarios", name), f"the settings outside `scenarios` are the `{BASE_SCENARIO}`. Choose another name."
        )
        for name in settings.scenarios
        if fold(name) in (BASE_SCENARIO, "")
    ]
    found += [
        Problem((group, name, key), "this holds for the whole project. Move it to the top level.")
        for group, overlays in (("territories", settings.territories), ("scenarios", settings.scenarios))
        for name, overlay in overlays.items()
        for key in overlay
        if key in PROJECT_WIDE
    ]
    if found:
        raise _Invalid(found)


def _check_overlays(settings: Settings) -> None:
    """Each territory, each scenario, and each scenario in each territory."""
    plain = settings.model_copy(update={"territories": {}, "scenarios": {}})
    _check_classes(plain, ())
    bases = [plain]
    for name, overlay in settings.territories.items():
        bases.append(_overlaid(plain, overlay, ("territories", name)))
        _check_classes(bases[-1], ("territories", name))
    for name, overlay in settings.scenarios.items():
        for base in bases:
            _check_classes(_overlaid(base, overlay, ("scenarios", name)), ("scenarios", name))


def _check_classes(settings: Settings, at: KeyPath) -> None:
    """Each class over the defaults, and each region over its class."""

    def lay(below: tuple[SeriesSettings, WeatherSettings], layer: SeriesSettings, path: KeyPath) -> Any:
        own = {key: value for key, value in layer.given().items() if key != "regions"}
        return _overlaid(below[0], own, path), _overlaid(below[1], layer.weather, (*path, "weather"))

    defaults = settings.class_defaults
    shared = defaults, _overlaid(settings.weather, defaults.weather, (*at, "class_defaults", "weather"))
    for name, customer_class in settings.classes.items():
        whole_class = lay(shared, customer_class, (*at, "classes", name))
        for region, regional in customer_class.regions.items():
            lay(whole_class, regional, (*at, "classes", name, "regions", region))


def _overlaid(base: S, overlay: dict[str, Any], at: KeyPath) -> S:
    try:
        return base.overlaid(overlay)
    except ValidationError as error:
        raise _Invalid([Problem(at + one.path, one.message) for one in problems(error, type(base))]) from None


def _message(found: list[Problem], document: Node, source: str) -> str:
    def lines() -> Iterator[str]:
        for problem in sorted(found, key=lambda problem: document.find(problem.path)[0].line)[:_MAX_SHOWN]:
            node, written = document.find(problem.path)
            path = [key for step, key in enumerate(problem.path) if step < written or isinstance(key, str)]
            place = f"`{'.'.join(map(str, path))}`: " if path else ""
            yield f"{source}, line {node.line}: {place}{problem.message}"
        if len(found) > _MAX_SHOWN:
            yield f"There are {len(found) - _MAX_SHOWN} more."

    return "\n".join(lines())
