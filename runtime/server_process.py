"""A Prefect server, a worker or a worker's run, each of which ends with its parent, even a killed one."""

import gc
import os
import runpy
import signal
import sys
import threading
import time

from ..common.errors import LoadbookError
from ..runner.prefect_internals import internal

GRACE_SECONDS = 20


def _stop_when_input_closes() -> None:
    while os.read(0, 1):
        pass
    signal.raise_signal(signal.SIGTERM)
    time.sleep(GRACE_SECONDS)
    os._exit(1)


def _stop_when_orphaned(parent: int) -> None:
    """A run is safe to kill at any point. On Windows, where the parent's id never changes, it goes on to its end."""
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)


def _server(port: str) -> None:
    gc.disable()  # Start-up makes a million objects and frees few; collecting during it is wasted time.
    import uvicorn

    create_app = internal("prefect.server.api.server", "create_app")
    app = create_app(final=True, ephemeral=os.environ.get("PREFECT_SERVER_UI_ENABLED") == "false")
    gc.freeze()
    gc.enable()
    uvicorn.run(app, host="127.0.0.1", port=int(port), log_level="warning", timeout_graceful_shutdown=2)


def main(role: str, argument: str = "") -> None:
    gc.set_threshold(200_000, 50, 100)
    if role == "run":
        threading.Thread(target=_stop_when_orphaned, args=[os.getppid()], daemon=True).start()
        del sys.argv[1:]
        runpy.run_module("prefect.engine", run_name="__main__")
        return
    threading.Thread(target=_stop_when_input_closes, daemon=True).start()
    if role == "server":
        try:
            _server(argument)
        except LoadbookError as error:
            sys.exit(str(error))
    else:
        sys.argv = ["prefect", "worker", "start", "--pool", argument, "--type", "process", "--install-policy", "never"]
        runpy.run_module("prefect", run_name="__main__")


if __name__ == "__main__":
    main(*sys.argv[1:])
