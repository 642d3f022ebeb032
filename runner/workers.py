"""Helper processes, for a run with enough territories or scenarios to use more than one core.

They are plain children that read calls from a pipe. `multiprocessing` would run a user's script again in each, and
would leave them behind if the run were killed.
"""

import gc
import os
import pickle
import queue
import subprocess
import sys
import traceback
from contextlib import suppress

from ..common.errors import LoadbookError
from ..warehouse.store import Part
from .call import Call


class Workers:
    def __init__(self, count: int) -> None:
        self._all = [_start() for _ in range(count)]
        self._idle: queue.SimpleQueue[subprocess.Popen[bytes]] = queue.SimpleQueue()
        for process in self._all:
            self._idle.put(process)

    def compute(self, call: Call) -> dict[str, Part]:
        """`call.compute()`, in the next idle process."""
        process = self._idle.get()
        assert process.stdin and process.stdout
        try:
            pickle.dump(call, process.stdin)
            process.stdin.flush()
            answer = pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            process = _start()
            self._all.append(process)
            raise ChildProcessError("A helper process was killed, perhaps for lack of memory") from None
        finally:
            self._idle.put(process)
        if isinstance(answer, BaseException):
            raise answer
        return answer

    def close(self) -> None:
        for process in self._all:
            process.kill()  # It may be in mid-step, but writes nothing that is not whole.
            with suppress(OSError, ValueError):
                process.communicate()


def _start() -> subprocess.Popen[bytes]:
    command = [sys.executable, "-P", "-m", __name__]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True)


def _serve() -> None:
    gc.set_threshold(200_000, 50, 100)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # So that a library's print cannot spoil an answer.
    with suppress(EOFError, BrokenPipeError):
        while True:
            call = pickle.load(sys.stdin.buffer)
            try:
                answer = call.compute()
            except Exception as error:
                answer = error if isinstance(error, LoadbookError | OSError | MemoryError) else _portable(error)
            pickle.dump(answer, answers)
            answers.flush()


def _portable(error: Exception) -> Exception:
    portable = RuntimeError(f"{type(error).__name__}: {error}")
    portable.add_note("".join(traceback.format_exception(error)))
    return portable


if __name__ == "__main__":
    _serve()
