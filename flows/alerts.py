"""Telling someone that a run needs attention: what an alert says, and sending each once by each channel."""

import json
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from uuid import UUID

from prefect.settings import get_current_settings

from ..common.errors import LoadbookError
from ..common.files import STATE_FOLDER, append_to_log, write_durably
from ..project.load import load_settings
from ..project.settings import Settings
from ..warehouse.releases import current_id
from . import channels

LOG = "alerts.log"
"""A line for each alert that was delivered."""
LAST_SETTINGS = "alerts.json"
RETRY_DELAY_SECONDS = 1
MAX_CAUSE_CHARACTERS = 3000

_delivered: set[tuple[Path, str]] = set()
"""For when the disk is too full for the log."""


@dataclass(frozen=True)
class Alert:
    event: str
    """The state that a run ended in, such as `OverThreshold`, or what else happened, such as `NeverStarted`."""
    cause: str
    flow: str = ""
    run: UUID | None = None
    occasion: object = ""
    """Tells apart two alerts of one event and run, as the attempt's number does."""
    published: str = ""
    """The release, if the run published one."""


def remember(project: Path, settings: Settings) -> None:
    """A run that fails because `loadbook.yaml` cannot be read must still know whom to tell."""
    path, text = project / STATE_FOLDER / LAST_SETTINGS, settings.model_dump_json(include={"name", "alerts"})
    with suppress(OSError):
        if not path.exists() or path.read_bytes() != text.encode():
            write_durably(path, text)


def settings_in_force(project: Path) -> Settings:
    try:
        settings = load_settings(project)
    except (LoadbookError, OSError):
        with suppress(OSError, ValueError):
            return Settings.model_validate_json((project / STATE_FOLDER / LAST_SETTINGS).read_bytes())
        return Settings()
    remember(project, settings)
    return settings


def send(project: Path, alert: Alert, settings: Settings | None = None) -> list[str]:
    """By each channel that has not had it yet. Returns a line for each that failed, and never raises."""
    settings, failures = settings or settings_in_force(project), []
    for channel in channels.configured(settings.alerts):
        key = f"{channel} {alert.event} {alert.run or 'serve'}/{alert.occasion}"
        if (project, key) in _delivered or _logged(project, key):
            continue
        subject, body, facts = _worded(project, settings, alert)
        for delay_seconds in (0, RETRY_DELAY_SECONDS):
            time.sleep(delay_seconds)
            try:
                channels.notify(settings.alerts, channel, subject, body, facts)
            except LoadbookError as error:
                if delay_seconds:
                    failures.append(f"The alert by {channel} was not delivered. {error}")
            else:
                _delivered.add((project, key))
                append_to_log(project / STATE_FOLDER / LOG, f"{key} {json.dumps(facts['cause'][:200])}")
                break
    return failures


def beat(settings: Settings) -> list[str]:
    """Calls the monitor, if there is one. Returns a line if that failed."""
    try:
        if settings.alerts.heartbeat:
            channels.notify(settings.alerts, "heartbeat", "", "", {})
    except LoadbookError as error:
        return [f"The heartbeat was not delivered. {error}"]
    return []


def _logged(project: Path, key: str) -> bool:
    paths = (project / STATE_FOLDER).glob(f"{LOG}*")
    with suppress(OSError):
        return any(f" {key} ".encode() in path.read_bytes() for path in paths)
    return False


def _worded(project: Path, settings: Settings, alert: Alert) -> tuple[str, str, dict[str, str]]:
    ui_url = (settings.alerts.ui_url or get_current_settings().ui_url or "").rstrip("/")
    cut = " ..." if len(alert.cause) > MAX_CAUSE_CHARACTERS else ""
    current = ""
    with suppress(OSError):
        current = current_id(project) or ""
    facts = {
        "project": " ".join(settings.name.split()),
        "folder": str(project),
        "flow": alert.flow,
        "event": alert.event,
        "release": alert.published or current,
        "cause": alert.cause[:MAX_CAUSE_CHARACTERS] + cut,
        "link": f"{ui_url}/runs/flow-run/{alert.run}" if alert.run and ui_url else "",
    }
    subject = f"{facts['project']} ({project.name}): {' '.join(filter(None, ['loadbook', alert.flow, alert.event]))}"
    lines = {
        "Project": facts["folder"],
        "Published release" if alert.published else "Current release": facts["release"] or "none",
        "Run": facts["link"],
    }
    body = "\n".join([facts["cause"], "", *(f"{label}: {value}" for label, value in lines.items() if value)])
    return " ".join(subject.split()), body, facts
