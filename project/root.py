"""Finding the project that a command names."""

import os
from pathlib import Path

from ..common.errors import InputError


def project_root(directory: str | os.PathLike[str]) -> Path:
    root = Path(directory).expanduser().resolve()
    if not root.is_dir():
        raise InputError(f"{directory} is not a folder. Make a project with `loadbook init` or `loadbook demo`.")
    if root.parent.name == "releases" and (root / "manifest.json").exists():
        raise InputError(
            f"{directory} is a release, and never changes. Name the project folder, {root.parent.parent}; or, to "
            "reproduce the release, copy its loadbook.yaml and inputs/ to a new folder and run that."
        )
    if not (root / "releases").is_dir() and not any(n.lower().startswith("loadbook.y") for n in os.listdir(root)):
        raise InputError(f"{directory} has no loadbook.yaml. Make a project with `loadbook init DIR --inputs FOLDER`.")
    return root
