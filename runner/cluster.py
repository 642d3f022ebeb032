"""A Dask cluster, and waiting for its tasks no longer than it has a worker."""

import time
from typing import Any

from ..common.errors import InputError, LoadbookError

CONNECT_SECONDS = 10
LOOK_EVERY_SECONDS = 1
REMEDY = "Start them, or remove `execution.dask_address` from loadbook.yaml to run on this machine."


class Cluster:
    def __init__(self, address: str, wait_seconds: float) -> None:
        try:
            from distributed import Client
            from prefect_dask.task_runners import DaskTaskRunner
        except ImportError:
            raise InputError(
                "loadbook.yaml sets `execution.dask_address`, which needs Dask. Install loadbook with its `dask` extra."
            ) from None
        self.address, self.wait_seconds = address, wait_seconds
        connect_seconds = min(CONNECT_SECONDS, wait_seconds)
        try:
            with Client(address, timeout=connect_seconds, set_as_default=False) as client:
                client.wait_for_workers(1, timeout=wait_seconds)
        except (OSError, ValueError) as error:
            raise LoadbookError(f"No Dask scheduler with a worker answers at {address} ({error}). {REMEDY}") from None
        self.task_runner: Any = DaskTaskRunner(address=address, client_kwargs={"timeout": connect_seconds})

    def await_task(self, future: Any, label: str) -> None:
        """Dask itself would wait for ever for another worker to join."""
        task, staffed_at = future.wrapped_future, time.monotonic()
        while True:
            future.wait(LOOK_EVERY_SECONDS)
            if task.status == "finished":
                return
            if task.status == "error":
                if type(task.exception()).__name__ != "KilledWorker":
                    return
                raise LoadbookError(f'Step "{label}" killed each Dask worker that ran it, perhaps for lack of memory.')
            if task.status == "cancelled":
                raise LoadbookError(f'The Dask scheduler at {self.address} stopped during step "{label}". {REMEDY}')
            if self._has_workers():
                staffed_at = time.monotonic()
            elif time.monotonic() - staffed_at > self.wait_seconds:
                raise LoadbookError(
                    f'Step "{label}" cannot go on: the Dask scheduler at {self.address} has had no worker for '
                    f"{self.wait_seconds:g} s. {REMEDY}"
                )

    def _has_workers(self) -> bool:
        client = self.task_runner.client
        try:
            return bool(client.sync(client.scheduler.ncores, callback_timeout=CONNECT_SECONDS))
        except (OSError, AttributeError):  # The client has no scheduler once that is gone.
            return False
