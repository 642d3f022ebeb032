"""All that loadbook takes from Prefect beyond its public interface, which is why pyproject.toml holds it to 3.9."""

import queue
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module, metadata
from typing import Any

from ..common.errors import LoadbookError

SENDERS = (("prefect.logging.handlers", "APILogWorker"), ("prefect.events.worker", "EventsWorker"))
"""The threads that send a run's logs and its task runs to the server."""


def internal(module: str, name: str) -> Any:
    try:
        return getattr(import_module(module), name)
    except (ImportError, AttributeError):
        raise LoadbookError(
            f"Prefect {metadata.version('prefect')} has no `{module}.{name}`, which loadbook needs. "
            "Install the version in loadbook's requirements.lock."
        ) from None


def send_history(timeout_seconds: float) -> None:
    """Without these the run's history may be incomplete, and nothing worse."""

    def drain(module: str, name: str) -> None:
        with suppress(LoadbookError, AttributeError, TypeError):
            internal(module, name).drain_all(timeout=timeout_seconds, at_exit=False)

    with ThreadPoolExecutor() as threads:  # Under a notebook's event loop, `drain_all` would not wait.
        for sender in SENDERS:
            threads.submit(drain, *sender)


def abandon_history() -> None:
    """At exit Prefect would try for seconds to send each waiting event to a server that is gone."""
    for module, name in SENDERS:
        with suppress(LoadbookError, AttributeError):
            for sender in list(internal(module, name)._instances.values()):
                with suppress(queue.Empty):
                    while sender._queue.get_nowait() is not None:
                        sender._queue.task_done()
    send_history(timeout_seconds=0)
