"""The wall time and peak memory of a command, with all of its child processes."""

import os
import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import psutil

SAMPLE_SECONDS = 0.2


@dataclass(frozen=True)
class Usage:
    seconds: float
    gigabytes: float
    output: str
    own_gigabytes: float
    """Of the command's own process, without its helpers and server."""


def measure(command: Sequence[object], environment: Mapping[str, str]) -> Usage:
    """Memory is the largest sum of the resident sets, sampled five times a second."""
    inherited = {name: value for name, value in os.environ.items() if name != "PREFECT_API_URL"}
    with tempfile.TemporaryFile("w+") as output:
        start, largest, own = time.perf_counter(), 0, 0
        process = subprocess.Popen(
            list(map(str, command)), env=inherited | dict(environment), stdout=output, stderr=output
        )
        while process.poll() is None:
            with suppress(psutil.Error):
                parent = psutil.Process(process.pid)
                own = max(own, parent.memory_info().rss)
                largest = max(
                    largest, sum(each.memory_info().rss for each in (parent, *parent.children(recursive=True)))
                )
            with suppress(subprocess.TimeoutExpired):
                process.wait(SAMPLE_SECONDS)
        seconds = time.perf_counter() - start
        output.seek(0)
        text = output.read()
    if process.returncode:
        raise SystemExit(f"{' '.join(map(str, command))} failed:\n{text[-3000:]}")
    return Usage(seconds, largest / 1e9, text, own / 1e9)
