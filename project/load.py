"""`loadbook.yaml` into settings."""

from pathlib import Path

import yaml
from pydantic import ValidationError

from ..common.errors import InputError
from .settings import Settings

SETTINGS_FILE = "loadbook.yaml"


def load_settings(root: Path) -> Settings:
    path = root / SETTINGS_FILE
    if not path.is_file():
        raise InputError(f"{root} has no {SETTINGS_FILE}. Make a project with `loadbook init DIR --inputs FOLDER`.")
    return parse_settings(path.read_text(encoding="utf-8-sig"))


def parse_settings(text: str, source: str = SETTINGS_FILE) -> Settings:
    try:
        return Settings.model_validate(yaml.safe_load(text) or {})
    except (yaml.YAMLError, ValidationError) as error:
        raise InputError(f"{source}: {error}") from None
