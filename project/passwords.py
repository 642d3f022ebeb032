"""A database's password typed into `loadbook.yaml`, even in a comment. Each release keeps that file as it is."""

import re
from pathlib import Path

from ..common.errors import InputError
from .load import parse_settings, settings_path, settings_text
from .settings import Settings

_TYPED = re.compile(
    r"""\b(?!https?:)[a-z][\w+]*://[^\s:/@]*:(?P<in_url>\S+)@
        | [?&;\s"'](?:password|pwd)(?:=|%3D)['{]?(?P<as_option>[^\s;&"']+)""",
    re.IGNORECASE | re.VERBOSE,
)
_PLACEHOLDER = re.compile(r"PASSWORD|\*+|\.+|<.*>|\$\{\w+\}")


def read_settings(root: Path) -> tuple[Settings, str]:
    """With the file's text. It is searched before it is parsed, because a message about a line may quote the line."""
    text, source = settings_text(root), settings_path(root).name
    for number, line in enumerate(text.splitlines(), 1):
        if any(not _PLACEHOLDER.fullmatch(found["in_url"] or found["as_option"]) for found in _TYPED.finditer(line)):
            raise InputError(
                f"{source}, line {number}: this holds a database's password, and every release would keep a copy. "
                "Put the URL in an environment variable, and write `databases: {NAME: {url: {env: VARIABLE}}}`."
            )
    return parse_settings(text, source), text
