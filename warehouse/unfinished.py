"""The runs and loads that began and did not end, having failed or been killed: what `loadbook retry` resumes."""

import json
import shlex
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..common.errors import LoadbookError
from ..common.files import STATE_FOLDER, write_durably

FILE = "unfinished.json"


def runs(project: Path) -> dict[str, dict[str, Any]]:
    """The parameters of each unfinished flow, the latest last. A damaged record counts as none."""
    try:
        found = json.loads((project / STATE_FOLDER / FILE).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}
    return found if isinstance(found, dict) else {}


def begin(project: Path, flow: str, parameters: dict[str, Any]) -> None:
    write_durably(project / STATE_FOLDER / FILE, json.dumps(_without(project, flow) | {flow: parameters}))


def end(project: Path, flow: str) -> None:
    with suppress(OSError):  # The release is out; at worst a retry repeats the run.
        if flow in runs(project):
            write_durably(project / STATE_FOLDER / FILE, json.dumps(_without(project, flow)))


def last_began(project: Path) -> float | None:
    """When the record of unfinished runs last changed, if there are any."""
    return (project / STATE_FOLDER / FILE).stat().st_mtime if runs(project) else None


def _without(project: Path, flow: str) -> dict[str, dict[str, Any]]:
    return {name: parameters for name, parameters in runs(project).items() if name != flow}


def quoted(path: Path) -> str:
    """As it would be typed in this system's shell."""
    return subprocess.list2cmdline([str(path)]) if sys.platform == "win32" else shlex.quote(str(path))


def with_resume_command(error: LoadbookError, project: Path) -> LoadbookError:
    resume = f"Once that is mended, `loadbook retry {quoted(project)}` resumes from there."
    return type(error)(f"{error}\n\nNothing was published. {resume if runs(project) else ''}".rstrip())
