"""Finding the Prefect server that is up for a project, and pointing Prefect at one. `runtime/` starts them."""

from __future__ import annotations

import http.client
import os
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from filelock import FileLock, Timeout

from ..common.files import STATE_FOLDER

if TYPE_CHECKING:
    from prefect.client.orchestration import SyncPrefectClient

SERVER_LOGIN, CLIENT_LOGIN = "PREFECT_SERVER_API_AUTH_STRING", "PREFECT_API_AUTH_STRING"
REQUEST_RETRIES = 3
"""After 2, 4 and 8 s. Prefect's own five would hold a command for a minute at each request to a dead server."""
USUAL_SERVE = "http://127.0.0.1:4200/api"
"""Where `loadbook serve` will show the runs of a temporary server."""


@dataclass(frozen=True)
class Chosen:
    url: str
    kind: Literal["served", "configured", "temporary"]
    login: str | None = None
    """None leaves it to Prefect's own settings."""

    @property
    def ui_url(self) -> str | None:
        return None if self.kind == "configured" else ui_url(self.url if self.kind == "served" else USUAL_SERVE)


@contextmanager
def connected(server: Chosen) -> Iterator[SyncPrefectClient]:
    """Points all of Prefect in this thread at a server."""
    from prefect import get_client
    from prefect import settings as known

    chosen = {
        known.PREFECT_API_URL: server.url,
        known.PREFECT_API_AUTH_STRING: server.login,
        known.PREFECT_UI_URL: server.ui_url,
    }
    defaults: Any = {known.PREFECT_CLIENT_MAX_RETRIES: REQUEST_RETRIES}
    with (
        known.temporary_settings({setting: value for setting, value in chosen.items() if value}, defaults),
        get_client(sync_client=True) as client,
    ):
        yield client


def ui_url(api_url: str) -> str:
    """For links to a run. Prefect's older UI, at the root, loses a link's way when it needs a login."""
    return api_url.removesuffix("api") + "v2"


def home(project: Path) -> Path:
    folder = project / STATE_FOLDER / "prefect"
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def serve_lock(project: Path) -> FileLock:
    return FileLock(home(project) / "serve.lock")


def served(project: Path) -> Chosen | None:
    """`loadbook serve`'s server, if it is up for this project. A file left by a killed one holds no lock."""
    try:
        with serve_lock(project).acquire(timeout=0):
            return None
    except Timeout:
        with suppress(OSError, ValueError):
            port = int((home(project) / "port").read_text(encoding="utf-8"))
            login = os.environ.get(CLIENT_LOGIN) or os.environ.get(SERVER_LOGIN)
            return Chosen(f"http://127.0.0.1:{port}/api", "served", login) if answers(port) else None
    return None


def answers(port: int) -> bool:
    try:
        with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=5)) as connection:
            connection.request("GET", "/api/health")
            return connection.getresponse().status == http.client.OK
    except (OSError, http.client.HTTPException):
        return False
