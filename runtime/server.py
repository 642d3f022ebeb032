"""A project's own Prefect server, on loopback. Nothing here imports Prefect, so its start overlaps our imports."""

import os
import socket
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing, suppress
from importlib import metadata
from pathlib import Path

from ..common.errors import LoadbookError
from ..common.files import append_to_log, replacing
from ..runner.servers import CLIENT_LOGIN, SERVER_LOGIN, answers, home, ui_url
from .environment import QUIET

ON_DEMAND = "on-demand"
"""The deployment of each flow that a command's run belongs to while `loadbook serve` is up."""
START_SECONDS = 300
PROCESS = ["-P", "-m", f"{__package__}.server_process"]
BATCHED_HISTORY = {
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "100",
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_READ_BATCH_SIZE": "100",
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1",  # Less is cut to 0, and spins a whole core.
}
"""By default the server records task runs one at a time, and a temporary one would stop before it had caught up."""


class Child:
    """A process of `server_process`, with its output added to a log beside the server's database."""

    def __init__(self, project: Path, role: str, argument: str, environment: dict[str, str]) -> None:
        self.role = role
        self.log = home(project) / f"{role}.log"
        self.last_line = ""
        self.process = subprocess.Popen(
            [sys.executable, *PROCESS, role, argument],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=environment | {"PYTHONUNBUFFERED": "1", "PYTHONIOENCODING": "utf-8"},
            cwd=home(project),
            start_new_session=True,  # Ctrl-C reaches only us, and we stop our children in order.
        )
        append_to_log(self.log, f"Starting the {role}.")
        self._copying = threading.Thread(target=self._copy_output, daemon=True)
        self._copying.start()

    def _copy_output(self) -> None:
        assert self.process.stdout
        with self.process.stdout as output:
            for line in output:
                if text := line.decode(errors="replace").rstrip():
                    self.last_line = text
                    append_to_log(self.log, text)

    def require_running(self) -> None:
        if (code := self.process.poll()) is not None:
            self._copying.join(2)
            why = "it was killed" if code < 0 else self.last_line.rstrip(".") or "it left no message"
            raise LoadbookError(
                f"The Prefect {self.role} stopped: {why}. Its log is {self.log}. "
                "If its database is damaged, delete that folder: it holds only run history and any blocks."
            )

    def stop(self, patience_seconds: float) -> None:
        assert self.process.stdin
        self.process.stdin.close()
        try:
            self.process.wait(patience_seconds)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        self._copying.join(2)


class Server(Child):
    """Starts at once; `wait` returns when it answers. Without `port` it is temporary, with no UI or scheduler.

    With a `login`, as `USER:PASSWORD`, it answers nobody without it.
    """

    def __init__(self, project: Path, port: int | None = None, login: str | None = None) -> None:
        self.login = login
        self.database = home(project) / "prefect.db"
        self.port = free_port(port)
        self.url = f"http://127.0.0.1:{self.port}/api"
        self.is_new = not self.database.exists()
        if self.is_new:
            self.is_new = not _copy_database(_blank_database(), self.database)
        own = {
            "PREFECT_SERVER_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{self.database.name}",
            "PREFECT_SERVER_UI_ENABLED": str(port is not None).lower(),
            "PREFECT_SERVER_UI_API_URL": self.url,
            # Any web page could otherwise have this server's worker run a command.
            "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": f"http://127.0.0.1:{self.port},http://localhost:{self.port}",
            "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": str(port is not None).lower(),
            "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_FLUSH_INTERVAL": "0.5",
        }
        super().__init__(project, "server", str(self.port), self.environment(project) | BATCHED_HISTORY | own)

    def environment(self, project: Path) -> dict[str, str]:
        """Ours, without what would point a child at another server or database."""
        elsewhere = ("PREFECT_API_", "PREFECT_PROFILE", "PREFECT_SERVER_DATABASE_", "PREFECT_SERVER_API_")
        kept = {name: value for name, value in os.environ.items() if not name.startswith((*elsewhere, *QUIET))}
        logins = dict.fromkeys((SERVER_LOGIN, CLIENT_LOGIN), self.login) if self.login else {}
        places = {"PREFECT_HOME": str(home(project)), "PREFECT_API_URL": self.url, "PREFECT_UI_URL": ui_url(self.url)}
        return kept | logins | places

    def wait(self) -> None:
        deadline = time.monotonic() + START_SECONDS
        while not answers(self.port):
            self.require_running()
            if time.monotonic() > deadline:
                raise LoadbookError(f"The Prefect server did not start in {START_SECONDS} s. Its log is {self.log}.")
            time.sleep(0.05)
        if self.is_new:
            _copy_database(self.database, _blank_database())
            self.is_new = False


def _blank_database() -> Path:
    """Making Prefect's empty database takes longer than a forecast, so one is kept for all of a user's projects."""
    cache = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    return Path(cache, "loadbook", f"prefect-{metadata.version('prefect')}.db")


def _copy_database(source: Path, target: Path) -> bool:
    """Only ever a saving of time, so a failure is passed over."""
    if not source.exists():
        return False
    with suppress(OSError, sqlite3.Error):
        target.parent.mkdir(parents=True, exist_ok=True)
        for suffix in ("-wal", "-shm"):
            Path(f"{target}{suffix}").unlink(missing_ok=True)
        with (
            replacing(target) as scratch,
            closing(sqlite3.connect(source)) as old,
            closing(sqlite3.connect(scratch)) as new,
        ):
            old.backup(new)
        return True
    return False


def free_port(wanted: int | None) -> int:
    with socket.socket() as probe:
        if os.name != "nt":
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind(("127.0.0.1", wanted or 0))
        except OSError as error:
            raise LoadbookError(f"Port {wanted} cannot be used ({error.strerror}). Choose one with --port.") from None
        return probe.getsockname()[1]
