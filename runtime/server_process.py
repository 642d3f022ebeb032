"""A Prefect server or worker that ends with its parent, even a killed one, by watching the pipe that is its input."""

import os
import signal
import sys
import threading
import time

GRACE_SECONDS = 20


def _stop_when_input_closes() -> None:
    while os.read(0, 1):
        pass
    signal.raise_signal(signal.SIGTERM)
    time.sleep(GRACE_SECONDS)
    os._exit(1)


def main(role: str, argument: str) -> None:
    threading.Thread(target=_stop_when_input_closes, daemon=True).start()
    if role == "server":
        import gc

        gc.disable()  # Start-up makes a million objects and frees few; collecting during it is wasted time.
        import uvicorn
        from prefect.server.api.server import create_app

        app = create_app(final=True, ephemeral=os.environ.get("PREFECT_SERVER_UI_ENABLED") == "false")
        gc.freeze()
        gc.enable()
        uvicorn.run(app, host="127.0.0.1", port=int(argument), log_level="warning", timeout_graceful_shutdown=2)
    else:
        import runpy

        sys.argv = ["prefect", "worker", "start", "--pool", argument, "--type", "process", "--install-policy", "never"]
        runpy.run_module("prefect", run_name="__main__")


if __name__ == "__main__":
    main(*sys.argv[1:])
