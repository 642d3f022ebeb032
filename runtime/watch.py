"""While `serve` is up: alerts for the runs that cannot raise their own, and the heartbeat."""

import datetime
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import httpx
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.objects import FlowRun
from prefect.exceptions import PrefectException

from ..common.errors import LoadbookError
from ..flows import alerts
from ..flows.alerts import Alert
from ..project.settings.operations import AlertSettings
from .recovery import find_runs

EVERY_SECONDS = 15
RESEND_SECONDS = 300
RESEND_FOR = datetime.timedelta(days=3)
"""How long after a run failed its alert is still tried: over a weekend."""
SILENT_SERVER_SECONDS = 300


@dataclass
class Watch:
    project: Path
    client: SyncPrefectClient
    say: Callable[[str], None]
    looked_at: float = -math.inf
    beat_at: float = -math.inf
    answered_at: float = field(default_factory=time.monotonic)
    tried_at: dict[tuple[object, ...], float] = field(default_factory=dict)

    def look(self) -> None:
        """Does nothing if it has just looked. A heartbeat says that the server answered."""
        if (now := time.monotonic()) - self.looked_at < EVERY_SECONDS:
            return
        self.looked_at, settings = now, alerts.settings_in_force(self.project)
        try:
            due = list(self._due(settings.alerts))
        except (httpx.HTTPError, PrefectException) as error:
            if now - self.answered_at > SILENT_SERVER_SECONDS:
                raise LoadbookError(f"The Prefect server has stopped answering ({type(error).__name__}).") from None
            return
        self.answered_at = now
        for alert in due:
            if now - self.tried_at.get(key := (alert.event, alert.run, alert.occasion), -math.inf) > RESEND_SECONDS:
                self.tried_at[key] = now
                for failure in alerts.send(self.project, alert, settings):
                    self.say(failure)
        if now - self.beat_at >= 60 * settings.alerts.heartbeat_minutes:
            self.beat_at = now
            for failure in alerts.beat(settings):
                self.say(failure)

    def _due(self, settings: AlertSettings) -> Iterator[Alert]:
        """A failed run has usually sent its own alert, and `alerts.send` then sends no second."""
        now = datetime.datetime.now(datetime.UTC)
        deployed = {"deployment_id": {"is_null_": False}}
        kinds = ["SCHEDULED", "PENDING", "RUNNING", "FAILED", "CRASHED"]
        runs = find_runs(self.client, **deployed, state={"type": {"any_": kinds}}, expected_start_time={"before_": now})
        flows = {flow.id: flow.name.removeprefix("loadbook ") for flow in self.client.read_flows()} if runs else {}
        for run in runs:
            if found := _trouble(run, settings, now):
                yield Alert(*found, flows.get(run.flow_id, ""), run.id, run.run_count)


def _trouble(run: FlowRun, settings: AlertSettings, now: datetime.datetime) -> tuple[str, str] | None:
    """The event and its cause."""
    assert run.state and run.expected_start_time
    if run.state.is_final():
        event = run.state.name or "Failed"
        return (event, run.state.message or "It left no message.") if now - run.state.timestamp < RESEND_FOR else None
    since = run.state.timestamp if run.run_count else run.expected_start_time
    minutes, when = (now - since).total_seconds() / 60, f"{since:%Y-%m-%d %H:%M} UTC"
    if run.state.is_running():
        if settings.overrun_minutes and minutes > settings.overrun_minutes:
            return "Overran", (
                f"The run began at {when} and has not ended, past the {settings.overrun_minutes:g} of "
                "`alerts.overrun_minutes`. It may be waiting for another command, hung, or killed."
            )
    elif settings.late_minutes and minutes > settings.late_minutes:
        return "NeverStarted", (
            f"The run was due at {when} and has not started, past the {settings.late_minutes:g} of "
            "`alerts.late_minutes`. `serve` was down, or an earlier run has not ended. It starts as soon as it can."
        )
    return None
