"""A project made again from the settings and inputs that a release kept."""

import shutil
from collections.abc import Mapping
from pathlib import Path, PurePath, PurePosixPath

import yaml

from .load import SETTINGS_FILE, parse_settings


def copy_kept_project(kept: Path, digests: Mapping[str, str], original: Path, scratch: Path) -> Path:
    """The root of a copy inside `scratch`, which reads no file outside it.

    `kept` is the release's folder, `digests` its manifest's inputs, and `original` the project that it is in.
    """
    text = (kept / SETTINGS_FILE).read_text(encoding="utf-8")
    settings = parse_settings(text)
    paths = {name: [path.replace("\\", "/") for path in own.path] for name, own in settings.inputs.items() if own.path}
    written = [*digests, *(path for own in paths.values() for path in own)]
    root = scratch.joinpath(*["project"] * (1 + max(PurePosixPath(path).parts.count("..") for path in written)))

    def moved(path: str) -> str:
        """A path that is relative stays so."""
        given = PurePath(path)
        if inside := next((own for own in (original, original.resolve()) if given.is_relative_to(own)), None):
            return given.relative_to(inside).as_posix() if given.anchor else path
        return PurePosixPath("elsewhere", *given.parts[1:]).as_posix() if given.anchor else path

    root.mkdir(parents=True)
    if (kept / "inputs").is_dir():
        shutil.copytree(kept / "inputs", root / "inputs", copy_function=shutil.copyfile)
    for path, digest in digests.items():
        if (outside := kept / "outside" / digest[:12] / PurePosixPath(path).name).is_file():
            (copy := root / moved(path)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(outside, copy)
    if any(moved(path) != path for own in paths.values() for path in own):
        repointed = {name: {"path": [moved(path) for path in own]} for name, own in paths.items()}
        text = yaml.safe_dump(settings.overlaid({"inputs": repointed}).given(), sort_keys=False)
    (root / SETTINGS_FILE).write_text(text, encoding="utf-8", newline="")
    return root
